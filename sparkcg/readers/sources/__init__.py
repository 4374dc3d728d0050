"""From the name of a source to its bytes or its table."""

import io
import os
import sys
import weakref
from contextlib import ExitStack
from typing import IO, Any

from sparkcg.errors import InputError
from sparkcg.readers.sources.content import Content, copied, failing_as, in_file, pieces_of
from sparkcg.readers.sources.folders import has_hadoop_codec, joined, parts_in, read_folder
from sparkcg.readers.sources.remote import read_with_spark
from sparkcg.readers.sources.tables import Frame, as_frame, made_by
from sparkcg.readers.spool import Spool
from sparkcg.storage import LocalPlace, Place, SparkSource, find
from sparkcg.storage.names import is_file_url, is_table, is_url, is_web_address

__all__ = ["Frame", "SparkSource", "as_frame", "fetch", "is_file", "made_by"]


def is_file(source: object) -> bool:
    """Whether it is the name of one, or one that is open."""
    return isinstance(source, str | os.PathLike | io.IOBase) or made_by(source, "tempfile")


def fetch(location: Any, spark: SparkSource) -> Content | Frame:
    if not isinstance(location, str | os.PathLike):
        return _read_through(str(getattr(location, "name", "The open file")), location)
    name = os.fspath(location)
    if name == "-":
        return _read_through("Standard input", sys.stdin.buffer)
    if is_web_address(name):
        raise InputError(f"{name} is on the web. Download it first, or pipe it in and give -.")
    place = find(name, spark)
    if place and (content := _read_on_driver(place, has_spark=spark is not None)):
        return content
    if spark is not None:
        # A Delta table on this machine must not be looked for on the default file system.
        url = place.path.absolute().as_uri() if isinstance(place, LocalPlace) else name
        return read_with_spark(name, url, spark())
    if place or is_table(name) or (is_url(name) and not is_file_url(name)):
        why = ", as do all Delta tables and all text in Snappy, LZ4 or deflate" if place else ""
        raise InputError(
            f"Reading {name} needs Spark{why}. Give --master or --remote, or in Python spark=."
        )
    raise InputError(f"{name} does not exist. Check the path.")


def _read_through(name: str, file: IO[Any]) -> Content | Frame:
    with failing_as(f"{name} cannot be read"):
        pieces = (each.encode() if isinstance(each, str) else each for each in pieces_of(file))
        return joined(name, [copied(name, pieces, Spool())], [{}])


def _read_on_driver(place: Place, *, has_spark: bool) -> Content | Frame | None:
    """None if it is for Spark to read."""
    is_folder = place.is_folder()
    # Spark sends only the columns of Parquet that are wanted.
    if place.is_url and has_spark and (is_folder or place.basename.endswith(".parquet")):
        return None
    try:
        if not is_folder:
            is_packed = has_hadoop_codec(place.basename)
            return None if is_packed else joined(place.name, [_content_of(place)], [{}])
        if isinstance(place, LocalPlace) and not place.child("_delta_log").exists():
            files = parts_in(place.path)
            is_packed = any(has_hadoop_codec(file.name) for file in files)
            return None if is_packed else read_folder(place.name, place.path, files)
    except OSError as error:
        raise InputError(f"{place} cannot be read: {error.strerror}.") from error
    return None


def _content_of(file: Place) -> Content:
    """A file from elsewhere is copied to this machine, and stays while anything can read it."""
    with ExitStack() as copy:
        content = in_file(file.name, copy.enter_context(file.on_disk()))
        weakref.finalize(content.read, copy.pop_all().close)
    return content
