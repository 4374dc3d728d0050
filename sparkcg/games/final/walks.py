"""The walks that make reverse-reachable sets, and the graph turned around for them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sparkcg.engines.shared import Shared
from sparkcg.engines.worker import Worker
from sparkcg.games.network import NetworkGame
from sparkcg.kernels.coverage import Sets, invert
from sparkcg.kernels.data import Array, Network, TriggerLaw, read_only
from sparkcg.kernels.reverse import Ties, drop_decliners, new_scratch, sample_sets
from sparkcg.model import Weighing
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

    def draw(self, worker: Worker, samples: range, core: Array) -> Iterator[Sets]:
        ties = _ties_in(worker.arrays)
        scratch = new_scratch(ties, core, worker.stop)
        while samples and not worker.stop[0]:
            chunk = samples[: len(scratch.sizes)]
            span = chunk.start, chunk.stop
            count, entries = sample_sets(
                ties, self.triggers, self.key, span, self.in_turns, scratch
            )
            sizes = scratch.sizes[:count]
            is_uncovered = sizes > 0  # such a set counts, even if all its members decline
            if len(ties.acceptance):
                drawn = chunk.start, chunk.start + count
                entries = drop_decliners(ties, self.key, drawn, scratch)
            yield Sets(sizes[is_uncovered], scratch.members[:entries].copy())
            samples = samples[count:]


def ties_of(game: NetworkGame) -> Shared:
    """What `Walks` read on a worker."""
    assert game.model.triggers
    csr = game.weighed.csr
    most = min(_MOST_REPEATS * len(csr.targets), _MOST_REPEATED_TIES)
    has_small_weights = len(csr.weights) > 1 and bool(csr.totals.sum(dtype=float) <= most)
    repeated = game.model.triggers.only_one and has_small_weights
    if repeated not in game.weighed.ties:
        game.weighed.ties[repeated] = _turned(game, repeated)
    return game.weighed.ties[repeated]


def _turned(game: NetworkGame, repeated: bool) -> Shared:
    network = Network(*game.network.arrays)
    csr = game.weighed.csr
    by_shares = game.model.weighing is Weighing.SHARES
    is_weighted = len(network.weights) > 1
    is_symmetric = not game.graph.info.directed and csr.units is None
    if by_shares and is_symmetric and not is_weighted and not len(network.values):
        return game.network  # it is its own reverse, and so is shipped once

    offsets, sources, weights = network[:3] if is_symmetric else _reversed(network)
    ends = np.empty(0)
    if repeated:
        offsets = np.append(0, csr.totals.cumsum()).astype(np.uint32)
        sources = sources.repeat(weights)
    elif is_weighted:
        ends = _ends(offsets, weights, csr.totals)
    spans = np.empty(0) if by_shares else network.totals / np.maximum(csr.totals, 1)
    value_ends = np.cumsum(network.values) / max(1, network.values.sum())
    ties = Ties(offsets, sources, ends, spans, value_ends, network.adopted, network.acceptance)
    return Shared.of(ties, game.network.scratch)


def _reversed(network: Network) -> tuple[Array, Array, Array]:
    """The offsets, sources and weights of the arcs, grouped by their targets."""
    advice = "Use a driver with more memory, or greedy++."
    require(network.targets.nbytes, "Reverse sampling", advice)
    starts = np.zeros(len(network.offsets) + 1, np.int64)
    sources = np.empty_like(network.targets)
    old_places = np.empty(len(sources) if len(network.weights) > 1 else 0, np.uint32)
    invert(network.offsets.astype(np.int64), network.targets, starts, sources, old_places)
    return starts[:-1].astype(np.uint32), sources, network.weights[old_places]


def _ties_in(arrays: tuple[Array, ...]) -> Ties:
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
