"""Edges from a matrix's entries. Entry (i, j) is the weight of the arc from i to j."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from sparkcg.errors import InputError, counted, logger_for
from sparkcg.ids import Ids
from sparkcg.kernels.data import Array
from sparkcg.readers import limits
from sparkcg.readers.cells import NUMBER, as_number
from sparkcg.readers.doubts.codes import warn_of_coded_weights
from sparkcg.readers.edges import Direction, EdgeList, Ends
from sparkcg.readers.options import ReadOptions, missing_codes, wants_no_weights
from sparkcg.readers.weight_column import checked_weights

if TYPE_CHECKING:
    from scipy.sparse import sparray

log = logger_for(__name__)


def read_matrix(
    matrix: sparray | Array, options: ReadOptions, name: str = "The matrix", first_id: int = 0
) -> EdgeList:
    from scipy.sparse import coo_array

    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(
            f"{name} has the shape {matrix.shape}; an adjacency matrix is square. If it is "
            "two-mode, give it as a table with names on both sides."
        )
    if matrix.dtype.kind not in "biuf":
        raise InputError(f"{name} has entries of type {matrix.dtype}; weights are real numbers.")
    limits.check_declared(name, matrix.shape[0], matrix.size)
    entries = coo_array(matrix.astype(np.float64))
    unknown = np.isnan(entries.data)
    warn_of_unknown(name, int((unknown & (entries.row != entries.col)).sum()))
    codes = [as_number(code) for code in missing_codes(options) if NUMBER.fullmatch(code)]
    kept = ~unknown & ~np.isin(entries.data, [0, *codes])
    rows = entries.row[kept]
    columns = entries.col[kept]
    values = entries.data[kept]

    def place(at: int) -> str:
        return f"{name}, entry ({rows[at] + first_id}, {columns[at] + first_id})"

    if not wants_no_weights(options):
        values = checked_weights(values, place, options)
    ids = Ids(np.arange(matrix.shape[0], dtype=np.int64) + first_id)
    return edges_of_entries(ids, rows, columns, values, options)


def warn_of_unknown(name: str, count: int) -> None:
    if count:
        log.warning("%s has %s (NA), read as no tie.", name, counted(count, "unknown cell"))


def edges_of_entries(
    ids: Ids, rows: Array, columns: Array, values: Array, options: ReadOptions
) -> EdgeList:
    from scipy.sparse import csr_array

    matrix = csr_array((values, (rows, columns)), (len(ids), len(ids)))
    symmetric = (matrix != matrix.T).nnz == 0
    # A symmetric matrix holds each tie twice, which must not count as a repeated row.
    kept = rows <= columns if symmetric and not options.get("directed") else slice(None)
    ends = Ends(ids, rows[kept].astype(np.uint32), columns[kept].astype(np.uint32))
    reason = f"the matrix is {'' if symmetric else 'not '}symmetric"
    edges = EdgeList(ends, direction=Direction(not symmetric, reason))
    warn_of_coded_weights(values)
    if (values != 1).any() and not wants_no_weights(options):
        edges.weights = values[kept]
        edges.weights_from = "its entries"
    return edges
