"""Matrix Market. SciPy's reader refuses the loose banners and size lines of real collections."""

import io
import re
import sys

import numpy as np

from sparkcg.errors import InputError
from sparkcg.readers import limits
from sparkcg.readers.building.gathering import Gathered
from sparkcg.readers.cells import is_whole_number
from sparkcg.readers.columns import choose_columns
from sparkcg.readers.edges import Direction, EdgeList, Ends
from sparkcg.readers.matrices import read_matrix
from sparkcg.readers.options import ReadOptions, used_by
from sparkcg.readers.sources.content import Content, parsing
from sparkcg.readers.tabular import tabular_of_text
from sparkcg.readers.tally import Place
from sparkcg.readers.text.declarations import Declared, with_declared_nodes
from sparkcg.readers.text.rows import SPACE, Row
from sparkcg.readers.text.table import Body, Sample, sample_of


def read_matrix_market(content: Content, options: ReadOptions) -> EdgeList:
    name = content.name
    sample = sample_of(content, SPACE)
    banner = sample.comments[0].lower().split()
    if {"complex", "hermitian", "skew-symmetric"} & set(banner):
        kind = " ".join(banner[-2:])
        raise InputError(f"{name} is a {kind} matrix; weights are real and positive.")
    if "array" in banner:
        return _read_dense(content, options)
    (height, nodes, promised), rows = _size(sample)
    if height != nodes:
        raise InputError(
            f"{name} is {height:,} by {nodes:,}, so two-mode; an adjacency matrix is square."
        )

    first = sample.rows[rows] if len(sample.rows) > rows else Row(sys.maxsize, [])
    width = max(2 if "pattern" in banner else 3, len(first.fields))
    body = Body(content, SPACE, first.line, width, width)
    names = ["src", "dst", "" if "pattern" in banner else "weight", *[""] * width][:width]
    chosen = choose_columns(name, names, options)
    gathered = Gathered(tabular_of_text(sample, body, names), chosen, options)
    ends = gathered.ends
    limits.check_declared(name, nodes, ends.rows)
    _check_indices(ends, nodes, body.place)

    edges = gathered.edge_list()
    edges.ends = with_declared_nodes(name, ends, Declared(nodes=nodes, rows=promised))
    edges.weights_from = "its entries"
    symmetric = "symmetric" in banner
    # Only one triangle of a symmetric matrix is stored, so even --directed needs the other.
    both_ways = np.broadcast_to(True, ends.rows) if symmetric else None
    reason = f"its banner says {'symmetric' if symmetric else 'general'}"
    edges.direction = Direction(not symmetric, reason, both_ways)
    return edges


def _check_indices(ends: Ends, nodes: int, place: Place) -> None:
    ids = ends.ids.values
    if ends.ids.are_int64:
        valid = (ids >= 1) & (ids <= nodes)
    else:
        valid = np.array(
            [is_whole_number(text) and 1 <= int(text) <= nodes for text in map(str, ids)]
        )
    if not valid.all():
        sources, targets = ends.of(slice(None))
        row = int(np.argmin(valid[sources] & valid[targets]))
        raise InputError(f"{place(row)}: an index is not a number from 1 to {nodes:,}.")


def _size(sample: Sample) -> tuple[list[int], int]:
    """The size line, and how many rows it takes up: none if it stands in a comment."""
    commented = re.fullmatch(r"%+\s*([0-9]{1,18})\s+(\1)\s+([0-9]{1,18})", sample.comments[-1])
    first = sample.rows[0].fields if sample.rows else []
    could_be_size = len(first) == 3 and all(map(is_whole_number, first))
    if could_be_size and (not commented or first[:2] == [commented[1]] * 2):
        return list(map(int, first)), 1
    if commented:
        return list(map(int, commented.groups())), 0
    raise InputError(
        f"{sample.content.name} lacks Matrix Market's size line: rows columns entries."
    )


def _read_dense(content: Content, options: ReadOptions) -> EdgeList:
    from scipy import io as scipy_io
    from scipy import sparse

    with parsing(content, "Matrix Market"):
        height, width, *_ = scipy_io.mminfo(io.BytesIO(content.data))
        if height * width > 2 * len(content.data):
            raise ValueError(f"it is too short for {height:,} by {width:,} entries")
        matrix = sparse.coo_array(scipy_io.mmread(io.BytesIO(content.data)))
    return read_matrix(matrix, used_by("a matrix", ["encoding"], options), content.name, first_id=1)
