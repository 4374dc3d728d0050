"""Edge lists as text: two ids a line, apart by white space."""

from __future__ import annotations

import gzip
import logging
import zlib
from pathlib import Path

import pyarrow as pa

from sparkcg.errors import InputError
from sparkcg.readers.edges import EdgeList
from sparkcg.readers.tables import checked_weights

log = logging.getLogger(__name__)


def read_lines(path: Path) -> list[str]:
    try:
        content = path.read_bytes()
        if content.startswith(b"\x1f\x8b"):
            content = gzip.decompress(content)
        return content.decode("utf-8-sig").splitlines()
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check the path.") from None
    except (OSError, EOFError, zlib.error, UnicodeDecodeError) as error:
        raise InputError(f"{path} cannot be read: {error}.") from None


def read_text(path: Path, weight: str | int | None) -> EdgeList:
    directed = None
    rows: list[tuple[int, list[str]]] = []
    for number, line in enumerate(read_lines(path), 1):
        if line.startswith(("#", "%")):
            directed = directed or line.lower().startswith("# directed graph") or None
        elif fields := line.split():
            rows.append((number, fields))
    if not rows:
        raise InputError(f"{path} is empty: it has no edges.")

    if weight not in (None, "none") and not (str(weight).isdigit() and int(str(weight)) > 2):
        raise InputError(f"{path} has no header, so --weight takes a column number from 3.")
    column = None if weight in (None, "none") else int(str(weight)) - 1
    nodes = None
    if _is_count_line(rows):
        declared, promised = map(int, rows.pop(0)[1])
        first = min(1, *(int(node) for _, fields in rows for node in fields[:2]))
        nodes = pa.array(map(str, range(first, first + declared)))
        if promised != len(rows):
            log.warning(
                f"{path} promises {promised:,} rows on its first line, but has {len(rows):,}."
            )
    width = max(2, len(rows[0][1]), (column or 0) + 1)
    for number, fields in rows:
        if len(fields) != width:
            raise InputError(
                f"{path}, line {number}: expected {width} fields, found {len(fields)}."
            )
    weights = None
    if column is not None:
        texts = pa.array([fields[column] for _, fields in rows])
        weights = checked_weights(texts, lambda row: f"{path}, line {rows[row][0]}")
    sources, targets = (pa.array([fields[end] for _, fields in rows]) for end in (0, 1))
    return EdgeList(sources, targets, weights, nodes, directed=directed, ids_are_text=True)


def _is_count_line(rows: list[tuple[int, list[str]]]) -> bool:
    """Whether the first row is `n m`: about the number of rows, and at least that of nodes."""
    first = rows[0][1]
    if len(rows) < 2 or len(first) != 2 or not all(field.isdecimal() for field in first):
        return False
    nodes = {node for _, fields in rows[1:] for node in fields[:2]}
    declared, promised = map(int, first)
    fits = all(node.isdecimal() and int(node) <= declared for node in nodes)
    near = abs(promised - len(rows) + 1) <= len(rows) // 100
    return fits and near and len(nodes) <= declared <= 2 * len(nodes)
