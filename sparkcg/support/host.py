"""A folder that the processes of one user on one host share."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def host_folder(lock: str) -> Iterator[Path]:
    """Only this user can write to it, and only one process at a time holds the named `lock`.

    Raises OSError where there can be none, as on Windows.
    """
    try:
        import fcntl
    except ImportError as error:
        raise OSError("no file locks") from error
    folder = Path(tempfile.gettempdir()) / f"sparkcg-{os.getuid()}"
    folder.mkdir(mode=0o700, exist_ok=True)
    if folder.lstat().st_uid != os.getuid():
        raise PermissionError(f"{folder} belongs to another user")
    with (folder / f"{lock}.lock").open("a") as turn:
        fcntl.flock(turn, fcntl.LOCK_EX)
        yield folder
