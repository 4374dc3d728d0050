"""The history: who adopted an earlier product, and when."""

from sparkcg.errors import InputError, counted, logger_for
from sparkcg.graph import Graph
from sparkcg.history import NEVER, Flop, History, HistoryInfo, Launch
from sparkcg.readers.history.adoptions import adoptions_in
from sparkcg.readers.history.launches import launches_of
from sparkcg.readers.history.layouts import load_history
from sparkcg.readers.history.periods import period_of
from sparkcg.readers.history.times import late_code, read_times, read_until
from sparkcg.readers.people.roles import Naming
from sparkcg.readers.sources import SparkSource

log = logger_for(__name__)


def read_history(
    source: object,
    graph: Graph,
    spark: SparkSource,
    until: object,
    period: object,
    naming: Naming | None = None,
) -> History:
    asked_period = period_of(period)
    table = load_history(source, spark, naming or Naming())
    times = read_times(table, asked_period)
    end = None if until is None else read_until(until, times.period)
    adoptions = adoptions_in(table, times.ticks, end, graph)
    by_product = launches_of(adoptions, times.period, end)

    launches = [each for each in by_product.values() if isinstance(each, Launch)]
    flops = {product: each for product, each in by_product.items() if isinstance(each, Flop)}
    if not launches:
        raise InputError(
            "In this history nobody adopts after the first period, so there is nothing to learn "
            "from. Check its times, --until and --period."
        )
    if left_out := list(flops):
        log.warning(
            "Left out %s of %s, such as %r, as nobody adopted after the first period.",
            f"{len(left_out):,}",
            counted(len(by_product), "product"),
            left_out[0],
        )
    if until is None and (code := late_code(times, adoptions.has_adopted)):
        log.warning("The time %s lies far after the rest. If it means never, give --until.", code)
    elif until is None and all((launch.times != NEVER).all() for launch in launches):
        last = launches[0].last_label
        log.warning("Everyone has adopted. If the time %s stands for never, give --until.", last)

    longest = 1 + max(launch.last for launch in launches)
    info = HistoryInfo(len(by_product), adoptions.distinct, longest, str(times.period))
    facts = [
        f"Read {counted(info.adoptions, 'adoption')} of {counted(info.products, 'product')}",
        f"{'the longest launch has ' if info.products > 1 else ''}{counted(longest, 'period')}",
        *table.guesses,
        *times.guesses,
    ]
    if adoptions.repeats:
        facts.append(f"{counted(adoptions.repeats, 'repeat')} counted at the first time")
    log.info("%s.", "; ".join(facts))
    return History(launches, list(flops.values()), info)
