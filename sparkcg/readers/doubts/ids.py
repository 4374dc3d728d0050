"""Ids that a spreadsheet has damaged, and ids that look like slips."""

import re
import unicodedata
from itertools import chain

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sparkcg.caveats import Topic
from sparkcg.errors import InputError, logger_for
from sparkcg.ids import Ids
from sparkcg.readers.building.rows import Rows
from sparkcg.readers.cells import UNKNOWN
from sparkcg.support.arrow import as_arrow, as_numpy, bytes_of

log = logger_for(__name__)

_MOST_MATCHES = 1000
_ERROR_CELL = r"^#(N/[AD]|[A-Z/0]{3,12}[!?])$"
# Floats of 16 digits or more, and the five decimals to which a spreadsheet cuts those of 12.
_ROUNDED = r"^-?(\d{16,}\.0|\d([.,]\d+)?[eE]\+(1[6-9]|[2-9]\d)|\d[.,]\d{1,5}E\+1[1-5]|9\.\d+e\+15)$"
_LIST = r"""^(\[['"]|c\(")"""  # as Python, JSON and R write one
_SEVERAL = re.compile(_LIST + r"|\w@[\w.-]{1,200}>?(\s*[,;|].{0,200}|\s[\w.+-]{0,200})\w@")


def refuse_damaged_ids(table: str, ids: Ids) -> None:
    """Many different people would become one node."""
    if errors := _matches(ids, _ERROR_CELL, "#"):
        raise InputError(
            f"{table} has the spreadsheet error {errors[0]} in place of an id. Mend those cells, "
            f"or leave their rows out with --missing '{errors[0]}'."
        )
    if rounded := _matches(ids, _ROUNDED, ".+"):
        raise InputError(
            f"{table} has ids such as {rounded[0]}, which were rounded as numbers and are not "
            "exact. Export them again as text."
        )


def refuse_lists(table: str, rows: Rows) -> None:
    """A cell such as a mail's To would become one person. A name may have a comma too, though."""
    found = _matches(rows.ids, _LIST + r"|[,;|\n]|@\S{1,200} [^<]", ',;|\n ["')
    by_mark = {mark: [cell for cell in found if mark in cell] for mark in ";|\n,"}
    lists = (cells[0] for mark, cells in by_mark.items() if _are_lists(cells, mark, rows))
    if cell := next(chain(filter(_SEVERAL.search, found), lists), None):
        raise several_in_a_cell(table, cell)


def _are_lists(cells: list[str], mark: str, rows: Rows) -> bool:
    """By parts that are people, or by many semicolons. Names with a comma stand in both columns."""
    parts = [part.strip(" []{}'\"\r") for cell in cells for part in cell.split(mark)]
    are_people = 2 * sum(rows.ids.find(part) is not None for part in parts) > len(parts)
    are_many = mark == ";" and 10 * len(cells) > min(len(rows.ids), 5 * _MOST_MATCHES)
    if are_people and mark != ",":
        return True
    nodes = rows.ids.find_all(cells) if are_people or are_many else None
    return nodes is not None and not all(is_end[nodes].any() for is_end in rows.used())


def several_in_a_cell(table: str, cell: object) -> InputError:
    return InputError(
        f"{table} has cells that hold several people, such as {cell!r:.100}. Write a row for each "
        "tie, as explode does in pandas or Spark. If rows have only a node and its neighbours, "
        "give --layout adjacency; if such a cell is one name, --layout edges."
    )


def _matches(ids: Ids, pattern: str, marks: str) -> list[str]:
    """A match has one of the `marks`, which are far quicker to look for."""
    if not ids.in_arrow:
        texts = [] if ids.are_int64 else map(str, ids.values)
        return list(filter(re.compile(pattern).search, texts))[:_MOST_MATCHES]
    column: pa.Array = ids.values
    letters = bytes_of(column)[1]
    if not any((letters == ord(mark)).any() for mark in marks):
        return []
    return list(column.filter(pc.match_substring_regex(column, pattern))[:_MOST_MATCHES].tolist())


def warn_of_restarting_ids(column: str) -> None:
    log.warning(
        "The same ids stand under several values of %s, and each is read as one person. If they "
        "start again in each, give --within %s.",
        column,
        column,
    )


def warn_of_odd_ids(ids: Ids) -> None:
    if ids.in_arrow:
        is_word = ~as_numpy(pc.utf8_is_decimal(pc.utf8_ltrim(ids.values, "-")))
        suspects = _first_lookalikes(ids.values)
    elif not ids.are_int64 and all(isinstance(node, str) for node in ids.values):
        suspects = ids.values.tolist()
        is_word = np.array([not node.lstrip("-").isdecimal() for node in suspects], bool)
    else:
        return
    if 0 < 10 * is_word.sum() <= len(ids):
        (word,) = ids.of([int(is_word.argmax())])
        if not (ids.in_arrow and word in UNKNOWN):  # which has a warning of its own
            log.warning("Nearly all ids are numbers, but %.40r is not. It is read as a node.", word)
    warn_of_lookalikes("ids", suspects)


def warn_of_lookalikes(kind: str, names: list[str], about: Topic = Topic.DECISION) -> None:
    """Of the first two that differ only in case, padding, a last dot or the form of a letter."""
    seen: dict[str, str] = {}
    for name in names:
        key = unicodedata.normalize("NFKC", name).casefold().strip().removesuffix(".0").rstrip(".")
        if seen.setdefault(key, name) != name:
            problem = "The %s %.60a and %.60a look alike, but are read as two."
            log.warning(problem, kind, seen[key], name, about=about)
            return


def _first_lookalikes(ids: pa.Array) -> list[str]:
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
