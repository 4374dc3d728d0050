"""The file of a stored graph: Arrow IPC with one row, which holds each array as a list.

Its first cell is the seal, the text `sparkcg graph VERSION CHECKSUM`, which can be found without
parsing anything. The checksum is eight hexadecimal digits: the CRC-32 of the CRC-32s (four bytes
each, little-endian) of the bytes before it and of each 16 MiB after it. The second cell is JSON.
"""

import json
import re
import zlib
from collections.abc import Iterable, Mapping
from functools import partial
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
    """`file` is new, and open for reading too."""
    cells = {"seal": [f"sparkcg graph {VERSION} 00000000"], "facts": [json.dumps(facts)]}
    for name, array in arrays.items():
        bounds = as_arrow(np.array([0, len(array)], np.int64))
        cells[name] = pa.LargeListArray.from_arrays(bounds, array)
    table = pa.table(cells)
    options = pa.ipc.IpcWriteOptions(allow_64bit=True)
    with pa.ipc.new_file(file, table.schema, options=options) as writer:
        writer.write_table(table)
    file.flush()
    file.seek(0)
    seal = _SEAL.search(file.read(_SEAL_WITHIN))
    assert seal
    # Read rather than mapped, which would double what the process seems to hold.
    file.seek(0)
    before = file.read(seal.start(2))
    file.seek(seal.end(2))
    checksum = _checksum(chain([before], iter(partial(file.read, _CHUNK), b"")))
    file.seek(seal.start(2))
    file.write(checksum)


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


def _checksum(chunks: Iterable[bytes | memoryview]) -> bytes:
    sums = ahead(lambda chunk: zlib.crc32(chunk).to_bytes(4, "little"), chunks)
    return b"%08x" % zlib.crc32(b"".join(sums))
