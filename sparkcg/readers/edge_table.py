"""A table with a row for each edge, once its columns are chosen and its rows are gathered."""

from functools import partial

from sparkcg.readers.columns import EdgeColumns
from sparkcg.readers.doubts.codes import warn_of_coded_ends, warn_of_coded_weights
from sparkcg.readers.doubts.columns import warn_of_merged_ids, warn_of_unused_weights
from sparkcg.readers.doubts.ids import refuse_damaged_ids, refuse_lists
from sparkcg.readers.doubts.shape import check_table
from sparkcg.readers.edges import EdgeList
from sparkcg.readers.options import ReadOptions
from sparkcg.readers.tabular import Tabular


def with_doubts(
    edges: EdgeList, table: Tabular, chosen: EdgeColumns, options: ReadOptions
) -> EdgeList:
    has_header = any(table.names)
    if has_header or chosen[:2] != (0, 1):
        source, target = map(table.label, chosen[:2])
        edges.guesses.append(f"columns {source} and {target}")
    if chosen.weight is not None:
        edges.weights_from = f"column {table.label(chosen.weight)}"
    if chosen.group is not None:
        edges.guesses.append(f"ids within {table.label(chosen.group)}")
    used = chosen if edges.direction else chosen._replace(type=None)
    edges.guesses += table.note_of_unused(used)
    edges.check = partial(check_table, table, chosen.others(table.names), options)

    rows = edges.rows()
    refuse_damaged_ids(table.name, rows.ids)
    if options.get("layout") != "edges":
        refuse_lists(table.name, rows)
    warn_of_coded_ends(rows, may_be_zero=has_header)
    if rows.head.weights is not None:
        warn_of_coded_weights(rows.head.weights)
    elif "weight" not in options:
        warn_of_unused_weights(table, chosen)
    warn_of_merged_ids(table, chosen, rows, options)
    return edges
