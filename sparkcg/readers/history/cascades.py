"""A history with one cascade on each line, as pairs of a user and a time.

Collections part them in many ways: `7 1,9 4`, `7,1 9,4`, `7:1 9:4` or `7 1 9 4`. A line may open
with one more item, which is a user who shares the first time, or else the cascade's name.
SNAP's programs put a numbered list of the nodes first, and a blank line.
"""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sparkcg.errors import InputError
from sparkcg.kernels.data import Array
from sparkcg.readers.cells import NUMBER
from sparkcg.readers.people.roles import is_usual
from sparkcg.readers.people.table import Table
from sparkcg.readers.sources.content import Content
from sparkcg.readers.text.blocks import Block, blocks_of, lines_of
from sparkcg.readers.text.rows import COMMENT, is_comment
from sparkcg.support.arrow import as_arrow, as_numpy, plain_integers

_MARKS = b',;:|\t"'
_TO_SPACES = bytes.maketrans(_MARKS, b" " * len(_MARKS))
_LINES_SEEN = 50
_WIDER_THAN_A_TABLE = 10  # items on each line


class _Lines(NamedTuple):
    numbers: Array
    lengths: Array  # in items
    items: pa.Array  # of all lines, end to end


def read_cascades(content: Content) -> Table | None:
    """None if the text has another layout."""
    first_line = _first_line(content)
    texts = list(islice(_filled_lines(content, first_line), _LINES_SEEN))
    if not _has_this_layout(texts):
        return None
    blocks = list(map(_split, blocks_of(content, first_line)))
    numbers = np.concatenate([block.numbers for block in blocks])
    lengths = np.concatenate([block.lengths for block in blocks])
    items = pa.concat_arrays([block.items for block in blocks])
    if (lengths == 1).any():
        line = numbers[np.argmax(lengths == 1)]
        raise InputError(f"{content.name}, line {line}: a cascade needs a user and a time.")

    starts = np.cumsum(lengths) - lengths
    has_opener = lengths % 2 == 1
    pairs = lengths // 2
    line_of_row = np.arange(len(lengths), dtype=np.int32).repeat(pairs)
    is_in_pair = np.ones(len(items), bool)
    is_in_pair[starts[has_opener]] = False
    users = np.flatnonzero(is_in_pair)[::2]
    times = users + 1
    guesses = ["a cascade on each line"]

    openers = starts[has_opener]
    if has_opener.all() and _are_names(texts[0], items.take(openers), items.take(users)):
        guesses.append("its first item taken as its name")
    elif has_opener.any():
        guesses.append("a user who opens it shares the first time")
        users = np.append(users, openers)
        times = np.append(times, openers + 2)
        line_of_row = np.append(line_of_row, np.flatnonzero(has_opener))
    products = pa.array([f"line {number}" for number in numbers.tolist()])
    cells = {
        "id": items.take(as_arrow(users)),
        "time": items.take(as_arrow(times)),
        "product": products.take(as_arrow(line_of_row)),
    }
    return Table(
        cells, lambda row: f"{content.name}, line {numbers[line_of_row[row]]}", guesses=guesses
    )


def _first_line(content: Content) -> int:
    """The one after a list of the nodes, if the file begins with that."""
    previous = None
    for number, text in lines_of(content):
        node = re.match(r"\d+(?=,[^,]*$)", text)
        if not node or (previous is not None and int(node[0]) != previous + 1):
            return number + 1 if number > 2 and not text.strip() else 1
        previous = int(node[0])
    return 1


def _has_this_layout(texts: list[str]) -> bool:
    rows = [text.encode().translate(_TO_SPACES).decode().split() for text in texts]
    if not rows or any(name.lower() == "id" or is_usual("id", name) for name in rows[0][:2]):
        return False
    has_times = [all(map(NUMBER.fullmatch, row[:0:-2])) for row in rows]
    if len(rows[0]) < 2 or not has_times[0] or sum(has_times) < 0.9 * len(rows):
        return False
    # A table without a header has one delimiter, and rows of one length.
    lengths = set(map(len, rows))
    marks = {mark for text in texts for mark in text.replace(", ", ",") if mark in " ,;:|\t"}
    is_unlike_a_table = len(lengths) > 1 or len(marks) > 1 or min(lengths) >= _WIDER_THAN_A_TABLE
    return max(lengths) >= 4 and (is_unlike_a_table or len(rows) == 1)


def _filled_lines(content: Content, first_line: int) -> Iterator[str]:
    for number, text in lines_of(content):
        if number >= first_line and text.strip() and not is_comment(text):
            yield text.strip()


def _split(block: Block) -> _Lines:
    data = block.data.replace(b"\r\n", b"\n").replace(b"\r", b"\n").translate(_TO_SPACES)
    whole = pa.array([data], pa.large_binary()).cast(pa.large_string())
    lines = pc.ascii_trim_whitespace(pc.split_pattern(whole, "\n").flatten())
    is_kept = as_numpy(pc.binary_length(lines)) > 0
    for mark in COMMENT:
        is_kept &= ~as_numpy(pc.starts_with(lines, mark))
    items = pc.ascii_split_whitespace(lines.filter(pa.array(is_kept)))
    lengths = as_numpy(pc.list_value_length(items)).astype(np.int64)
    return _Lines(block.line + np.flatnonzero(is_kept), lengths, items.flatten())


def _are_names(first_line: str, openers: pa.Array, users: pa.Array) -> bool:
    """Whether a semicolon sets them apart, or they number the lines, or only they are words."""
    if re.fullmatch(r"[^\s,;]+;[^;]+", first_line):
        return True
    numbers = plain_integers(openers)
    if numbers is None:
        return plain_integers(users) is not None
    return len(numbers) > 2 and bool((np.diff(numbers) == 1).all())
