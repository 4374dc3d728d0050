"""People of the node table who have no ties, as nodes of the graph."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from sparkcg.graph import Csr, Graph, csr_of
from sparkcg.ids import Ids
from sparkcg.kernels.data import Array
from sparkcg.readers.building.numbering import sorted_ids
from sparkcg.readers.building.objects import sort_objects
from sparkcg.readers.doubts.ids import warn_of_odd_ids
from sparkcg.readers.people.matching import as_meant, nodes_of
from sparkcg.readers.people.table import Table
from sparkcg.support.arrow import as_arrow


def with_isolated(graph: Graph, table: Table) -> tuple[Graph, Array]:
    """The larger graph, and the number that each node of the smaller one has in it."""
    csr = csr_of(graph)
    strays = np.flatnonzero(nodes_of(table, csr.ids) < 0)
    if not len(strays):
        return graph, np.arange(len(csr.ids))
    given, _ = as_meant(table.cells["id"], csr.ids)
    ids, numbers = _joined(csr.ids, given.take(as_arrow(strays)).unique())
    if ids.are_int64 != csr.ids.are_int64:
        warn_of_odd_ids(ids)
    numbers = numbers[: len(csr.ids)]
    return Graph(replace(graph.info, nodes=len(ids)), _renumbered(csr, ids, numbers)), numbers


def _joined(ids: Ids, newcomers: pa.Array) -> tuple[Ids, Array]:
    if not (ids.in_arrow or ids.are_int64):
        are_integers = all(isinstance(node, int) for node in ids.values)
        added = np.array(newcomers.to_pylist(), object)
        return sort_objects(np.concatenate([ids.values, added]), untyped=are_integers)
    known: pa.Array = ids.values if ids.in_arrow else as_arrow(ids.values)
    kind = known.type if known.type == newcomers.type else pa.large_string()
    everyone = pa.concat_arrays([known.cast(kind), newcomers.cast(kind)])
    return sorted_ids(everyone, untyped=ids.are_int64)


def _renumbered(csr: Csr, ids: Ids, numbers: Array) -> Csr:
    def by_new_number(column: Array, default: float) -> Array:
        longer = np.full(len(ids), default, column.dtype)
        longer[numbers] = column
        return longer

    degrees = np.diff(csr.offsets)
    targets = numbers[csr.targets]
    weights = csr.weights
    if (numbers[1:] < numbers[:-1]).any():  # among text, integers no longer sort by value
        order = np.lexsort((targets, numbers.repeat(degrees)))
        targets = targets[order]
        weights = weights[order] if len(weights) > 1 else weights
    return replace(
        csr,
        ids=ids,
        offsets=np.append(0, by_new_number(degrees, 0).cumsum()).astype(np.uint32),
        targets=targets,
        weights=weights,
        totals=by_new_number(csr.totals, 0),
        units=None if csr.units is None else by_new_number(csr.units, csr.units.min()),
    )
