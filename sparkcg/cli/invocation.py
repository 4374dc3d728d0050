"""One run of a command: its flags, sorted by who needs them, and the places that they name."""

from collections.abc import Collection, Mapping
from contextlib import ExitStack
from typing import Any

from sparkcg.algorithms import catalog
from sparkcg.cli.output import Destinations
from sparkcg.storage import SparkSource
from sparkcg.storage.inputs import Inputs
from sparkcg.storage.names import is_url
from sparkcg.storage.reports import LEARNED_FILE

_SOURCES = ("nodes", "seeds", "history", "config")
_DESTINATIONS = ("output", "per_node", "checkpoint")
_NOT_THE_LIBRARYS = ("config", "format", "output", "overwrite")


class Invocation:
    """A session that it starts ends with `stack`, and so is still there to write the result."""

    def __init__(
        self,
        stack: ExitStack,
        graph: str,
        flags: Mapping[str, Any],
        usual_algorithms: Collection[str] = (),
    ) -> None:
        self.format: str | None = flags.get("format")
        self.output: str | None = flags.get("output")
        # Flags that are left out get the library's defaults.
        self.options = {
            name: value
            for name, value in flags.items()
            if value not in (None, []) and name not in _NOT_THE_LIBRARYS
        }
        sources = {"GRAPH": graph} | {f"--{name}": flags.get(name) for name in _SOURCES}
        if fitted := flags.get("fitted"):
            sources["--fitted"] = f"{fitted}/{LEARNED_FILE}"
        names = [*sources.values(), *map(flags.get, _DESTINATIONS)]
        graphframes = _needs_graphframes(flags.get("algorithm") or usual_algorithms)
        self._spark = lazy_session(stack, flags, names, graphframes=graphframes)
        inputs = Inputs(sources, self._spark)
        overwrite = bool(flags.get("overwrite"))
        self.destinations = Destinations(inputs, self._spark, overwrite=overwrite)

    def session_for(self, destination: str) -> Any:
        return self._spark() if self._spark and is_url(destination) else None


def lazy_session(
    stack: ExitStack,
    flags: Mapping[str, Any],
    names: Collection[object],
    *,
    graphframes: bool = False,
) -> SparkSource:
    """It starts only if one of `names` needs it. The library then finds it running."""
    from sparkcg.engines.spark.session import Needs
    from sparkcg.run.clock import Clock
    from sparkcg.run.runtime import Runtime

    where: Any = {name: flags[name] for name in ("master", "remote") if flags.get(name)}
    return Runtime(stack, Clock(), where, Needs.of(names, graphframes=graphframes)).spark


def _needs_graphframes(names: str | Collection[str]) -> bool:
    listed = [names] if isinstance(names, str) else names
    algorithms = (catalog.named(name) for name in listed if name not in catalog.AIMS)
    return any(algorithm and algorithm.graphframes for algorithm in algorithms)
