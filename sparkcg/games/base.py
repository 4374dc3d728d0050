"""All that an algorithm may know of a game: its traits, and its kinds of samples."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from sparkcg.games import Kind
from sparkcg.kernels.data import Array, Stream
from sparkcg.limits import Limits
from sparkcg.samples.base import Samples
from sparkcg.samples.playable import Playable
from sparkcg.samples.reverse_sets import ReverseSets

if TYPE_CHECKING:  # SciPy is slow to import
    from sparkcg.samples.by_group import Grouping

MOST_SNAPSHOTS = 10_000  # unless more are asked for


class Identity(NamedTuple):
    """What a resumed run must share with its checkpoint."""

    facts: dict[str, object]
    equivalent_graph: Callable[[], str | None]  # another's digest, on which the run is the same


class Game(ABC):
    """Only snapshots are a must. A method that is left out here serves one algorithm or option."""

    rng: int
    nodes: int
    size: int  # the nodes and arcs that a sample may visit
    acceptance: Array  # by node, the chance that it says yes as a seed
    mean_acceptance = 1.0  # of the candidates
    why_not_submodular: str | None = None
    thoroughness = 1  # the multiple of the default snapshots that the best seeds take
    sweepable = False  # whether its snapshots have a `stack`

    @property
    @abstractmethod
    def random(self) -> bool:
        """If not, one snapshot tells everything."""

    @property
    @abstractmethod
    def connections(self) -> Array:
        """By node, itself and its ties, times its chance of accepting."""

    @property
    def submodular(self) -> bool:
        return self.why_not_submodular is None

    def lacks(self, kind: Kind) -> str | None:
        """Why it has no such samples, as the rest of a sentence about whoever wants them."""
        return None if kind is Kind.SNAPSHOTS else f"has no {kind.value}s for this game."

    @abstractmethod
    def snapshots(self, wanted: int | None) -> Playable:
        """None asks for the default number."""

    def quick_snapshots(self, count: int) -> Playable:
        """As good as `snapshots`, but free to have other digits."""
        return self.snapshots(count)

    def redrawn_snapshots(self, count: int) -> Samples:
        """Snapshots that are drawn anew after every seed."""
        raise NotImplementedError

    def components(self, count: int) -> Samples:
        raise NotImplementedError

    def reverse_sets(
        self, stream: Stream, stage: int = 0, *, in_turns: bool = False
    ) -> ReverseSets:
        """A sample that has yet to grow. Roots `in_turns` need a multiple of `nodes` sets."""
        raise NotImplementedError

    def grouping(self) -> Grouping:
        raise NotImplementedError

    @property
    def unseeded_share(self) -> float:
        """About what part of everyone adopts anyway, if that is to have a say in sample sizes."""
        return 0

    def without_refusals(self) -> Game:
        return self

    def expected_from(self, worths: Array) -> Array:
        """For each row of worths by node: what each node wins of them by its own ties alone."""
        return 0 * worths

    def scores(self, name: str, damping: float) -> tuple[Array, str]:
        """By node, what the baseline of this name ranks by; and who worked that out."""
        raise NotImplementedError

    def identity(self, limits: Limits) -> Identity:
        raise NotImplementedError
