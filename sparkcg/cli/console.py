"""Standard error: notices, progress and errors."""

import logging
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn

from sparkcg.errors import SparkCGError, as_written, inert
from sparkcg.support.progress import Progress

SECONDS_BETWEEN_LINES = 5


def say(text: str) -> None:
    text = inert(text)
    if "PYSPARK_GATEWAY_PORT" in os.environ:
        from sparkcg.engines.spark import private, session

        # spark-submit merges our standard error into standard output, but not the JVM's.
        with suppress(Exception):  # unless the JVM has ended
            if session.under_spark_submit():
                private.submitting_jvm().System.err.println(text)
                return
    sys.stderr.write(text + "\n")


def fail(message: str, status: int = 2) -> NoReturn:
    say(f"Error: {message}")
    raise SystemExit(status)


class _Lines(logging.Handler):
    """For logs: each notice, and a line on progress every few seconds."""

    def __init__(self) -> None:
        super().__init__()
        self._latest: Progress | None = None
        self._ended = threading.Event()
        self._ticker = threading.Thread(target=self._tick, daemon=True)

    def start(self) -> None:
        self._ticker.start()

    def stop(self) -> None:
        self._ended.set()

    def emit(self, record: logging.LogRecord) -> None:
        if hasattr(record, "progress"):
            self.show(record.progress)
        elif record.levelno >= logging.INFO:
            mark = "Warning: " if record.levelno >= logging.WARNING else ""
            self.notice(mark + record.getMessage())

    def notice(self, text: str) -> None:
        say(text)

    def show(self, progress: Progress) -> None:
        self._latest = progress

    def _tick(self) -> None:
        elapsed = 0
        while not self._ended.wait(wait := max(SECONDS_BETWEEN_LINES, min(60, elapsed // 10))):
            elapsed += wait
            if self._latest:
                stage, done, total = self._latest
                say(f"[{elapsed} s] {stage}" + (f": {done / total:.0%}" if total else ""))


class _Bar(_Lines):
    """For a terminal: each notice, above a bar that vanishes at the end."""

    def start(self) -> None:
        from rich import console, progress

        self._bar = progress.Progress(
            progress.TextColumn("{task.description}"),
            progress.BarColumn(),
            progress.TaskProgressColumn(),
            progress.TimeElapsedColumn(),
            console=console.Console(stderr=True, markup=False, highlight=False, emoji=False),
            transient=True,
            redirect_stdout=False,
        )
        self._task = self._bar.add_task("Starting", total=None)
        self._bar.start()

    def stop(self) -> None:
        self._bar.stop()

    def notice(self, text: str) -> None:
        self._bar.console.print(text, soft_wrap=True)

    def show(self, progress: Progress) -> None:
        if self._latest is None or progress.stage != self._latest.stage:
            self._bar.remove_task(self._task)
            self._task = self._bar.add_task(progress.stage, total=progress.total or None)
        self._latest = progress
        self._bar.update(self._task, completed=progress.done)


@contextmanager
def reporting(*, quiet: bool) -> Iterator[None]:
    """Show what the library logs, and turn its errors into a message and an exit status."""
    logger = logging.getLogger("sparkcg")
    level = logger.level
    handler = _Bar() if sys.stderr.isatty() and not quiet else _Lines()
    handler.setLevel(logging.WARNING if quiet else logging.DEBUG)
    logger.setLevel(logging.DEBUG)
    logger.addHandler(handler)
    handler.start()
    try:
        try:
            yield
        finally:
            handler.stop()
            logger.removeHandler(handler)
            logger.setLevel(level)
    except SparkCGError as error:
        fail(as_written(error))
    except MemoryError:
        fail("Out of memory. Use a larger machine, or see docs/guide/scale.md.", status=1)
    except KeyboardInterrupt:
        say("Interrupted.")
        raise SystemExit(130) from None
