"""The keyword options that several functions share. They are named as the flags are."""

from __future__ import annotations

from collections.abc import Callable
from os import PathLike
from typing import TYPE_CHECKING, TypedDict, cast

from sparkcg.errors import unknown
from sparkcg.readers.options import ReadOptions
from sparkcg.support.checks import switch, whole_number

if TYPE_CHECKING:
    from pyspark.sql import SparkSession


class RunOptions(TypedDict, total=False):
    spark: SparkSession
    master: str
    remote: str
    threads: int
    partitions: int
    memory: int | str
    scratch_dir: str | PathLike[str]


class Options(ReadOptions, RunOptions, total=False):
    pass


def split_options(
    options: Options, function: Callable[..., object]
) -> tuple[ReadOptions, RunOptions]:
    """The reading and the running options of a public function, less those that are None."""
    known = [*(function.__kwdefaults__ or ()), *Options.__annotations__]
    for name in options:
        if name not in known:
            raise unknown("option", name, known)
    given = {name: value for name, value in options.items() if value is not None}
    for name in ("threads", "partitions"):
        if name in given:
            given[name] = whole_number(name, given[name], least=1, most=100_000)
    for name in ("directed", "reverse", "header", "labels"):
        if name in given:
            given[name] = switch(name, given[name])
    reading = {name: given.pop(name) for name in ReadOptions.__annotations__ if name in given}
    return cast(ReadOptions, reading), cast(RunOptions, given)
