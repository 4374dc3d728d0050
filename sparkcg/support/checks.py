"""Checks of numeric arguments."""

from collections.abc import Callable
from numbers import Integral, Real

from sparkcg.errors import InputError


def whole_number(name: str, value: object, *, least: int, most: float = 10**12) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}; got {value!r}.")
    if int(value) > most:
        raise InputError(f"{name} must be at most {most:,}; got {value}.")
    return int(value)


def real_number(
    name: str,
    value: object,
    rule: str,
    holds: Callable[[float], bool],
    default: float | None = None,
) -> float:
    value = default if value is None else value
    if isinstance(value, bool) or not isinstance(value, Real) or not holds(float(value)):
        raise InputError(f"{name} must be a number {rule}; got {value!r:.80}.")
    return float(value)
