"""The warnings of one call, kept for its report, whether or not anyone's log shows them."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from enum import Enum, auto
from typing import NamedTuple


class Topic(Enum):
    """What a warning bears on."""

    DECISION = auto()
    COURSE = auto()  # of the launch, over periods or steps
    GROUPS = auto()
    METHODS = auto()


class Caveat(NamedTuple):
    topic: Topic
    text: str


_collected: ContextVar[list[Caveat] | None] = ContextVar("caveats", default=None)


def note(caveat: Caveat) -> None:
    caveats = _collected.get()
    if caveats is not None and caveat not in caveats:
        caveats.append(caveat)


@contextmanager
def collecting() -> Iterator[list[Caveat]]:
    caveats: list[Caveat] = []
    token = _collected.set(caveats)
    try:
        yield caveats
    finally:
        _collected.reset(token)
