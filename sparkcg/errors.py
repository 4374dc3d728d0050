"""The errors that sparkcg raises on purpose."""

import logging
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

from sparkcg.caveats import Caveat, Topic, note
from sparkcg.keywords import with_keywords

# What a terminal obeys rather than shows: control codes but for tab and newline, and the marks
# that turn the direction of writing.
_OBEYED = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_KEPT = 600  # characters at each end of a long message


class SparkCGError(Exception):
    """Base of every error that sparkcg raises. The message names the cause and the fix."""

    def __str__(self) -> str:
        return with_keywords(as_written(self))


class InputError(SparkCGError, ValueError):
    """A graph, file or option cannot be used as given."""


class EngineError(SparkCGError, RuntimeError):
    """Spark is missing, did not start, or could not run a task."""


def as_written(error: SparkCGError) -> str:
    """The message with its flags: for the command line, and for an error that wraps this one."""
    return _brief(inert(Exception.__str__(error)))


def _brief(text: str) -> str:
    """A user's cell or a list of columns may be endless. The cause comes first, the fix last."""
    return text if len(text) <= 3 * _KEPT else f"{text[:_KEPT]} [...] {text[-_KEPT:]}"


def inert(text: str) -> str:
    """`text` with its escape codes spelt out. A user's ids and column names may hold any."""
    return _OBEYED.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


class _Notices(logging.LoggerAdapter[logging.Logger]):
    def warning(  # type: ignore[override]
        self, message: str, *arguments: object, about: Topic = Topic.DECISION
    ) -> None:
        text = _brief(inert(message % arguments if arguments else message))
        note(Caveat(about, text))
        self.logger.warning("%s", text, stacklevel=2)


def logger_for(module: str) -> _Notices:
    """A module's logger, whose notices are as inert as the errors are."""
    logger = logging.getLogger(module)
    logger.addFilter(_make_inert)
    return _Notices(logger)


def _make_inert(record: logging.LogRecord) -> bool:
    if _OBEYED.search(message := record.getMessage()):
        record.msg = inert(message)
        record.args = ()
    return True


@contextmanager
def spark_errors(name: str) -> Iterator[None]:
    """Whatever Spark raises about a table or a URL becomes one line."""
    try:
        yield
    except (SparkCGError, MemoryError):
        raise
    except Exception as error:
        lines = str(error).strip().splitlines() or [repr(error)]
        # Py4J puts Java's own message on its second line.
        cause = lines[1] if lines[1:] and lines[1].startswith(": ") else lines[0]
        raise InputError(f"Spark cannot use {name}: {cause.lstrip(': ')[:300]}") from error


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def unknown(kind: str, given: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not one of `known`, with the nearest one if any is near."""
    names = list(known)
    nearest = get_close_matches(str(given), names, n=1)
    hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
    return InputError(f"Unknown {kind} {given!r}.{hint} Choose from: {', '.join(names)}.")
