"""Blocks of text that need no care, at Arrow's speed."""

import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from sparkcg.readers.text.rows import PADDING, SPACE
from sparkcg.support.arrow import bytes_of, texts_of

_NEED_CARE = (b"#", b"%", b"{", "\xa0".encode(), "\ufeff".encode())


def columns_if_regular(
    data: bytes, delimiter: str, width: int, wanted: Sequence[int], header: Sequence[str] | None
) -> list[pa.Array] | None:
    """The same as reading row by row would give, or None."""
    if any(mark[-1:] in data and mark in data for mark in _NEED_CARE):
        return None
    spaced = delimiter == SPACE
    delimiter = "\t" if spaced and b" " not in data else delimiter
    if delimiter == " " and b"\t" in data:
        return None
    if b'"' in data:
        if not _has_needless_quotes(data, delimiter):
            return None
        data = data.replace(b'"', b"")
    if header:  # each part of a folder begins a block, and may repeat it
        data = data.removeprefix(f"{delimiter.join(header)}\n".encode())
    names = [str(index) for index in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(data),
            pyarrow.csv.ReadOptions(column_names=names, block_size=2**24, use_threads=False),
            pyarrow.csv.ParseOptions(delimiter=delimiter, quote_char=False),
            pyarrow.csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.string()),
                include_columns=names if spaced else [names[i] for i in sorted(set(wanted))],
                check_utf8=False,
                null_values=[""],
                strings_can_be_null=True,
            ),
        )
    except pa.ArrowInvalid:
        return None
    columns = [_whole(table[names[index]]) for index in wanted]
    # Between spaces an empty field shifts the others. Elsewhere it may be a row that is blank.
    if any(column.null_count for column in (table.columns if spaced else columns[:1])):
        return None
    if any(pad in data for pad in {b" ", b"\t"} - {delimiter.encode()}):
        columns = [pc.utf8_trim(column, PADDING) for column in columns]
        if any(pc.min(pc.binary_length(column)).as_py() == 0 for column in columns):
            return None
    name = (header or [])[wanted[0] : wanted[0] + 1]
    return None if name and _may_hold(columns[0], name[0]) else columns


def _whole(column: pa.ChunkedArray) -> pa.Array:
    return column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()


def _has_needless_quotes(data: bytes, delimiter: str) -> bool:
    """Whether quotes only stand around whole fields that would read the same without them."""
    mark = f"\\x{ord(delimiter):02x}"
    inner = f'[^"\\r\\n{mark}]'
    outer = f'[^"\\r\\n \\t{mark}]'
    field = f'(?:"{outer}(?:{inner}*{outer})?"|{inner}*)'
    text = texts_of(np.array([0, len(data)], np.int64), np.frombuffer(data, np.uint8))
    return bool(pc.match_substring_regex(text, f"^(?:{field}[\\r\\n{mark}])*{field}$")[0].as_py())


def _may_hold(column: pa.Array, name: str) -> bool:
    """Looking for a single letter is many times quicker, and mostly enough."""
    letters = bytes_of(column)[1].tobytes()
    if not all(letter in letters for letter in name.encode()):
        return False
    return bool(pc.any(pc.match_substring_regex(column, f"^{re.escape(name)}$")).as_py())
