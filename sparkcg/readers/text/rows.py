"""Lines of text to rows of fields."""

import io
import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from sparkcg.errors import InputError
from sparkcg.readers import limits
from sparkcg.readers.sources.content import Content

SPACE = " "  # as a delimiter: any run of spaces and tabs
PADDING = " \t\xa0"
COMMENT = ("#", "%")

_QUOTED = r'"((?:[^"]|"")*+)"'
# What networkx's write_edgelist appends.
_ATTRIBUTES = re.compile(r"[ \t,;|](\{(?:\}$|'))")


class Row(NamedTuple):
    line: int
    fields: list[str]


def _check_line_lengths(content: Content) -> None:
    data, start = content.data, 0
    while len(data) - start > limits.LINE_BYTES:
        end = start + limits.LINE_BYTES + 1
        last = max(data.rfind(b"\n", start, end), data.rfind(b"\r", start, end))
        if last < 0:
            line = len(data[:start].splitlines()) + 1
            raise InputError(f"{content.name}, line {line} is over the limit of 1 MiB a line.")
        start = last + 1


def lines_of(content: Content) -> Iterator[tuple[int, str]]:
    """Lines end at LF, CRLF or CR, and at nothing else that Unicode calls a line break."""
    _check_line_lengths(content)
    for number, text in enumerate(io.TextIOWrapper(io.BytesIO(content.data), "utf-8"), 1):
        yield number, text.removesuffix("\n")


def is_comment(text: str) -> bool:
    return text.lstrip(PADDING).startswith(COMMENT)


@cache
def _field_pattern(delimiter: str) -> re.Pattern[str]:
    if delimiter == SPACE:
        return re.compile(rf'(?:{_QUOTED}|(?!")([^ \t]++))(?:([ \t]++)(?!\Z)|[ \t]*+\Z)')
    mark, pad = re.escape(delimiter), " " if delimiter == "\t" else " \t"
    return re.compile(rf'[{pad}]*+(?:{_QUOTED}[{pad}]*+|(?!")([^{mark}]*+))(?:({mark})|\Z)')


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
    fields, position = [], 0
    while match := _field_pattern(delimiter).match(text, position):
        quoted, plain, more = match.groups()
        fields.append(plain.strip(PADDING) if quoted is None else quoted.replace('""', '"'))
        if not more:
            return fields
        position = match.end()
    return None


def rows_of(content: Content, delimiter: str, first_line: int = 1) -> Iterator[Row]:
    """The rows from `first_line` on, without comments and blank rows."""
    lines = lines_of(content)
    for number, text in lines:
        if number < first_line or is_comment(text):
            continue
        fields = split(text, delimiter)
        if fields is None and delimiter != SPACE and text.count('"') % 2:
            fields = split(_until_quote_closes(text, lines), delimiter)
        if fields is None:
            raise InputError(f"{content.name}, line {number}: its quotes do not pair up.")
        if any(fields):
            yield Row(number, fields)


def _until_quote_closes(text: str, lines: Iterator[tuple[int, str]]) -> str:
    pieces, size = [text], len(text)
    for _, following in lines:
        pieces.append(following)
        size += len(following) + 1
        if following.count('"') % 2 or size > limits.LINE_BYTES:
            break
    return "\n".join(pieces)
