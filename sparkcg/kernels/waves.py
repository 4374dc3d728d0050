"""One sample of a launch in time, and the *wave* that further seeds send through it.

A new seed wins new adopters, but also makes others adopt earlier, who then pass that on. A wave
plays these moves period by period, and visits nobody else. Each person has:

- `adopts`: the period of their adoption, or NEVER;
- `met`: the period in which their threshold is met, or else the deadline, which is too late;
- `lacking`: at most the weight that they lacked just before `met`;
- `latest`: no tie that counts in `lacking` has adopted later. If _UNSURE, `lacking` may be too low.

So an adopter's move matters to a contact only if it crosses that contact's `met`. Once nothing is
lacking, the new `met` is mostly the current period. Otherwise the contact's ties are counted anew.
Under Independent Cascade, the coins of coins.py take the place of thresholds.

A journal keeps everyone whom the waves touch as they were, so that a trial can be undone.
"""

from typing import NamedTuple

import numpy as np

from sparkcg.kernels.agenda import Agenda, new_agenda, put, take
from sparkcg.kernels.cascade import arcs, degree, look_ahead
from sparkcg.kernels.coins import first_target, keep_rest, room_for_wins, toss_arcs
from sparkcg.kernels.compile import inline, integer
from sparkcg.kernels.data import Array, Index, Network, Thresholds, Timeline
from sparkcg.kernels.thresholds import first_need
from sparkcg.kernels.timing import NEVER, delay, outside_period, product_of

_UNSURE = NEVER
_UNDRAWN, _DRAWN, _IN_JOURNAL = range(3)


class Into(NamedTuple):
    """The arcs by their targets. Those into v come from ``sources[offsets[v]:offsets[v + 1]]``."""

    offsets: Array
    sources: Array
    weights: Array


class Rules(NamedTuple):
    network: Network
    into: Into
    thresholds: Thresholds
    timeline: Timeline


class Journal(NamedTuple):
    nodes: Array
    people: Array
    length: Array  # one number


class Scratch(NamedTuple):
    agenda: Agenda
    journal: Journal
    movers: Array  # of one period
    were: Array  # when those had adopted before
    convinced: Array  # by those
    wins: Array  # as in coins.py
    weights: Array  # by period; all 0 between uses
    stop: Array


class Sample(NamedTuple):
    key: np.uint64
    people: Array


def person_type(network: Network) -> np.dtype[np.void]:
    small = [(name, np.uint16) for name in ("adopts", "met", "latest", "status")]
    return np.dtype([("lacking", network.weights.dtype), *small], align=True)


def new_scratch(rules: Rules, stop: Array) -> Scratch:
    nodes = len(rules.network.totals)
    deadline = rules.timeline.deadline
    touched, movers, were, convinced = np.empty((4, nodes + 1), np.uint32)
    journal = Journal(touched, np.empty(nodes, person_type(rules.network)), np.zeros(1, np.int64))
    wins = room_for_wins(rules.network)
    weights = np.zeros(deadline + 1, np.int64)
    return Scratch(
        new_agenda(nodes, deadline), journal, movers, were, convinced, wins, weights, stop
    )


@inline
def _by_coins(rules: Rules) -> bool:
    return len(rules.network.chances) > 0


@inline
def _touch(rules: Rules, sample: Sample, journal: Journal, node: Index) -> None:
    """Comes before any change to the person."""
    person = sample.people[node]
    if person.status != _IN_JOURNAL:
        if person.status == _UNDRAWN and not _by_coins(rules):
            person.lacking = first_need(rules.network, rules.thresholds, sample.key, integer(node))
        person.status = _DRAWN
        place = np.uint64(journal.length[0])
        journal.nodes[place] = node
        journal.people[place] = person
        journal.length[0] += 1
        person.status = _IN_JOURNAL


@inline
def undo(sample: Sample, journal: Journal) -> None:
    for place in range(journal.length[0]):
        sample.people[journal.nodes[place]] = journal.people[place]
    journal.length[0] = 0


@inline
def keep(sample: Sample, journal: Journal) -> None:
    for place in range(journal.length[0]):
        sample.people[journal.nodes[place]].status = _DRAWN
    journal.length[0] = 0


@inline
def schedule(rules: Rules, sample: Sample, scratch: Scratch, node: Index, period: int) -> None:
    """In the next wave, or later in this one, the node adopts by `period`."""
    person = sample.people[node]
    if period < person.adopts and period <= rules.timeline.deadline:
        _touch(rules, sample, scratch.journal, node)
        put(scratch.agenda, node, period, integer(person.adopts))
        person.adopts = period


@inline
def start_sample(rules: Rules, sample: Sample, scratch: Scratch) -> None:
    """Nobody has adopted, and those with outside reasons are scheduled."""
    network, _, _, timeline = rules
    for person in sample.people:
        person.adopts = NEVER
        person.met = timeline.deadline
        person.latest = 0
        person.status = _UNDRAWN
    product = product_of(timeline, sample.key)
    for node in range(len(sample.people) if len(timeline.hazards) else 0):
        period = outside_period(timeline, product, network.keenness, sample.key, node)
        if period != NEVER:
            schedule(rules, sample, scratch, np.uint32(node), period)


@inline
def _weigh_in(rules: Rules, sample: Sample, scratch: Scratch, movers: int, period: int) -> int:
    """Tell the movers' contacts. Returns how many of them are convinced."""
    network = rules.network
    common = network.weights[0]
    count = 0
    for place in range(movers):
        look_ahead(network, scratch.movers, place, movers)
        mover = scratch.movers[np.uint64(place)]
        was = scratch.were[np.uint64(place)]
        for arc in arcs(network, mover):  # in a loop of its own, which keeps the next one tight
            _touch(rules, sample, scratch.journal, network.targets[arc])
        for arc in arcs(network, mover):
            target = network.targets[arc]
            person = sample.people[target]
            weight = network.weights[arc] if len(network.weights) > 1 else common
            weight *= (period < person.met) & (person.met <= was)
            lacking = person.lacking
            person.lacking = lacking - weight
            person.latest = max(person.latest, period)
            # Without a branch, as it would be mispredicted: the slot is kept if this convinces.
            scratch.convinced[np.uint64(count)] = target
            count += int(np.uint64(lacking - 1) < np.uint64(weight))
    return count


@inline
def _try_ties(rules: Rules, sample: Sample, scratch: Scratch, movers: int, period: int) -> int:
    """As `_weigh_in`, where each live arc convinces on its own. It runs as coins.py does."""
    wins = scratch.wins
    left = toss_arcs(rules.network, sample.key, scratch.movers, wins, integer(0), movers)
    count = 0
    while left:
        in_round = left
        left = 0
        for place in range(in_round):
            win = wins[np.uint64(place)]
            target = first_target(rules.network, win)
            _touch(rules, sample, scratch.journal, target)
            person = sample.people[target]
            scratch.convinced[np.uint64(count)] = target
            count += period < person.met
            person.met = min(person.met, period)
            left = keep_rest(wins, left, win)
    return count


@inline
def _count_anew(rules: Rules, sample: Sample, weights: Array, node: Index) -> None:
    """Find the node's `met` and `lacking` from the periods of all its ties."""
    into = rules.into
    person = sample.people[node]
    old_met = earliest = integer(person.met)
    for arc in range(np.uint64(into.offsets[node]), np.uint64(into.offsets[node + 1])):
        period = min(integer(sample.people[into.sources[arc]].adopts), old_met)
        weights[np.uint64(period)] += into.weights[arc if len(into.weights) > 1 else np.uint64(0)]
        earliest = min(earliest, period)
    lacking = first_need(rules.network, rules.thresholds, sample.key, integer(node))
    met = earliest
    while met < old_met and weights[met] < lacking:
        lacking -= weights[met]
        met += 1
    for period in range(earliest, old_met + 1):
        weights[period] = 0
    person.met = met
    person.lacking = lacking


@inline
def _settle(rules: Rules, sample: Sample, scratch: Scratch, node: Index, period: int) -> None:
    """For a node that lacks nothing any more, find when its threshold is met."""
    person = sample.people[node]
    # Whoever adopts in the next period anyway can gain only from a threshold met before this one.
    if person.latest <= period or person.adopts <= period + 1:
        person.met = period
        person.lacking = 1
    else:
        _count_anew(rules, sample, scratch.weights, node)
    person.latest = _UNSURE


@inline
def play_wave(rules: Rules, sample: Sample, scratch: Scratch) -> int:
    """Make the moves that are scheduled, and all that follow. Returns the arcs that it crossed."""
    network, _, _, timeline = rules
    agenda = scratch.agenda
    crossed = period = integer(0)
    taken = agenda.start
    while taken < agenda.end[0]:
        movers = take(agenda, period, scratch.movers, scratch.were)
        taken += movers
        if period == timeline.deadline:
            break
        for mover in scratch.movers[:movers]:
            crossed += degree(network, mover)
        if _by_coins(rules):
            count = _try_ties(rules, sample, scratch, movers, period)
        else:
            count = _weigh_in(rules, sample, scratch, movers, period)
        for node in scratch.convinced[:count]:
            if not _by_coins(rules):
                _settle(rules, sample, scratch, node, period)
            acts = sample.people[node].met + delay(timeline, sample.key, node)
            schedule(rules, sample, scratch, node, acts)
        period += 1
    return crossed
