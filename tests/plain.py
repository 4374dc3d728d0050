"""The game and Algorithm 2 in slow, plain Python with exact fractions. Shares no product code."""

import itertools
import math
from collections import defaultdict
from fractions import Fraction

import numpy as np

SELECTION, EVALUATION = 1, 2
FOR_REACTING, FOR_OUTSIDE = 0x8CB92BA72F3D8DD7, 0xA0761D6478BD642F
DELTA = {"linear": lambda x: x, "concave": lambda x: x * x, "convex": math.sqrt}
DELTA["majority"] = lambda x: 0.5
CDF = {"linear": lambda x: x, "concave": math.sqrt, "convex": lambda x: x * x}
CDF["majority"] = lambda x: float(x >= 0.5)


def splitmix(key, counter):
    bits = (key + (counter + 1) * 0x9E3779B97F4A7C15) % 2**64
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EB % 2**64
    return bits ^ bits >> 31


def stream_key(stream, rng):
    return int(np.random.SeedSequence([stream, rng]).generate_state(1, np.uint64)[0])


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
        key = stream_key(stream, rng)
        draws = (splitmix(splitmix(key, index), number) >> 11 for number in range(len(self.nodes)))
        return {
            v: Fraction(DELTA[model](x / 2**53)) for v, x in zip(self.nodes, draws, strict=True)
        }

    def steps(self, seeds, deltas):
        """The synchronous step at which each adopter adopts."""
        steps = dict.fromkeys(seeds, 0)
        for step in itertools.count(1):
            new = [v for v in self.nodes if v not in steps and self.is_met(v, steps, deltas)]
            if not new:
                break
            steps |= dict.fromkeys(new, step)
        return steps

    def spread(self, seeds, deltas):
        return len(self.steps(seeds, deltas))

    def is_met(self, node, adopters, deltas):
        ties = self.ties_into[node]
        weight = sum(weight for source, weight in ties.items() if source in adopters)
        return bool(weight) and weight >= deltas[node] * sum(ties.values())

    def luck(self, index, reaction, outside, rng=0, stream=SELECTION):
        """By node: how often it lets its chance to act pass, and the same for outside reasons."""

        def failures(bits, chance):
            key = stream_key(stream, rng)
            draws = (splitmix(splitmix(key, index) ^ bits, n) >> 11 for n in range(len(self.nodes)))
            if chance in (0, 1):
                return [0 if chance else math.inf for _ in draws]
            return [int(math.log(1 - x / 2**53, 1 - chance)) for x in draws]

        both = failures(FOR_REACTING, reaction), failures(FOR_OUTSIDE, outside)
        return dict(zip(self.nodes, zip(*both, strict=True), strict=True))

    def periods(self, seeds, deltas, luck, deadline):
        """The period in which each adopter adopts, in a launch with a clock."""
        periods = dict.fromkeys(seeds, 0)
        passed = dict.fromkeys(self.nodes, 0)
        for period in range(1, deadline + 1):
            before = set(periods)
            for node in set(self.nodes) - before:
                hesitates, waits = luck[node]
                passed[node] += self.is_met(node, before, deltas)
                if passed[node] > hesitates or period > waits:
                    periods[node] = period
        return periods

    def expected_by_period(self, seeds, outcomes, deadline, reaction=1, outside=0):
        """Exactly, over the thresholds' `outcomes` and everyone's choice in every period."""
        expected = np.zeros(deadline + 1)
        for deltas, likelihood in outcomes:
            states = {frozenset(seeds): likelihood}
            for period in range(deadline + 1):
                expected[period] += sum(len(state) * chance for state, chance in states.items())
                states = self._a_period_later(states, deltas, reaction, outside)
        return expected / sum(likelihood for _, likelihood in outcomes)

    def _a_period_later(self, states, deltas, reaction, outside):
        later = defaultdict(float)
        for state, chance in states.items():
            branches = [(state, chance)]
            for node in set(self.nodes) - state:
                stays = (1 - reaction * self.is_met(node, state, deltas)) * (1 - outside)
                ways = [(frozenset(), stays), (frozenset([node]), 1 - stays)]
                branches = [(old | new, p * q) for old, p in branches for new, q in ways if q]
            for branch, branch_chance in branches:
                later[branch] += branch_chance
        return later

    def settled(self, adopters, outcomes):
        """Those in which the adopters convert nobody."""
        others = set(self.nodes) - set(adopters)
        return [
            (deltas, chance)
            for deltas, chance in outcomes
            if not any(self.is_met(node, adopters, deltas) for node in others)
        ]

    def outcomes(self, cdf, of_weight=False):
        """Every way that the thresholds can matter, with its probability."""
        choices = []
        for ties in self.ties_into.values():
            sums = {Fraction(0)}
            for weight in ties.values():
                sums |= {total + weight for total in sums}
            shares = sorted(total / max(sums) for total in sums if total) or [Fraction(1)]
            unit = max(sums) if of_weight else 1
            chances = np.diff([0, *(cdf(float(share * unit)) for share in shares), 1])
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
