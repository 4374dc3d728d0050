"""A table as JSON objects: one on each line, or all in a list."""

import io
import json
import re

import pyarrow as pa
import pyarrow.json

from sparkcg.readers import limits
from sparkcg.readers.sources import Frame
from sparkcg.readers.sources.content import Content, parsing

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
        return _as_frame(content, file)


def records_if_listed(content: Content) -> Frame | None:
    if not _LIST.match(content.head):
        return None
    with parsing(content, "JSON"):
        lines = "\n".join(map(json.dumps, json.loads(content.held)))
        return _as_frame(content, io.BytesIO(lines.encode()))


def _as_frame(content: Content, lines: object) -> Frame:
    """A nested value becomes a column such as `user.id`."""
    options = pyarrow.json.ReadOptions(block_size=4 * limits.LINE_BYTES)
    table = pyarrow.json.read_json(lines, options)
    while any(pa.types.is_struct(kind) for kind in table.schema.types):
        table = table.flatten()
    return Frame(content.name, table)
