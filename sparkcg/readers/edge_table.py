"""A table with a row for each edge, once its columns are chosen and its rows are gathered."""

from sparkcg.readers.building.gathering import Gathered
from sparkcg.readers.columns import EdgeColumns
from sparkcg.readers.doubts.codes import warn_of_coded_ends, warn_of_coded_weights
from sparkcg.readers.doubts.columns import warn_of_merged_ids, warn_of_unused_weights
from sparkcg.readers.doubts.ids import refuse_damaged_ids, refuse_lists
from sparkcg.readers.edges import EdgeList, Unused
from sparkcg.readers.options import ReadOptions
from sparkcg.readers.tabular import Tabular


def edges_of_table(gathered: Gathered, options: ReadOptions) -> EdgeList:
    refuse_damaged_ids(gathered.table.name, gathered.ends.ids)
    return with_doubts(gathered.edge_list(), gathered.table, gathered.chosen, options)


def with_doubts(
    edges: EdgeList, table: Tabular, chosen: EdgeColumns, options: ReadOptions
) -> EdgeList:
    has_header = any(table.names)
    if has_header:
        edges.guesses.append(
            f"columns {table.names[chosen.source]} and {table.names[chosen.target]}"
        )
    if chosen.group is not None:
        edges.guesses.append(f"ids within {table.label(chosen.group)}")
    unused = chosen.others(table.names)
    edges.unused = Unused(list(map(table.label, unused)), lambda: list(map(table.top_of, unused)))
    used = chosen if edges.direction else chosen._replace(type=None)
    edges.guesses += table.note_of_unused(used)

    rows = edges.rows()
    if options.get("layout") != "edges":
        refuse_lists(table.name, rows)
    warn_of_coded_ends(rows, may_be_zero=has_header)
    if rows.head.weights is not None:
        warn_of_coded_weights(rows.head.weights)
    elif "weight" not in options:
        warn_of_unused_weights(table, chosen)
    warn_of_merged_ids(table, chosen, rows, options)
    return edges
