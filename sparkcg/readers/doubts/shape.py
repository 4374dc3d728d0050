"""Edge lists that gave a graph so odd that the table may have another shape."""

from sparkcg.errors import InputError, counted, logger_for
from sparkcg.graph import Graph, GraphInfo
from sparkcg.readers.cells import UNKNOWN
from sparkcg.readers.options import ReadOptions, names_ends
from sparkcg.readers.tabular import Tabular

log = logger_for(__name__)

_NO = {"0", "0.0", "false", "no"}
_YES_OR_UNKNOWN = {"1", "1.0", "true", "yes", ""} | UNKNOWN


def check_table(table: Tabular, unused: list[int], options: ReadOptions, graph: Graph) -> None:
    info = graph.info
    if not info.weighted and "weight" not in options:
        _refuse_all_pairs(table, unused, info)
    if not names_ends(options) and "layout" not in options and (sign := _misread(unused, info)):
        log.warning(
            "This may be a misread: %s. If the table is a matrix or adjacency lists, give "
            "--layout; if the ends are in other columns, --source and --target.",
            sign,
        )


def _misread(unused: list[int], info: GraphInfo) -> str | None:
    """The sign of it, if there is one."""
    if unused and info.nodes > 1.9 * info.rows > 20:
        return "hardly any rows share a node, as if it were a table of nodes"
    is_suspect = info.nodes <= 30 or 10 * info.self_loops > info.rows
    most_rows_an_edge = 10 if is_suspect else 100
    if info.rows >= max(10, most_rows_an_edge * info.edges):
        edges = counted(info.edges, "edge")
        return f"{info.rows:,} rows gave {edges}, as the rest are repeats or self-loops"
    return None


def _refuse_all_pairs(table: Tabular, unused: list[int], info: GraphInfo) -> None:
    """A survey may list every pair, and mark those that are ties."""
    is_complete = info.nodes > 3 and 2 * info.edges >= 0.95 * info.nodes * (info.nodes - 1)
    for column in unused:
        if is_complete and _marks_ties(table.top_of(column), info.rows):
            name = table.label(column)
            raise InputError(
                f"The table lists all pairs, and column {name} seems to say which are ties. "
                f"Give --weight {name!r}, or --weight none if every row is a tie."
            )


def _marks_ties(cells: list[str], rows: int) -> bool:
    """`cells` are the first of a column of so many `rows`."""
    words = [cell.lower() for cell in cells]
    noes = sum(word in _NO for word in words)
    may_vary = noes < len(cells) or len(cells) < rows
    is_yes_or_no = set(words) <= _NO | _YES_OR_UNKNOWN
    return may_vary and noes > 0 and (is_yes_or_no or 4 * noes >= len(cells))
