"""Pajek's .net. networkx's reader loses unlisted vertices and ties of mixed direction."""

import re

import numpy as np

from sparkcg.errors import InputError
from sparkcg.ids import Ids
from sparkcg.readers import limits
from sparkcg.readers.building.objects import number_objects
from sparkcg.readers.cells import is_whole_number
from sparkcg.readers.edges import EdgeList, Ends, direction_of_rows
from sparkcg.readers.numbers import checked_weights
from sparkcg.readers.options import ReadOptions, wants_no_weights
from sparkcg.readers.records import told_apart
from sparkcg.readers.sources.content import Content
from sparkcg.readers.text.rows import SPACE, Row, rows_of

_TIES = ("*arcs", "*edges", "*arcslist", "*edgeslist", "*matrix")
_OTHER_SECTIONS = ("*network", "*partition", "*vector", "*permutation", "*cluster", "*hierarchy")


def read_pajek(content: Content, options: ReadOptions) -> EdgeList:
    name, section, count, matrix_row = content.name, "", 0, 0
    labels: dict[int, str] = {}
    ties: list[tuple[int, int, str | None, bool, int]] = []  # ends, weight, undirected, line

    def vertex(row: Row, index: int) -> int:
        field = "".join(row.fields[index : index + 1])
        if not is_whole_number(field) or not 1 <= int(field) <= count:
            raise InputError(
                f"{name}, line {row.line}: {field!r} is not a vertex from 1 to {count}."
            )
        return int(field)

    for row in rows_of(content, SPACE):
        line, fields = row
        if fields[0].startswith("*"):
            previous, section, matrix_row = section, fields[0].lower(), 0
            if section == "*vertices" and previous in _OTHER_SECTIONS[1:]:
                section = previous
            elif section == "*vertices":
                if count or len(fields) < 2 or not is_whole_number(fields[1]):
                    raise InputError(f"{name}, line {line}: expected one *Vertices and a count.")
                count = int(fields[1])
                limits.check_declared(name, count, content.data.count(b"\n"))
            elif section not in (*_TIES, *_OTHER_SECTIONS):
                raise InputError(f"{name}, line {line}: {fields[0]} is not a section of Pajek's.")
        elif section == "*vertices":
            labels[vertex(row, 0)] = _label(fields)
        elif section == "*matrix":
            matrix_row += 1
            if len(fields) != count or matrix_row > count:
                raise InputError(f"{name}, line {line}: the matrix must be {count} by {count}.")
            cells = enumerate(fields, 1)
            ties += [(matrix_row, j, cell, False, line) for j, cell in cells if cell.strip("0.")]
        elif section.endswith("list"):
            others = (vertex(row, index) for index in range(1, len(fields)))
            ties += [(vertex(row, 0), other, None, "edges" in section, line) for other in others]
        elif section in _TIES:
            # Drawing options such as `c Blue` may stand where the weight would.
            has_weight = len(fields) > 2 and not (fields[2].isalpha() and len(fields) > 3)
            weight = fields[2] if has_weight else None
            ties.append((vertex(row, 0), vertex(row, 1), weight, section == "*edges", line))

    names = [labels.get(number, str(number)) for number in range(1, count + 1)]
    if options.get("labels"):
        names = list(told_apart(name, dict(enumerate(names, 1))).values())
    by_label = bool(labels) and len(set(names)) == count
    if by_label:
        pairs = [(names[u - 1], names[v - 1]) for u, v, *_ in ties]
        ends = number_objects(pairs, names, untyped=True)
    else:
        numbers = np.array([tie[:2] for tie in ties], np.int64).reshape(-1, 2) - 1
        ids = Ids(np.arange(1, count + 1, dtype=np.int64))
        ends = Ends(ids, *numbers.T.astype(np.uint32))
    edges = EdgeList(ends, guesses=[f"Pajek, nodes named by {'label' if by_label else 'number'}"])
    undirected = np.array([tie[3] for tie in ties], bool)
    edges.direction = direction_of_rows(undirected, int(undirected.sum()), "as it declares")
    if any(tie[2] for tie in ties) and not wants_no_weights(options):
        values = [tie[2] or "1" for tie in ties]  # the format's default
        edges.weights = checked_weights(values, lambda row: f"{name}, line {ties[row][4]}", options)
        edges.weights_from = "its line values"
    return edges


def _label(fields: list[str]) -> str:
    quoted = re.match(r"'(.*?)'(?: |$)", " ".join(fields[1:]))
    return quoted[1] if quoted else (fields[1:2] or fields)[0]
