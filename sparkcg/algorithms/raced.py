"""Greedy++ as `auto` runs it: on a shortlist, and on as many samples as the choice needs."""

from functools import partial
from itertools import islice

import numpy as np

from sparkcg.algorithms.shared.problem import Picks, Problem
from sparkcg.algorithms.shared.race import SCOUTED_SIZE, Counts, Final, race, race_on_snapshots
from sparkcg.limits.guarantee import greedy_guarantee
from sparkcg.samples.components import Components, component_sizes
from sparkcg.samples.game import Game
from sparkcg.samples.reverse_sets import HUGE

COMPONENT_SCOUTS = 16, 256  # the fewest and the most
MOST_COMPONENT_SAMPLES = 4096
# Where a random person reaches fewer than this, `ris` gets as good seeds sooner.
WIDE_FROM = 10
_PROBES = 12  # samples
_STEADY_WITHIN = 2  # the most that a hub reaches in them, over the least


def components_beat_ris(game: Game) -> bool:
    """They do if the first seed is sure to start a wide cascade, since few samples then suffice.

    Where it is a gamble, thousands are needed to tell the candidates apart, and `ris` does better.
    """
    is_candidate = game.campaign.is_candidate(game.graph.info.nodes)
    hub = np.where(is_candidate, game.weighed.csr.totals, -1).argmax()
    by_anyone = []
    by_hub = []
    for sizes in islice(component_sizes(game), _PROBES):
        by_anyone.append(sizes.mean())
        by_hub.append(sizes[hub])
        if np.mean(by_anyone) > HUGE:  # as the reverse-reachable sets then are
            return True
    if len(game.campaign.costs):  # the hub may be too dear
        return False
    is_steady = max(by_hub) <= _STEADY_WITHIN * min(by_hub)
    return bool(is_steady and min(by_hub) >= np.mean(by_anyone) >= WIDE_FROM)


def on_components(problem: Problem) -> Picks:
    game = problem.game
    scouts = int(np.clip(SCOUTED_SIZE // game.size, *COMPONENT_SCOUTS))
    counts = Counts.of(scouts, MOST_COMPONENT_SAMPLES, problem.settings.snapshots)
    final = race(game, problem.limits.binding(), partial(Components, game), counts)
    return _picks(final, problem)


def on_snapshots(problem: Problem) -> Picks:
    final = race_on_snapshots(problem.game, problem.limits.binding(), problem.settings.snapshots)
    return _picks(final, problem)


def _picks(final: Final, problem: Problem) -> Picks:
    seeds, gains = final.best
    samples = final.samples
    guarantee = greedy_guarantee(problem.game, problem.limits)
    return Picks(seeds, list(map(samples.mean, gains)), samples.count, guarantee, final=final)
