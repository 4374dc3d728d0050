"""The function that Spark ships to executors, and what the driver makes of its replies."""

import pickle
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from sparkcg.engines.spark.messages import PROBLEM, Message
from sparkcg.errors import EngineError
from sparkcg.version import __version__

Pieces = Callable[[], Iterable[bytes]]  # gives the shared arrays' bytes
Entry = Callable[[Any], Iterable[Message]]


def executor_entry(order: Callable[[Any, Pieces], Iterable[Message]], pieces: Pieces) -> Entry:
    """A function from what a task is given, such as its number, to its messages.

    It is nested so that it travels by value, and it uses nothing of sparkcg before checking the
    executor: a missing or different package then gives a message, not a failure to unpickle.
    """
    payload = pickle.dumps(order)
    version = __version__
    problem_key = PROBLEM

    def entry(given: object) -> Iterator[tuple[int, bytes]]:
        import importlib.util
        import pickle
        import socket
        import sys
        from pathlib import Path

        def refusal(problem: str, fix: str) -> tuple[int, bytes]:
            place = f"The executor on {socket.gethostname()} ({sys.executable})"
            return problem_key, f"{place} {problem}. {fix}".encode()

        if "sparkcg" not in sys.modules and importlib.util.find_spec("sparkcg") is None:
            # Spark copies a wheel given in --py-files, but leaves it off the path.
            folders = [Path(folder) for folder in sys.path[:4]]
            sys.path += [str(wheel) for folder in folders for wheel in folder.glob("sparkcg-*.whl")]
        try:
            from sparkcg.version import __version__ as found
        except ImportError:
            yield refusal("has no sparkcg", "Install it there, or pass its wheel in --py-files.")
            return
        if found != version:
            problem = f"has sparkcg {found}, but the driver has {version}"
            yield refusal(problem, "Install the same version on both.")
            return
        try:
            import numba  # noqa: F401
        except ImportError as error:
            fix = "Install it on every executor: pip install numba"
            yield refusal(f"cannot import Numba ({error})", fix)
            return
        from sparkcg.errors import SparkCGError, as_written

        try:
            yield from pickle.loads(payload)(given, pieces)
        except SparkCGError as error:
            yield refusal("cannot go on", as_written(error))

    return entry


def job_failure(error: Exception) -> EngineError:
    """Spark's error, cut down to the line that names the cause."""
    lines = [line.strip() for line in str(error).splitlines() if line.strip()] or [repr(error)]
    causes = [line for line in lines if "Error:" in line or "Exception:" in line]
    python_causes = [line for line in causes if line.split(":")[0].isidentifier()]
    return EngineError(f"A Spark job failed: {(python_causes or causes or lines)[0][:500]}")
