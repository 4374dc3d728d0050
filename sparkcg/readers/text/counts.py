"""A first line that counts an edge list's nodes and rows, and that may look like an edge."""

import numpy as np

from sparkcg.errors import InputError
from sparkcg.ids import Ids
from sparkcg.kernels.data import Array
from sparkcg.readers.building.gathering import Gathered
from sparkcg.readers.cells import is_whole_number
from sparkcg.readers.edges import Ends
from sparkcg.readers.options import ReadOptions
from sparkcg.readers.text.declarations import Declared
from sparkcg.readers.text.top import Top


def take_counts(top: Top, gathered: Gathered, declared: Declared, options: ReadOptions) -> None:
    """If there is such a line, its counts go into `declared`, and it is no row of `gathered`."""
    name = gathered.table.name
    ends = gathered.ends
    if top.counts:
        nodes, *_, rows = (int(field) for field in top.counts.fields if field)
        is_plausible = nodes >= len(ends.ids) or (rows == ends.rows and 2 * nodes >= len(ends.ids))
        if not (is_plausible or "header" in options):
            raise InputError(
                f"{name}, line {top.counts.line} is neither shaped like the rows below it nor a "
                "count of them. Mend it, or skip it with --header."
            )
        top.guesses.append(f"line {top.counts.line} read as counts")
    elif "header" not in options and (counts := _take_first_row(top, gathered, declared)):
        nodes, rows = counts
        top.guesses.append(
            f"line {top.body.first_line} read as counts (--no-header makes it an edge)"
        )
    else:
        return
    declared.nodes = nodes
    declared.rows = rows


def _take_first_row(top: Top, gathered: Gathered, declared: Declared) -> tuple[int, int] | None:
    """The nodes and rows that the first row counts, if it does so while shaped like the rest."""
    ends = gathered.ends
    if any(top.names) or top.body.width > 3 or not ends.rows or 0 in gathered.dropped_rows[:1]:
        return None
    fields = [field for field in gathered.table.top[0] if field]
    if len(fields) < 2 or not all(map(is_whole_number, fields)):
        return None
    nodes = int(fields[0])
    rows = int(fields[-1])
    found = ends.rows + len(gathered.dropped_rows) - 1
    is_shaped = len(fields) == 2 or (fields[0] == fields[1] and rows == found)
    if not is_shaped or declared.rows == found + 1 or nodes < 0.9 * (len(ends.ids) - 2):
        return None
    is_node = _nodes_below_first_row(ends)
    ids = ends.ids.take(np.flatnonzero(is_node))
    if not _is_count_line(gathered.table.name, nodes, rows, ids, found):
        return None
    gathered.drop_count_row(is_node)
    return nodes, rows


def _nodes_below_first_row(ends: Ends) -> Array:
    is_node = np.ones(len(ends.ids), bool)
    in_first_row = np.concatenate(ends.of(slice(1)))
    is_node[in_first_row] = np.logical_or(*ends.used(first_row=1))[in_first_row]
    return is_node


def _is_count_line(name: str, nodes: int, rows: int, named: Ids, found: int) -> bool:
    """Whether a first row of two whole numbers counts the `found` rows below and their ids."""
    ids = named.values
    if not found:
        return False
    if not named.are_int64:
        return not isinstance(ids[0], int) and rows == found and nodes >= len(ids)
    fits = len(ids) <= nodes and ids[0] >= 0 and ids[-1] <= nodes
    if rows == found and (fits or nodes == len(ids) >= 10):
        return True
    near = abs(rows - found) <= found // 10
    if fits and rows > nodes + (ids[-1] == nodes):
        # As an edge, this row would have to name a node beyond all the others.
        if near or nodes == len(ids):
            return True
        doubtful = nodes <= 2 * len(ids) or rows > found >= 10
    elif fits:
        doubtful = near and nodes <= 2 * len(ids)
    else:
        doubtful = rows == found >= 10 and nodes >= 0.9 * len(ids)
    if doubtful:
        raise InputError(
            f"{name}: its first row, {nodes} {rows}, could be an edge or a line of counts. "
            "Give --no-header for an edge, or --header for a count."
        )
    return False
