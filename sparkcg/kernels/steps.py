"""When each node adopts, by the paper's synchronous steps.

The seeds adopt at step 0, and those whom one step's adopters convert make up the next step. A
cascade's queue is in that order already, so it is enough to note where each step ends.
"""

from typing import NamedTuple

from sparkcg.kernels.cascade import influence, value_of
from sparkcg.kernels.compile import inline, integer, kernel
from sparkcg.kernels.data import Array, Draws, Network, State
from sparkcg.kernels.thresholds import accepts, draw_snapshot, random_bits


class Tallies(NamedTuple):
    adoptions: Array  # by node
    steps: Array  # by node: the sum of the steps at which it adopted
    values: Array  # by step: the value of its adopters


@inline
def tally(
    network: Network, tallies: Tallies, queue: Array, head: int, tail: int, step: int
) -> None:
    tallies.values[step] += value_of(network, queue, head, tail)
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
        key = random_bits(draws.key, simulation)
        draw_snapshot(network, draws.thresholds, key, need)
        head = tail = step = integer(0)
        for node in starters:
            if need[node] > 0 and accepts(network.acceptance, key, node):
                need[node] = 0
                queue[tail] = node
                tail += 1
        while head < tail:
            step_end = tail
            tally(network, tallies, queue, head, step_end, step)
            for position in range(head, step_end):
                tail = influence(network, state, queue[position], tail)
            head = step_end
            step += 1
