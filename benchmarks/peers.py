"""CyNetDiff and PyNetIM on the same weighted graph. Building their graphs is never timed."""

from __future__ import annotations

import array
import heapq
from typing import Any

import numpy as np

from sparkcg import Graph
from sparkcg.graph import csr_of


def _shares(graph: Graph) -> tuple[Any, Any, Any]:
    sources, targets, weights = csr_of(graph).arcs()
    return sources, targets, weights / csr_of(graph).totals[targets]


class CyNetDiff:
    def __init__(self, graph: Graph, model: str = "linear") -> None:
        from cynetdiff.models import IndependentCascadeModel, LinearThresholdModel

        self._graph, csr = graph, csr_of(graph).merged()
        _, targets, chances = _shares(graph)
        if model not in ("linear", "ic:degree"):
            chances = 1 - (1 - float(model.removeprefix("ic:"))) ** (csr.arcs().weight * csr.unit)
        arcs = array.array("I", csr.offsets[:-1].tolist()), array.array("I", targets.tolist())
        floats = array.array("f", chances.astype(np.float32).tolist())
        if model == "linear":
            self._model = LinearThresholdModel(*arcs, influence=floats, rng=0)
        else:
            self._model = IndependentCascadeModel(*arcs, activation_probs=floats, rng=0)

    def celf(self, k: int, trials: int) -> list[Any]:
        """CyNetDiff simulates but does not select, so this is plain CELF on its marginal gains."""
        seeds: list[int] = []

        def entry(node: int) -> tuple[float, int, int]:
            return -self._model.compute_marginal_gains(seeds, [node], trials)[1], node, len(seeds)

        queue = sorted(map(entry, range(self._graph.info.nodes)))
        while len(seeds) < k:
            _, node, seeds_then = queue[0]
            if seeds_then == len(seeds):
                seeds.append(heapq.heappop(queue)[1])
            else:
                heapq.heapreplace(queue, entry(node))
        return csr_of(self._graph).ids.of(seeds)

    def spread(self, seeds: list[Any], trials: int) -> float:
        numbers = [csr_of(self._graph).ids.find(seed) for seed in seeds]
        return float(self._model.compute_marginal_gains(numbers, [], trials)[0])


class PyNetIM:
    def __init__(self, graph: Graph) -> None:
        from pynetim import IMGraph

        self._graph = graph
        sources, targets, shares = _shares(graph)
        arcs = list(zip(sources.tolist(), targets.tolist(), strict=True))
        self._peer = IMGraph(arcs, shares.tolist(), directed=True, renumber=False)

    def imm(self, k: int, epsilon: float) -> list[Any]:
        from pynetim import IMMAlgorithm

        found = IMMAlgorithm(self._peer, "LT", epsilon=epsilon, random_seed=0).run(k)
        return csr_of(self._graph).ids.of(sorted(found))
