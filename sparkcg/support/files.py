"""Writing files so that a failure loses nothing."""

import csv
import io
import json
import os
import re
import shutil
import uuid
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

from sparkcg.errors import InputError

Place = str | os.PathLike[str] | None


def as_path(name: str | os.PathLike[str]) -> Path:
    # Path.expanduser would raise on ~unknown, which is a legal file name.
    return Path(os.path.expanduser(name))  # noqa: PTH111


def as_json(document: object) -> str:
    return json.dumps(document, indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def as_csv(rows: Sequence[Mapping[str, object]], names: Sequence[str] = ()) -> str:
    text = io.StringIO()
    # Left to itself, the csv module does not quote padding, a bare CR or a comment's mark.
    cells = (cell for row in rows for cell in row.values() if isinstance(cell, str))
    awkward = any(re.search(r"^[\s#%]|\s$|\r", cell) for cell in cells)
    quoting: Any = csv.QUOTE_NONNUMERIC if awkward else csv.QUOTE_MINIMAL
    writer = csv.DictWriter(text, names or list(rows[0]), lineterminator="\n", quoting=quoting)
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def as_parquet(rows: Sequence[Mapping[str, object]], names: Sequence[str] = ()) -> bytes:
    import pyarrow as pa
    import pyarrow.parquet

    def column(name: str) -> Any:
        try:
            return pa.array([row[name] for row in rows])
        except OverflowError:  # ids beyond 64 bits
            return pa.array([str(row[name]) for row in rows])

    content = io.BytesIO()
    pyarrow.parquet.write_table(
        pa.table({name: column(name) for name in names or rows[0]}), content
    )
    return content.getvalue()


def is_spark_location(location: object) -> bool:
    """`table:NAME`, or a URL such as s3a://bucket/edges or dbfs:/edges."""
    return isinstance(location, str) and bool(re.match(r"table:|[a-z][a-z0-9+.-]+:/", location))


def names_a_table(*locations: object) -> bool:
    return any(isinstance(place, str) and place.startswith("table:") for place in locations)


def check_folder_writable(folder: Path) -> None:
    nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not (nearest.is_dir() and os.access(nearest, os.W_OK)):
        raise InputError(f"Cannot write into {folder}: {nearest} is not a writable folder.")


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make the folder {folder}: {error.strerror}.") from error


def check_writable(path: Path) -> None:
    """Fail now, rather than after the long work."""
    if len(os.fsencode(path.name)) > 255:
        raise InputError(f"Cannot write {path.name[:40]}...: its name is too long.")
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file to write.")
    if not path.parent.is_dir():
        raise InputError(f"Cannot write {path}: the folder {path.parent} does not exist.")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise InputError(f"Cannot write {path}: permission denied.")


def check_storable(location: str | os.PathLike[str]) -> None:
    """A stored graph is mapped into memory, so it needs an ordinary file."""
    path = as_path(location)
    if location == "-" or is_spark_location(location) or (path.exists() and not path.is_file()):
        raise InputError(f"Cannot store a graph in {location}. Name a file on this machine.")
    check_writable(path)


def check_distinct(written: Mapping[str, Place], read: Mapping[str, Place]) -> None:
    """Refuse to write over an input, or two results to one file. Keys are the flags."""
    seen = {os.path.realpath(as_path(path)): flag for flag, path in read.items() if path}
    for flag, path in written.items():
        if path and path != "-" and not str(path).startswith("/dev/"):
            other = seen.setdefault(os.path.realpath(as_path(path)), flag)
            if other != flag:
                raise InputError(f"{flag} and {other} are both {path}. Give {flag} another path.")


def write_folder(folder: Path, files: Mapping[str, bytes]) -> None:
    make_folder(folder)
    for name, content in files.items():
        write_atomically(folder / name, content)


def write_atomically(path: Path, content: bytes) -> None:
    with replacing(path) as file:
        file.write(content)


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file to write to. `path` is left either as it was or complete."""
    try:
        if path.exists() and not path.is_file():  # a device or a pipe
            with path.open("wb") as device:
                yield device
            return
        target = path.resolve()
        draft = target.with_name(f".{uuid.uuid4().hex}.tmp")
        try:
            with draft.open("w+b") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            with suppress(OSError):  # it is new, or on a mounted store that has no modes
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from error
