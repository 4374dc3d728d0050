"""Text in sections: a row for each node, and then a row for each edge. It is refused.

Read as one edge list, every node's row would pass for a tie. Such files have no mark to be known
by, but either a first line counts both sections, or something visible parts them.
"""

from collections.abc import Iterator
from itertools import islice

from sparkcg.errors import InputError
from sparkcg.readers.cells import NUMBER, Cells, filled, is_whole_number
from sparkcg.readers.shapes.grid import Grid
from sparkcg.readers.shapes.margins import is_matrix
from sparkcg.readers.text.blocks import blocks_of
from sparkcg.readers.text.rows import Row
from sparkcg.readers.text.table import Sample

_FEWEST_NODES = 3
_MOST_CAPTIONS = 3  # lines such as "Nodes:" or a header, above a section
_EDGES_SEEN = 20


def refuse_sections(sample: Sample, grid: Grid) -> None:
    line = _edges_by_counts(sample, grid) or _edges_by_look(grid)
    if line and not is_matrix(grid):  # a matrix's row of codes looks like a break too
        raise InputError(
            f"{sample.content.name} is in sections: rows of nodes, and from line {line} on, edges. "
            f"Read the edges alone, as in: tail -n +{line} FILE | sparkcg info -. "
            "If every row is an edge, give --layout edges."
        )


def _edges_by_counts(sample: Sample, grid: Grid) -> int | None:
    """The line of the first edge, if `n m` is followed by n numbered nodes and m edges."""
    counts, *rest = (filled(row.fields) for row in sample.rows)
    if len(counts) != 2 or not all(map(is_whole_number, counts)):
        return None
    nodes, edges = map(int, counts)
    firsts = [row[0] for row in rest[:nodes]]
    in_order = [list(map(str, range(start, start + len(firsts)))) for start in (0, 1)]
    if nodes < _FEWEST_NODES or edges < 1 or firsts not in in_order:
        return None
    lines = sum(block.data.count(b"\n") for block in blocks_of(sample.content))
    if lines < nodes + edges:
        return None
    below = islice(grid.read(), 1 + nodes, None)
    first_edge = next(below, None)
    return first_edge.line if first_edge and 1 + sum(1 for _ in below) == edges else None


def _edges_by_look(grid: Grid) -> int | None:
    """The line of the first edge, if rows that each name a new id end in a visible break."""
    # Beyond the sample, only rows that are plainly nodes are worth the time of Python's parser.
    last = grid.top[-1].fields
    has_own_label = is_whole_number(last[0]) and (len(last) == 1 or _is_label(last))
    rows = grid.read() if has_own_label else iter(grid.top)
    try:
        return _first_edge(rows)
    except InputError:  # a broken row, which the reader of edges will report
        return None


def _first_edge(rows: Iterator[Row]) -> int | None:
    ids: set[str] = set()
    seconds: set[str] = set()  # if some of these are ids too, the rows above were edges as well
    above: list[Row] = []
    for row in rows:
        first = row.fields[0]
        if _is_edge(row.fields, ids) and len(ids) >= _FEWEST_NODES:
            are_edges = all(_is_edge(each.fields, ids) for each in islice(rows, _EDGES_SEEN))
            is_a_section = are_edges and ids.isdisjoint(seconds) and _is_parted(above, row)
            return row.line if is_a_section else None
        may_be_header = (
            above and is_whole_number(above[-1].fields[0]) and not is_whole_number(first)
        )
        if first in ids and not may_be_header:
            return None
        ids.add(first)
        seconds.update(cell for cell in row.fields[1:2] if not _is_label(row.fields))
        above = [*above[-_MOST_CAPTIONS:], row]
    return None


def _is_edge(fields: Cells, ids: set[str]) -> bool:
    return len(fields) > 1 and all(fields[:2]) and ids.issuperset(fields[:2])


def _is_label(fields: Cells) -> bool:
    """Whether a row's second field repeats its first, or is a word after a number."""
    is_word = is_whole_number(fields[0]) and not NUMBER.fullmatch(fields[1])
    return fields[1] == fields[0] or is_word


def _is_parted(above: list[Row], edge: Row) -> bool:
    """By a blank line, a comment, a caption, or rows of another kind."""
    rows = [filled(row.fields) for row in above]
    lines_taken = sum(1 + "".join(row).count("\n") for row in rows)
    has_gap = edge.line - above[0].line > lines_taken
    has_caption = len(rows[0]) > 1 and any(len(row) == 1 and row[0].isalpha() for row in rows)
    are_labelled = all(len(row) > 1 and _is_label(row) for row in rows[:2])
    return has_gap or has_caption or are_labelled
