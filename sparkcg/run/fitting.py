"""From a history to a `Fit`."""

import os
from collections.abc import Mapping

from sparkcg.fitted import Fit
from sparkcg.fitting.analysis import Analysis
from sparkcg.fitting.contacts import contacts_of
from sparkcg.graph import csr_of
from sparkcg.run.call import Call
from sparkcg.run.request import listed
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
        contacts = contacts_of(csr_of(call.graph), people=len(launches[0].times))
        found = Analysis(contacts, launches).findings()
    models = found.get("plausible_models")
    return Fit(
        **found,
        command=_next_command(source, options, models) if models else None,
        rng=rng,
        graph=call.graph.info,
        history=history,
        seconds=call.clock.seconds,
    )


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
