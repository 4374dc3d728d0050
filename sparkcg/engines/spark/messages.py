"""What executors send back: small keyed messages, which Spark can shuffle and add up on the way."""

import pickle
from collections.abc import Iterable, Iterator

import numpy as np

from sparkcg.errors import EngineError
from sparkcg.kernels.data import Array

Message = tuple[int, bytes]

PROBLEM = -1  # the key of a refusal, in text
LEASES = -2  # the key of two counts: how often tasks looked for their state, and found it

_BYTES = 8 * 2**20
_KEYS_A_PART = 2**20


def of_result(part: int, result: object) -> Iterator[Message]:
    pickled = pickle.dumps(result, pickle.HIGHEST_PROTOCOL)  # which spares arrays a copy
    for number, start in enumerate(range(0, len(pickled), _BYTES)):
        yield part * _KEYS_A_PART + number, pickled[start : start + _BYTES]


def results(messages: Iterable[Message], parts: int) -> Iterator[bytes]:
    """Each part's result, pickled."""
    pieces: list[list[bytes]] = [[] for _ in range(parts)]
    for key, piece in sorted(messages):
        pieces[key // _KEYS_A_PART].append(piece)
    return map(b"".join, pieces)


def of_summand(values: Array, length: int) -> Iterator[Message]:
    """Stretches of `length` numbers, none negative, keyed by where they start."""
    for start in range(0, len(values), length):
        if (stretch := values[start : start + length]).any():
            yield start, packed(stretch)


def packed(values: Array) -> bytes:
    """In the narrowest type that holds them, and without the zeros if those are most."""
    length = len(values)
    places = None
    if 3 * np.count_nonzero(values) < length:
        places = np.flatnonzero(values).astype(np.uint32)
        values = values[places]
    if values.dtype != object and values.max(initial=0) < 2**32:
        values = values.astype(np.min_scalar_type(values.max(initial=0)))
    return pickle.dumps((length, places, values))


def add_to(total: Array, payload: bytes) -> None:
    length, places, values = pickle.loads(payload)
    total[slice(length) if places is None else places] += values.astype(total.dtype)


def added_up(messages: Iterable[Message]) -> Iterator[Message]:
    """One message for each key."""
    totals: dict[int, Array] = {}
    for key, payload in messages:
        if key == PROBLEM:
            yield key, payload
            continue
        if key not in totals:
            length, _, values = pickle.loads(payload)
            totals[key] = np.zeros(length, object if values.dtype == object else np.int64)
        add_to(totals[key], payload)
    yield from ((key, packed(total)) for key, total in totals.items())


def checked(messages: Iterable[Message], leases: Array) -> Iterator[Message]:
    """Those that carry results."""
    for key, payload in messages:
        if key == PROBLEM:
            raise EngineError(payload.decode())
        if key == LEASES:
            add_to(leases, payload)
        else:
            yield key, payload
