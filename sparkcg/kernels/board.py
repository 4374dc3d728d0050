"""A stack of seeds on some snapshots. Any can be pushed, and the last popped, at its own cost."""

from typing import NamedTuple

import numpy as np

from sparkcg.kernels.cascade import adopt, degree, withdraw, worth
from sparkcg.kernels.compile import inner, integer, kernel
from sparkcg.kernels.data import Array, Draws, Index, Network, State
from sparkcg.kernels.thresholds import draw_snapshot, random_bits


class Board(NamedTuple):
    needs: Array  # by snapshot, then by node
    queues: Array  # likewise
    tails: Array  # by depth, then by snapshot: the end of the queue
    lacked: Array  # likewise: what the seed at that depth lacked before
    nodes: Array  # by depth: the seed that was pushed onto it
    totals: Array  # by depth: the value reached, over all snapshots
    work: Array  # one number: about the arcs that were crossed


def new_board(network: Network, draws: Draws, depth: int) -> Board:
    """With the node table's adopters at depth 0."""
    rows, nodes = draws.number, len(network.totals)
    board = Board(
        needs=np.empty((rows, nodes), network.weights.dtype),
        queues=np.empty((rows, nodes + 1), np.uint32),
        tails=np.zeros((depth + 1, rows), np.int64),
        lacked=np.zeros((depth + 1, rows), np.int64),
        nodes=np.zeros(depth + 1, np.int64),
        totals=np.zeros(depth + 1, np.int64),
        work=np.zeros(1, np.int64),
    )
    _lay_out(network, draws, board)
    return board


@kernel
def _lay_out(network: Network, draws: Draws, board: Board) -> None:
    for row in range(draws.number):
        state, tail = State(board.needs[row], board.queues[row]), integer(0)
        key = random_bits(draws.key, draws.first + row)
        draw_snapshot(network, draws.thresholds, key, state.need)
        for node in network.adopted:
            tail = adopt(network, state, integer(node), tail)
        board.tails[0, row] = tail
        board.totals[0] += worth(network, state.queue, integer(0), tail)


@inner
def push(network: Network, board: Board, depth: int, node: Index) -> int:
    """Returns the new depth."""
    total = board.totals[depth]
    for row in range(len(board.needs)):
        state, start = State(board.needs[row], board.queues[row]), board.tails[depth, row]
        board.lacked[depth, row] = state.need[node]
        board.tails[depth + 1, row] = tail = adopt(network, state, node, start)
        total += worth(network, state.queue, start, tail)
    board.nodes[depth], board.totals[depth + 1] = node, total
    return depth + 1


@inner
def pop(network: Network, board: Board, depth: int, until: int) -> int:
    """Take off seeds `until` that depth is left, and return it."""
    work = 0
    for row in range(len(board.needs)):
        state = State(board.needs[row], board.queues[row])
        for level in range(depth - 1, until - 1, -1):
            start, stop = board.tails[level, row], board.tails[level + 1, row]
            withdraw(network, state, start, stop)
            state.need[board.nodes[level]] = board.lacked[level, row]
            work += 30
            for position in range(start, stop):
                work += 12 + degree(network, state.queue[np.uint64(position)])
    board.work[0] += work
    return until
