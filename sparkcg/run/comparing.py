"""The steps of `compare`: several algorithms under several models, judged alike."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sparkcg.algorithms.catalog import FAIR, HEDGE, Algorithm
from sparkcg.caveats import Topic
from sparkcg.comparison import Comparison
from sparkcg.errors import InputError, as_written, logger_for
from sparkcg.games.outcome import Outcome
from sparkcg.model import Model
from sparkcg.report.wording import Unit, meaning_of
from sparkcg.results import Curve, Drawing, Fairness, GridRow, Share, Spread, reaches
from sparkcg.results.curves import Extras
from sparkcg.run.answering import Answer, Question
from sparkcg.run.call import Call, warn_if_all_agree
from sparkcg.run.choice import label_of, warn_of_unused
from sparkcg.run.fairness import fair_plan, made_fair, warn_of_limits_of_fairness
from sparkcg.run.hedging import pick_for_all
from sparkcg.run.judge import Judge
from sparkcg.run.people import accepted_of, details_of, groups_of
from sparkcg.run.plan import plan_of
from sparkcg.run.problem import NetworkProblem, Solved
from sparkcg.run.request import Request
from sparkcg.run.second_wave import warn_of_fresh_chances
from sparkcg.run.worth import random_seeds_for

log = logger_for(__name__)

MOST_DRAWN = 300  # nodes
STEP_SIMULATIONS = 1000  # following every node costs O(n) a simulation
FEWEST_PASSED_OVER = 10  # seeds, for the figure of profit; beyond that, half as many as pay


class _Entry(NamedTuple):
    """What one algorithm does under one model."""

    solved: Solved
    answer: Answer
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
    questions = {game.model: Question.of(call, request, game, limits) for game in games}
    choices = {model: question.choice for model, question in questions.items()}
    plan = {model: each.resolve_each(asked) or each.suitable() for model, each in choices.items()}
    used = [algorithm for group in plan.values() for algorithm in group]
    has_grid = len(models) > 1 and not (request.goal or request.profit or request.fair)
    automatic: dict[Model, Algorithm] = {}
    if has_grid or request.fair:
        automatic = {model: each.resolve(None) for model, each in choices.items()}
        used += [*automatic.values(), HEDGE if has_grid else FAIR]
    warn_of_unused(dict.fromkeys(used), request.given, call.campaign)

    game = call.start(choices[models[0]].game, used, certify=False)
    contest = _Contest(questions, NetworkProblem(game, limits, request.settings), simulations)
    curves = []
    for model in models:
        curves += contest.curves(model, plan[model], automatic[model] if request.fair else None)
    if limits.goal is not None:
        _require_one_to_reach(limits.goal, curves)
    return Comparison(
        curves=curves,
        grid=contest.grid(plan, automatic) if has_grid else [],
        budget=request.budget,
        reach=limits.goal,
        **call.clock_facts(),
        rng=rng,
        engine=game.engine.name,
        graph=game.graph.info,
        seconds=call.clock.seconds,
        _per_group=request.per_group,
        _drawing=contest.drawing,
        _unit=Unit(is_value=len(call.campaign.values) > 0),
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
        self, questions: Mapping[Model, Question], problem: NetworkProblem, simulations: int
    ) -> None:
        call = questions[problem.game.model].call
        is_small = call.graph.info.nodes <= MOST_DRAWN
        self.drawing = Drawing(call.graph, call.campaign.adopted, {}) if is_small else None
        self._call = call
        self._questions = questions
        self._request = questions[problem.game.model].request
        self._problem = problem
        self._simulations = simulations
        self._step_simulations = simulations if is_small else min(simulations, STEP_SIMULATIONS)
        self._entries: dict[tuple[Model, Algorithm], _Entry] = {}
        self._baselines: dict[Algorithm, tuple[Answer, float]] = {}  # alike under every model

    def curves(
        self, model: Model, algorithms: Sequence[Algorithm], unfair: Algorithm | None
    ) -> list[Curve]:
        """Given the algorithm for `unfair` seeds, fair ones come last."""
        entries = [self._entry(model, algorithm) for algorithm in algorithms]
        if unfair:
            fair_entry, furthest = self._fair_entry(self._entry(model, unfair))
            entries.append(fair_entry)
        spreads = [entry.spread.mean for entry in entries]
        with self._call.clock.timing("evaluate"):
            worths = random_seeds_for(self._problem.game.under(model), spreads, self._simulations)
            warn_of_fresh_chances(entries[0].solved.game, entries[0].outcome.baseline)
        labels = [label_of(entry.solved.algorithm, algorithms) for entry in entries]
        curves = list(map(self._curve, entries, labels, worths))
        if not unfair:
            return curves
        fairness = [
            Fairness.of(each.groups or [], each.spread.mean, furthest.mean) for each in curves
        ]
        warn_of_limits_of_fairness(fairness[-1], curves[-1].profit)
        curves[-1] = replace(curves[-1], plan=fair_plan(None, unfair, fair_entry.solved.algorithm))
        return [replace(curve, fairness=each) for curve, each in zip(curves, fairness, strict=True)]

    def _curve(self, entry: _Entry, label: str, worth_random: int) -> Curve:
        game, picks, algorithm = entry.solved
        model = game.model
        warn_if_all_agree(game, entry.spread)
        with self._call.clock.timing("evaluate"):
            adopters = game.adoption(picks.nodes, self._step_simulations)
        if self.drawing:
            self.drawing.probabilities[model.name, label] = adopters.probability
        spreads = entry.outcome.spreads
        so_far = [spread.mean for spread in spreads[1:]]
        extras = Extras(
            unseeded=spreads[0],
            added=entry.outcome.added,
            adopters=float(adopters.probability.sum()),
            details=details_of(picks.nodes, game.campaign, game.csr, so_far),
            meaning=meaning_of(model),
            profits=self._profits(entry) if self._request.profit else [],
        )
        return Curve(
            model=model.name,
            algorithm=label,
            plan=plan_of(algorithm, picks.borrowed),
            seeds=game.csr.ids.of(picks.nodes),
            spreads=spreads[1:],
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
            profit=self._request.profit_of(picks.nodes, game.campaign, entry.outcome),
            _extras=extras,
        )

    def _profits(self, entry: _Entry) -> list[float]:
        game, picks, _ = entry.solved
        count = len(picks.nodes)
        seeds = [*picks.nodes, *entry.answer.passed_over[: max(FEWEST_PASSED_OVER, count // 2)]]
        spreads = [spread.mean for spread in entry.outcome.spreads]
        gains = np.diff(Judge(game, self._call.clock).lifts(seeds))
        gains[:count] = np.diff(spreads)
        costs = self._problem.limits.costs_or_ones[seeds]
        return [0.0, *(gains - costs).cumsum().tolist()]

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
        game = self._problem.game
        rows = [
            GridRow(picked_for[row], names[row], game.csr.ids.of(seed_lists[row]), list(shares))
            for row, shares in enumerate(zip(*columns, strict=True))
        ]
        rows[-1] = replace(rows[-1], details=details_of(hedged.nodes, game.campaign, game.csr, []))
        return rows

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
            answer, seconds = self._baselines.get(algorithm) or self._answer(algorithm, problem)
            if algorithm.is_baseline and not (self._request.goal or self._request.profit):
                self._baselines[algorithm] = answer, seconds
            self._entries[model, algorithm] = self._judged(answer, algorithm, problem, seconds)
        return self._entries[model, algorithm]

    def _answer(self, algorithm: Algorithm, problem: NetworkProblem) -> tuple[Answer, float]:
        model = problem.game.model
        before = self._seconds_picking()
        answer = self._questions[model].answer(algorithm, problem, self._simulations)
        if self._request.goal and not answer.picks.nodes:
            raise InputError(f"Under {model.name} the goal takes no seeds. Raise --reach.")
        if answer.shortfall:
            log.warning("%s", as_written(answer.shortfall), about=Topic.METHODS)
        return answer, self._seconds_picking() - before

    def _fair_entry(self, unfair: _Entry) -> tuple[_Entry, Spread]:
        """With the best spread for the same outlay."""
        game, _, algorithm = unfair.solved
        problem = self._problem.under(game.model)
        before = self._seconds_picking()
        fair = made_fair(self._questions[game.model], unfair.answer, algorithm, problem)
        seconds = unfair.seconds + self._seconds_picking() - before
        furthest = self._call.spread(game, fair.unfair, self._simulations)
        return self._judged(fair.answer, fair.algorithm, problem, seconds), furthest

    def _judged(
        self, answer: Answer, algorithm: Algorithm, problem: NetworkProblem, seconds: float
    ) -> _Entry:
        game = problem.game
        outcome = self._call.outcome(game, answer.picks.nodes, self._simulations, every=True)
        return _Entry(Solved(game, answer.picks, algorithm), answer, outcome, seconds)

    def _seconds_picking(self) -> float:
        return self._call.clock.seconds.get("select", 0.0)
