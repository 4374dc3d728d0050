"""Ids that are Python objects to node numbers. Small graphs come this way, and need no Arrow."""

from collections.abc import Iterable, Sequence
from numbers import Integral
from typing import Any

import numpy as np

from sparkcg.errors import InputError
from sparkcg.ids import INTEGER, Ids
from sparkcg.kernels.data import Array
from sparkcg.readers.edges import Ends


def number_objects(
    pairs: Sequence[Sequence[object]], nodes: Iterable[object] = (), *, untyped: bool = False
) -> Ends:
    """Number the first two items of each pair, and the distinct `nodes`: any hashable values."""
    positions: dict[Any, int] = {node: position for position, node in enumerate(nodes)}
    ends = [positions.setdefault(node, len(positions)) for pair in pairs for node in pair[:2]]
    distinct = np.empty(len(positions), object)
    for position, node in enumerate(positions):
        distinct[position] = plain_id(node)
    if len(set(map(str, distinct))) < len(distinct):
        raise InputError("Two nodes differ only in type, such as 1 and '1'. Use one type for ids.")
    ids, numbers = sort_objects(distinct, untyped)
    codes = np.array(ends, np.int64)
    return Ends(ids, codes[::2], codes[1::2], numbers)


def is_null(value: object) -> bool:
    if isinstance(value, float | np.floating):
        return bool(np.isnan(value))
    return value is None or type(value).__name__ in ("NAType", "NaTType")


def plain_id(node: object) -> object:
    """Python's own int or str, where the id is a whole number or text of some other type."""
    if isinstance(node, float | np.floating) and float(node).is_integer():
        if abs(node) >= 2 ** (np.finfo(type(node)).nmant + 1):
            raise InputError(
                f"The id {node} is a float that is too large to be exact, so different ids may "
                "have become one. Store them as integers or as text."
            )
        return int(node)
    if isinstance(node, Integral):
        return int(node)
    return str(node) if isinstance(node, str) else node


def sort_objects(distinct: Array, untyped: bool) -> tuple[Ids, Array]:
    """Distinct ids in order, and the position that each one moves to."""
    texts = list(map(str, distinct))
    # Integers sort by value even as text, so that a column's type changes no result.
    integers = all(map(INTEGER.fullmatch, texts))
    keys: list[Any] = list(map(int, texts)) if integers else texts
    order = np.array(sorted(range(len(keys)), key=keys.__getitem__), np.int64)
    if integers and (untyped or not any(isinstance(node, str) for node in distinct)):
        fits = all(-(2**63) <= key < 2**63 for key in keys)
        distinct = np.array(keys, np.int64 if fits else object)
    return Ids(distinct[order]), ranks(order)


def ranks(order: Array) -> Array:
    numbers = np.empty(len(order), np.uint32)
    numbers[order] = np.arange(len(order), dtype=np.uint32)
    return numbers
