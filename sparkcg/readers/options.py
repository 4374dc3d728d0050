"""The options that override what a reader detects."""

from typing import TypedDict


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
