"""Simulations and marginal gains of a launch in time, by the waves of waves.py."""

from typing import NamedTuple

from sparkcg.kernels.agenda import start_anew
from sparkcg.kernels.compile import inline, inner, integer, kernel
from sparkcg.kernels.data import Array, Draws, Index, Network
from sparkcg.kernels.gains import UNDRAWN
from sparkcg.kernels.thresholds import accepts, random_bits
from sparkcg.kernels.timing import NEVER
from sparkcg.kernels.waves import (
    Journal,
    Rules,
    Sample,
    Scratch,
    clear,
    keep,
    play_wave,
    schedule,
    schedule_outsiders,
    undo,
)


class Starters(NamedTuple):
    """The earlier adopters and the seeds."""

    nodes: Array
    periods: Array  # in which each is given the product
    cuts: Array  # the spread is wanted of the first so many


class Findings(NamedTuple):
    """All are 0 on entry. The first two have a row for each simulation."""

    spreads: Array  # by cut, and then each group's part of the last spread, if there is room
    # By period, the value of its adopters: of the last cut, and in a second row of the first.
    by_period: Array
    # By node, how often it adopted, and in a second row the sum of the periods. It may be empty.
    by_node: Array


class Trials(NamedTuple):
    candidates: Array
    in_turn: bool  # whether each comes on top of those before it
    gains: Array  # by candidate's position
    crossed: Array  # the same for the arcs that its waves crossed


@inline
def _value_of(network: Network, node: Index) -> int:
    value: int = network.values[node] if len(network.values) else 1
    return value


@inline
def _note_wave(
    network: Network, sample: Sample, scratch: Scratch, by_period: Array, by_group: Array
) -> int:
    """Returns the value of the new adopters."""
    won = 0
    for number in start_anew(scratch.agenda):
        move = scratch.agenda.moves[number]
        value = _value_of(network, move.node)
        by_period[sample.people[move.node].adopts] += value
        if move.was != NEVER:
            by_period[move.was] -= value
            continue
        won += value
        if len(by_group):
            by_group[network.groups[move.node]] += value
    return won


@inline
def _end_simulation(rules: Rules, people: Array, journal: Journal, by_node: Array) -> None:
    for node in journal.nodes[: journal.length[0]]:
        if by_node.shape[1] and people[node].adopts != NEVER:
            by_node[0, node] += 1
            by_node[1, node] += people[node].adopts
        clear(rules, people, node)
    journal.length[0] = 0


@kernel
def simulate(
    rules: Rules, draws: Draws, starters: Starters, found: Findings, people: Array, scratch: Scratch
) -> None:
    """The cuts of one simulation share its sample, so their differences are paired."""
    network = rules.network
    for number in range(len(people)):
        clear(rules, people, number)
    for row in range(draws.number):
        if scratch.stop[0]:
            return
        sample = Sample(random_bits(draws.key, draws.first + row), people)
        by_period = found.by_period[row, 0]
        by_group = found.spreads[row, len(starters.cuts) :]
        started = total = 0
        schedule_outsiders(rules, sample, scratch)
        for column, cut in enumerate(starters.cuts):
            for place in range(started, cut):
                node = starters.nodes[place]
                if accepts(network.acceptance, sample.key, node):
                    schedule(rules, sample, scratch, node, starters.periods[place])
            started = cut
            play_wave(rules, sample, scratch)
            total += _note_wave(network, sample, scratch, by_period, by_group)
            found.spreads[row, column] = total
            for period in range(len(by_period) if column == 0 else 0):
                found.by_period[row, 1, period] = by_period[period]
        _end_simulation(rules, people, scratch.journal, found.by_node)


@inner
def _catch_up(
    rules: Rules, sample: Sample, scratch: Scratch, starters: Array, applied: int
) -> None:
    """Add those `starters` to the sample for good who have yet to be `applied`."""
    if applied == UNDRAWN:
        for number in range(len(sample.people)):
            clear(rules, sample.people, number)
        schedule_outsiders(rules, sample, scratch)
    for node in starters[max(applied, 0) :]:
        if accepts(rules.network.acceptance, sample.key, node):
            schedule(rules, sample, scratch, node, integer(0))
    play_wave(rules, sample, scratch)
    start_anew(scratch.agenda)
    keep(sample, scratch.journal)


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
    network = rules.network
    kept_people, applied = kept
    for row in range(draws.number):
        if scratch.stop[0]:
            return
        is_kept = row < len(kept_people)
        key = random_bits(draws.key, draws.first + row)
        sample = Sample(key, kept_people[row] if is_kept else spare)
        _catch_up(rules, sample, scratch, starters, applied if is_kept else UNDRAWN)
        for position, node in enumerate(trials.candidates):
            if scratch.stop[0] or not accepts(network.acceptance, key, node):
                continue
            schedule(rules, sample, scratch, node, integer(0))
            trials.crossed[position] += play_wave(rules, sample, scratch)
            for number in start_anew(scratch.agenda):
                move = scratch.agenda.moves[number]
                trials.gains[position] += _value_of(network, move.node) * (move.was == NEVER)
            if not trials.in_turn:
                undo(sample, scratch.journal)
        undo(sample, scratch.journal)
