"""From a history to a `Fit`."""

import os
from collections.abc import Mapping
from dataclasses import replace
from math import log

from sparkcg.fitted import Fit
from sparkcg.fitting import effect
from sparkcg.fitting.estimation import Estimation, gain_of_papers
from sparkcg.fitting.exposure import exposure_of, share_matrix
from sparkcg.fitting.findings import Estimate, Evidence, NetworkEffect, Rival
from sparkcg.fitting.likelihood import Likelihood, Point
from sparkcg.graph import csr_of
from sparkcg.model import PAPERS
from sparkcg.run.call import Call
from sparkcg.run.request import listed
from sparkcg.support import progress
from sparkcg.support.shell import command_line


def fit_history(
    call: Call,
    until: object,
    period: object,
    rng: int,
    source: object,
    options: Mapping[str, object],
) -> Fit:
    """`source` and `options` are the graph's, for the command that comes next."""
    launches, history = call.history(until, period)
    with call.clock.timing("fit"):
        progress.report("Fitting")
        shares = share_matrix(csr_of(call.graph), len(launches[0].times))
        likelihood = Likelihood(exposure_of(shares, launches))
        found = Estimation(likelihood)
        p_value = effect.p_value(found.gain, shares, launches, rng)
        fit = Fit(
            network_effect=NetworkEffect(p_value <= effect.LEVEL, p_value, found.gain),
            paper_models=[Rival(name, *gain_of_papers(likelihood, name)) for name in PAPERS],
            rng=rng,
            graph=call.graph.info,
            history=history,
            seconds=call.clock.seconds,
            _evidence=Evidence(shares, launches, None, likelihood.plain_rates, []),
        )
        if not fit.network_effect:
            return fit
        progress.report("Finding the intervals")
        # Each of the three, and then log F(x) at some shares, which gives F its band.
        ways = [(1, 0, 0), (0, 1, 0), (0, 0, 1), *((log(x), 1, 0) for x in (0.2, 0.5, 0.8))]
        ends = [(found.furthest(*(-x for x in way)), found.furthest(*way)) for way in ways]
        best = found.best
        edge = [point for pair in ends for point in pair]
        exponent, willing, reaction = (
            Estimate(*(round(x, 8) for x in (value, min(values), max(values))))
            for value, values in zip(best, zip(best, *edge, strict=True), strict=True)
        )
        plausible = list(dict.fromkeys(map(_name, (best, *ends[0]))))
        return replace(
            fit,
            model=plausible[0],
            exponent=exponent,
            willing=willing,
            reaction=reaction,
            plausible_models=plausible,
            command=_next_command(source, options, plausible),
            _evidence=Evidence(shares, launches, best, likelihood.at(best).rates, edge),
        )


def _name(point: Point) -> str:
    return f"power:{point.exponent:.3g},{point.willing:.3g}"


def _next_command(source: object, options: Mapping[str, object], models: list[str]) -> str:
    if not isinstance(source, str | os.PathLike):
        return f"sparkcg.select(graph, model={models[0]!r}, hedge={models!r})"
    words = ["sparkcg", "select", os.fspath(source)]
    opposites = {"directed": ["--undirected"], "header": ["--no-header"]}
    for name, value in options.items():
        if isinstance(value, bool):
            words += [f"--{name}"] if value else opposites.get(name, [])
        elif name == "missing":
            words += [f"--missing={code}" for code in listed("missing", value)]
        elif isinstance(value, str | int):
            words += [f"--{name.replace('_', '-')}", str(value)]
    hedges = [word for model in models[1:] for word in ("--hedge", model)]
    return command_line(
        [*words, "--model", models[0], *(hedges or ["--algorithm", "auto"])],
        windows=os.name == "nt",
    )
