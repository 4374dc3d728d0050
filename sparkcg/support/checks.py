"""Checks of numbers and switches. `name` is the argument's."""

from collections.abc import Callable
from numbers import Integral, Real

from sparkcg.errors import InputError
from sparkcg.keywords import flag_for


def whole_number(name: str, value: object, *, least: int, most: float = 10**12) -> int:
    flag = flag_for(name)
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{flag} must be a whole number of at least {least}; got {value!r}.")
    if int(value) > most:
        raise InputError(f"{flag} must be at most {most:,}; got {value}.")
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
        raise InputError(f"{flag_for(name)} must be a number {rule}; got {value!r:.80}.")
    return float(value)


def switch(name: str, value: object) -> bool:
    if value not in (True, False):
        raise InputError(f"{name} must be True or False; got {value!r:.60}.")
    return bool(value)
