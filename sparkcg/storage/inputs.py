"""Keeping what a command writes apart from what it reads, however each is spelt."""

import os
from collections.abc import Collection, Hashable, Iterator, Mapping
from urllib.parse import unquote

from sparkcg.errors import InputError, logger_for
from sparkcg.storage import LocalPlace, Place, SparkSource, find
from sparkcg.storage.names import (
    as_path,
    is_file_url,
    is_hidden,
    is_table,
    is_url,
    is_web_address,
    table_in,
)

log = logger_for(__name__)


class Inputs:
    """A command's sources, by their flags. Each destination is claimed before the work."""

    def __init__(self, sources: Mapping[str, str | None], spark: SparkSource) -> None:
        self._sources = {
            flag: "/dev/stdin" if name == "-" else name
            for flag, name in sources.items()
            if name and not name.startswith("example:") and not is_web_address(name)
        }
        self._spark = spark
        self._claimed_places: list[tuple[str, Place]] = []
        self._claimed_names: dict[str, str] = {}

    def claim(self, flag: str, target: Place) -> None:
        """Refuse a file or folder that is an input, holds one, or lies in one."""
        if isinstance(target, LocalPlace) and target.is_stream():
            return
        for other_flag, other in self._claimed_places:
            if other_flag != flag and (_holds(target, other) or _holds(other, target)):
                raise _clash(flag, target, other_flag)
        self._claimed_places.append((flag, target))
        for other_flag, source in self._places_near(target):
            if _holds(target, source):
                raise _clash(flag, target, other_flag)
            if not _would_be_read_with(source, target):
                continue
            if target.is_url or target.exists():
                raise _clash(flag, target, other_flag)
            log.warning(
                "%s is in the folder %s. Move it before that is read again.", target, source
            )

    def claim_from_spark(self, flag: str, name: str) -> None:
        """The same for a table or a URL that only Spark can look into, by the files it lists."""
        spelling = name.lower().replace("`", "") if is_table(name) else name.rstrip("/")
        if (other_flag := self._claimed_names.setdefault(spelling, flag)) != flag:
            raise _clash(flag, name, other_flag)
        files = {_resolved(file) for file in self._files_of(name)}
        for other_flag, source in self._sources.items():
            is_same = source == name or f"{spelling}/".startswith(f"{source.rstrip('/')}/")
            if is_same or (files and not files.isdisjoint(self._resolved_files_of(source))):
                raise _clash(flag, name, other_flag)

    def _places_near(self, target: Place) -> Iterator[tuple[str, Place]]:
        """The inputs that `target` might touch."""
        # A new file on this machine replaces nothing, so it is no reason to start Spark yet.
        spark = self._spark if target.is_url or target.exists() else None
        for flag, name in self._sources.items():
            if place := find(name, spark):
                yield flag, place
            elif spark and target.exists():  # a table or a pattern, or Spark Connect's
                for file in self._files_of(name):
                    if target.basename not in unquote(file).split("/"):
                        continue
                    if place := find(file, None) or find(unquote(file), spark):
                        yield flag, place

    def _resolved_files_of(self, name: str) -> Collection[Hashable]:
        if is_table(name) or is_url(name) or not (path := as_path(name)).exists():
            return [_resolved(file) for file in self._files_of(name)]
        return [os.path.realpath(file) for file in [path, *path.glob("*")]]

    def _files_of(self, name: str) -> list[str]:
        """The URLs of the files that Spark would read for a table, a view or a pattern."""
        assert self._spark
        spark = self._spark()
        try:
            if is_table(name):
                return spark.table(table_in(name)).inputFiles()
            pattern = unquote(name) if is_file_url(name) else name
            return spark.read.format("binaryFile").load(pattern).inputFiles()
        except Exception:  # what cannot be read is reported by whoever needs it
            return []


def _clash(flag: str, target: object, other_flag: str) -> InputError:
    return InputError(f"{flag} {target} would write over {other_flag}. Give {flag} another path.")


def _resolved(url: str) -> str:
    return os.path.realpath(as_path(url)) if is_file_url(url) else unquote(url)


def _holds(outer: Place, inner: Place) -> bool:
    """Whether `inner` is `outer`, or lies in it."""
    identities = [place.identity() for place in inner.lineage()]
    return outer.identity() in identities or _is_mount_of(outer, inner)


def _is_mount_of(one: Place, other: Place) -> bool:
    """One file can be reached in two ways, as dbfs:/x and /dbfs/x are. Only its looks tell."""
    if isinstance(one, LocalPlace) and isinstance(other, LocalPlace):
        return False
    if one.basename != other.basename or not one.exists():
        return False
    if one.is_folder():
        return any(_is_mount_of(entry, other.child(entry.basename)) for entry in one.children())
    return one.status() == other.status()


def _would_be_read_with(folder: Place, target: Place) -> bool:
    identity = folder.identity()
    for place in target.lineage():
        if place.identity() == identity:
            return True
        if is_hidden(place.basename):
            break
    return False
