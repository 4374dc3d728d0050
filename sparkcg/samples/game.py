"""A graph and a model, bound to an engine: the two questions that algorithms ask of them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sparkcg.campaign import MOST_SAMPLES, Campaign
from sparkcg.engines.base import Engine, Shared
from sparkcg.errors import InputError
from sparkcg.graph import Graph, csr_of
from sparkcg.kernels.data import Array, Network, Stream, stream_key
from sparkcg.model import Model
from sparkcg.results import Spread
from sparkcg.samples.snapshots import Snapshots
from sparkcg.support import progress
from sparkcg.support.memory import SCRATCH_PER_NODE


def share_network(graph: Graph, campaign: Campaign) -> Shared:
    # Equality adopts, so delta * total must not round up past a whole number. The margin covers
    # the product's own rounding, and that of the weights if they were rounded.
    margin = 2.0**-50 if csr_of(graph).units is None else 2.0**-40
    network = Network(
        csr_of(graph).offsets,
        csr_of(graph).targets,
        csr_of(graph).weights,
        csr_of(graph).totals * (1 - margin),
        campaign.thresholds,
        campaign.values,
        campaign.adopted,
    )
    return Shared(tuple(map(read_only, network)), SCRATCH_PER_NODE * graph.info.nodes)


def read_only(array: Array) -> Array:
    view = array.view()
    view.flags.writeable = False
    return view


@dataclass(frozen=True)
class Picks:
    """An algorithm's answer: node numbers in order, and what each adds to those before it."""

    nodes: list[int]
    gains: list[float]
    snapshots: int
    computed_by: str | None = None  # for a baseline


@dataclass(frozen=True)
class Game:
    graph: Graph
    network: Shared
    model: Model
    rng: int
    engine: Engine
    campaign: Campaign

    @cached_property
    def random(self) -> bool:
        """Whether anyone who can be influenced draws a threshold."""
        fixed = self.campaign.thresholds
        return self.model.random and (
            not len(fixed) or bool(np.isnan(fixed[csr_of(self.graph).totals > 0]).any())
        )

    def mean(self, total: int, samples: int) -> float:
        """The one division that turns an integer sum into a spread."""
        return total / (samples * self.campaign.value_scale)

    def samples(self, wanted: int) -> int:
        """A model with nothing random needs one sample, however many are wanted."""
        if len(self.campaign.values) and wanted > MOST_SAMPLES:
            raise InputError(f"With the column value, ask for at most {MOST_SAMPLES:,} samples.")
        return wanted if self.random else 1

    def snapshots(self, wanted: int, *, turn: int | None = None) -> Snapshots:
        """The selection snapshots or, given a `turn`, fresh ones that serve that round alone."""
        count = self.samples(wanted)
        samples = range((turn or 0) * count, ((turn or 0) + 1) * count)
        owner = (self.network.token, self.model.token, self.rng, count) if turn is None else None
        key = stream_key(self.rng, Stream.SELECTION)
        return Snapshots(self.engine, self.network, self.model.thresholds, key, samples, owner)

    def simulations(self, wanted: int) -> Snapshots:
        """Snapshots that no selection has seen."""
        key = stream_key(self.rng, Stream.EVALUATION)
        return replace(self.snapshots(wanted, turn=0), key=key)

    def spreads(self, seeds: Sequence[int], simulations: int) -> list[Spread]:
        """The spread of the first 0, 1, 2, ... seeds, in one pass over fresh simulations."""
        count = self.samples(simulations)
        progress.report("Simulating", 0, 1)
        fresh = self.simulations(simulations)
        totals, squares = fresh.sums(seeds, lambda done: progress.report("Simulating", done, 1))
        if count == 1:
            return [
                Spread(self.mean(total, 1), math.nan if self.random else 0.0, 1) for total in totals
            ]
        variances = (count * squares - totals**2) / (count**2 * (count - 1))
        return [
            Spread(self.mean(total, count), math.sqrt(variance) / self.campaign.value_scale, count)
            for total, variance in zip(totals, variances, strict=True)
        ]
