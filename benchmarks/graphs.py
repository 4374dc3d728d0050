"""Generated graphs."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv

EDGES_PER_NODE = 10
EXPONENT = 2.5


def write_power_law(edges: int, folder: Path) -> Path:
    """A Chung-Lu graph with degree exponent 2.5. Ids are shuffled, so they give no locality."""
    path = folder / f"power-law-{edges}.csv"
    if not path.exists():
        random, nodes = np.random.default_rng(0), edges // EDGES_PER_NODE
        ids = random.permutation(nodes)
        power = (EXPONENT - 1) / (EXPONENT - 2)
        ends = {
            end: ids[(nodes * random.random(edges) ** power).astype(int)] for end in ("src", "dst")
        }
        draft = path.with_suffix(".tmp")
        pyarrow.csv.write_csv(pa.table(ends), draft)
        draft.replace(path)
    return path
