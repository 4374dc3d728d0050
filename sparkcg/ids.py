"""The nodes' ids, and the way from an id to a node's number."""

from __future__ import annotations

import json
import re
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from sparkcg.errors import InputError
from sparkcg.kernels.data import Array
from sparkcg.support.arrow import (
    as_arrow,
    as_numpy,
    bytes_of,
    is_text,
    plain_integers,
    positions_in,
)
from sparkcg.support.parallel import slices

if TYPE_CHECKING:
    import pyarrow as pa

NodeId = int | str

# Only this spelling comes back unchanged from an integer: not 007, +7 or -0.
INTEGER = re.compile(r"0|-?[1-9][0-9]{0,99}")


@dataclass(frozen=True, eq=False)
class Ids:
    """The ids in sorted order, by value if all are integers. A node's number is its position."""

    # NumPy's int64, Arrow's large_string, or NumPy's objects: larger integers, and ids that were
    # Python objects to begin with.
    values: Array | pa.Array

    def __len__(self) -> int:
        return len(self.values)

    @property
    def in_arrow(self) -> bool:
        return not isinstance(self.values, np.ndarray)

    @property
    def are_int64(self) -> bool:
        return not self.in_arrow and self.values.dtype != object

    def take(self, numbers: Array) -> Ids:
        return Ids(self.values.take(as_arrow(numbers) if self.in_arrow else numbers))

    def of(self, numbers: Iterable[int]) -> list[NodeId]:
        ids: list[NodeId] = self.take(np.fromiter(numbers, np.int64)).values.tolist()
        return ids

    def find(self, node: object) -> int | None:
        """The number of a node, given by its id or by its id as text."""
        text = str(int(node) if isinstance(node, float) and node.is_integer() else node)
        if not (self.in_arrow or self.are_int64):
            return self._number_by_text.get(text)
        if self.in_arrow and (number := self._search(text, str)) is not None:
            return number
        return self._search(text, _value) if INTEGER.fullmatch(text) else None

    def _search(self, text: str, order: Callable[[str], Any]) -> int | None:
        number = bisect_left(self.values, order(text), key=lambda node: order(str(node)))
        return number if number < len(self) and str(self.values[number]) == text else None

    def find_all(self, nodes: Sequence[object]) -> Array:
        """Like `find`, with -1 for those that are not there."""
        found = map(self.find, nodes)
        return np.array([-1 if number is None else number for number in found], np.int64)

    def find_column(self, nodes: pa.Array) -> Array:
        """Like `find_all`, with no Python object for a node."""
        import pyarrow as pa

        if self.are_int64 and is_text(nodes) and (integers := plain_integers(nodes)) is not None:
            nodes = as_arrow(integers)
        if self.are_int64 and nodes.type == pa.int64() and not nodes.null_count:
            return self._find_integers(as_numpy(nodes))
        comparable = is_text(nodes) or pa.types.is_integer(nodes.type)
        if not comparable or not (self.in_arrow or self.are_int64):
            distinct = nodes.dictionary_encode(null_encoding="encode")
            return self.find_all(distinct.dictionary.to_pylist()).take(as_numpy(distinct.indices))
        known = self.values if self.in_arrow else as_arrow(self.values).cast(pa.large_string())
        return positions_in(known, nodes.cast(pa.large_string()))

    def _find_integers(self, nodes: Array) -> Array:
        low, high = int(self.values[0]), int(self.values[-1])
        if low >= 0 and high < 4 * len(self):
            numbers = np.zeros(high + 1, np.int32)
            numbers[self.values] = np.arange(len(self), dtype=np.int32)
            found = numbers.take(nodes, mode="clip")
        else:  # a search in order is kinder to the cache
            found, order = np.empty(len(nodes), np.int64), np.argsort(nodes)
            found[order] = np.searchsorted(self.values, nodes[order])
        return np.where(self.values.take(found, mode="clip") == nodes, found, -1)

    @cached_property
    def _number_by_text(self) -> dict[str, int]:
        return {str(node): number for number, node in enumerate(self.values.tolist())}

    def to_store(self) -> dict[str, pa.Array]:
        """The arrays of a stored graph that hold its ids."""
        import pyarrow as pa

        if self.in_arrow or self.are_int64:
            return {"ids": self.values if self.in_arrow else as_arrow(self.values)}
        for node in self.values:
            if not isinstance(node, int | str) or re.search("[\ud800-\udfff]", str(node)):
                raise InputError(
                    f"Only integers and text can be stored as ids, but one is {node!r:.60}. "
                    "Rename the nodes first."
                )
        texts = {"ids": pa.array(map(str, self.values), pa.large_string())}
        is_integer = [isinstance(node, int) for node in self.values]
        return texts | {"id_is_integer": pa.array(is_integer)} if any(is_integer) else texts

    def pieces(self) -> Iterator[bytes]:
        """What a checkpoint's digest is made from: the integers, or a JSON list of the texts."""
        if self.are_int64:
            yield self.values.tobytes()
            return
        for part in slices(len(self), 2**16):
            yield b", " if part.start else b"["
            yield _as_json_items(self.values[part])
        yield b"]"


def _value(text: str) -> int:
    return int(text) if INTEGER.fullmatch(text) else 0


def _as_json_items(ids: Array | pa.Array) -> bytes:
    if not isinstance(ids, np.ndarray):
        import pyarrow.compute as pc

        if not pc.any(pc.match_substring_regex(ids, r'[^ -~]|["\\]')).as_py():  # nothing to escape
            before = pc.binary_replace_slice(ids, 0, 0, '", "')
            return bytes_of(before)[1][3:].tobytes() + b'"'
    return json.dumps(list(map(str, ids.tolist())))[1:-1].encode()
