"""Parquet files as one table, with the columns that their folders' names hold."""

from collections.abc import Generator, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace

import pyarrow as pa
from pyarrow.parquet import ParquetFile

from sparkcg.errors import InputError
from sparkcg.ids import INTEGER
from sparkcg.readers.edges import BATCH
from sparkcg.readers.sources.content import Content, failing_as, unpacked
from sparkcg.support.parallel import prefetched


class Parquet:
    def __init__(
        self, name: str, parts: Sequence[Content], partitions: Sequence[Mapping[str, str | None]]
    ) -> None:
        self._parts = parts
        self._problem = f"{name} is not {'one Parquet table' if parts[1:] else 'valid Parquet'}"
        with self._open(parts[0]) as first:
            self.schema = first.schema_arrow
        if any(list(folders) != list(partitions[0]) for folders in partitions):
            raise InputError(f"{self._problem}: its folders are named for different columns.")
        self._by_part = {
            key: _typed([folders[key] for folders in partitions])
            for key in partitions[0]
            if key not in self.schema.names
        }
        self.columns: list[str] = [*self.schema.names, *self._by_part]

    @contextmanager
    def _open(self, part: Content) -> Iterator[ParquetFile]:
        with failing_as(self._problem):
            content = unpacked(replace(part))  # a copy, so that no part stays in memory
            # Arrow reads a file of its own without the GIL, and without a copy.
            with pa.OSFile(str(content.path)) if content.path else content.seekable() as file:
                # In nanoseconds, Spark's 9999-12-31 would wrap around to 1816.
                yield ParquetFile(
                    file, buffer_size=2**20, pre_buffer=False, coerce_int96_timestamp_unit="us"
                )

    def head(self, rows: int) -> pa.Table:
        with closing(self.batches(range(len(self.columns)), rows)) as batches:
            return pa.table(next(batches, [[]] * len(self.columns)), self.columns)

    def batches(
        self, wanted: Sequence[int], rows: int | None = None
    ) -> Generator[list[pa.Array], None, None]:
        names = [self.columns[index] for index in wanted]
        stored = [name for name in dict.fromkeys(names) if name not in self._by_part]
        for number, part in enumerate(self._parts):
            with self._open(part) as file:
                if not file.schema_arrow.equals(self.schema):
                    raise InputError(f"{self._problem}: {part.name} has other columns or types.")
                for batch in prefetched(
                    file.iter_batches(rows or BATCH, columns=stored or self.columns[:1])
                ):
                    yield [
                        batch[name]
                        if name in stored
                        else pa.repeat(self._by_part[name][number], len(batch))
                        for name in names
                    ]


def _typed(values: Sequence[str | None]) -> pa.Array:
    """As in a text file, they are integers only if all are plainly written so."""
    texts = pa.array(values, pa.string())
    fit = (INTEGER.fullmatch(text) and -(2**63) <= int(text) < 2**63 for text in values if text)
    return texts.cast(pa.int64()) if all(fit) else texts
