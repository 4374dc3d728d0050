"""The keyword options that several functions share. They are named as the flags are."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from numbers import Integral, Real
from os import PathLike
from typing import Any, TypedDict, cast

from sparkcg.errors import InputError, unknown


class ReadOptions(TypedDict, total=False):
    directed: bool
    reverse: bool
    weight: str | int
    duplicates: str
    source: str | int
    target: str | int
    delimiter: str
    header: bool
    encoding: str


class RunOptions(TypedDict, total=False):
    spark: Any
    master: str
    remote: str
    threads: int
    partitions: int
    memory: int | str
    scratch_dir: str | PathLike[str]


class Options(ReadOptions, RunOptions, total=False):
    pass


def split_options(options: Mapping[str, Any]) -> tuple[ReadOptions, RunOptions]:
    """The reading and the running options, without those that are None."""
    for name in options:
        if name not in Options.__annotations__:
            raise unknown("option", name, Options.__annotations__)
    given = {name: value for name, value in options.items() if value is not None}
    for name in ("threads", "partitions"):
        if name in given:
            given[name] = whole_number(name, given[name], least=1, most=100_000)
    for name in ("directed", "reverse", "header"):
        if given.get(name, False) not in (True, False):
            raise InputError(f"{name} must be True or False; got {given[name]!r}.")
        if name in given:
            given[name] = bool(given[name])
    reading = {name: given.pop(name) for name in ReadOptions.__annotations__ if name in given}
    return cast(ReadOptions, reading), cast(RunOptions, given)


def whole_number(name: str, value: object, *, least: int, most: float = 10**12) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}; got {value!r}.")
    if int(value) > most:
        raise InputError(f"{name} must be at most {most:,}; got {value}.")
    return int(value)


def real_number(name: str, value: object, rule: str, holds: Callable[[float], bool]) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not holds(float(value)):
        raise InputError(f"{name} must be a number {rule}; got {value!r}.")
    return float(value)
