"""The file of a stored graph: Arrow IPC with one row, which holds each array as a list.

Its first cell is the seal, the text `sparkcg graph VERSION CHECKSUM`, which can be found without
parsing anything. The checksum is eight hexadecimal digits: the CRC-32 of the CRC-32s (four bytes
each, little-endian) of the bytes before it and of each 16 MiB after it. The second cell is JSON.
"""

import io
import json
import re
import zlib
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa

from sparkcg.errors import InputError
from sparkcg.support.arrow import as_arrow
from sparkcg.support.parallel import ahead, slices

VERSION = 1
_SEAL = re.compile(rb"sparkcg graph ([0-9]{1,9}) ([0-9a-f]{8})")
_SEAL_WITHIN = 2**16
_CHUNK = 2**24


def write(file: BinaryIO, facts: Mapping[str, object], arrays: Mapping[str, pa.Array]) -> None:
    """From start to end, since a Databricks Volume takes no other writes."""
    cells = {"seal": [f"sparkcg graph {VERSION} 00000000"], "facts": [json.dumps(facts)]}
    for name, array in arrays.items():
        bounds = as_arrow(np.array([0, len(array)], np.int64))
        cells[name] = pa.LargeListArray.from_arrays(bounds, array)
    table = pa.table(cells)
    options = pa.ipc.IpcWriteOptions(allow_64bit=True)
    sink = _Pieces()
    with pa.ipc.new_file(sink, table.schema, options=options) as writer:
        writer.write_table(table)

    sealed, seal = next(
        (number, seal) for number, piece in enumerate(sink.pieces) if (seal := _SEAL.match(piece))
    )
    before = b"".join([*sink.pieces[:sealed], sink.pieces[sealed][: seal.start(2)]])
    after = [sink.pieces[sealed][seal.end(2) :], *sink.pieces[sealed + 1 :]]
    checksum = _checksum(chain([before], _in_chunks(after)))
    file.writelines([before, checksum, *after])


class _Pieces(io.RawIOBase):
    """Holds what Arrow writes. The arrays arrive as views, so nothing large is copied."""

    def __init__(self) -> None:
        self.pieces: list[memoryview] = []

    def writable(self) -> bool:
        return True

    def write(self, piece: Any) -> int:
        self.pieces.append(memoryview(piece).cast("B"))
        return len(self.pieces[-1])


def _in_chunks(pieces: Iterable[memoryview]) -> Iterator[bytearray]:
    chunk = bytearray()
    for piece in pieces:
        while room := piece[: _CHUNK - len(chunk)]:
            chunk += room
            piece = piece[len(room) :]
            if len(chunk) == _CHUNK:
                yield chunk
                chunk = bytearray()
    if chunk:
        yield chunk


def read(name: str, buffer: pa.Buffer) -> tuple[dict[str, Any], dict[str, pa.Array]]:
    """The facts, and the arrays as views of `buffer`. Damage may raise any kind of error."""
    data = memoryview(buffer)
    if not (seal := _SEAL.search(data[:_SEAL_WITHIN].tobytes())):
        raise InputError(
            f"{name} is an Arrow file, but not a graph that sparkcg stored, or it is damaged. "
            "Save a table of edges as Parquet."
        )
    if (version := int(seal[1])) > VERSION:
        raise InputError(f"{name} has format {version}, from a newer sparkcg. Upgrade to open it.")
    parts = [slice(seal.start(2)), *slices(len(data), _CHUNK, seal.end(2))]
    if _checksum(data[part] for part in parts) != seal[2]:
        raise ValueError("its checksum does not match.")
    row = pa.ipc.open_file(buffer).get_batch(0)
    row.validate(full=True)
    arrays = {column: row[column].values for column in row.schema.names[2:]}
    if any(array.null_count for array in arrays.values()):
        raise ValueError("it holds nulls.")
    return json.loads(row["facts"][0].as_py()), arrays


def _checksum(chunks: Iterable[bytes | bytearray | memoryview]) -> bytes:
    sums = ahead(lambda chunk: zlib.crc32(chunk).to_bytes(4, "little"), chunks)
    return b"%08x" % zlib.crc32(b"".join(sums))
