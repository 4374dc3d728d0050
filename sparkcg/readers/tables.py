"""Edges from tables: Spark DataFrames, by way of Arrow."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sparkcg.engines.frames import to_arrow
from sparkcg.errors import InputError
from sparkcg.readers.edges import EdgeList


def checked_weights(column: Any, place: Callable[[int], str]) -> NDArray[np.float64]:
    weights = np.empty(len(column))
    for row, value in enumerate(column.to_pylist()):
        try:
            weights[row] = float(value)
        except (TypeError, ValueError):
            weights[row] = math.nan
        if not 0 <= weights[row] < math.inf:
            raise InputError(f"{place(row)}: the weight {value!r} is not a number of 0 or more.")
    return weights


def read_spark_frame(frame: Any, weight: str | int | None) -> EdgeList:
    if weight is None:
        weight = "weight" if "weight" in frame.columns else "none"
    wanted = ["src", "dst"] + ([] if weight == "none" else [str(weight)])
    for name in wanted:
        if name not in frame.columns:
            raise InputError(f"The DataFrame has no column {name!r}. It has: {frame.columns}.")
    table = to_arrow(frame.select(*wanted))
    sources, targets, *rest = (column.combine_chunks() for column in table.columns)
    if sources.null_count or targets.null_count:
        raise InputError("The DataFrame has null ids. Drop those rows first.")
    weights = checked_weights(rest[0], lambda row: f"Row {row + 1}") if rest else None
    return EdgeList(sources, targets.cast(sources.type), weights)
