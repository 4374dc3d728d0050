"""A graph as `Graph.save` stored it. The kernels check no bounds, so everything is checked here."""

from collections.abc import Mapping

import numpy as np
import pyarrow as pa

from sparkcg.errors import InputError
from sparkcg.graph import Csr, Graph, GraphInfo, arc_count
from sparkcg.ids import Ids
from sparkcg.keywords import flag_for
from sparkcg.readers import limits
from sparkcg.readers.options import ReadOptions, first_too_late
from sparkcg.readers.sources.content import Content, failing_as
from sparkcg.support import graph_file
from sparkcg.support.arrow import as_numpy
from sparkcg.support.parallel import ahead, slices


def read_stored(content: Content, options: ReadOptions) -> Graph:
    with failing_as(f"{content.name} is damaged or cut short. Convert its source again. The fault"):
        if content.path:
            with pa.memory_map(str(content.path)) as file:
                data = file.read_buffer()
        else:
            data = pa.py_buffer(content.data)
        facts, arrays = graph_file.read(content.name, data)
        info = GraphInfo(**facts)
        ids = _ids(arrays)
        names = ("offsets", "targets", "weights", "totals")
        offsets, targets, weights, totals = (as_numpy(arrays[name]) for name in names)
        units = as_numpy(arrays["units"]) if "units" in arrays else None
        csr = Csr(ids, offsets, targets, weights, totals, units, float(as_numpy(arrays["unit"])[0]))
        _check_shapes(info, csr)
        _check_values(info, csr)
    if option := first_too_late(options, ids):
        flag = flag_for(option, options.get(option))
        raise InputError(
            f"{content.name} is a stored graph, which is read already. "
            f"Leave out {flag}, or give it when you convert the source."
        )
    return Graph(info, csr)


def _ids(arrays: Mapping[str, pa.Array]) -> Ids:
    ids = arrays["ids"]
    _need(ids.type in (pa.int64(), pa.large_string()), "the type of the ids")
    if "id_is_integer" not in arrays:
        return Ids(as_numpy(ids) if ids.type == pa.int64() else ids)
    pairs = zip(ids.to_pylist(), as_numpy(arrays["id_is_integer"]), strict=True)
    return Ids(np.array([int(text) if is_integer else text for text, is_integer in pairs], object))


def _need(holds: object, what: str) -> None:
    if not holds:
        raise ValueError(f"something is wrong with {what}.")


def _check_shapes(info: GraphInfo, csr: Csr) -> None:
    kinds = [type(fact) for fact in vars(info).values()]
    _need(kinds == [int] * 4 + [bool] * 2 and 0 < info.nodes <= limits.NODES, "the header")
    _need(csr.offsets.dtype == csr.targets.dtype == np.uint32, "the type of the arcs")
    _need(csr.weights.dtype in (np.int32, np.int64), "the type of the weights")
    _need(csr.totals.dtype == np.int64, "the type of the totals")
    _need(len(csr.ids) == len(csr.totals) == len(csr.offsets) - 1 == info.nodes, "the node count")
    _need(0 <= arc_count(info) <= len(csr.targets) == csr.offsets[-1], "the arc count")
    _need(len(csr.weights) in (1, len(csr.targets)), "the number of weights")
    _need(0 < csr.unit < np.inf, "the unit")
    if csr.units is not None:
        _need(csr.units.dtype == np.float64 and len(csr.units) == info.nodes, "the units")


def _check_values(info: GraphInfo, csr: Csr) -> None:
    offsets = csr.offsets
    targets = csr.targets
    weights = csr.weights
    totals = csr.totals
    _need(offsets[0] == 0 and (offsets[:-1] <= offsets[1:]).all(), "the offsets")
    highest = ahead(lambda part: targets[part].max(), slices(len(targets), 2**24))
    _need(max(highest, default=0) < info.nodes, "the targets")
    _need(weights.min(initial=1) > 0, "the weights")
    total = len(targets) * int(weights[0]) if len(weights) == 1 else weights.sum(dtype=np.int64)
    _need(totals.min() >= 0 and totals.sum() == total, "the totals")
    _need(totals.max() < np.iinfo(weights.dtype).max, "the width of the weights")
    if not info.directed and len(weights) == 1:
        _need(np.array_equal(totals, np.diff(offsets)), "the totals")
    if csr.ids.are_int64:
        _need((csr.ids.values[:-1] < csr.ids.values[1:]).all(), "the order of the ids")
