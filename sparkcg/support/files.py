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
    rows: Sequence[Mapping[str, object]], types_if_empty: Mapping[str, str] | None = None
) -> bytes:
    import pyarrow as pa
    import pyarrow.parquet

    def column(name: str) -> Any:
        try:
            return pa.array([row[name] for row in rows])
        except OverflowError:  # ids beyond 64 bits
            return pa.array([str(row[name]) for row in rows])

    if rows:
        table = pa.table({name: column(name) for name in rows[0]})
    else:
        table = pa.schema(types_if_empty or {}).empty_table()
    content = io.BytesIO()
    pyarrow.parquet.write_table(table, content)
    return content.getvalue()
