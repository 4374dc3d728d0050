"""Pajek's .net. networkx's reader loses unlisted vertices and ties of mixed direction."""

import re
from typing import NamedTuple, NoReturn

import numpy as np

from sparkcg.errors import InputError, logger_for
from sparkcg.ids import Ids
from sparkcg.readers import limits
from sparkcg.readers.building.objects import number_objects
from sparkcg.readers.cells import is_whole_number
from sparkcg.readers.edges import EdgeList, Ends, direction_of_rows
from sparkcg.readers.options import ReadOptions, wants_no_weights
from sparkcg.readers.records import told_apart
from sparkcg.readers.sources.content import Content
from sparkcg.readers.text.rows import SPACE, Row, rows_of
from sparkcg.readers.weight_column import checked_weights

log = logger_for(__name__)

_TIES = ("*arcs", "*edges", "*arcslist", "*edgeslist", "*matrix")
_BY_VERTEX = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")


class _Tie(NamedTuple):
    source: int
    target: int
    weight: str | None
    is_undirected: bool
    line: int


def read_pajek(content: Content, options: ReadOptions) -> EdgeList:
    network = _Network(content)
    for row in rows_of(content, SPACE):
        network.read(row)
    if len(network.relations) > 1:
        log.warning(
            "%s has several relations (%s), and all are read as one kind of tie. "
            "Delete the sections of those that carry no influence.",
            content.name,
            ", ".join(network.relations.values()),
        )

    ties = network.ties
    ends, named_by = _ends_of(network, content.name, options)
    edges = EdgeList(ends, guesses=[f"Pajek, nodes named by {named_by}"])
    is_undirected = np.array([tie.is_undirected for tie in ties], bool)
    edges.direction = direction_of_rows(is_undirected, int(is_undirected.sum()), "as it declares")
    if any(tie.weight for tie in ties) and not wants_no_weights(options):
        values = [tie.weight or "1" for tie in ties]  # the format's default
        edges.weights = checked_weights(
            values, lambda row: f"{content.name}, line {ties[row].line}", options
        )
        edges.weights_from = "its line values"
    return edges


class _Network:
    """What the file has said so far."""

    def __init__(self, content: Content) -> None:
        self.vertices = 0
        self.labels: dict[int, str] = {}
        self.relations: dict[str, str] = {}  # their names, by their numbers
        self.ties: list[_Tie] = []
        self._content = content
        self._section = ""
        self._matrix_row = 0

    def read(self, row: Row) -> None:
        if row.fields[0].startswith("*"):
            self._begin_section(row)
        elif self._section == "*vertices":
            self.labels[self._vertex(row, 0)] = _label(row.fields)
        elif self._section == "*matrix":
            self._read_matrix_row(row)
        elif self._section in _TIES:
            self._read_ties(row)

    def _begin_section(self, row: Row) -> None:
        section = row.fields[0].lower()
        if section == "*vertices" and self._section in _BY_VERTEX:
            return  # that is the size of the partition, and the like
        self._section = section
        self._matrix_row = 0
        if section == "*vertices":
            if self.vertices or len(row.fields) < 2 or not is_whole_number(row.fields[1]):
                self._refuse(row, "expected one *Vertices and a count")
            self.vertices = int(row.fields[1])
            limits.check_declared(
                self._content.name, self.vertices, self._content.data.count(b"\n")
            )
        elif section not in (*_TIES, *_BY_VERTEX, "*network"):
            self._refuse(row, f"{row.fields[0]} is not a section of Pajek's")
        elif section in _TIES and (named := re.match(r": ?(\d+) ?(.*)", " ".join(row.fields[1:]))):
            self.relations.setdefault(named[1], named[2] or named[1])

    def _read_matrix_row(self, row: Row) -> None:
        self._matrix_row += 1
        if len(row.fields) != self.vertices or self._matrix_row > self.vertices:
            self._refuse(row, f"the matrix must be {self.vertices} by {self.vertices}")
        for column, cell in enumerate(row.fields, 1):
            if cell.strip("0."):
                self.ties.append(_Tie(self._matrix_row, column, cell, False, row.line))

    def _read_ties(self, row: Row) -> None:
        if relation := re.fullmatch(r"(\d+):", row.fields[0]):
            self.relations.setdefault(relation[1], relation[1])
            row = Row(row.line, row.fields[1:])
        fields = row.fields
        is_list = self._section.endswith("list")
        # Drawing options such as `c Blue` may stand where the weight would.
        has_weight = len(fields) > 2 and not (fields[2].isalpha() and len(fields) > 3)
        weight = fields[2] if has_weight and not is_list else None
        source = self._vertex(row, 0)
        for position in range(1, len(fields) if is_list else 2):
            target = self._vertex(row, position)
            self.ties.append(_Tie(source, target, weight, "edges" in self._section, row.line))

    def _vertex(self, row: Row, position: int) -> int:
        field = "".join(row.fields[position : position + 1])
        if not is_whole_number(field) or not 1 <= int(field) <= self.vertices:
            self._refuse(row, f"{field!r} is not a vertex from 1 to {self.vertices}")
        return int(field)

    def _refuse(self, row: Row, problem: str) -> NoReturn:
        raise InputError(f"{self._content.name}, line {row.line}: {problem}.")


def _label(fields: list[str]) -> str:
    quoted = re.match(r"'(.*?)'(?: |$)", " ".join(fields[1:]))
    return quoted[1] if quoted else (fields[1:2] or fields)[0]


def _ends_of(network: _Network, name: str, options: ReadOptions) -> tuple[Ends, str]:
    """And what the nodes are named by."""
    count = network.vertices
    names = [network.labels.get(number, str(number)) for number in range(1, count + 1)]
    if options.get("labels"):
        names = list(told_apart(name, dict(enumerate(names, 1))).values())
    if network.labels and len(set(names)) == count:
        pairs = [(names[tie.source - 1], names[tie.target - 1]) for tie in network.ties]
        return number_objects(pairs, names, untyped=True), "label"
    sources = np.array([tie.source - 1 for tie in network.ties], np.uint32)
    targets = np.array([tie.target - 1 for tie in network.ties], np.uint32)
    return Ends(Ids(np.arange(1, count + 1, dtype=np.int64)), sources, targets), "number"
