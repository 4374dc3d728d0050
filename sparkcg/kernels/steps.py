"""When each node adopts, by the paper's synchronous steps."""

from typing import NamedTuple

from sparkcg.kernels.cascade import influence, worth
from sparkcg.kernels.compile import inline, integer, kernel
from sparkcg.kernels.data import Array, Draws, Network, State
from sparkcg.kernels.thresholds import draw_snapshot, random_bits


class Tallies(NamedTuple):
    adoptions: Array  # by node
    steps: Array  # by node: the sum of the steps at which it adopted
    worth: Array  # by step: the value of its adopters


@inline
def tally(
    network: Network, tallies: Tallies, queue: Array, head: int, tail: int, step: int
) -> None:
    tallies.worth[step] += worth(network, queue, head, tail)
    for node in queue[head:tail]:
        tallies.adoptions[node] += 1
        tallies.steps[node] += step


@kernel
def trace(
    network: Network, draws: Draws, starters: Array, tallies: Tallies, state: State, stop: Array
) -> None:
    need, queue = state
    for simulation in range(draws.first, draws.first + draws.number):
        if stop[0]:
            return
        draw_snapshot(network, draws.thresholds, random_bits(draws.key, simulation), need)
        head = tail = step = integer(0)
        for node in starters:
            if need[node] > 0:
                need[node], queue[tail] = 0, node
                tail += 1
        # Those that one step's adopters convert, and only those, make up the next step.
        while head < tail:
            level = tail
            tally(network, tallies, queue, head, level, step)
            for position in range(head, level):
                tail = influence(network, state, queue[position], tail)
            head, step = level, step + 1
