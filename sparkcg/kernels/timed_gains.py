"""Marginal gains in a launch in time: a wave from each candidate, and then an undo."""

from typing import NamedTuple

import numpy as np

from sparkcg.kernels.agenda import start_anew
from sparkcg.kernels.compile import inline, inner, integer, kernel
from sparkcg.kernels.data import Array, Draws, Network
from sparkcg.kernels.gains import UNDRAWN
from sparkcg.kernels.thresholds import accepts, random_bits
from sparkcg.kernels.timing import NEVER
from sparkcg.kernels.waves import (
    Rules,
    Sample,
    Scratch,
    keep,
    play_wave,
    schedule,
    start_sample,
    undo,
)


class Trials(NamedTuple):
    candidates: Array
    in_turn: bool  # whether each comes on top of those before it
    gains: Array  # by candidate's position: a row for each sample, or one for them all
    crossed: Array  # by position, the arcs that its waves crossed
    times_won: Array  # by position, the samples in which it would not have adopted otherwise
    by_group: Array  # the gains by position and group; it may have no columns


def new_trials(candidates: Array, *, in_turn: bool, rows: int, groups: int = 0) -> Trials:
    gains = np.zeros((rows, len(candidates)), np.int64)
    crossed, times_won = np.zeros((2, len(candidates)), np.int64)
    by_group = np.zeros((len(candidates), groups), np.int64)
    return Trials(candidates, in_turn, gains, crossed, times_won, by_group)


@inner
def _catch_up(
    rules: Rules, sample: Sample, scratch: Scratch, starters: Array, applied: int
) -> None:
    """Add those `starters` to the sample for good who have yet to be `applied`."""
    if applied == UNDRAWN:
        start_sample(rules, sample, scratch)
    for node in starters[max(applied, 0) :]:
        if accepts(rules.network.acceptance, sample.key, node):
            schedule(rules, sample, scratch, node, integer(0))
    play_wave(rules, sample, scratch)
    start_anew(scratch.agenda)
    keep(sample, scratch.journal)


@inline
def _value_won(network: Network, scratch: Scratch, by_group: Array) -> int:
    """By the last wave. Each group's part is added to `by_group`, unless that is empty."""
    won = 0
    for number in start_anew(scratch.agenda):
        move = scratch.agenda.moves[number]
        value = (network.values[move.node] if len(network.values) else 1) * (move.was == NEVER)
        won += value
        if len(by_group):
            by_group[network.groups[move.node]] += value
    return won


@kernel
def add_gains(
    rules: Rules,
    draws: Draws,
    kept: tuple[Array, int],
    starters: Array,
    trials: Trials,
    spare: Array,
    scratch: Scratch,
) -> None:
    """As the kernel of gains.py. `kept` has the first samples' people, and its applied starters."""
    kept_people, applied = kept
    for row in range(draws.number):
        if scratch.stop[0]:
            return
        is_kept = row < len(kept_people)
        key = random_bits(draws.key, draws.first + row)
        sample = Sample(key, kept_people[row] if is_kept else spare)
        gains = trials.gains[row % len(trials.gains)]
        _catch_up(rules, sample, scratch, starters, applied if is_kept else UNDRAWN)
        for position, node in enumerate(trials.candidates):
            if scratch.stop[0] or not accepts(rules.network.acceptance, key, node):
                continue
            trials.times_won[position] += sample.people[node].adopts == NEVER
            schedule(rules, sample, scratch, node, integer(0))
            trials.crossed[position] += play_wave(rules, sample, scratch)
            gains[position] += _value_won(rules.network, scratch, trials.by_group[position])
            if not trials.in_turn:
                undo(sample, scratch.journal)
        undo(sample, scratch.journal)
