"""The game and Algorithm 2 in slow, plain Python with exact fractions. Shares no product code."""

import itertools
import math
from collections import defaultdict
from fractions import Fraction

import numpy as np

SELECTION, EVALUATION = 1, 2
DELTA = {"linear": lambda x: x, "concave": lambda x: x * x, "convex": math.sqrt}
DELTA["majority"] = lambda x: 0.5
CDF = {"linear": lambda x: x, "concave": math.sqrt, "convex": lambda x: x * x}
CDF["majority"] = lambda x: float(x >= 0.5)


def splitmix(key, counter):
    bits = (key + (counter + 1) * 0x9E3779B97F4A7C15) % 2**64
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EB % 2**64
    return bits ^ bits >> 31


class PlainGame:
    def __init__(self, rows, directed=False):
        self.nodes = sorted({node for row in rows for node in row[:2]})
        self.ties_into = {node: defaultdict(Fraction) for node in self.nodes}
        for source, target, *rest in rows:
            weight = Fraction(str(rest[0])) if rest else 1
            if source != target and weight:
                self.ties_into[target][source] += weight
                if not directed:
                    self.ties_into[source][target] += weight

    def snapshot(self, model, index, rng=0, stream=SELECTION):
        key = int(np.random.SeedSequence([stream, rng]).generate_state(1, np.uint64)[0])
        draws = (splitmix(splitmix(key, index), number) >> 11 for number in range(len(self.nodes)))
        return {
            v: Fraction(DELTA[model](x / 2**53)) for v, x in zip(self.nodes, draws, strict=True)
        }

    def steps(self, seeds, deltas):
        """The synchronous step at which each adopter adopts."""
        steps = dict.fromkeys(seeds, 0)
        for step in itertools.count(1):
            new = []
            for node, ties in self.ties_into.items():
                share = sum(weight for source, weight in ties.items() if source in steps)
                if node not in steps and share and share >= deltas[node] * sum(ties.values()):
                    new.append(node)
            if not new:
                break
            steps |= dict.fromkeys(new, step)
        return steps

    def spread(self, seeds, deltas):
        return len(self.steps(seeds, deltas))

    def outcomes(self, cdf):
        """Every way that the thresholds can matter, with its probability."""
        choices = []
        for ties in self.ties_into.values():
            sums = {Fraction(0)}
            for weight in ties.values():
                sums |= {total + weight for total in sums}
            shares = sorted(total / max(sums) for total in sums if total) or [Fraction(1)]
            chances = np.diff([0, *(cdf(float(share)) for share in shares), 1])
            choices.append(
                [pair for pair in zip([*shares, 2], chances, strict=True) if pair[1] > 0]
            )
        for outcome in itertools.product(*choices):
            deltas = dict(zip(self.nodes, (share for share, _ in outcome), strict=True))
            yield deltas, math.prod(chance for _, chance in outcome)

    def expected_spread(self, seeds, cdf):
        return sum(chance * self.spread(seeds, deltas) for deltas, chance in self.outcomes(cdf))

    def gain(self, seeds, node, snapshots):
        return sum(self.spread([*seeds, node], s) - self.spread(seeds, s) for s in snapshots)

    def algorithm_2(self, k, snapshots):
        seeds, gains, delta = [], [], dict.fromkeys(self.nodes, math.inf)
        for _ in range(k):
            current = set()
            while (node := max(delta, key=delta.get)) not in current:
                delta[node] = self.gain(seeds, node, snapshots)
                current.add(node)
            seeds.append(node)
            gains.append(delta.pop(node) / len(snapshots))
        return seeds, gains


def coin(sample_key, arc, chance):
    """Whether the arc is live. `chance` is out of 2^31."""
    bits = (arc + sample_key) % 2**32
    bits = (bits ^ bits >> 16) * 0x7FEB352D % 2**32
    bits = ((bits ^ bits >> 15) + (sample_key >> 32)) * 0x846CA68B % 2**32
    return (bits ^ bits >> 16) >> 1 < chance
