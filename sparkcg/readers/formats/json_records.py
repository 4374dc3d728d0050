"""A table as JSON objects: one on each line, or all in a list."""

import json
import re

import pyarrow as pa
import pyarrow.json

from sparkcg.readers import limits
from sparkcg.readers.sources import Frame
from sparkcg.readers.sources.content import Content, parsing
from sparkcg.readers.sources.tables import of_objects

_TWO_LINES = re.compile(rb'\s*(\{\s*"[^\r\n]*\})[ \t]*[\r\n]\s*\{')
_LIST = re.compile(rb'\s*\[\s*\{\s*"')


def is_json_lines(content: Content) -> bool:
    return bool(_TWO_LINES.match(content.head))


def records_if_lines(content: Content) -> Frame | None:
    """Neo4j's lines hold both nodes and edges, so they are no table."""
    lines = _TWO_LINES.match(content.head)
    if not lines or re.search(rb'"type":\s*"(node|relationship)"', lines[1]):
        return None
    with (
        parsing(content, "JSON Lines in which each key keeps one type"),
        content.seekable() as file,
    ):
        options = pyarrow.json.ReadOptions(block_size=4 * limits.LINE_BYTES)
        return _flattened(content, pyarrow.json.read_json(file, options))


def records_if_listed(content: Content) -> Frame | None:
    if not _LIST.match(content.head):
        return None
    with parsing(content, "JSON"):
        records = json.loads(content.held)
        keys = dict.fromkeys(key for record in records for key in record)
        columns = {key: of_objects([record.get(key) for record in records]) for key in keys}
        return _flattened(content, pa.table(columns))


def _flattened(content: Content, table: pa.Table) -> Frame:
    """A nested value becomes a column such as `user.id`."""
    while any(pa.types.is_struct(kind) for kind in table.schema.types):
        table = table.flatten()
    return Frame(content.name, table)
