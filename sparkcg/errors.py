"""The errors that sparkcg raises on purpose."""

from collections.abc import Iterable
from difflib import get_close_matches


class SparkCGError(Exception):
    """Base of every error that sparkcg raises. The message names the cause and the fix."""


class InputError(SparkCGError, ValueError):
    """A graph, file or option cannot be used as given."""


class EngineError(SparkCGError, RuntimeError):
    """Spark is missing, did not start, or could not run a task."""


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def unknown(kind: str, given: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not one of `known`, with the nearest one if any is near."""
    names = list(known)
    nearest = get_close_matches(str(given), names, n=1)
    hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
    return InputError(f"Unknown {kind} {given!r}.{hint} Choose from: {', '.join(names)}.")
