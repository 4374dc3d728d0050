"""Where a call's time goes."""

import time
from collections.abc import Iterator
from contextlib import contextmanager


class Clock:
    def __init__(self) -> None:
        self.seconds = {"startup": 0.0}

    @contextmanager
    def timing(self, name: str) -> Iterator[None]:
        """Add the block's time to `name`, less any start-up that it set off."""
        began, startup = time.perf_counter(), self.seconds["startup"]
        yield
        elapsed = time.perf_counter() - began - (self.seconds["startup"] - startup)
        self.seconds[name] = self.seconds.get(name, 0.0) + elapsed
