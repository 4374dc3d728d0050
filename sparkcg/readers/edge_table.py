"""A table with a row for each edge, once its columns are chosen and its rows are gathered."""

from sparkcg.readers.building.gathering import Gathered
from sparkcg.readers.doubts.codes import warn_of_coded_ends, warn_of_coded_weights
from sparkcg.readers.doubts.columns import warn_of_merged_ids, warn_of_unused_weights
from sparkcg.readers.doubts.ids import refuse_damaged_ids
from sparkcg.readers.edges import EdgeList, Unused
from sparkcg.readers.options import ReadOptions


def edges_of_table(gathered: Gathered, options: ReadOptions) -> EdgeList:
    table = gathered.table
    chosen = gathered.chosen
    refuse_damaged_ids(table.name, gathered.ends.ids)
    edges = gathered.edge_list()

    has_header = any(table.names)
    if has_header:
        edges.guesses.append(
            f"columns {table.names[chosen.source]} and {table.names[chosen.target]}"
        )
    if chosen.group is not None:
        edges.guesses.append(f"ids within {table.label(chosen.group)}")
    unused = chosen.others(table.names)
    edges.unused = Unused(list(map(table.label, unused)), lambda: list(map(table.top_of, unused)))

    warn_of_coded_ends(edges.ends, may_be_zero=has_header)
    if edges.weights is not None:
        warn_of_coded_weights(edges.weights)
    elif "weight" not in options:
        warn_of_unused_weights(table, chosen)
    warn_of_merged_ids(table, chosen, edges.ends, options)
    return edges
