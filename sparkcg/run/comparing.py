"""The steps of `compare`: several algorithms under several models, judged alike."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from sparkcg.algorithms.catalog import HEDGE, Algorithm
from sparkcg.algorithms.problem import Picks
from sparkcg.comparison import Comparison
from sparkcg.errors import InputError, logger_for
from sparkcg.games.outcome import Outcome
from sparkcg.model import Model
from sparkcg.results import Curve, Drawing, GridRow, Share, Spread, reaches
from sparkcg.run.call import Call, warn_if_all_agree
from sparkcg.run.choice import Choice, label_of, warn_of_unused
from sparkcg.run.hedging import pick_for_all
from sparkcg.run.people import accepted_of, groups_of
from sparkcg.run.plan import plan_of
from sparkcg.run.problem import NetworkProblem, Solved
from sparkcg.run.reaching import Reaching
from sparkcg.run.request import Request
from sparkcg.run.second_wave import warn_of_fresh_chances
from sparkcg.run.worth import random_seeds_for

log = logger_for(__name__)

MOST_DRAWN = 300  # nodes
STEP_SIMULATIONS = 1000  # following every node costs O(n) a simulation


class _Entry(NamedTuple):
    """What one algorithm does under one model."""

    solved: Solved
    outcome: Outcome  # with the spreads of its first 0, 1, 2, ... seeds
    seconds: float  # to pick them

    @property
    def spread(self) -> Spread:
        return self.outcome.spreads[-1]


def compare_algorithms(
    call: Call,
    request: Request,
    models: list[Model],
    asked: Sequence[Algorithm | None],
    *,
    simulations: int,
    rng: int,
) -> Comparison:
    """If no algorithm is `asked` for, all that suit a model are run."""
    limits = call.limits(request)
    games = call.games(models, rng)
    choices = {game.model: Choice(game, limits, request.given) for game in games}
    plan = {model: each.resolve_each(asked) or each.suitable() for model, each in choices.items()}
    used = [algorithm for group in plan.values() for algorithm in group]
    automatic: dict[Model, Algorithm] = {}  # for the grid
    if len(models) > 1 and limits.goal is None:
        automatic = {model: each.resolve(None) for model, each in choices.items()}
        used += [*automatic.values(), HEDGE]
    warn_of_unused(dict.fromkeys(used), request.given, call.campaign)

    game = call.start(choices[models[0]].game, used, certify=False)
    contest = _Contest(call, request, NetworkProblem(game, limits, request.settings), simulations)
    curves = [curve for model in models for curve in contest.curves(model, plan[model])]
    if limits.goal is not None:
        _require_one_to_reach(limits.goal, curves)
    return Comparison(
        curves=curves,
        grid=contest.grid(plan, automatic) if automatic else [],
        budget=request.budget,
        reach=limits.goal,
        **call.clock_facts(),
        rng=rng,
        engine=game.engine.name,
        graph=game.graph.info,
        seconds=call.clock.seconds,
        _per_group=request.per_group,
        _drawing=contest.drawing,
    )


def _require_one_to_reach(goal: float, curves: list[Curve]) -> None:
    best = max(curves, key=lambda curve: curve.spreads[-1].mean)
    if not reaches(best.spreads[-1], goal):
        raise InputError(
            f"A spread of {goal:,.12g} is out of reach: at best, {best.algorithm} gets to "
            f"{best.spreads[-1].mean:,.2f}. Lower --reach, or allow more."
        )


class _Contest:
    def __init__(
        self, call: Call, request: Request, problem: NetworkProblem, simulations: int
    ) -> None:
        is_small = call.graph.info.nodes <= MOST_DRAWN
        self.drawing = Drawing(call.graph, call.campaign.adopted, {}) if is_small else None
        self._call = call
        self._request = request
        self._problem = problem
        self._simulations = simulations
        self._step_simulations = simulations if is_small else min(simulations, STEP_SIMULATIONS)
        self._entries: dict[tuple[Model, Algorithm], _Entry] = {}
        self._baselines: dict[Algorithm, tuple[Picks, float]] = {}  # alike under every model

    def curves(self, model: Model, algorithms: Sequence[Algorithm]) -> list[Curve]:
        entries = [self._entry(model, algorithm) for algorithm in algorithms]
        spreads = [entry.spread.mean for entry in entries]
        with self._call.clock.timing("evaluate"):
            worths = random_seeds_for(self._problem.game.under(model), spreads, self._simulations)
            warn_of_fresh_chances(entries[0].solved.game, entries[0].outcome.baseline)
        labels = [label_of(algorithm, algorithms) for algorithm in algorithms]
        return list(map(self._curve, entries, labels, worths))

    def _curve(self, entry: _Entry, label: str, worth_random: int) -> Curve:
        game, picks, algorithm = entry.solved
        model = game.model
        warn_if_all_agree(game, entry.spread)
        with self._call.clock.timing("evaluate"):
            adopters = game.adoption(picks.nodes, self._step_simulations)
        if self.drawing:
            self.drawing.probabilities[model.name, label] = adopters.probability
        return Curve(
            model=model.name,
            algorithm=label,
            plan=plan_of(algorithm, picks.borrowed),
            seeds=game.csr.ids.of(picks.nodes),
            spreads=entry.outcome.spreads[1:],
            by_step=adopters.by_step,
            baseline=entry.outcome.baseline,
            lift=entry.outcome.lift,
            by_period=entry.outcome.by_period,
            cost=self._request.cost_of(picks.nodes, game.campaign),
            guarantee=picks.guarantee,
            computed_by=picks.computed_by,
            seconds=entry.seconds,
            worth_random=worth_random,
            accepted=accepted_of(picks.nodes, game.campaign),
            groups=groups_of(picks.nodes, game.campaign, entry.outcome.by_group),
        )

    def grid(
        self, plan: Mapping[Model, Sequence[Algorithm]], automatic: Mapping[Model, Algorithm]
    ) -> list[GridRow]:
        """Each model's best seeds, and then the hedged ones, judged under every model.

        What `auto` takes competes too, so that no poor seeds pass for the best.
        """
        leaders = [self._leader(model, [*plan[model], automatic[model]]) for model in plan]
        solved = [leader.solved for leader in leaders]
        hedged = pick_for_all(self._call, self._problem, solved)
        seed_lists = [each.picks.nodes for each in solved] + [hedged.nodes]
        picked_for: list[str | None] = [*(model.name for model in plan), None]
        names = [label_of(each.algorithm, plan[each.game.model]) for each in solved]
        names.append(HEDGE.name)
        columns = [self._shares_under(leader, seed_lists) for leader in leaders]
        ids = self._problem.game.csr.ids
        return [
            GridRow(picked_for[row], names[row], ids.of(seed_lists[row]), list(shares))
            for row, shares in enumerate(zip(*columns, strict=True))
        ]

    def _leader(self, model: Model, algorithms: list[Algorithm]) -> _Entry:
        entries = [self._entry(model, algorithm) for algorithm in algorithms]
        return max(entries, key=lambda entry: entry.spread.mean)

    def _shares_under(self, leader: _Entry, seed_lists: list[list[int]]) -> list[Share]:
        game, own_picks, _ = leader.solved

        def spread_of(seeds: list[int]) -> Spread:
            if seeds == own_picks.nodes:
                return leader.spread
            return self._call.spread(game, seeds, self._simulations)

        spreads = list(map(spread_of, seed_lists))
        best = max(spreads, key=lambda spread: spread.mean)
        return [Share(game.model.name, spread, best) for spread in spreads]

    def _entry(self, model: Model, algorithm: Algorithm) -> _Entry:
        if (model, algorithm) not in self._entries:
            problem = self._problem.under(model)
            run = self._within_limits if problem.limits.goal is None else self._for_goal
            self._entries[model, algorithm] = run(algorithm, problem)
        return self._entries[model, algorithm]

    def _within_limits(self, algorithm: Algorithm, problem: NetworkProblem) -> _Entry:
        if algorithm in self._baselines:
            picks, seconds = self._baselines[algorithm]
        else:
            before = self._seconds_picking()
            picks = self._call.pick(algorithm, problem)
            seconds = self._seconds_picking() - before
            if algorithm.is_baseline:
                self._baselines[algorithm] = picks, seconds
        outcome = self._call.outcome(problem.game, picks.nodes, self._simulations, every=True)
        return _Entry(Solved(problem.game, picks, algorithm), outcome, seconds)

    def _for_goal(self, algorithm: Algorithm, problem: NetworkProblem) -> _Entry:
        before = self._seconds_picking()
        reaching = Reaching(self._call, problem, self._simulations)
        attempt = reaching.best_attempt(algorithm)
        if not attempt.picks.nodes:
            model = problem.game.model.name
            raise InputError(f"Under {model} the goal takes no seeds. Raise --reach.")
        if not attempt.has_reached:
            log.warning("%s", reaching.shortfall(attempt, algorithm))
        solved = Solved(problem.game, attempt.picks, algorithm)
        outcome = self._call.completed(problem.game, attempt.picks.nodes, attempt.spreads)
        return _Entry(solved, outcome, self._seconds_picking() - before)

    def _seconds_picking(self) -> float:
        return self._call.clock.seconds.get("select", 0.0)
