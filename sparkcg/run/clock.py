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
        began = time.perf_counter()
        startup_before = self.seconds["startup"]
        yield
        startup_within = self.seconds["startup"] - startup_before
        elapsed = time.perf_counter() - began - startup_within
        self.seconds[name] = self.seconds.get(name, 0.0) + elapsed
