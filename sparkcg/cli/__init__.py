"""The command line: flags and printing, no logic."""

import atexit
import errno
import gc
import sys
import warnings
from collections.abc import Sequence


def main(arguments: Sequence[str] | None = None) -> None:
    # Numba makes many objects that never die. Walking them took a third of a short run.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)

    warnings.filterwarnings("ignore", "PySpark does not yet fully support pandas")  # none is used

    from sparkcg.cli.commands import app
    from sparkcg.cli.console import fail
    from sparkcg.cli.usage import explained

    words = list(sys.argv[1:] if arguments is None else arguments) or ["--help"]
    try:
        status = app(args=words, prog_name="sparkcg", standalone_mode=False, obj=words)
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise
        sys.stdout = None  # or Python would try once more to flush it, as it ends
        fail(f"Cannot write the output: {error.strerror}.")
    except Exception as error:
        # A usage error, known by its method since its class moves between versions of Typer.
        if not hasattr(error, "format_message"):
            raise
        fail(f"{explained(error)}. See --help.")
    if status:  # Databricks counts even SystemExit(0) as a failure
        raise SystemExit(status)
