"""Progress travels as log records, so the library never prints and the CLI decides how it looks."""

import logging
from typing import NamedTuple

log = logging.getLogger("sparkcg.support.progress")


class Progress(NamedTuple):
    stage: str
    done: float
    total: float


def report(stage: str, done: float = 0, total: float = 0) -> None:
    """Say how far `stage` has come, if it has a name. A total of 0 means an unknown length."""
    if stage:
        now = Progress(stage, done, total)
        log.debug("%s: %g of %g", *now, extra={"progress": now})
