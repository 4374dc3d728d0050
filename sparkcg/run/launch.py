"""The options of a launch in time, and what they make of a campaign."""

import os
import re
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from sparkcg.campaign import Campaign
from sparkcg.caveats import Topic
from sparkcg.clock import MOST_PERIODS, LaunchClock, as_hazard
from sparkcg.errors import InputError, counted, logger_for
from sparkcg.fitting.learned import Learned
from sparkcg.games.identity import graph_digest
from sparkcg.graph import Graph, csr_of
from sparkcg.kernels.data import Array
from sparkcg.readers.history.periods import Period, dated_period, period_of
from sparkcg.run.people import chance_of
from sparkcg.storage import SparkSource, find
from sparkcg.storage.reports import LEARNED_FILE
from sparkcg.support.checks import switch, whole_number

log = logger_for(__name__)

FEW_PRODUCTS = 5


class LaunchOptions(NamedTuple):
    deadline: object = None
    reaction: object = None
    outside: object = None
    settled: object = False
    fitted: object = None


@dataclass(frozen=True)
class LaunchTerms:
    """Those options, as far as they can be checked without reading anything."""

    deadline: int | Period | None
    reaction: float | None
    outside: float | str | None  # text names a column, which the node table then reads as keenness
    is_settled: bool

    @classmethod
    def of(cls, options: LaunchOptions) -> "LaunchTerms":
        deadline, reaction, outside, settled, fitted = options
        for name in ("reaction", "outside"):
            if getattr(options, name) is not None and deadline is None and fitted is None:
                raise InputError(f"--{name} is a chance in each period, so it needs --deadline.")
        return cls(
            deadline=None if deadline is None else _checked_deadline(deadline, fitted is not None),
            reaction=None if reaction is None else float(chance_of("reaction", reaction)),
            outside=None if outside is None else chance_of("outside", outside, or_column=True),
            is_settled=switch("settled", settled),
        )

    def applied_to(self, campaign: Campaign, learned: Learned | None) -> Campaign:
        """An option that is given wins over what was `learned`."""
        if self.is_settled and not len(campaign.adopted):
            log.warning("--settled has no effect, as nobody has adopted in the node table.")
        elif self.is_settled:
            campaign = replace(campaign, is_settled=True)
        if self.deadline is None and learned is None:
            return campaign

        deadline = self._periods(learned)
        clock = LaunchClock(deadline)
        if learned:
            clock = replace(clock, reaction=learned.reaction, period_length=learned.period)
        if self.reaction is not None:
            clock = replace(clock, reaction=self.reaction)
        if self.outside is not None:
            hazard = 1.0 if isinstance(self.outside, str) else as_hazard(self.outside)
            clock = replace(clock, hazards=np.full((1, deadline), hazard))
        elif learned:
            _warn_of_thin_history(deadline, learned)
            clock = replace(clock, hazards=learned.hazards_until(deadline))
            campaign = replace(campaign, keenness=learned.keenness)
        return replace(campaign, clock=clock)

    def _periods(self, learned: Learned | None) -> int:
        if isinstance(self.deadline, int):
            return self.deadline
        assert learned
        if self.deadline is None:
            usual = counted(learned.usual_length, "period")
            log.info("Without --deadline, the launch lasts %s, as is usual in the history.", usual)
            return learned.usual_length
        return _in_periods(self.deadline, learned.period)


def _checked_deadline(deadline: object, is_fitted: bool) -> int | Period:
    if isinstance(deadline, str) and re.fullmatch(r" *-?[0-9]{1,18} *", deadline):
        deadline = int(deadline)
    if not isinstance(deadline, str):
        return whole_number("deadline", deadline, least=0, most=MOST_PERIODS)
    if (length := dated_period(deadline)) is None:
        raise InputError(
            "--deadline must be a whole number of periods or, with --fitted, a length such as "
            f"10d, 3w, 6mo or 1y; got {deadline!r:.60}."
        )
    if not is_fitted:
        raise InputError(
            f"--deadline {deadline!r} needs --fitted, which tells how long a period is. "
            "Or give a number of periods."
        )
    return length


def _in_periods(deadline: Period, spelt_period: str) -> int:
    period = period_of(spelt_period)
    if period is None or period.unit is None:
        raise InputError("The history's times were no dates, so give --deadline in periods.")
    exact = deadline.minutes / period.minutes
    periods = round(exact)
    if not 1 <= periods <= MOST_PERIODS:
        raise InputError(
            f"--deadline {deadline} is {exact:,.3g} periods of {period}, but must be 1 to "
            f"{MOST_PERIODS:,}. For another length of period, run fit again."
        )
    if periods != exact:
        log.warning(
            "--deadline %s is taken as %s of %s.", deadline, counted(periods, "period"), period
        )
    return periods


def _warn_of_thin_history(deadline: int, learned: Learned) -> None:
    if len(learned.hazards) < FEW_PRODUCTS:
        log.warning(
            "The history has only %s. Products differ widely, so the range of one launch is "
            "likely too narrow.",
            counted(len(learned.hazards), "product"),
        )
    if deadline > learned.known_periods:
        log.warning(
            "The history tells the outside rates for %s. After that, the last ones are kept up.",
            counted(learned.known_periods, "period"),
            about=Topic.COURSE,
        )


def learned_in(fitted: object, spark: SparkSource) -> Learned:
    if not isinstance(fitted, str | os.PathLike):
        from sparkcg.fitted import Fit  # SciPy's optimizers are slow to import

        if not isinstance(fitted, Fit):
            raise InputError(f"--fitted takes a Fit or its folder; got {type(fitted).__name__}.")
        return fitted._learned()  # noqa: SLF001
    folder = find(os.fspath(fitted), spark)
    if folder is None or not folder.is_folder():
        raise InputError(f"--fitted takes the folder that fit -o wrote, but {fitted} is no folder.")
    if not folder.child(LEARNED_FILE).exists():
        raise InputError(
            f"{folder} has no {LEARNED_FILE}, so it holds no fit, or one from before forecasts. "
            "Run fit again with -o."
        )
    return Learned.read(folder.child(LEARNED_FILE))


def check_same_graph(learned: Learned, graph: Graph) -> None:
    has_same_size = len(learned.keenness) == graph.info.nodes
    if not has_same_size or learned.graph != graph_digest(csr_of(graph).merged()):
        how = "other ties or ids" if has_same_size else counted(len(learned.keenness), "node")
        raise InputError(
            f"--fitted is of another graph, with {how}. Read the graph with the options that "
            "fit had, or run fit again on this one."
        )


def for_everyone(learned: Learned, graph: Graph, numbers: Array | None) -> Learned:
    """The fit knows the nodes of these `numbers`. The others are as keen as the least connected."""
    if numbers is None:
        return learned
    ties = csr_of(graph).totals[numbers]
    keenness = np.full(graph.info.nodes, learned.keenness[ties == ties.min()].mean())
    keenness[numbers] = learned.keenness
    return replace(learned, keenness=keenness)
