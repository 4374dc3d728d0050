"""How near any seeds are to the best set of their size, on samples that no selection has seen."""

from sparkcg.algorithms.shared.guarantee import GREEDY_RATIO
from sparkcg.algorithms.shared.limits import Limits
from sparkcg.algorithms.shared.set_picker import CONFIDENCE, SIZES, SetPicker, at_least, at_most
from sparkcg.errors import InputError
from sparkcg.kernels.data import Stream
from sparkcg.results import Certificate
from sparkcg.samples.coverage import Coverage
from sparkcg.samples.game import Game
from sparkcg.samples.reverse_sets import ReverseSets
from sparkcg.samples.ties import share_ties
from sparkcg.support import progress


def certify(game: Game, seeds: list[int]) -> Certificate:
    nodes, risk = game.graph.info.nodes, (1 - CONFIDENCE) / 2
    eligible = game.campaign.eligible(nodes)
    if (k := min(len(seeds), int(eligible.sum()))) == 0:
        raise InputError("--certify needs at least one seed, and one candidate to compare it with.")
    sets = ReverseSets(game, ties := share_ties(game), Stream.CERTIFY_BEST)
    picker = SetPicker(sets, Limits(k, None, eligible, game.campaign.cost_of_each(nodes)))
    picker.grow_for_quality(0.1, game.engine.memory)

    progress.report("Certifying")
    by_core, others = picker.totals[len(sets.core)], eligible.copy()
    others[sets.core] = False
    coverage = Coverage(sets.fetch(sets.core, None), nodes)
    by_dual = by_core + coverage.best_at_most(k, others, picker.totals[-1] - by_core)
    covered = min(by_dual, *picker.bounds(GREEDY_RATIO))
    best = min(1, at_most(covered, risk / len(SIZES)) / sets.count)
    hits = ReverseSets(game, ties, Stream.CERTIFY_SEEDS).hits(seeds, sets.count)
    ratio = min(1, at_least(hits, risk) / sets.count / best)
    return Certificate(ratio, CONFIDENCE, optimum_at_most=sets.total_value * best)
