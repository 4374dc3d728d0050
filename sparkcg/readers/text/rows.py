"""Lines of text to rows of fields."""

import re
from collections import deque
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from sparkcg.errors import InputError
from sparkcg.readers import limits
from sparkcg.readers.sources.content import Content
from sparkcg.readers.text.blocks import Block, blocks_of

SPACE = " "  # as a delimiter: any run of spaces and tabs
PADDING = " \t\xa0"
COMMENT = ("#", "%")

# A cell in quotes, and an escape within it: as the standard has them, and as Spark does.
_QUOTINGS = {
    r'"((?:[^"]|"")*+)"': re.compile('"(")'),
    r'"((?:[^"\\]|\\.)*+)"': re.compile(r'\\(["\\])'),
}
# What networkx's write_edgelist appends.
_ATTRIBUTES = re.compile(r"[ \t,;|](\{(?:\}$|'))")


class Row(NamedTuple):
    line: int
    fields: list[str]


def is_comment(text: str) -> bool:
    return text.lstrip(PADDING).startswith(COMMENT)


@cache
def _field_pattern(quoted: str, delimiter: str) -> re.Pattern[str]:
    if delimiter == SPACE:
        return re.compile(rf'(?:{quoted}|(?!")([^ \t]++))(?:([ \t]++)(?!\Z)|[ \t]*+\Z)')
    mark = re.escape(delimiter)
    pad = " " if delimiter == "\t" else " \t"
    return re.compile(rf'[{pad}]*+(?:{quoted}[{pad}]*+|(?!")([^{mark}]*+))(?:({mark})|\Z)')


def split(text: str, delimiter: str) -> list[str] | None:
    """A line's fields, or None if its quotes do not pair up."""
    if "{" in text and text.rstrip().endswith("}"):
        attributes = _ATTRIBUTES.search(text)
        if attributes and attributes[0][0] in (" \t" if delimiter == SPACE else delimiter):
            ends = split(text[: attributes.start()], delimiter)
            return ends and [*ends, text[attributes.start(1) :].rstrip()]
    if '"' in text:
        return _split_quoted(text.lstrip(" \t") if delimiter == SPACE else text, delimiter)
    if delimiter != SPACE:
        return [field.strip(PADDING) for field in text.split(delimiter)]
    fields = [field for field in text.replace("\t", " ").replace("\xa0", " ").split(" ") if field]
    return fields[: fields.index("#", 2)] if "#" in fields[2:] else fields


def _split_quoted(text: str, delimiter: str) -> list[str] | None:
    for cell, escape in _QUOTINGS.items():
        fields = []
        position = 0
        while match := _field_pattern(cell, delimiter).match(text, position):
            quoted, plain, more = match.groups()
            if quoted is None:
                fields.append(plain.strip(PADDING))
            else:
                fields.append(escape.sub(r"\1", quoted) if '"' in quoted else quoted)
            if not more:
                return fields
            position = match.end()
    return None


def rows_of(content: Content, delimiter: str, first_line: int = 1) -> Iterator[Row]:
    """The rows from `first_line` on, without comments and blank rows."""
    blocks = blocks_of(content, first_line)
    for block in blocks:
        yield from rows_in(content.name, block, delimiter, blocks)


def rows_in(name: str, block: Block, delimiter: str, following: Iterator[Block]) -> Iterator[Row]:
    """A block's rows. If it ends between quotes, also those of the next that is `following`."""
    lines = deque(block.lines())
    while lines:
        number, text = lines.popleft()
        if is_comment(text):
            continue
        fields = split(text, delimiter)
        if fields is None and delimiter != SPACE and text.count('"') % 2:
            fields = split(_until_quote_closes(text, lines, following), delimiter)
        if fields is None:
            raise InputError(f"{name}, line {number}: its quotes do not pair up.")
        if any(fields):
            yield Row(number, fields)


def _until_quote_closes(
    text: str, lines: deque[tuple[int, str]], following: Iterator[Block]
) -> str:
    pieces = [text]
    size = len(text)
    while size <= limits.LINE_BYTES:
        if not lines and (block := next(following, None)):
            lines.extend(block.lines())
        if not lines:
            break
        pieces.append(lines.popleft()[1])
        size += len(pieces[-1]) + 1
        if pieces[-1].count('"') % 2:
            break
    return "\n".join(pieces)
