"""Work on batches side by side. NumPy, Arrow and zlib release the GIL."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")
Done = TypeVar("Done")

_THREADS = min(8, os.cpu_count() or 1)  # each holds a batch


def ahead(function: Callable[[Item], Done], items: Iterable[Item]) -> Iterator[Done]:
    """Like `map`, on threads, and never more than a few items ahead of the caller."""
    with ThreadPoolExecutor(_THREADS) as pool:
        running: deque[Future[Done]] = deque()
        for item in items:
            running.append(pool.submit(function, item))
            if len(running) > _THREADS:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()


def slices(length: int, step: int, start: int = 0) -> list[slice]:
    return [slice(first, min(first + step, length)) for first in range(start, length, step)]
