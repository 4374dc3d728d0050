"""The walks that make reverse-reachable sets, and the graph turned around for them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sparkcg.clock import LaunchClock
from sparkcg.engines.shared import Shared
from sparkcg.engines.worker import Worker
from sparkcg.games.weighing import Weighed
from sparkcg.kernels.coverage import Sets, invert
from sparkcg.kernels.data import Array, Network, TriggerLaw, read_only
from sparkcg.kernels.reverse import drop_decliners, sample_sets
from sparkcg.kernels.walks import Ties, new_scratch
from sparkcg.kernels.walks_in_time import new_countdown
from sparkcg.model import Model, Weighing
from sparkcg.support.memory import require

_NODES_AT_ONCE = 2**16

# Where a node draws one tie, listing each as often as it weighs spares the node a search.
_MOST_REPEATS = 3  # on average
_MOST_REPEATED_TIES = 2**24


@dataclass(frozen=True)
class Walks:
    triggers: TriggerLaw
    key: np.uint64
    nodes: int
    in_turns: bool
    clock: LaunchClock | None

    def draw(self, worker: Worker, samples: range, core: Array) -> Iterator[Sets]:
        return (
            sets for *_, sets in self.chunks(ties_in(worker.arrays), samples, core, worker.stop)
        )

    def chunks(
        self, ties: Ties, samples: range, core: Array, stop: Array
    ) -> Iterator[tuple[range, Array, Sets]]:
        """Some of the samples, whether each is uncovered, and the sets of those that are."""
        scratch = new_scratch(ties, core, stop)
        countdown = new_countdown(self.clock.timeline, scratch) if self.clock else None
        while samples and not stop[0]:
            chunk = samples[: len(scratch.sizes)]
            span = chunk.start, chunk.stop
            count, entries = sample_sets(
                ties, self.triggers, self.key, span, self.in_turns, scratch, countdown
            )
            sizes = scratch.sizes[:count]
            is_uncovered = sizes > 0  # such a set counts, even if all its members decline
            if len(ties.acceptance):
                drawn = chunk.start, chunk.start + count
                entries = drop_decliners(ties, self.key, drawn, scratch)
            sets = Sets(sizes[is_uncovered], scratch.members[:entries].copy())
            yield samples[:count], is_uncovered, sets
            samples = samples[count:]


def ties_of(weighed: Weighed, model: Model) -> Shared:
    """What `Walks` read on a worker."""
    assert model.triggers
    csr = weighed.csr
    most = min(_MOST_REPEATS * len(csr.targets), _MOST_REPEATED_TIES)
    has_small_weights = len(csr.weights) > 1 and bool(csr.totals.sum(dtype=float) <= most)
    repeated = model.triggers.only_one and has_small_weights
    name = "repeated ties" if repeated else "ties"
    if name not in weighed.turned:
        weighed.turned[name] = _turned(weighed, model, repeated=repeated)
    return weighed.turned[name]


def _turned(weighed: Weighed, model: Model, *, repeated: bool) -> Shared:
    network = Network(*weighed.network.arrays)
    csr = weighed.csr
    by_shares = model.weighing is Weighing.SHARES and not len(network.resisted)
    is_weighted = len(network.weights) > 1
    if by_shares and weighed.is_symmetric and not is_weighted and not len(network.values):
        return weighed.network  # it is its own reverse, and so is shipped once

    offsets, sources, weights = arcs_into(weighed)
    ends = np.empty(0)
    if repeated:
        offsets = np.append(0, csr.totals.cumsum()).astype(np.uint32)
        sources = sources.repeat(weights)
    elif is_weighted:
        ends = _ends(offsets, weights, csr.totals)
    ties = Ties(
        offsets=offsets,
        sources=sources,
        ends=ends,
        spans=np.empty(0) if by_shares else network.totals / np.maximum(csr.totals, 1),
        value_ends=np.cumsum(network.values) / max(1, network.values.sum()),
        adopted=network.adopted,
        acceptance=network.acceptance,
        keenness=network.keenness,
        resisted=network.resisted / np.maximum(network.totals[: len(network.resisted)], 1e-300),
    )
    return Shared.of(ties, weighed.network.scratch)


def arcs_into(weighed: Weighed) -> tuple[Array, Array, Array]:
    """The offsets, sources and weights of the arcs, grouped by their targets."""
    network = Network(*weighed.network.arrays)
    if weighed.is_symmetric:
        return network.offsets, network.targets, network.weights
    require(network.targets.nbytes, "Turning the graph around", "Use a driver with more memory.")
    starts = np.zeros(len(network.offsets) + 1, np.int64)
    sources = np.empty_like(network.targets)
    old_places = np.empty(len(sources) if len(network.weights) > 1 else 0, np.uint32)
    invert(network.offsets.astype(np.int64), network.targets, starts, sources, old_places)
    weights = network.weights[old_places] if len(old_places) else network.weights
    return starts[:-1].astype(np.uint32), sources, weights


def ties_in(arrays: tuple[Array, ...]) -> Ties:
    if len(arrays) == len(Ties._fields):
        return Ties(*arrays)
    network = Network(*arrays)
    nothing = read_only(np.empty(0))
    return Ties(
        offsets=network.offsets,
        sources=network.targets,
        ends=nothing,
        spans=nothing,
        value_ends=nothing,
        adopted=network.adopted,
        acceptance=network.acceptance,
        keenness=network.keenness,
        resisted=nothing,
    )


def _ends(offsets: Array, weights: Array, totals: Array) -> Array:
    ends = np.empty(len(weights))
    for first in range(0, len(totals), _NODES_AT_ONCE):
        bounds = offsets[first : first + _NODES_AT_ONCE + 1]
        arcs = slice(bounds[0], bounds[-1])
        degrees = np.diff(bounds)
        # The running sum may wrap around, which leaves differences within a node exact.
        running = np.concatenate([[0], np.cumsum(weights[arcs], dtype=np.int64)])
        before = running[bounds[:-1] - bounds[0]].repeat(degrees)
        ends[arcs] = (running[1:] - before) / totals[first : first + len(degrees)].repeat(degrees)
    return ends
