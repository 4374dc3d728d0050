"""Ids and weights that look like a survey's code for "nobody" or "unknown"."""

import numpy as np

from sparkcg.errors import logger_for
from sparkcg.ids import Ids
from sparkcg.readers.building.rows import Rows
from sparkcg.readers.cells import UNKNOWN
from sparkcg.readers.edges import BATCH
from sparkcg.readers.spool import Column

log = logger_for(__name__)

_NEGATIVE = [-1, -2, -7, -8, -9, -77, -88, -98, -99, -999, -9999]
_HIGH = [
    int(digit * length + last)
    for length in range(1, 8)
    for digit, last in ("77", "88", "97", "98", "99")
]
_MANY_TIES = 20  # among so many of weight 1, even a single 9 stands out
_HUBS = 3  # a code among so many of the most named people is suspect
_OFF_THE_SCALE = 1.8  # as 9 is beyond answers from 1 to 5
_STRUCTURAL = (10, 11)  # RSiena's codes among 0 and 1, for an impossible and a necessary tie


def warn_of_coded_ends(rows: Rows, *, may_be_zero: bool) -> None:
    """In a file without a header, node 0 is often a true hub that only stands second."""
    ids = rows.ids
    codes = [word for word in sorted(UNKNOWN) if not ids.are_int64 and ids.find(word) is not None]
    negative = [str(code) for code in _NEGATIVE if ids.find(code) is not None]
    if negative and _are_few_negative(ids):
        codes += negative
    codes += _only_named(rows, [0, *_HIGH] if may_be_zero else _HIGH)
    if codes:
        log.warning(
            "%s is read as a node, but looks like a code for nobody. If it is one, give %s.",
            codes[0],
            _flags_for(codes),
        )


def _are_few_negative(ids: Ids) -> bool:
    """Hashes that are used as ids are negative half of the time."""
    if not ids.are_int64:
        return True
    return set(ids.values[: ids.values.searchsorted(0)][:20].tolist()) <= set(_NEGATIVE)


def _only_named(rows: Rows, codes: list[int]) -> list[str]:
    """Those that are named often, or lie beyond the other ids, and never name anyone."""
    nodes = {code: node for code in codes if (node := rows.ids.find(code)) is not None}
    if not nodes or not rows.count:
        return []
    _, sources, targets, _ = rows.head
    times_named = np.bincount(targets, minlength=max(nodes.values()) + 1)
    in_order = np.sort(times_named[times_named > 0])
    as_a_hub = max(in_order[-_HUBS:][0], 2 * np.median(in_order) + 1)
    suspects = [
        code
        for code, node in nodes.items()
        if (times_named[node] >= as_a_hub or _lies_apart(rows.ids, code)) and node not in sources
    ]
    if not suspects:
        return []
    is_source, _ = rows.used()
    if (sources >= targets).all() or (sources <= targets).all():
        # The rows are one triangle of a matrix, in which many true nodes name nobody.
        suspects = [code for code in suspects if _lies_apart(rows.ids, code, factor=1.1)]
    return [str(code) for code in suspects if not is_source[nodes[code]]]


def _lies_apart(ids: Ids, code: int, factor: float = _OFF_THE_SCALE) -> bool:
    if not ids.are_int64:
        return False
    extremes = np.union1d(ids.values[:10], ids.values[-10:])
    others = extremes[~np.isin(extremes, [0, *_HIGH])]
    if len(others) < 3:
        return False
    return bool(code > factor * others[-1] or others[0] > max(10, _OFF_THE_SCALE * code))


def warn_of_coded_weights(weights: Column) -> None:
    values, counts = np.unique(weights[:BATCH], return_counts=True)
    is_code = np.isin(values, [9, *_HIGH])
    is_binary = values[~is_code & ~np.isin(values, _STRUCTURAL)].max(initial=0) == 1
    if is_binary:
        is_code |= np.isin(values, _STRUCTURAL)
    if is_code.all():
        return
    is_code &= values >= _OFF_THE_SCALE * values[~is_code].max()
    is_telling = counts[is_code].sum() > 1 or (is_binary and counts.sum() >= _MANY_TIES)
    codes = [f"{value:.0f}" for value in values[is_code] if value != _STRUCTURAL[1]]
    if is_telling and codes:
        log.warning(
            "The weight %s is far beyond the others, like a code for an unknown or impossible tie. "
            "If it is one, give %s.",
            codes[0],
            _flags_for(codes),
        )


def _flags_for(codes: list[str]) -> str:
    return " ".join(f"--missing {code}" for code in codes)
