"""Part files as one text or one table."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from urllib.parse import unquote

from sparkcg.errors import InputError, logger_for
from sparkcg.readers.sources.content import Content, in_file, unpacked
from sparkcg.readers.sources.tables import Frame
from sparkcg.storage.names import is_hidden

log = logger_for(__name__)

_HEADER = re.compile(r"(?i)(?<![a-z])headers?\.[^/\\]*$")  # Neo4j keeps it in a file of its own


def parts_in(folder: Path) -> list[Path]:
    """Relative to the folder."""
    files = sorted(path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
    return [file for file in files if not any(map(is_hidden, file.parts))]


def has_hadoop_codec(name: str) -> bool:
    """Whether it is text that only Spark unpacks. Those codecs leave no mark but the ending."""
    return bool(re.search(r"(?<!\.parquet)\.(snappy|lz4|deflate)$", name))


def read_folder(name: str, folder: Path, files: Sequence[Path]) -> Content | Frame:
    check_parts(name, [file.name for file in files])
    parts = [in_file(str(folder / file), folder / file) for file in files]
    return joined(name, parts, [partition_of(file.parts[:-1]) for file in files])


def partition_of(folders: Sequence[str]) -> dict[str, str | None]:
    """The columns that folders such as `src=1` stand for."""
    pairs = (map(unquote, folder.split("=", 1)) for folder in folders if "=" in folder)
    nulls = ("", "__HIVE_DEFAULT_PARTITION__")
    return {key: None if value in nulls else value for key, value in pairs}


def check_parts(name: str, files: Sequence[str]) -> None:
    """A folder of nodes.csv, edges.csv and a README must not become one edge list."""
    if not files:
        raise InputError(f"{name} is empty: it has no files.")
    stems = {re.split(r"[\W_\d]", file)[0] for file in files if not _HEADER.search(file)}
    if len(stems) > 1 and not all(file.endswith(".parquet") for file in files):
        listed = ", ".join(files[:4])
        raise InputError(f"{name} is not a folder of part files ({listed}). Name one file.")


def joined(
    name: str, parts: Sequence[Content], partitions: Sequence[Mapping[str, str | None]]
) -> Content | Frame:
    first = unpacked(parts[0])
    if first.is_parquet:
        from sparkcg.readers.sources.parquet import Parquet

        return Frame(name, Parquet(name, parts, partitions))
    for column in partitions[0]:
        log.warning(
            "%s: the column %s, in its folders' names, is read only from Parquet.", name, column
        )
    if len(parts) == 1:
        return replace(first, name=name)

    def read() -> Iterator[bytes]:
        for part in sorted(parts, key=lambda part: not _HEADER.search(part.name)):
            piece = b"\n"
            for piece in unpacked(replace(part)).pieces():  # a copy, so no part stays in memory
                yield piece
            if not piece.endswith(b"\n"):
                yield b"\n"

    return Content(f"{name} (its parts joined)", read, sum(part.size for part in parts))
