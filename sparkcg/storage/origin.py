"""The Spark session that a result came from, so that nobody has to name it again."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, TypeVar

from sparkcg.errors import InputError
from sparkcg.storage import SparkSource, source_of

if TYPE_CHECKING:
    from pyspark.sql import SparkSession


class FromSession:
    """The session is no field, so it is neither compared, nor copied, nor pickled."""

    _spark: SparkSession | None = None

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_spark"}

    def _source(self, given: SparkSession | None) -> SparkSource:
        return source_of(self._spark if given is None else given)

    def _session(self, given: SparkSession | None) -> SparkSession:
        if (source := self._source(given)) is None:
            raise InputError("This result came from no Spark session that still runs. Give spark=.")
        return source()


Made = TypeVar("Made", bound=FromSession)


def made_in(spark: SparkSession, result: Made) -> Made:
    object.__setattr__(result, "_spark", spark)
    return result
