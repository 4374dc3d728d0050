"""Influence maximization under the Coordination Game model, in process or on Spark.

The names in ``__all__`` are the public interface. Every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from sparkcg.errors import EngineError, InputError, SparkCGError
from sparkcg.version import __version__

if TYPE_CHECKING:
    from sparkcg.api import compare, evaluate, fit, info, read_graph, select
    from sparkcg.comparison import Comparison, Curve
    from sparkcg.fitted import Fit
    from sparkcg.graph import Graph, GraphInfo
    from sparkcg.model import Payoffs
    from sparkcg.results import (
        Certificate,
        Evaluation,
        Fairness,
        Group,
        Guarantee,
        Lift,
        Period,
        Plan,
        Selection,
        Spread,
    )

__all__ = [
    "Certificate",
    "Comparison",
    "Curve",
    "EngineError",
    "Evaluation",
    "Fairness",
    "Fit",
    "Graph",
    "GraphInfo",
    "Group",
    "Guarantee",
    "InputError",
    "Lift",
    "Payoffs",
    "Period",
    "Plan",
    "Selection",
    "SparkCGError",
    "Spread",
    "__version__",
    "compare",
    "evaluate",
    "fit",
    "info",
    "read_graph",
    "select",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        # Loaded on first use, so that `--help` and executors do not pay for what they never call.
        if name in __all__:
            for home in ("graph", "model", "results", "comparison", "api", "fitted"):
                module = import_module(f"sparkcg.{home}")
                if hasattr(module, name):
                    return getattr(module, name)
        raise AttributeError(f"module 'sparkcg' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return list(__all__)
