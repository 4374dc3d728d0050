"""What every reader produces."""

from dataclasses import dataclass, field
from typing import NamedTuple

from sparkcg.kernels.data import Array


class Ends(NamedTuple):
    """The sorted ids of all nodes, and each row's two ends as positions among them."""

    ids: Array
    sources: Array
    targets: Array


class Direction(NamedTuple):
    directed: bool
    reason: str
    both_ways: Array | None = None  # in a directed graph, the rows that are undirected ties


@dataclass
class EdgeList:
    ends: Ends
    weights: Array | None = None  # finite floats, none negative
    weights_from: str = ""
    direction: Direction | None = None  # as the source declares it
    guesses: list[str] = field(default_factory=list)  # for the line on how the graph was read


def direction_of_rows(undirected: Array, reason: str) -> Direction:
    if undirected.all() or not undirected.any():
        return Direction(not undirected.all(), reason)
    return Direction(True, f"{reason}; its undirected rows count both ways", undirected)
