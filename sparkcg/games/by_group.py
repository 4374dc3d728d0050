"""A game's two kinds of samples that tell its groups apart."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from scipy.sparse import csr_array, vstack

from sparkcg.engines.base import Job, split
from sparkcg.engines.shared import Shared
from sparkcg.engines.worker import Worker
from sparkcg.games.baseline_scores import contacts_of
from sparkcg.games.simulation import Columns
from sparkcg.games.snapshots import Snapshots
from sparkcg.games.walks import Walks, ties_in, ties_of
from sparkcg.kernels.coverage import Sets
from sparkcg.kernels.data import Array, Stream
from sparkcg.kernels.reverse import roots_of
from sparkcg.kernels.walks import Ties
from sparkcg.samples.base import Nodes, as_array
from sparkcg.samples.by_group import DrawnSets, GroupCoverage, Grouping, GroupSamples
from sparkcg.samples.coverage import joined
from sparkcg.samples.reverse_sets import ReverseSets
from sparkcg.support.parallel import slices

if TYPE_CHECKING:
    from sparkcg.games.network import NetworkGame

MOST_ENTRIES = 2**24  # that the driver holds
MOST_DRAWN = 2**28  # entries
_STEPS_A_SET = 8  # what a set costs by itself, in entries
_PILOT_SETS = 2048

FEWEST_SNAPSHOTS = 16
ARCS_A_QUESTION = 10**8
_PROBES = 2  # snapshots, which tell what the candidates' cascades cost
_GAINS_A_JOB = 2**21  # candidates times groups


class _GroupSnapshots(GroupSamples):
    def __init__(self, snapshots: Snapshots, group_values: Array, work: float) -> None:
        self.count = snapshots.count
        self.wholes = group_values * snapshots.value_scale * snapshots.count
        self._snapshots = snapshots
        self._work = work

    def totals(self, seeds: Nodes) -> Array:
        columns = Columns([len(seeds)], groups=len(self.wholes))
        return self._snapshots.sums(seeds, columns)[columns.by_group].astype(np.int64)

    def gains(self, seeds: Nodes, candidates: Array) -> csr_array:
        groups = len(self.wholes)
        rows = []
        for part in slices(len(candidates), max(1, _GAINS_A_JOB // groups)):
            task = self._snapshots.gains_task(as_array(seeds), as_array(candidates[part]))
            gains = self._snapshots.ask(replace(task, groups=groups), "gains by group")
            rows.append(csr_array(gains.reshape(-1, groups)))
        return csr_array(vstack(rows))

    def gains_in_turn(self, seeds: Nodes, nodes: Array) -> Array:
        return self._snapshots.gains_in_turn(seeds, nodes)

    @property
    def work(self) -> float:
        return self._work


class NetworkGrouping(Grouping):
    def __init__(self, game: NetworkGame) -> None:
        self._game = game
        self.groups = game.campaign.groups.by_node
        wholes = game.campaign.group_values
        # A small group needs its share measured as well as a large one, which needs more seeds.
        sizes = np.bincount(self.groups) * (wholes > 0)
        self.portions = (sizes / sizes.sum() + (sizes > 0) / np.count_nonzero(sizes)) / 2

        self._shares = (
            game.campaign.fixed_values(game.nodes) / np.where(wholes, wholes, 1)[self.groups]
        )
        by_tie = self._shares / np.maximum(1, np.bincount(game.csr.targets, minlength=game.nodes))
        nearby = contacts_of(range(game.nodes), game.csr, by_tie)
        self.promise = (self._shares + nearby) * game.acceptance

    def snapshots(self, wanted: int | None, pool: Array, seeds: Nodes) -> GroupSamples:
        game = self._game
        probes = game.snapshots(_PROBES)
        arcs = game.nodes + probes.arcs_crossed(seeds, pool).sum() / probes.count
        affordable = max(FEWEST_SNAPSHOTS, int(ARCS_A_QUESTION / arcs))
        snapshots = game.snapshots(wanted or min(game.snapshots(None).count, affordable))
        return _GroupSnapshots(snapshots, game.campaign.group_values, arcs * snapshots.count)

    def sets(self, covered: float, pool: Array, seeds: Nodes, core: Nodes) -> GroupSamples:
        sets = replace(
            self._game.reverse_sets(Stream.FAIR, stage=min(1, len(core))), core=tuple(core)
        )
        found = self._drawn(sets.grown_to(_PILOT_SETS), pool)
        pilot = GroupCoverage(found, pool)
        added = (pilot.totals(seeds) - pilot.totals([])).sum()
        growths = (
            covered / max(1, added),
            MOST_ENTRIES / max(1, len(found.sets.members) + len(found.sets.sizes)),
            MOST_DRAWN / (found.entries + _STEPS_A_SET * pilot.count),
        )
        sets = replace(sets, entries_a_set=found.entries / pilot.count)
        count = max(_PILOT_SETS, math.ceil(min(growths) * pilot.count))
        return GroupCoverage(self._drawn(sets.grown_to(count), pool), pool)

    @cached_property
    def _ties_and_groups(self) -> Shared:
        """In place of values, the ties have the chances of being a root."""
        ties = ties_of(self._game.weighed, self._game.model)
        ends = (self._shares * self.portions[self.groups]).cumsum()
        arrays = ties_in(ties.arrays)._replace(value_ends=ends / ends[-1])
        return Shared.of((*arrays, self.groups), ties.scratch)

    def _drawn(self, sets: ReverseSets, pool: Array) -> DrawnSets:
        """If they are many, roots take turns, and only whole turns are drawn."""
        assert isinstance(sets.source, Walks)
        turns = sets.count // sets.source.nodes
        count = turns * sets.source.nodes or sets.count
        walks = replace(sets.source, in_turns=turns > 0)
        engine = sets.engine.suited_to(sets.drawing_work)
        parts = split(range(count), engine.parts_for(sets.drawing_work, even=True))
        task = _DrawingTask(walks, as_array(sets.core), as_array(pool), len(self.portions))
        why = f"{count:,} reverse-reachable sets"
        return _together(engine.run(Job(task, self._ties_and_groups, parts, why, f"Drawing {why}")))


def _together(parts: list[DrawnSets]) -> DrawnSets:
    sets, groups, drawn, covered, entries = zip(*parts, strict=True)
    return DrawnSets(
        joined(sets), np.concatenate(groups), np.sum(drawn, 0), np.sum(covered, 0), sum(entries)
    )


@dataclass(frozen=True)
class _DrawingTask:
    walks: Walks
    core: Array
    pool: Array
    group_count: int

    def __call__(self, worker: Worker, samples: range) -> DrawnSets:
        *arrays, group_of = worker.arrays
        ties = Ties(*arrays)
        places = np.full(len(group_of), -1, np.int32)
        places[self.pool] = np.arange(len(self.pool))
        found = []
        for numbers, is_uncovered, sets in self.walks.chunks(ties, samples, self.core, worker.stop):
            span = numbers.start, numbers.stop
            groups = group_of[roots_of(ties, self.walks.key, span, self.walks.in_turns)]
            drawn = np.bincount(groups, minlength=self.group_count)
            covered = np.bincount(groups[~is_uncovered], minlength=self.group_count)
            members = places[sets.members]
            is_listed = members >= 0
            listed_so_far = np.append(0, is_listed.cumsum())
            sizes = np.diff(listed_so_far[sets.sizes.cumsum(dtype=np.int64)], prepend=0)
            kept = Sets(sizes[sizes > 0].astype(np.uint32), members[is_listed].astype(np.uint32))
            found.append(
                DrawnSets(kept, groups[is_uncovered][sizes > 0], drawn, covered, len(members))
            )
        return _together(found)
