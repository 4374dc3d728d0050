"""How results are spelt, on a terminal and in files."""

import json
from collections.abc import Sequence
from typing import Any

from sparkcg.errors import SparkCGError
from sparkcg.ids import NodeId

FORMAT_VERSION = 1


def as_table(rows: Sequence[Sequence[str]], sides: str) -> str:
    """`sides` has a < or a > for each column."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    layout = "  ".join(f"{{:{side}{width}}}" for side, width in zip(sides, widths, strict=True))
    return "\n".join(layout.format(*row) for row in rows)


def aligned(facts: dict[str, object]) -> str:
    width = max(map(len, facts)) + 2
    return "\n".join(f"{name + ':':<{width}}{value}" for name, value in facts.items())


def storable(nodes: list[NodeId]) -> list[NodeId]:
    """Ids for a file: numbers if all are integers, else text."""
    return nodes if all(isinstance(node, int) for node in nodes) else list(map(str, nodes))


def for_spark(nodes: list[NodeId]) -> tuple[list[NodeId], str]:
    """Ids for a DataFrame, and their type: longs if they all fit, else strings."""
    if all(isinstance(node, int) and -(2**63) <= node < 2**63 for node in nodes):
        return nodes, "long"
    return list(map(str, nodes)), "string"


def printable(node: NodeId) -> str:
    """An id as it stands in a table: quoted as JSON if it would otherwise not read back."""
    text = str(node)
    plain = text.isprintable() and text == text.strip() and text[:1] not in ('"', "")
    return text if plain else json.dumps(text)


def import_pandas() -> Any:
    try:
        import pandas
    except ImportError:
        raise SparkCGError("This needs pandas. Install it with: pip install pandas") from None
    return pandas
