"""Each person's chance, written by columns and in batches: there may be tens of millions of nodes.

CSV and JSON come out as Python's own modules would write them.
"""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import TYPE_CHECKING, BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet

from sparkcg.kernels.data import Array
from sparkcg.results import PerNode, storable
from sparkcg.results.saving.spreadsheets import AT_RISK, as_xlsx, warn_if_spreadsheet_would_change
from sparkcg.support.arrow import as_arrow, bytes_of
from sparkcg.support.parallel import slices

if TYPE_CHECKING:
    from pyspark.sql import DataFrame, SparkSession

_BATCH = 2**16
_FRAME_BYTES = 2**25  # rows given to Spark travel inside tasks, which hold 128 MiB
_SPACE = r"\s\pZ\v\x1c-\x1f\x85"
_AWKWARD = rf"^[{_SPACE}#%]|[{_SPACE}]$|\r"  # as in `files.as_csv`


class PerNodeWriter:
    def __init__(self, result: PerNode) -> None:
        self._result, self._parts = result, slices(len(result.node), _BATCH)
        self._ids, self._ids_are_numbers = _id_column(result.node)

    def write(self, file: BinaryIO, format: str) -> None:
        if format == "parquet":
            self._write_parquet(file)
        elif format == "xlsx":
            file.write(as_xlsx(PerNode._fields, self._rows()))
        else:
            file.writelines(self._json() if format == "json" else self._csv())

    def _write_parquet(self, file: BinaryIO) -> None:
        kind = pa.int64() if self._ids.type == pa.int64() else pa.string()
        schema = pa.schema(zip(PerNode._fields, (kind, pa.float64(), pa.float64()), strict=True))
        _, probability, step = self._result
        with pyarrow.parquet.ParquetWriter(file, schema) as writer:
            for part in slices(len(step), 16 * _BATCH):
                steps = pa.array(step[part], from_pandas=True)  # NaN becomes null
                ids = self._ids.take(np.arange(part.start, part.stop)).cast(kind)
                writer.write_table(pa.table([ids, probability[part], steps], schema=schema))

    def _rows(self) -> Iterator[tuple[object, ...]]:
        _, probability, step = self._result
        for part in self._parts:
            ids = self._ids.take(np.arange(part.start, part.stop)).to_pylist()
            steps = pa.array(step[part], from_pandas=True).to_pylist()
            yield from zip(ids, probability[part].tolist(), steps, strict=True)

    def _warn_of_spreadsheets(self) -> None:
        ids = self._ids
        if pa.types.is_integer(ids.type):  # only the longest can be changed
            ids = pa.array(map(str, pc.min_max(ids).as_py().values()))
        at_risk = ids.filter(pc.match_substring_regex(ids, AT_RISK))
        warn_if_spreadsheet_would_change(at_risk[:1].to_pylist())

    def _csv(self) -> Iterator[bytes]:
        self._warn_of_spreadsheets()
        numbers = self._ids_are_numbers
        quote_all = not numbers and pc.any(pc.match_substring_regex(self._ids, _AWKWARD)).as_py()
        quote = '"' if quote_all else ""
        yield ",".join(f"{quote}{name}{quote}" for name in PerNode._fields).encode() + b"\n"
        for part in self._parts:
            ids, probability, step = self._cells(part, null=2 * quote)
            if not numbers:
                quoted = _joined('"', pc.replace_substring(ids, '"', '""'), '"')
                needs_quotes = quote_all or pc.match_substring_regex(ids, r'[,"\n]')
                ids = pc.if_else(needs_quotes, quoted, ids)
            yield _bytes(_joined(ids, ",", probability, ",", step, "\n"))

    def _json(self) -> Iterator[bytes]:
        for part in self._parts:
            ids, probability, step = self._cells(part, null="null")
            records = _joined(
                *(',\n  {\n    "node": ', ids if self._ids_are_numbers else _json_strings(ids)),
                *(',\n    "probability": ', probability),
                *(',\n    "mean_step": ', step, "\n  }"),
            )
            yield _bytes(records) if part.start else b"[" + _bytes(records)[1:]
        yield b"\n]\n"

    def frames(self, spark: SparkSession) -> Iterator[DataFrame]:
        """DataFrames that each fit in a task. A batch travels as one row of three JSON lists."""
        is_long = self._ids.type == pa.int64()
        kinds = zip(
            PerNode._fields, ("long" if is_long else "string", "double", "double"), strict=True
        )
        lists = [f"from_json({name}, 'array<{kind}>') AS {name}" for name, kind in kinds]
        rows: list[list[str]] = []
        for part in self._parts:
            ids, *others = self._cells(part, null="null")
            columns = (ids if is_long else _json_strings(ids), *others)
            rows.append([f"[{_bytes(_joined(',', cells))[1:].decode()}]" for cells in columns])
            if part == self._parts[-1] or sum(len(x) for row in rows for x in row) > _FRAME_BYTES:
                packed = spark.createDataFrame(
                    rows, "node string, probability string, mean_step string"
                )
                zipped = "inline(arrays_zip(node, probability, mean_step))"
                yield packed.selectExpr(*lists).selectExpr(zipped)
                rows = []

    def _cells(self, part: slice, null: str) -> tuple[pa.Array, pa.Array, pa.Array]:
        _, probability, step = self._result
        ids = self._ids.take(np.arange(part.start, part.stop)).cast(pa.string())
        return ids, _spelled(probability[part], null), _spelled(step[part], null)


def _id_column(ids: Array | pa.Array) -> tuple[pa.Array, bool]:
    """As int64 or as text, and whether all are integers, which may be beyond 64 bits."""
    if not isinstance(ids, np.ndarray):
        return ids, False
    if ids.dtype != object:
        return as_arrow(ids), True
    nodes = storable(ids.tolist())
    return pa.array(map(str, nodes), pa.large_string()), isinstance(nodes[0], int)


def _spelled(numbers: Array, null: str) -> pa.Array:
    """Arrow spells floats otherwise than Python. Few are distinct: they are ratios of counts."""
    encoded = as_arrow(numbers).dictionary_encode()
    texts = [null if np.isnan(number) else repr(number) for number in encoded.dictionary.tolist()]
    return pa.array(texts).take(encoded.indices)


def _json_strings(texts: pa.Array) -> pa.Array:
    special = pc.match_substring_regex(texts, r'["\\\x00-\x1f]')
    escaped = [json.dumps(text, ensure_ascii=False) for text in texts.filter(special).tolist()]
    return pc.replace_with_mask(_joined('"', texts, '"'), special, pa.array(escaped, pa.string()))


def _joined(*pieces: pa.Array | str) -> pa.Array:
    return pc.binary_join_element_wise(*pieces, "")


def _bytes(texts: pa.Array) -> bytes:
    return bytes_of(texts)[1].tobytes()
