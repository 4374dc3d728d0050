"""From a history to a `Fit`."""

import os
from collections.abc import Mapping

from sparkcg.fitted import Fit
from sparkcg.fitting.analysis import Analysis
from sparkcg.fitting.next_step import NextStep
from sparkcg.run.call import Call
from sparkcg.run.request import listed


def fit_history(
    call: Call,
    until: object,
    period: object,
    rng: int,
    source: object,
    options: Mapping[str, object],
) -> Fit:
    """`source` and `options` are the graph's, for the command that comes next."""
    history = call.history(until, period)
    with call.clock.timing("fit"):
        found = Analysis(call.graph, history.launches).findings()
    models = found.get("plausible_models", [])
    next_step = NextStep(_graph_words(source, options), models, history.usual_length)
    return Fit(
        **found,
        command=next_step.command(),
        _next_step=next_step,
        rng=rng,
        graph=call.graph.info,
        history=history.info,
        _flops=history.flops,
        seconds=call.clock.seconds,
    )


def _graph_words(source: object, options: Mapping[str, object]) -> list[str] | None:
    if not isinstance(source, str | os.PathLike):
        return None
    words = [os.fspath(source)]
    opposites = {"directed": ["--undirected"], "header": ["--no-header"]}
    for name, value in options.items():
        if isinstance(value, bool):
            words += [f"--{name}"] if value else opposites.get(name, [])
        elif name == "missing":
            words += [f"--missing={code}" for code in listed("missing", value)]
        elif isinstance(value, str | int):
            words += [f"--{name.replace('_', '-')}", str(value)]
    return words
