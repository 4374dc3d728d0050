"""What is refused before it can fill the memory. docs/reference/graphs.md has the same figures."""

from sparkcg.errors import InputError

NODES = 2**31 - 1
ARCS = 2**32 - 1
ID_BYTES = 2**35
LINE_BYTES = 2**20
# A few bytes of header must not be able to claim gigabytes.
DECLARED_NODES = 10_000_000
DECLARED_NODES_PER_ROW = 10
EXPANDED_BYTES = 256 * 2**20
HELD_BYTES = 16 * 2**20  # in its place, for the formats that are held as Python objects
EXPANSION = 100
GROWTH = 10  # about what such a format takes in memory, for each byte


def check_size(nodes: int, arcs: int) -> None:
    if nodes > NODES or arcs > ARCS:
        raise InputError(
            f"The graph has {nodes:,} nodes and {arcs:,} arcs. "
            f"The limits are {NODES:,} and {ARCS:,}."
        )


def check_declared(name: str, nodes: int, rows: int, fix: str = "Correct that count.") -> None:
    limit = min(NODES, max(DECLARED_NODES, DECLARED_NODES_PER_ROW * rows))
    if nodes > limit:
        raise InputError(
            f"{name} declares {nodes:,} nodes for {rows:,} rows; the limit is {limit:,}. {fix}"
        )
