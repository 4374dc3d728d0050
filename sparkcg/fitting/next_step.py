"""The command that picks seeds after a fit."""

import os
from collections.abc import Sequence
from typing import NamedTuple

from sparkcg.support.shell import command_line


class NextStep(NamedTuple):
    graph: list[str] | None  # its path and its reading flags; None if it is a Python object
    models: Sequence[str]  # the estimate first
    deadline: int

    def command(self, folder: str | None = None) -> str | None:
        """A shell can name the whole fit only once it has a `folder`."""
        if not self.models:
            return None
        if self.graph is None:
            hedge = list(self.models)
            return f"sparkcg.select(graph, fitted=fit, deadline={self.deadline}, {hedge=})"
        fitted = ["--fitted", folder, "--deadline", str(self.deadline)] if folder else []
        hedges = [word for model in self.models[1:] for word in ("--hedge", model)]
        words = [*(fitted or ["--model", self.models[0]]), *(hedges or ["--algorithm", "auto"])]
        return command_line(["sparkcg", "select", *self.graph, *words], windows=os.name == "nt")
