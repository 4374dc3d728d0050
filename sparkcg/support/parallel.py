"""Work on batches side by side. NumPy, Arrow and zlib release the GIL."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import copy_context
from itertools import islice
from typing import TypeVar

from sparkcg.support.cgroups import available_cores

Item = TypeVar("Item")
Done = TypeVar("Done")

_THREADS = min(8, available_cores())  # each holds a batch


@contextmanager
def _pool(threads: int) -> Iterator[ThreadPoolExecutor]:
    pool = ThreadPoolExecutor(threads)
    try:
        yield pool
    finally:
        # The garbage collector may end an abandoned generator while threading's own lock is held,
        # and waiting for a thread would then hang.
        pool.shutdown(wait=False, cancel_futures=True)


def ahead(function: Callable[[Item], Done], items: Iterable[Item]) -> Iterator[Done]:
    """Like `map`, on threads, and never more than a few items ahead of the caller."""
    items = iter(items)
    first = deque(islice(items, 2))
    if len(first) < 2:  # not worth a thread
        yield from map(function, first)
        return
    with _pool(_THREADS) as pool:

        def start(item: Item) -> Future[Done]:
            return pool.submit(copy_context().run, function, item)  # which has the caveats

        running = deque(start(first.popleft()) for _ in range(2))
        for item in items:
            running.append(start(item))
            if len(running) > _THREADS:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()


def prefetched(items: Iterator[Item]) -> Iterator[Item]:
    """Makes the next item on a thread while the caller works on this one. None may be None."""
    with _pool(1) as pool:
        coming = pool.submit(lambda: next(items, None))
        while (item := coming.result()) is not None:
            coming = pool.submit(lambda: next(items, None))
            yield item


def slices(length: int, step: int, start: int = 0) -> list[slice]:
    return [slice(first, min(first + step, length)) for first in range(start, length, step)]
