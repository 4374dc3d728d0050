"""Launches and their likelihoods in plain Python, one person and one period at a time."""

import math
import random

import pandas as pd


def exposure(game, node, times, period):
    """The weight of the node's ties from earlier adopters, and of all its ties."""
    ties = game.ties_into[node]
    adopting = [weight for source, weight in ties.items() if times.get(source, math.inf) < period]
    return float(sum(adopting)), float(sum(ties.values()))


def power(exponent, willing):
    return lambda adopting, total: adopting and willing * (adopting / total) ** exponent


def tries(chance):
    return lambda adopting, _total: 1 - (1 - chance) ** adopting


def nobody(_adopting, _total):
    return 0


def in_waves(level):
    return lambda _node, period: level * (period % 3)


def launch(game, curve, reaction, outside, seed, periods=10):
    """{node: period}. `outside` gives a node's chance of adopting on its own in a period."""
    draw = random.Random(seed)
    times = dict.fromkeys(draw.sample(game.nodes, 2 + len(game.nodes) // 30), 0)
    thresholds = {node: draw.random() for node in game.nodes}
    for period in range(1, periods + 1):
        for node in [node for node in game.nodes if node not in times]:
            is_convinced = (
                curve is not nobody
                and curve(*exposure(game, node, times, period)) > thresholds[node]
            )
            if (is_convinced and draw.random() < reaction) or draw.random() < outside(node, period):
                times[node] = period
    return times


def as_table(*launches):
    rows = [(product, *row) for product, times in enumerate(launches) for row in times.items()]
    return pd.DataFrame(rows, columns=["product", "id", "time"])


def log_likelihood(game, times, last_periods, curve, reaction, hazard):
    """`last_periods` has those who were not followed to an adoption, and `hazard` is a function."""
    total = 0
    for node in game.nodes:
        last = last_periods.get(node, times.get(node))
        survival = [1]
        waiting = before = struck = 0
        for period in range(1, last + 1):
            now = curve(*exposure(game, node, times, period))
            waiting = (waiting + now - before) * (1 - reaction)
            before = now
            struck += hazard(node, period)
            survival.append((1 - now + waiting) * math.exp(-struck))
        if last:
            total += math.log(survival[-1] if node in last_periods else survival[-2] - survival[-1])
    return total
