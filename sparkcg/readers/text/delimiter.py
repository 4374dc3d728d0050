"""Which character parts the fields."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from sparkcg.errors import InputError
from sparkcg.readers.cells import is_whole_number
from sparkcg.readers.columns import KnownNames
from sparkcg.readers.text.rows import SPACE, split

_NAMES = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": SPACE}
_ALIASES = _NAMES | {"\\t": "\t", "pipe": "|", "whitespace": SPACE}
_ENDS_IN_DECIMAL_COMMA = re.compile(r"\s*[^\s,]+\s+[^\s,]+(\s+-?\d+(,\d+)?)+\s*")


class _Evidence(NamedTuple):
    """Strongest first."""

    header: bool  # some line splits into names such as source and target
    numbers: bool  # most lines split into two whole numbers, and maybe more
    share: float  # of the lines that have the usual number of fields


def given_delimiter(spelling: str) -> str:
    delimiter = _ALIASES.get(spelling.lower(), spelling)
    if len(delimiter) != 1 or delimiter in '"\r\n' or not delimiter.isascii():
        raise InputError(f"--delimiter is one character, or one of: {', '.join(_NAMES)}.")
    return delimiter


def guess_delimiter(name: str, lines: Sequence[str], known_names: KnownNames) -> str:
    lines = lines[: max(5, 2**18 // max(map(len, lines), default=1))]
    lines = [re.sub(r"\{'.{0,2000}\}\s*$", "{}", line) for line in lines]  # networkx's attributes
    evidence = {mark: _weigh(lines, mark, known_names) for mark in _NAMES.values()}
    spaced = evidence.pop(SPACE)
    best = max(evidence.values())
    leaders = [delimiter for delimiter, found in evidence.items() if found == best]
    if _do_spaces_win(lines, spaced, best, leaders):
        return SPACE
    if "," in leaders[1:] and not any(re.search(r"\D,\S|,[^\d ]", line) for line in lines):
        leaders.remove(",")  # only decimal commas, and those of "Pound, Ezra"
    if len(leaders) > 1 and leaders[0] != "\t":
        options = " or ".join(map(repr, leaders))
        raise InputError(f"{name} could be split at {options}. Choose with --delimiter.")
    return leaders[0]


def _do_spaces_win(
    lines: Sequence[str], spaced: _Evidence, best: _Evidence, leaders: list[str]
) -> bool:
    """`leaders` are the other delimiters that have the `best` evidence."""
    if best.share == 0 or (spaced.header, spaced.numbers) > (best.header, best.numbers):
        return True
    if spaced > best and not best.header:
        # Names hold spaces more often than they hold the others, so spaces need more than a lead.
        are_tabs_spaces = leaders == ["\t"] and _rows(lines, "\t")[1] == _rows(lines, SPACE)[1]
        is_other_rare = 2 * sum(leaders[0] in line for line in lines) < len(lines)
        if are_tabs_spaces or is_other_rare or (best.share < 0.5 and spaced.share >= 0.9):
            return True
    if leaders == [","] and not best.header and not best.numbers:
        with_decimals = sum(bool(_ENDS_IN_DECIMAL_COMMA.fullmatch(line)) for line in lines)
        return with_decimals >= max(1, len(lines) - 1)
    return False


def _rows(lines: Sequence[str], delimiter: str) -> tuple[list[list[str]], int]:
    """The lines' fields, and how many most of them have, or 0 if none has two."""
    if delimiter != SPACE and not any(delimiter in line for line in lines):
        return [], 0
    rows = [split(line, delimiter) or [] for line in lines]
    widths = Counter(len(row) for row in rows if len(row) > 1)
    return rows, max(widths, key=widths.__getitem__, default=0)


def _weigh(lines: Sequence[str], delimiter: str, known_names: KnownNames) -> _Evidence:
    rows, width = _rows(lines, delimiter)
    if not width:
        return _Evidence(False, False, 0)
    whole = sum(len(row) > 1 and all(map(is_whole_number, row[:2])) for row in rows)
    # A title may say "from A to B", so a header has to be as wide as the rows.
    header = any(len(row) == width and known_names(row) for row in rows[:10])
    usual = sum(len(row) == width for row in rows) / len(rows)
    return _Evidence(header and usual >= 0.4, 2 * whole >= len(rows), usual)
