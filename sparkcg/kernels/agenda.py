"""Adoptions that are due, by their period. Each node has one *move* at most.

The moves of one period form a ring, whose head is the row with that period's number. So a move
can be brought forward in constant time.
"""

from typing import NamedTuple

import numpy as np

from sparkcg.kernels.compile import inline, integer
from sparkcg.kernels.data import Array, Index
from sparkcg.kernels.timing import NEVER

# `was` is the period in which the node would have adopted without this move.
_MOVE = np.dtype([(name, np.uint32) for name in ("node", "was", "next", "previous")])


class Agenda(NamedTuple):
    moves: Array
    move_of: Array  # by node; it counts only if that move is in use, and names the node
    end: Array  # one number: that of the first move which is not in use
    start: int  # the first row that is no head


def new_agenda(nodes: int, deadline: int) -> Agenda:
    heads = deadline + 1
    moves = np.empty(heads + nodes, _MOVE)
    moves["next"][:heads] = moves["previous"][:heads] = np.arange(heads)
    return Agenda(moves, np.zeros(nodes, np.uint32), np.array([heads]), heads)


@inline
def put(agenda: Agenda, node: Index, period: int, was: int) -> None:
    """The node adopts in `period` instead of `was`."""
    moves, move_of, end, start = agenda
    number = integer(0 if was == NEVER else move_of[node])
    move = moves[np.uint64(number)]
    if start <= number < end[0] and move.node == node:
        moves[move.previous].next = move.next
        moves[move.next].previous = move.previous
    else:
        number = move_of[node] = end[0]
        end[0] += 1
        move = moves[np.uint64(number)]
        move.node = node
        move.was = was
    head = moves[np.uint64(period)]
    move.next = period
    move.previous = head.previous
    moves[head.previous].next = number
    head.previous = number


@inline
def take(agenda: Agenda, period: int, nodes: Array, were: Array) -> int:
    """List the moves of a period, and empty its ring. Returns how many there are."""
    head = agenda.moves[np.uint64(period)]
    count = 0
    number = head.next
    while number != period:
        move = agenda.moves[number]
        nodes[np.uint64(count)] = move.node
        were[np.uint64(count)] = move.was
        count += 1
        number = move.next
    head.next = head.previous = period
    return count


@inline
def start_anew(agenda: Agenda) -> range:
    """Once all moves are taken. Returns their numbers, which hold until the next `put`."""
    made = range(np.uint64(agenda.start), np.uint64(agenda.end[0]))
    agenda.end[0] = agenda.start
    return made
