"""From the name of a source to its bytes or its table."""

import os
import sys
import weakref
from contextlib import ExitStack

from sparkcg.errors import InputError
from sparkcg.readers.sources.content import Content, copied, in_file, pieces_of
from sparkcg.readers.sources.folders import has_hadoop_codec, joined, parts_in, read_folder
from sparkcg.readers.sources.remote import read_with_spark
from sparkcg.readers.sources.tables import Frame, as_frame, made_by
from sparkcg.readers.spool import Spool
from sparkcg.storage import LocalPlace, Place, SparkSource, find
from sparkcg.storage.names import is_file_url, is_table, is_url, is_web_address

__all__ = ["Frame", "SparkSource", "as_frame", "fetch", "made_by"]


def fetch(location: str | os.PathLike[str], spark: SparkSource) -> Content | Frame:
    name = os.fspath(location)
    if name == "-":
        piped = copied("Standard input", pieces_of(sys.stdin.buffer), Spool())
        return joined(piped.name, [piped], [{}])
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
