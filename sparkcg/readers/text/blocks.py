"""Text in blocks of whole lines. A line ends at LF, CRLF or CR, and at nothing else."""

import codecs
import io
from collections.abc import Iterator
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from sparkcg.errors import InputError
from sparkcg.readers import limits
from sparkcg.readers.sources.content import Content


class Block(NamedTuple):
    line: int  # the number of its first
    data: bytes

    def lines(self) -> Iterator[tuple[int, str]]:
        for number, text in enumerate(io.TextIOWrapper(io.BytesIO(self.data), "utf-8"), self.line):
            yield number, text.removesuffix("\n")


def blocks_of(content: Content, first_line: int = 1) -> Iterator[Block]:
    line = 1
    left = b""
    for piece in chain(content.pieces(), [b""]):
        # A last CR may be half of a CRLF.
        end = max(piece.rfind(b"\n"), piece.rfind(b"\r", 0, -1)) + 1
        if piece and not end and len(left) <= limits.LINE_BYTES:
            left += piece
            continue
        if not (piece or left):
            return
        data = left + memoryview(piece)[:end]
        left = piece[end:]
        _check_line_lengths(content.name, Block(line, data))
        if b"\xef" in data:  # joined files keep a byte-order mark at the start of each
            data = data.removeprefix(codecs.BOM_UTF8).replace(b"\n" + codecs.BOM_UTF8, b"\n")
        following = line + _count_line_ends(data)
        if line < first_line <= following:
            as_they_are = io.TextIOWrapper(io.BytesIO(data), "latin-1", newline="")
            skipped_bytes = sum(map(len, islice(as_they_are, first_line - line)))
            data = data[skipped_bytes:]
            line = first_line
        if line >= first_line and data:
            yield Block(line, data)
        line = following


def lines_of(content: Content) -> Iterator[tuple[int, str]]:
    return chain.from_iterable(block.lines() for block in blocks_of(content))


def _count_line_ends(data: bytes) -> int:
    letters = np.frombuffer(data, np.uint8)
    is_lf = letters == ord("\n")
    count = np.count_nonzero(is_lf)
    if b"\r" in data:
        count += np.count_nonzero((letters[:-1] == ord("\r")) > is_lf[1:]) + data.endswith(b"\r")
    return int(count)


def _check_line_lengths(name: str, block: Block) -> None:
    data = block.data
    start = 0
    while len(data) - start > limits.LINE_BYTES:
        end = start + limits.LINE_BYTES + 1
        last = max(data.rfind(b"\n", start, end), data.rfind(b"\r", start, end))
        if last < 0:
            line = block.line + _count_line_ends(data[:start])
            raise InputError(f"{name}, line {line} is over the limit of 1 MiB a line.")
        start = last + 1
