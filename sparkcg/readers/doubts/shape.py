"""Edge lists that gave a graph so odd that the table may have another shape."""

from sparkcg.errors import InputError, counted, logger_for
from sparkcg.graph import Graph, csr_of
from sparkcg.readers.cells import NUMBER, UNKNOWN
from sparkcg.readers.edges import Unused
from sparkcg.readers.options import ReadOptions, names_ends

log = logger_for(__name__)

_NO = {"0", "0.0", "false", "no"}
_YES_OR_UNKNOWN = {"1", "1.0", "true", "yes", ""} | UNKNOWN


def check_table(unused: Unused, graph: Graph, options: ReadOptions) -> None:
    if unused.names and not graph.info.weighted and "weight" not in options:
        _check_all_pairs(unused, graph)
    if not names_ends(options) and "layout" not in options and (sign := _misread(unused, graph)):
        log.warning(
            "This may be a misread: %s. If the table is a matrix or adjacency lists, give "
            "--layout; if the ends are in other columns, --source and --target.",
            sign,
        )


def _misread(unused: Unused, graph: Graph) -> str | None:
    """The sign of it, if there is one."""
    info = graph.info
    width = len(unused.names) + 2
    if width > 3 and (info.nodes < width or info.rows <= width):
        numeric = 2 + sum(any(map(NUMBER.fullmatch, cells)) for cells in unused.cells())
        is_square_of_numbers = numeric == info.rows == width
        has_very_few_nodes = info.nodes + 1 < min(width, info.rows, 6)
        if numeric > 4 or is_square_of_numbers or has_very_few_nodes:
            return f"{width:,} columns gave {counted(info.nodes, 'node')}"
    if width > 2 and info.nodes > 1.9 * info.rows > 20:
        return "hardly any rows share a node, as if it were a table of nodes"
    is_suspect = info.nodes <= 30 or 10 * info.self_loops > info.rows
    most_rows_an_edge = 10 if is_suspect else 100
    if info.rows >= max(10, most_rows_an_edge * info.edges):
        edges = counted(info.edges, "edge")
        return f"{info.rows:,} rows gave {edges}, as the rest are repeats or self-loops"
    return None


def _check_all_pairs(unused: Unused, graph: Graph) -> None:
    """A survey may list every pair, or every pair in each class, and mark those that are ties."""
    info = graph.info
    is_complete = info.nodes > 3 and 2 * info.edges >= 0.95 * info.nodes * (info.nodes - 1)
    if not (is_complete or _begins_with_cliques(graph)):
        return
    for name, cells in zip(unused.names, unused.cells(), strict=True):
        if _marks_ties(cells, info.rows):
            problem = (
                f"The table lists all pairs, and column {name} seems to say which are ties. "
                f"Give --weight {name!r}, or --weight none if every row is a tie."
            )
            if is_complete:
                raise InputError(problem)
            log.warning("%s", problem)
            return


def _marks_ties(cells: list[str], rows: int) -> bool:
    """`cells` are the first of a column of so many `rows`."""
    words = [cell.lower() for cell in cells]
    noes = sum(word in _NO for word in words)
    may_vary = noes < len(cells) or len(cells) < rows
    is_yes_or_no = set(words) <= _NO | _YES_OR_UNKNOWN
    return may_vary and noes > 0 and (is_yes_or_no or 4 * noes >= len(cells))


def _begins_with_cliques(graph: Graph) -> bool:
    csr = csr_of(graph)

    def circle(node: int) -> set[int]:
        return {node, *csr.targets[csr.offsets[node] : csr.offsets[node + 1]][:5000].tolist()}

    circles = map(circle, range(min(20, graph.info.nodes)))
    return all(len(nodes) > 3 and nodes == circle(max(nodes)) for nodes in circles)
