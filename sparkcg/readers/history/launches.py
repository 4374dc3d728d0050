"""From a history's rows to a launch for each product, in periods from its first adoption."""

import numpy as np

from sparkcg.clock import MOST_PERIODS
from sparkcg.errors import InputError
from sparkcg.history import NEVER, Flop, Launch
from sparkcg.kernels.data import Array
from sparkcg.readers.history.adoptions import Adoptions
from sparkcg.readers.history.periods import Period
from sparkcg.support.memory import require

_BYTES_A_PERSON = 50  # in each launch, while it is fitted


def launches_of(rows: Adoptions, period: Period, end: float | None) -> dict[str, Launch | Flop]:
    """By product."""
    names = rows.product_names
    matters = (rows.has_adopted | rows.has_dropped_out) & (rows.persons < rows.people)
    kept = np.flatnonzero(matters & (rows.products >= 0))
    products = rows.products[kept].astype(np.min_scalar_type(len(names)))  # narrow sorts faster
    sizes = np.bincount(products, minlength=len(names))
    needed = _BYTES_A_PERSON * rows.people * int(np.count_nonzero(sizes > 1))
    require(needed, "This history", "Use fewer products.")
    by_product = np.split(kept[np.argsort(products, kind="stable")], sizes.cumsum()[:-1])
    ticks = rows.ticks[kept][rows.has_adopted[kept]]
    latest = float(np.max(ticks, initial=-np.inf, where=~np.isnan(ticks)))
    by_name = zip(names, by_product, strict=False)
    return {name: _launch(rows, own, period, end, latest) for name, own in by_name}


def _launch(
    rows: Adoptions, own: Array, period: Period, end: float | None, latest: float
) -> Launch | Flop:
    """`own` are the numbers of the product's rows. Any product was last adopted at `latest`."""
    has_adopted = rows.has_adopted[own]
    ticks = rows.ticks[own]
    if np.isnan(ticks[has_adopted]).all():
        return Flop(0)
    start = float(np.nanmin(ticks[has_adopted]))
    known_until = min(int(period.number_of((latest if end is None else end) - start)), MOST_PERIODS)
    periods = period.number_of(np.nan_to_num(ticks - start))
    persons = rows.persons[own]

    # A repeat purchase is no adoption, and does not make the launch longer.
    first = np.full(rows.people, np.inf)
    np.minimum.at(first, persons[has_adopted], periods[has_adopted])
    given = first == 0
    given[persons[has_adopted & rows.is_seed[own] & (periods == first[persons])]] = True
    if (given | np.isinf(first)).all():
        return Flop(known_until)

    has_left = ~has_adopted & np.isinf(first[persons])
    if end is None:
        last = max(first[np.isfinite(first)].max(), periods[has_left].max(initial=0))
    else:
        last = period.number_of(end - start)
    if last >= MOST_PERIODS:
        raise InputError(
            f"The history spans {last + 1:,.0f} periods from {period.label(start)}, and the "
            f"limit is {MOST_PERIODS:,}. Give a longer --period (for seconds, such as 1d), "
            "or an --until before any code for never."
        )
    times = np.where(np.isinf(first), NEVER, first).astype(np.int32)
    followed = _followed(rows.people, int(last), persons[has_left], periods[has_left])
    labels = period.label(start), period.label(start + last * period.length)
    return Launch(times, given, int(last), followed, *labels, max(0, known_until - int(last)))


def _followed(people: int, last: int, leavers: Array, periods: Array) -> Array:
    if not len(leavers):
        return np.broadcast_to(np.int32(last), people)
    followed = np.full(people, last, np.int32)
    followed[leavers] = 0
    np.maximum.at(followed, leavers, periods.clip(0, last).astype(np.int32))
    return followed
