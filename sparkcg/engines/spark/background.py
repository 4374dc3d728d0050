"""Waiting for Spark in a way that Ctrl-C can end."""

import threading
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from sparkcg.engines.spark.remote import job_failure
from sparkcg.errors import EngineError

Value = TypeVar("Value")


def in_background(
    action: Callable[[], Value],
    *,
    cancel: Callable[[], object],
    while_waiting: Callable[[], object] = lambda: None,
    thread: Callable[..., threading.Thread] = threading.Thread,
) -> Value:
    """Run `action` on a thread of its own, so that the caller's job properties stay untouched."""
    values: list[Value] = []
    errors: list[Exception] = []
    finished = threading.Event()

    def work() -> None:
        try:
            values.append(action())
        except Exception as error:
            errors.append(error)
        finally:
            finished.set()

    (running := thread(target=work, daemon=True)).start()
    try:
        # An InheritableThread calls the JVM first, and may die before it gets to the work.
        while not finished.wait(0.5) and running.is_alive():
            while_waiting()
    except KeyboardInterrupt:
        for _ in range(20):  # more than once, as the job may not have been submitted yet
            with suppress(Exception):
                cancel()
            if finished.wait(0.1):
                break
        raise
    if not (values or errors):
        raise EngineError("A Spark job could not start.")
    if errors:
        raise job_failure(errors[0]) from errors[0]
    return values[0]
