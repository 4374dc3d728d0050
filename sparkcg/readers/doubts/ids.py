"""Ids that a spreadsheet has damaged, and ids that look like slips."""

import unicodedata
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from sparkcg.errors import InputError, logger_for
from sparkcg.ids import Ids
from sparkcg.readers.cells import UNKNOWN
from sparkcg.support.arrow import as_arrow, as_numpy, bytes_of

if TYPE_CHECKING:
    import pyarrow as pa

log = logger_for(__name__)

_ERROR_CELL = r"^#(N/[AD]|[A-Z/0]{3,12}[!?])$"
# Floats of 16 digits or more, and the five decimals to which a spreadsheet cuts those of 12.
_ROUNDED = r"^-?(\d{16,}\.0|\d([.,]\d+)?[eE]\+(1[6-9]|[2-9]\d)|\d[.,]\d{1,5}E\+1[1-5]|9\.\d+e\+15)$"


class _Findings(NamedTuple):
    words: int  # how many ids are no numbers
    first_word: str
    suspects: list[str]  # among which some may look alike


def refuse_damaged_ids(table: str, ids: Ids) -> None:
    """Many different people would become one node."""
    if not ids.in_arrow:
        return
    if error := _first_match(ids.values, _ERROR_CELL, "#"):
        raise InputError(
            f"{table} has the spreadsheet error {error} in place of an id. Mend those cells, or "
            f"leave their rows out with --missing '{error}'."
        )
    if rounded := _first_match(ids.values, _ROUNDED, ".+"):
        raise InputError(
            f"{table} has ids such as {rounded}, which were rounded as numbers and are not exact. "
            "Export them again as text."
        )


def _first_match(ids: "pa.Array", pattern: str, marks: str) -> str | None:
    """A match has one of the `marks`, which are far quicker to look for."""
    import pyarrow.compute as pc

    letters = bytes_of(ids)[1]
    if not any((letters == ord(mark)).any() for mark in marks):
        return None
    matches = ids.filter(pc.match_substring_regex(ids, pattern))
    return str(matches[0]) if len(matches) else None


def warn_of_restarting_ids(column: str) -> None:
    log.warning(
        "The same ids stand under several values of %s, and each is read as one person. If they "
        "start again in each, give --within %s.",
        column,
        column,
    )


def warn_of_odd_ids(ids: Ids) -> None:
    if ids.in_arrow:
        found = _in_arrow(ids.values)
    elif not ids.are_int64 and all(isinstance(node, str) for node in ids.values):
        found = _in_objects(ids.values.tolist())
    else:
        return
    has_its_own_warning = ids.in_arrow and found.first_word in UNKNOWN
    if 0 < 10 * found.words <= len(ids) and not has_its_own_warning:
        log.warning(
            "Nearly all ids are numbers, but %.40r is not. It is read as a node.", found.first_word
        )
    if twins := lookalikes_among(found.suspects):
        log.warning("The ids %.60a and %.60a look alike, but are two nodes.", *twins)


def lookalikes_among(names: list[str]) -> tuple[str, str] | None:
    """The first two that differ only in case, padding, a last dot or the form of a letter."""
    seen: dict[str, str] = {}
    for name in names:
        key = unicodedata.normalize("NFKC", name).casefold().strip().removesuffix(".0").rstrip(".")
        if seen.setdefault(key, name) != name:
            return seen[key], name
    return None


def _in_objects(ids: list[str]) -> _Findings:
    words = [node for node in ids if not node.lstrip("-").isdecimal()]
    return _Findings(len(words), words[0] if words else "", ids)


def _in_arrow(ids: "pa.Array") -> _Findings:
    import pyarrow.compute as pc

    is_word = ~as_numpy(pc.utf8_is_decimal(pc.utf8_ltrim(ids, "-")))
    return _Findings(int(is_word.sum()), str(ids[int(is_word.argmax())]), _first_lookalikes(ids))


def _first_lookalikes(ids: "pa.Array") -> list[str]:
    import pyarrow.compute as pc

    if bytes_of(ids)[1].max(initial=0) < 128:
        keys = pc.ascii_trim_whitespace(pc.ascii_lower(ids))
    else:  # Arrow has no case folding, but this comes close
        keys = pc.replace_substring(pc.utf8_lower(pc.utf8_normalize(ids, "NFKC")), "ß", "ss")
        keys = pc.utf8_trim_whitespace(pc.utf8_upper(keys))
    if (bytes_of(keys)[1] == ord(".")).any():
        keys = pc.replace_substring_regex(keys, r"\.*(\.0)?$", "", max_replacements=1)
    if keys.equals(ids):
        return []
    # Codes are given out in order, so one that is no new record has been seen before.
    codes = as_numpy(keys.dictionary_encode().indices)
    repeats = codes[1:][codes[1:] <= np.maximum.accumulate(codes)[:-1]]
    suspects: list[str] = ids.take(
        as_arrow(np.flatnonzero(np.isin(codes, repeats[:100])))
    ).to_pylist()
    return suspects
