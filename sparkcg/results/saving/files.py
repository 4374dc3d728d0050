"""Results that the driver writes: to standard output, to a file, or as a Parquet folder."""

import sys
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from io import BytesIO
from pathlib import PurePath
from typing import TYPE_CHECKING, Any, BinaryIO

from sparkcg.errors import InputError, inert, unknown
from sparkcg.results.saving.spreadsheets import as_xlsx, warn_if_spreadsheet_would_change
from sparkcg.storage import Place
from sparkcg.storage.replaceable import check_replaceable_by_result
from sparkcg.support.files import as_csv, as_json, as_parquet

if TYPE_CHECKING:
    from sparkcg.results import PerNode

FORMATS = ("table", "json", "csv", "xlsx", "parquet")
_ENDINGS_NOT_WRITTEN = ("xls", "tsv", "html", "gz", "zip")
_ARROW_TYPES = {"long": "int64", "double": "double", "string": "string"}


class Output(ABC):
    rows_only = True  # whether it leaves out the facts that are not in the rows

    @abstractmethod
    def write(self, result: Any) -> None: ...

    @abstractmethod
    def write_per_node(self, result: "PerNode") -> None: ...


class _BytesOutput(Output):
    def __init__(self, format: str) -> None:
        if format not in FORMATS:
            raise unknown("format", format, FORMATS)
        self._format = format
        self.rows_only = format not in ("table", "json")

    @abstractmethod
    def _open(self) -> AbstractContextManager[BinaryIO]: ...

    @contextmanager
    def _writing(self) -> Iterator[BinaryIO]:
        """A terminal would obey the escape codes in an id. A program gets them as they are."""
        with self._open() as file:
            if hasattr(file, "isatty") and file.isatty():
                yield (held := BytesIO())
                file.write(inert(held.getvalue().decode(errors="replace")).encode())
            else:
                yield file

    def write(self, result: Any) -> None:
        content = self._encoded(result)
        with self._writing() as file:
            file.write(content)

    def write_per_node(self, result: "PerNode") -> None:
        from sparkcg.results.saving.per_node import PerNodeWriter

        with self._writing() as file:
            PerNodeWriter(result).write(file, self._format)

    def _encoded(self, result: Any) -> bytes:
        if self._format == "table":
            return f"{result}\n".encode(errors="backslashreplace")
        if self._format == "json":
            return as_json(result.to_dict()).encode()
        rows = self._rows(result)
        # There may be no seeds, and a column of details may be empty.
        kinds = result._table().typed()[1] if hasattr(result, "seeds") else {}  # noqa: SLF001
        if self._format == "parquet":
            return as_parquet(rows, {name: _ARROW_TYPES[kind] for name, kind in kinds.items()})
        if self._format == "xlsx":
            return as_xlsx(list(kinds or rows[0]), (list(row.values()) for row in rows))
        texts = [row[name] for row in rows for name in ("node", "group") if row.get(name)]
        warn_if_spreadsheet_would_change(map(str, texts))
        return as_csv(rows, list(kinds)).encode()

    def _rows(self, result: Any) -> list[dict[str, Any]]:
        return rows_of(result)


class StandardOutput(_BytesOutput):
    """Always in UTF-8: a pipe's own encoding, such as cp1252, cannot spell every id."""

    def __init__(self, format: str | None = None, default: str = "table") -> None:
        super().__init__(format or default)
        if format in ("parquet", "xlsx"):
            raise InputError(f"{format.capitalize()} needs a file. Give -o PATH.")

    @contextmanager
    def _open(self) -> Iterator[BinaryIO]:
        if hasattr(sys.stdout, "buffer"):
            sys.stdout.flush()
            yield sys.stdout.buffer
            sys.stdout.flush()
        else:  # a notebook's takes only text
            yield (held := BytesIO())
            sys.stdout.write(held.getvalue().decode())


class FileOutput(_BytesOutput):
    def __init__(self, place: Place, format: str | None, default: str, *, overwrite: bool) -> None:
        ending = PurePath(place.name).suffix[1:].lower()
        super().__init__(format or (ending if ending in FORMATS else default))
        if format is None and ending in _ENDINGS_NOT_WRITTEN:
            raise InputError(
                f"Cannot write .{ending}. End the name in .csv, .xlsx, .json, .parquet or .txt."
            )
        self._place = place
        self._overwrite = overwrite
        if place.is_url:
            _check_url(place, overwrite=overwrite)
        else:
            place.check_file_writable()

    def _open(self) -> AbstractContextManager[BinaryIO]:
        if self._place.is_url:  # something else may have come there during the work
            check_replaceable_by_result(self._place, overwrite=self._overwrite)
        return self._place.replacing()


class FolderOutput(_BytesOutput):
    """A Parquet folder, laid out as Spark would write it."""

    def __init__(self, place: Place, *, overwrite: bool) -> None:
        super().__init__("parquet")
        self._place = place
        self._overwrite = overwrite
        _check_url(place, overwrite=overwrite)

    @contextmanager
    def _open(self) -> Iterator[BinaryIO]:
        with self._place.drafting() as draft:
            with draft.child("part-00000.parquet").creating() as file:
                yield file
            with draft.child("_SUCCESS").creating():
                pass
            # Something else may have come there during the work.
            check_replaceable_by_result(self._place, overwrite=self._overwrite)

    def _rows(self, result: Any) -> list[dict[str, Any]]:
        """The columns stand as they do in a table, where Spark sorts all but the seeds'."""
        rows = rows_of(result)
        return rows if hasattr(result, "seeds") else [dict(sorted(row.items())) for row in rows]


def _check_url(place: Place, *, overwrite: bool) -> None:
    place.recover()
    check_replaceable_by_result(place, overwrite=overwrite)
    place.check_writable()


def rows_of(result: Any) -> list[dict[str, Any]]:
    document = result.to_dict()
    if "seeds" in document:
        return list(document["seeds"])
    flat = {key: value for key, value in document.items() if not isinstance(value, dict)}
    baseline = {"baseline": document["baseline"]["mean"]} if "baseline" in document else {}
    accepted = {"accepted": document["accepted"]} if "accepted" in document else {}
    return [document.get("spread", flat) | baseline | accepted]
