import json
import random
import shlex

import numpy as np
import pandas as pd
import plain_history as plain
import pytest
from helpers import ROOT, graph_of, run_json, social_rows
from plain import PlainGame

import sparkcg


def world(people):
    rows = social_rows(people)
    return PlainGame(rows), graph_of(rows)


def by_degree(game, level):
    return lambda node, _period: level * len(game.ties_into[node]) / 6


def without_influence(game, name, seed):
    if name == "their own keenness":
        draw = random.Random(-seed)
        keenness = {node: draw.lognormvariate(-0.5, 1) for node in game.nodes}
        chances = [lambda node, _period: 0.02 * keenness[node]] * 8
    elif name == "by degree":
        chances = [by_degree(game, 0.03)]
    else:
        chances = [lambda _node, period: 0.15 * 0.7**period]
    launches = [
        plain.launch(game, plain.nobody, 0, each, 10 * seed + n) for n, each in enumerate(chances)
    ]
    return plain.as_table(*launches)


@pytest.mark.long
@pytest.mark.parametrize(
    "name",
    [
        "by degree",
        *(pytest.param(each, marks=pytest.mark.extra) for each in ["fading", "their own keenness"]),
    ],
)
def test_outside_reasons_are_seldom_taken_for_influence(name):
    game, graph = world(300)
    fits = [sparkcg.fit(graph, without_influence(game, name, seed)) for seed in range(60)]
    assert sum(fit.network_effect.found for fit in fits) <= 6
    assert 0.35 < np.mean([fit.network_effect.p_value for fit in fits]) < 0.65
    assert np.mean([fit.held_out.gain for fit in fits]) < 0.2


@pytest.mark.long
def test_the_truth_is_recovered_beside_an_effect_of_degree():
    game, graph = world(800)
    truth = {"exponent": 0.7, "willing": 0.6, "reaction": 0.5}
    curve = plain.power(0.7, 0.6)
    launches = [plain.launch(game, curve, 0.5, by_degree(game, 0.01), seed) for seed in range(30)]
    fits = [sparkcg.fit(graph, plain.as_table(times)) for times in launches]
    for name, true in truth.items():
        found = [getattr(fit, name) for fit in fits]
        assert np.median([each.estimate for each in found]) == pytest.approx(true, rel=0.08)
        assert sum(each.low <= true <= each.high for each in found) >= 26
        # They are no wider than the estimates' own scatter calls for.
        widths = np.median([each.high - each.low for each in found])
        assert widths < 6 * np.std([each.estimate for each in found])
    assert sum(fit.held_out.gain > 0 for fit in fits) >= 27


@pytest.mark.long
@pytest.mark.extra
def test_a_slow_reaction_over_many_periods():
    game, graph = world(1500)
    times = plain.launch(game, plain.power(0.7, 0.6), 0.003, by_degree(game, 0.00005), 0, 2000)
    fit = sparkcg.fit(graph, plain.as_table(times))
    assert 0.4 < fit.exponent.low < 0.7 < fit.exponent.high < 1.1
    assert fit.reaction.low < 0.003 < fit.reaction.high


@pytest.mark.long
def test_where_adoption_is_rare_the_plausible_models_bracket_the_spread():
    game, graph = world(1500)

    def spread(model):
        return sparkcg.evaluate(graph, range(10), model=model, simulations=1000).spread.mean

    curve = plain.power(0.8, 0.2)
    launches = [plain.launch(game, curve, 0.1, by_degree(game, 0.001), seed) for seed in range(20)]
    fits = [sparkcg.fit(graph, plain.as_table(times)) for times in launches]
    spreads = [list(map(spread, fit.plausible_models)) for fit in fits if fit.model]
    bracketed = [min(each) <= spread("power:0.8,0.2") <= max(each) for each in spreads]
    assert len(bracketed) >= 15
    assert np.mean(bracketed) >= 0.9
    assert any("cannot pin a model" in " ".join(str(fit).split()) for fit in fits)


@pytest.mark.long
def test_a_count_of_contacts_is_offered_where_it_is_the_truth():
    game, graph = world(1000)
    times = plain.launch(game, plain.tries(0.12), 0.6, plain.in_waves(0.005), seed=0)
    fit = sparkcg.fit(graph, plain.as_table(times))
    best, low, high = (float(model.removeprefix("ic:")) for model in fit.plausible_models)
    assert low < 0.12 < high < 1.25 * best
    by_share, by_count = fit.candidates
    assert by_count.model == fit.model
    assert fit.held_out.gain == by_count.held_out_gain > by_share.held_out_gain


@pytest.mark.long
def test_what_was_never_seen_is_called_a_guess():
    rows = [(node, (node + step) % 3000) for node in range(3000) for step in range(1, 21)]
    times = plain.launch(PlainGame(rows), plain.power(0.5, 0.04), 1, plain.in_waves(0.001), 0, 3)
    fit = sparkcg.fit(rows, plain.as_table(times))
    assert 0.05 < fit.known_up_to < 0.3
    text = " ".join(str(fit).split())
    assert f"more than {fit.known_up_to:.0%} of their contacts" in text
    assert "a guess" in [line.get_label() for line in fit.plot().axes[0].lines]


def test_an_estimate_at_a_bound_is_called_that():
    fit = sparkcg.fit([(n, n + 1) for n in range(60)], plain.as_table({n: n for n in range(30)}))
    assert "reaction" in fit.at_bounds
    assert "at the end of its range" in str(fit)


def test_a_model_that_does_not_predict_is_not_recommended_first():
    game, graph = world(300)
    outside = plain.in_waves(0.02)
    launches = [plain.launch(game, plain.power(0.5, 0.7), 0.5, outside, seed) for seed in range(2)]
    launches += [plain.launch(game, plain.nobody, 0, plain.in_waves(0.03 / n), n) for n in (1, 9)]
    fit = sparkcg.fit(graph, plain.as_table(*launches))
    assert (fit.network_effect.found, fit.held_out.part, fit.held_out.gain < 0) == (
        True,
        "products",
        True,
    )
    assert str(fit).index("Do not rely") < str(fit).index("Model:")


@pytest.mark.long
@pytest.mark.parametrize(
    ("edges", "history", "periods"),
    [
        ("christianity_edges.txt", "christianity_cascades.txt", ["30d", "90d"]),
        ("policies_edges.csv", "policies_adoption.csv.gz", [1, 3]),
    ],
)
def test_real_histories_show_their_effect(data, edges, history, periods):
    for period in periods:
        fit = sparkcg.fit(data / "histories" / edges, data / "histories" / history, period=period)
        assert 1.1 < fit.network_effect.rate_ratio.low < fit.network_effect.rate_ratio.high < 2.5
        assert min(fit.network_effect.gain, fit.held_out.gain) > 10
        assert len(fit.plausible_models) >= 3


@pytest.mark.parametrize(
    ("name", "until", "is_found"),
    [("brfarmers", 1964, True), ("medInnovations", 17, False), ("kfamily", 10, False)],
)
def test_the_classic_studies(data, name, until, is_found):
    graph, history = (data / f"histories/{name}_{part}.csv" for part in ("edges", "adoption"))
    fit = sparkcg.fit(graph, history, until=until, directed=True)
    assert fit.network_effect.found == is_found
    if not is_found:
        assert (fit.model, fit.plausible_models, fit.to_dict()["exponent"]) == (None, [], None)
        assert "no model to give" in str(fit)


@pytest.mark.parametrize(
    "times",
    [{1: 0, 2: 1}, {1: 0, 9: 3}, {9: 0, 1: 2}, {1: 0, 2: 1, 3: 1, 9: 1}, {1: 0, 2: 1, 3: 2}],
)
def test_the_smallest_histories_give_finite_figures_and_a_page(tmp_path, times):
    fit = sparkcg.fit([(1, 2), (2, 3), (9, 9)], plain.as_table(times))
    json.dumps(fit.to_dict(), allow_nan=False)
    assert not fit.network_effect
    assert "No network effect" in fit.save(tmp_path).read_text()


def test_from_a_history_to_seeds_on_the_command_line(cli, tmp_path):
    job = ["example:lesmis", "--history", "example:lesmis", "--duplicates", "once", "-o", tmp_path]
    fit = json.loads(cli("fit", *job, "--format", "json")[1])
    assert fit == json.loads((tmp_path / "fit.json").read_text())
    assert fit["exponent"]["low"] < 0.7 < fit["exponent"]["high"]  # as it was simulated
    assert all(each["gain"] < fit["network_effect"]["gain"] for each in fit["paper_models"])
    page = (tmp_path / "fit.html").read_text()
    assert "once a tenth of their contacts have switched" in page
    for words in ("<img", "merely alike", "--duplicates once", "times the rate", "model predicts"):
        assert words in page
    words = [*shlex.split(fit["command"])[1:], "-k", 2, "--snapshots", 50, "--format", "json"]
    assert [row["model"] for row in json.loads(cli(*words)[1])["models"]] == fit["plausible_models"]


EXAMPLE = ROOT / "sparkcg/readers/lesmis_history.csv"


@pytest.mark.spark
@pytest.mark.long
def test_on_a_spark_data_frame(spark):
    history = spark.createDataFrame(pd.read_csv(EXAMPLE).to_dict("records")).repartition(3)
    renamed = history.withColumnRenamed("id", "who")
    fit = sparkcg.fit("example:lesmis", renamed, column={"id": "who"})
    assert fit == sparkcg.fit("example:lesmis", EXAMPLE)


@pytest.mark.spark
@pytest.mark.slow
def test_as_a_spark_submit_job():
    job = [ROOT / "jobs/fit_model.py", "example:lesmis", "--history", EXAMPLE.as_uri()]
    there = run_json("spark-submit", "--master", "local[1]", *job)
    here = sparkcg.fit("example:lesmis", EXAMPLE).to_dict()
    assert there | {"seconds": None} == here | {"seconds": None}
