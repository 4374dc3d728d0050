"""The likelihood and the rate ratio beside slow, obvious versions."""

import math

import numpy as np
import pandas as pd
import plain_history as plain
import pytest
from helpers import graph_of, social_rows
from plain import PlainGame
from scipy.optimize import minimize

from sparkcg.fitting.contacts import contacts_of
from sparkcg.fitting.effect import effect_in
from sparkcg.fitting.exposure import course_of
from sparkcg.fitting.families import COUNT, POWER, Point
from sparkcg.fitting.kinds import PRIOR_WIDTH, kinds_of
from sparkcg.fitting.likelihood import likelihood_of
from sparkcg.graph import csr_of
from sparkcg.history import NEVER
from sparkcg.readers.history import read_history

ROWS = [(u, v, 1 + (u + v) % 3 / 2) for u, v in social_rows(60)]
GAME = PlainGame(ROWS, directed=True)
UNTIL = 9


@pytest.fixture(scope="module")
def fitted():
    """Three launches with quiet periods, seeds, people who dropped out, and a cut-off end."""
    curve = plain.power(1, 0.5)
    launches = [plain.launch(GAME, curve, 0.2, plain.in_waves(0.03), seed, 12) for seed in range(3)]
    history = plain.as_table(*launches)
    history["seed"] = history.index % 7 == 0
    history["adopted"] = (history.index % 9 != 4) | (history.time == 0)
    graph = graph_of(ROWS, directed=True)
    launches, *_ = read_history(pd.DataFrame(history), graph, None, UNTIL, None)
    contacts = contacts_of(csr_of(graph), 60)
    kinds = kinds_of(contacts.counts, launches)
    courses = [course_of(contacts, kinds, launch) for launch in launches]
    return launches, kinds, likelihood_of(courses, contacts, kinds)


def times_of(launch):
    return {node: time for node, time in enumerate(launch.times.tolist()) if time != NEVER}


def last_periods_of(launch):
    seeds = {
        node: max(0, time - 1) for node, time in times_of(launch).items() if launch.given[node]
    }
    others = np.flatnonzero(launch.times == NEVER).tolist()
    return seeds | {node: int(launch.followed[node]) for node in others}


def plain_total(fitted, curve, reaction, coefficients, hazards):
    launches, kinds, likelihood = fitted
    by_period = np.split(hazards.repeat(likelihood.risk.lengths), len(launches))
    total = 0
    for launch, own in zip(launches, by_period, strict=True):
        keenness = kinds.keenness(coefficients)[kinds.in_launch(launch)]
        by_person = np.outer(keenness, own)
        total += plain.log_likelihood(
            GAME,
            times_of(launch),
            last_periods_of(launch),
            curve,
            reaction,
            lambda node, period, hazards=by_person: hazards[node, period - 1],
        )
    return total


@pytest.mark.parametrize(
    ("family", "point", "curve"),
    [
        (POWER, Point(0.5, 0.4, 0.3), plain.power(0.5, 0.4)),
        (POWER, Point(1, 0.9, 1), plain.power(1, 0.9)),
        (POWER, Point(2.5, 0.99, 0.01), plain.power(2.5, 0.99)),
        (COUNT, Point(1, 0.1, 0.6), plain.tries(0.1)),
    ],
)
def test_the_likelihood_is_the_formula_at_its_best_hazards(fitted, family, point, curve):
    _, kinds, likelihood = fitted
    coefficients = np.linspace(-0.3, 0.3, kinds.traits.shape[1])
    value = likelihood.at(family, point, coefficients)
    expected = plain_total(fitted, curve, point.reaction, coefficients, value.hazards)
    assert value.log_likelihood == pytest.approx(expected)

    for hazard in np.unique(value.hazards):
        for other in (0.99 * hazard, 1.01 * hazard + 1e-6):
            hazards = np.where(value.hazards == hazard, other, value.hazards)
            assert plain_total(fitted, curve, point.reaction, coefficients, hazards) <= expected

    slopes = [*value.slopes, *value.trait_slopes]
    for step, slope in zip(np.eye(len(slopes)) * -1e-6, slopes, strict=True):
        lower = likelihood.at(family, Point(*(point * np.exp(step[:3]))), coefficients + step[3:])
        rise = (value.log_likelihood - lower.log_likelihood) / 1e-6
        assert rise == pytest.approx(slope, rel=1e-3, abs=1e-3)


def test_the_rate_ratio_is_that_of_coxs_regression(fitted):
    launches, kinds, likelihood = fitted
    risk_sets = []
    for launch in launches:
        times = times_of(launch)
        last_periods = times | last_periods_of(launch)
        traits = kinds.traits[kinds.in_launch(launch)]
        for period in range(1, launch.last + 1):
            at_risk = [node for node in GAME.nodes if last_periods[node] >= period]
            exposed = [plain.exposure(GAME, node, times, period)[0] > 0 for node in at_risk]
            adopts = [times.get(node) == period for node in at_risk]
            risk_sets.append((np.column_stack([exposed, traits[at_risk]]), np.array(adopts)))

    def loss(coefficients):
        total = coefficients @ coefficients / (2 * PRIOR_WIDTH**2)
        for terms, adopts in risk_sets:
            logs = terms @ coefficients
            total -= (logs[adopts] - math.log(np.exp(logs).sum())).sum()
        return total

    best = minimize(loss, np.zeros(1 + kinds.traits.shape[1]))
    effect = effect_in(likelihood.risk)
    assert math.log(effect.ratio) == pytest.approx(best.x[0], abs=1e-3)
    for end in (effect.low, effect.high):
        there = minimize(lambda rest, end=end: loss(np.append(math.log(end), rest)), best.x[1:])
        assert (there.fun - best.fun) / effect.design_effect == pytest.approx(1.92, abs=0.01)
