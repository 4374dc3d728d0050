"""The village, school or segment of each person."""

import numpy as np
import pyarrow as pa

from sparkcg.campaign import Groups
from sparkcg.caveats import Topic
from sparkcg.errors import InputError, logger_for
from sparkcg.ids import INTEGER, Ids, NodeId
from sparkcg.kernels.data import Array
from sparkcg.readers.building.typed_ids import exact_ids
from sparkcg.readers.cells import UNKNOWN
from sparkcg.readers.doubts.ids import warn_of_lookalikes
from sparkcg.readers.missing import is_blank
from sparkcg.readers.people.table import Table
from sparkcg.support.arrow import as_arrow, as_numpy

log = logger_for(__name__)

_FIX = 'Give everyone a group, if need be one called "other".'


def groups_in(table: Table, nodes: Array, ids: Ids) -> Groups:
    """`nodes` is by row, with -1 for those who are not in the graph, and who need no group."""
    rows = np.flatnonzero(nodes >= 0)
    table.refuse(is_blank(table.cells["group"]) & (nodes >= 0), f"the group is missing. {_FIX}")
    _require_everyone(nodes[rows], ids)

    encoded = _as_names(table.cells["group"].take(as_arrow(rows))).dictionary_encode()
    codes = as_numpy(encoded.indices)
    texts = list(map(str, encoded.dictionary.to_pylist()))
    are_numbers = all(INTEGER.fullmatch(text) for text in texts if text not in UNKNOWN)
    for code in [code for code, text in enumerate(texts) if text in UNKNOWN]:
        if are_numbers:
            place = table.place(int(rows[(codes == code).argmax()]))
            raise InputError(f"{place}: the group is missing ({texts[code]}). {_FIX}")
        log.warning(
            "%r is taken as the name of a group, not as a missing one.",
            texts[code],
            about=Topic.GROUPS,
        )
    warn_of_lookalikes("groups", texts, Topic.GROUPS)

    names: list[NodeId] = [int(text) if are_numbers else text for text in texts]
    order = sorted(range(len(names)), key=names.__getitem__)
    by_node = np.empty(len(ids), np.uint32)
    by_node[nodes[rows]] = np.argsort(order)[codes]
    return Groups([names[code] for code in order], by_node)


def _require_everyone(listed: Array, ids: Ids) -> None:
    if len(listed) < len(ids):
        first = np.setdiff1d(np.arange(len(ids)), listed, assume_unique=True)[:1]
        raise InputError(
            f"The node table has no row for {len(ids) - len(listed):,} of the graph's people, "
            f"such as {ids.of(first)[0]!r}, so they have no group. {_FIX}"
        )


def _as_names(cells: pa.Array) -> pa.Array:
    """A group may be called 2.5, though no id is."""
    if pa.types.is_floating(cells.type) and (as_numpy(cells) % 1).any():
        return cells.cast(pa.string())
    return exact_ids("The column for --group", cells)
