import json
import math
import random
import shlex

import numpy as np
import pandas as pd
import pytest
from helpers import graph_of, social_rows
from plain import PlainGame
from scipy.optimize import minimize_scalar

import sparkcg
from sparkcg.fitting.exposure import exposure_of, share_matrix
from sparkcg.fitting.likelihood import Likelihood, Point
from sparkcg.graph import csr_of
from sparkcg.readers.history import read_history


def share(game, node, times, period):
    ties = game.ties_into[node]
    adopting = sum(float(w) for source, w in ties.items() if times.get(source, math.inf) < period)
    return adopting and adopting / float(sum(ties.values()))


def launch(game, exponent, willing, reaction, seed, periods=10, outside=0.03):
    """In plain Python, with outside reasons that come in waves."""
    draw = random.Random(seed)
    times = dict.fromkeys(draw.sample(game.nodes, 2 + len(game.nodes) // 30), 0)
    levels = {node: draw.random() for node in game.nodes}
    for period in range(1, periods + 1):
        for node in [node for node in game.nodes if node not in times]:
            passed = (
                willing and willing * share(game, node, times, period) ** exponent > levels[node]
            )
            if (passed and draw.random() < reaction) or draw.random() < outside * (period % 3):
                times[node] = period
    return times


def frame(times, **more):
    return pd.DataFrame({"id": list(times), "time": list(times.values()), **more})


def plain_log_likelihood(game, times, seeds, last, point, rates):
    (exponent, willing, reaction), total = point, 0
    for node in game.nodes:
        time = times.get(node, math.inf)
        survival, waiting, before, outside = [1], 0, 0, 1
        for period in range(1, last + 1):
            now = willing * share(game, node, times, period) ** exponent
            waiting, before = (waiting + now - before) * (1 - reaction), now
            outside *= 1 - rates[period - 1]
            survival.append((1 - now + waiting) * outside)
        if time > last or (node in seeds and time):
            total += math.log(survival[min(last, time - 1)])
        elif time:
            total += math.log(survival[time - 1] - survival[time])
    return total


@pytest.mark.parametrize("point", [Point(0.5, 0.4, 0.3), Point(1, 0.9, 1), Point(2.5, 1, 0.6)])
def test_the_likelihood_is_the_formula_at_its_best_rates(point):
    rows = social_rows(60, weighted=True)
    game, graph = PlainGame(rows, directed=True), graph_of(rows, directed=True)
    times = launch(game, 1, 0.8, 0.5, seed=1, periods=7, outside=0.06)
    seeds = list(times)[::7]
    history = frame(times, seed=[node in seeds for node in times])
    launches, _ = read_history(history, graph, None, 5, None)
    likelihood = Likelihood(exposure_of(share_matrix(csr_of(graph), 60), launches))
    times = {node: time for node, time in times.items() if time <= 5}

    def plain(point, rates):
        return plain_log_likelihood(game, times, seeds, 5, point, rates)

    gain, slopes, rates = likelihood.at(point)
    assert gain == pytest.approx(plain(point, rates) - plain((1, 0, 1), likelihood.plain_rates))
    for period in range(5):
        other = minimize_scalar(
            lambda r, t=period: -plain(point, [*rates[:t], r, *rates[t + 1 :]]), bounds=(0, 1)
        )
        assert -other.fun <= plain(point, rates) + 1e-9
    for step, slope in zip(np.eye(3) * -1e-6, slopes, strict=True):
        lower = likelihood.at(Point(*(point * np.exp(step)))).gain
        assert (gain - lower) / 1e-6 == pytest.approx(slope, rel=1e-3, abs=1e-3)


@pytest.mark.long
def test_the_truth_is_recovered_and_its_intervals_cover_it():
    rows, truth = social_rows(800), (0.7, 0.6, 0.5)
    game, graph = PlainGame(rows), graph_of(rows)
    fits = [
        sparkcg.fit(graph, frame(launch(game, *truth, seed, outside=0.01))) for seed in range(30)
    ]
    for true, name in zip(truth, ("exponent", "willing", "reaction"), strict=True):
        found = [getattr(fit, name) for fit in fits]
        assert np.median([each.estimate for each in found]) == pytest.approx(true, rel=0.08)
        assert sum(each.low <= true <= each.high for each in found) >= 26
        # They are no wider than the estimates' own scatter calls for.
        widths = np.median([each.high - each.low for each in found])
        assert widths < 6 * np.std([each.estimate for each in found])


@pytest.mark.long
def test_waves_of_outside_reasons_are_seldom_taken_for_influence():
    rows = social_rows(150)
    game, graph = PlainGame(rows), graph_of(rows)
    fits = [sparkcg.fit(graph, frame(launch(game, 1, 0, 0, seed))) for seed in range(40)]
    assert sum(fit.network_effect.found for fit in fits) <= 5
    assert 0.35 < np.mean([fit.network_effect.p_value for fit in fits]) < 0.75


@pytest.mark.parametrize(
    ("name", "until", "gain"),
    [("brfarmers", 1964, 27.7), ("medInnovations", 17, 0), ("kfamily", 10, 0)],
)
def test_the_classic_studies(data, name, until, gain):
    graph, history = (data / f"histories/{name}_{part}.csv" for part in ("edges", "adoption"))
    fit = sparkcg.fit(graph, history, until=until, directed=True)
    assert fit.network_effect.gain == pytest.approx(gain, abs=0.1 if gain else 1)
    if gain:
        assert fit.exponent.estimate == pytest.approx(1.6, abs=0.05)
    else:
        assert (fit.model, fit.plausible_models, fit.to_dict()["exponent"]) == (None, [], None)
        assert "no model to give" in str(fit)


def test_from_a_history_to_seeds_on_the_command_line(cli, tmp_path):
    job = ["example:lesmis", "--history", "example:lesmis", "--duplicates", "once", "-o", tmp_path]
    fit = json.loads(cli("fit", *job, "--format", "json")[1])
    assert fit == json.loads((tmp_path / "fit.json").read_text())
    assert fit["exponent"]["low"] < 0.7 < fit["exponent"]["high"]  # as it was simulated
    assert all(each["gain"] < fit["network_effect"]["gain"] for each in fit["paper_models"])
    page = (tmp_path / "fit.html").read_text()
    assert ("<img" in page, "merely alike" in page, "--duplicates once" in page) == (True,) * 3
    words = [*shlex.split(fit["command"])[1:], "-k", 2, "--snapshots", 50, "--format", "json"]
    assert [row["model"] for row in json.loads(cli(*words)[1])["models"]] == fit["plausible_models"]
