"""The formats that results are written in."""

import csv
import io
import json
import re
from collections.abc import Mapping, Sequence
from typing import Any


def as_json(document: object) -> str:
    return json.dumps(document, indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def as_csv(rows: Sequence[Mapping[str, object]], names: Sequence[str] = ()) -> str:
    text = io.StringIO()
    # Left to itself, the csv module does not quote padding, a bare CR or a comment's mark.
    cells = (cell for row in rows for cell in row.values() if isinstance(cell, str))
    awkward = any(re.search(r"^[\s#%]|\s$|\r", cell) for cell in cells)
    quoting: Any = csv.QUOTE_NONNUMERIC if awkward else csv.QUOTE_MINIMAL
    writer = csv.DictWriter(text, names or list(rows[0]), lineterminator="\n", quoting=quoting)
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def as_parquet(
    rows: Sequence[Mapping[str, object]], types: Mapping[str, str] | None = None
) -> bytes:
    """Without `types`, by column, the cells tell them."""
    import pyarrow as pa
    import pyarrow.parquet

    def column(name: str, kind: str | None) -> Any:
        cells = [row[name] for row in rows]
        if kind == "string":  # such as ids beyond 64 bits
            cells = [None if cell is None else str(cell) for cell in cells]
        return pa.array(cells, kind)

    kinds = types or dict.fromkeys(rows[0])
    table = pa.table({name: column(name, kind) for name, kind in kinds.items()})
    content = io.BytesIO()
    pyarrow.parquet.write_table(table, content)
    return content.getvalue()
