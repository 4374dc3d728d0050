"""Results that Spark writes: what they share, and on Spark Connect a Parquet folder."""

from abc import abstractmethod
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any
from urllib.parse import unquote

from sparkcg.errors import logger_for, spark_errors
from sparkcg.results.saving.files import Output, rows_of
from sparkcg.storage.names import is_file_url, without_wildcards
from sparkcg.storage.replaceable import (
    BOOKKEEPING,
    PART,
    check_may_overwrite,
    check_result_columns,
    not_ours,
)

if TYPE_CHECKING:
    from sparkcg.results import PerNode

log = logger_for(__name__)


class SparkOutput(Output):
    def __init__(self, spark: Any, name: str, *, overwrite: bool) -> None:
        self._spark = spark
        self._name = name
        self._overwrite = overwrite

    @abstractmethod
    def _save(self, frame: Any) -> None: ...

    @abstractmethod
    def _save_in_parts(self, frames: Iterator[Any]) -> None: ...

    def write(self, result: Any) -> None:
        with spark_errors(self._name):
            if hasattr(result, "to_pandas"):
                frame = result.to_spark(self._spark)
            else:  # a single row of facts
                frame = self._spark.createDataFrame(rows_of(result))
            self._save(frame.coalesce(1))

    def write_per_node(self, result: "PerNode") -> None:
        from sparkcg.results.saving.per_node import PerNodeWriter

        with spark_errors(self._name):
            self._save_in_parts(PerNodeWriter(result).frames(self._spark))

    def _listed(self, pattern: str) -> list[str] | None:
        """None if nothing matches. Hidden files count as a match, but are not in the list."""
        try:
            return list(self._spark.read.format("binaryFile").load(pattern).inputFiles())
        except Exception as error:
            if "PATH_NOT_FOUND" in str(error):
                return None
            raise


class ConnectFolderOutput(SparkOutput):
    """A client of Spark Connect can neither list nor rename files. It can only read and write."""

    def __init__(self, spark: Any, name: str, *, overwrite: bool) -> None:
        super().__init__(spark, name, overwrite=overwrite)
        self._url = (unquote(name) if is_file_url(name) else name).rstrip("/")
        self._pattern = without_wildcards(self._url)
        with spark_errors(name):
            if self._check_replaceable():
                log.warning(
                    "Spark Connect cannot rename, so %s is removed just before the new result is "
                    "written. A table is replaced safely, and so is a file on this machine.",
                    name,
                )

    def _check_replaceable(self) -> bool:
        """Whether anything is there to replace."""
        files = self._listed(self._pattern)
        if files is None:
            return False
        is_folder_with_entries = self._listed(f"{self._pattern}/*") is not None
        if is_folder_with_entries:
            self._check_holds_a_result([unquote(file) for file in files])
        check_may_overwrite(self._name, overwrite=self._overwrite)
        return bool(files)

    def _check_holds_a_result(self, files: list[str]) -> None:
        if self._listed(f"{self._pattern}/*/*") is not None:
            raise not_ours(self._name, "it holds folders")
        if self._listed(f"{self._pattern}/{_other_hidden_names()}") is not None:
            raise not_ours(self._name, "it holds hidden files")
        for file in files:
            if not PART.fullmatch(basename := file.rpartition("/")[2]):
                raise not_ours(self._name, f"it holds {basename}")
            check_result_columns(
                self._name, self._spark.read.parquet(without_wildcards(file)).columns
            )

    def _save(self, frame: Any) -> None:
        self._check_replaceable()  # something else may have come there during the work
        frame.write.mode("overwrite" if self._overwrite else "error").parquet(self._url)

    def _save_in_parts(self, frames: Iterator[Any]) -> None:
        self._save(next(frames))
        with spark_errors(f"{self._name}, which is now incomplete"):
            for frame in frames:
                frame.write.mode("append").parquet(self._url)


def _other_hidden_names() -> str:
    """A pattern for the names that begin as Spark's bookkeeping does, and then part from it."""
    starts = {name[:length] for name in BOOKKEEPING for length in range(1, len(name))}
    patterns = sorted(starts - {"."})
    for start in sorted(starts):
        known_next = {name[len(start)] for name in BOOKKEEPING if name.startswith(start)}
        patterns.append(f"{start}[^{''.join(sorted(known_next))}]*")
    return "{" + ",".join(patterns) + "}"
