"""Generated graphs: python benchmarks/graphs.py FOLDER ROWS [--nodes N] [--parquet] [--uuids]"""

import argparse
from collections.abc import Iterator
from copy import deepcopy
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

EDGES_PER_NODE = 10
EXPONENT = 2.5
BATCH = 2**20


def write_power_law(
    edges: int, folder: Path, *, nodes: int = 0, parquet: bool = False, uuids: bool = False
) -> Path:
    """A Chung-Lu graph with degree exponent 2.5. Ids are shuffled, so they give no locality."""
    name = f"power-law-{edges}{f'-on-{nodes}' if nodes else ''}{'-uuids' if uuids else ''}"
    path = folder / f"{name}.{'parquet' if parquet else 'csv'}"
    if not path.exists():
        draft = path.with_name(f"{path.name}.tmp")
        schema = pa.schema(dict.fromkeys(("src", "dst"), pa.string() if uuids else pa.int64()))
        if parquet:
            writer = pyarrow.parquet.ParquetWriter(draft, schema, use_dictionary=False)
        else:
            unquoted = pyarrow.csv.WriteOptions(quoting_style="none" if uuids else "needed")
            writer = pyarrow.csv.CSVWriter(draft, schema, write_options=unquoted)
        with writer:
            for ends in _batches(edges, nodes or edges // EDGES_PER_NODE, uuids):
                writer.write_table(pa.table(ends, schema))
        draft.replace(path)
    return path


def _batches(edges: int, nodes: int, uuids: bool) -> Iterator[list[pa.Array]]:
    for_sources = np.random.default_rng(0)
    ids = pa.array(for_sources.permutation(nodes))
    if uuids:
        ids = _uuids(nodes).take(ids)
    # The targets' numbers follow all the sources', so the size of a batch changes nothing.
    for_targets = deepcopy(for_sources)
    for_targets.bit_generator.advance(edges)
    power = (EXPONENT - 1) / (EXPONENT - 2)
    for start in range(0, edges, BATCH):
        draws = (random.random(min(BATCH, edges - start)) for random in (for_sources, for_targets))
        yield [ids.take((nodes * draw**power).astype(int)) for draw in draws]


def _uuids(count: int) -> pa.Array:
    digits = np.frombuffer(b"0123456789abcdef", np.uint8)
    letters = digits[np.random.default_rng(1).integers(16, size=(count, 36), dtype=np.uint8)]
    letters[:, [8, 13, 18, 23]] = ord("-")
    cells = pa.Array.from_buffers(pa.binary(36), count, [None, pa.py_buffer(letters)])
    return cells.cast(pa.binary()).cast(pa.string())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("edges", type=int)
    parser.add_argument("--nodes", type=int, default=0)
    parser.add_argument("--parquet", action="store_true")
    parser.add_argument("--uuids", action="store_true")
    write_power_law(**vars(parser.parse_args()))
