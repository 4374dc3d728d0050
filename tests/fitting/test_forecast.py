"""From `fit` to a forecast."""

import json
import pickle
import shlex
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import plain_history
import pytest
from helpers import ROOT, as_text, social_rows
from plain import PlainGame

import sparkcg
from sparkcg.fitting.learned import Learned
from sparkcg.storage import LocalPlace

ROWS = social_rows(600)
GAME = PlainGame(ROWS)
LESMIS = "example:lesmis"


def by_degree(node, _period):
    return 0.001 * min(len(GAME.ties_into[node]), 50)


@pytest.fixture(scope="module")
def planted():
    """Under power:1,0.6, with a reaction of 0.4, in weeks."""
    curve = plain_history.power(1, 0.6)
    launches = [plain_history.launch(GAME, curve, 0.4, by_degree, seed) for seed in range(10)]
    history = plain_history.as_table(*launches)
    history["time"] = pd.Timestamp("2024-01-01") + pd.to_timedelta(7 * history["time"], "D")
    return sparkcg.fit(ROWS, history, period="1w")


@pytest.mark.parametrize("deadline", [2, 10])
def test_the_forecast_is_near_the_planted_truth(planted, deadline):
    seeds = list(range(10))
    nodes = pd.DataFrame({"id": GAME.nodes, "own": [by_degree(node, 1) for node in GAME.nodes]})
    truth = {"model": "power:1,0.6", "reaction": 0.4, "nodes": nodes, "outside": "own"}
    true, forecast = (
        sparkcg.evaluate(ROWS, seeds, deadline=deadline, simulations=2000, **options)
        for options in (truth, {"fitted": planted})
    )
    assert forecast.lift.mean == pytest.approx(true.lift.mean, rel=0.15)
    if deadline == 10:  # two periods hold too few outside adoptions to tell their rate so well
        assert forecast.baseline.mean == pytest.approx(true.baseline.mean, rel=0.15)


def test_the_fit_says_what_outside_reasons_do_and_how_long_people_take(planted):
    outside = planted.to_dict()["outside"]
    assert outside["rate"] == pytest.approx(0.0055, rel=0.2)
    assert 0.25 < outside["share"] < 0.5
    text = " ".join(str(planted).split())
    assert f"puts {outside['share']:.0%} of the adoptions down to outside reasons" in text
    assert f"take {1 / planted.reaction.estimate:.3g} periods of 7d to act" in text


@pytest.mark.parametrize(
    ("deadline", "periods", "warning"),
    [
        ("3w", 3, ""),
        (None, 10, ""),
        ("1mo", 4, "is taken as 4 periods of 7d"),
        (12, 12, "tells the outside rates for 10 periods"),
    ],
)
def test_a_deadline_may_be_a_length_of_time(planted, caplog, deadline, periods, warning):
    caplog.set_level("WARNING", "sparkcg")
    found = sparkcg.evaluate(ROWS, [0], fitted=planted, deadline=deadline, simulations=9)
    assert (found.deadline, found.period_length, found.model) == (periods, "7d", planted.model)
    assert [warning in message for message in caplog.messages] == [True] * bool(warning)


def test_an_option_wins_over_the_fit(planted):
    options = {"model": "convex", "reaction": 0.9, "outside": 0.1, "deadline": 3, "simulations": 9}
    found = sparkcg.evaluate(ROWS, [0], fitted=planted, **options)
    assert replace(found, period_length=None) == sparkcg.evaluate(ROWS, [0], **options)


def test_a_folder_gives_the_digits_of_its_fit_however_the_graph_is_read(planted, tmp_path, write):
    planted.save(tmp_path / "fitted")
    in_a_file = write(as_text(ROWS[::-1]))
    from_folder = sparkcg.evaluate(in_a_file, [0], fitted=tmp_path / "fitted", simulations=99)
    assert from_folder == sparkcg.evaluate(ROWS, [0], fitted=planted, simulations=99)


def test_the_range_allows_for_products_that_differ():
    """Half of them catch on, a quarter sell ten times less, and the rest only at their start."""
    rates = [0.1] * 4 + [0.01] * 2 + [0] * 2
    launches = [
        plain_history.launch(GAME, plain_history.nobody, 1, lambda *_, rate=rate: rate, seed, 4)
        for seed, rate in enumerate(rates)
    ]
    fit = sparkcg.fit(ROWS, plain_history.as_table(*launches))
    with pytest.raises(sparkcg.InputError, match="no network effect"):
        sparkcg.evaluate(ROWS, [0], fitted=fit)
    last = sparkcg.evaluate(ROWS, [0], fitted=fit, model="ic:1e-9", deadline=4).by_period[-1]
    assert last.low == 1
    assert last.high > 600 * (1 - 0.9**4)
    assert last.baseline == pytest.approx(600 * np.mean(1 - (1 - np.array(rates)) ** 4), rel=0.15)


@pytest.mark.parametrize(("start", "until"), [(10, None), (10, 10), (15, 10)])
def test_a_product_that_had_no_time_is_no_flop(start, until):
    times = plain_history.launch(GAME, plain_history.power(1, 0.6), 0.4, by_degree, 0)
    histories = plain_history.as_table(times), plain_history.as_table(times, {5: start}, {6: start})
    alone, beside_late_ones = (
        sparkcg.evaluate(ROWS, [0], fitted=sparkcg.fit(ROWS, each, until=until), simulations=99)
        for each in histories
    )
    assert beside_late_ones == alone


def test_a_fit_can_be_pickled(planted):
    copy = pickle.loads(pickle.dumps(planted))
    own, copied = (
        sparkcg.evaluate(ROWS, [0], fitted=each, simulations=9) for each in (planted, copy)
    )
    assert copied == own


def test_one_product_cannot_tell_how_products_differ(caplog):
    times = plain_history.launch(GAME, plain_history.power(1, 0.6), 0.4, by_degree, 0)
    sparkcg.evaluate(
        ROWS, [0], fitted=sparkcg.fit(ROWS, plain_history.as_table(times)), simulations=2
    )
    assert "has only 1 product. Products differ" in caplog.text


def test_the_command_uses_the_folder(cli, tmp_path):
    folder = tmp_path / "my fit"
    status, printed, _ = cli("fit", LESMIS, "--history", LESMIS, "-o", folder)
    command = json.loads((folder / "fit.json").read_text())["command"]
    assert (status, printed.splitlines()[-1]) == (0, command)
    words = shlex.split(command)
    assert words[3:6] == ["--fitted", str(folder), "--deadline"]
    status, printed, _ = cli(*words[1:], "-k", 2, "--epsilon", 0.5, "--snapshots", 20)
    assert (status, "Lift: " in printed) == (0, True)


def test_format_1_opens():
    found = sparkcg.evaluate(
        LESMIS, ["Valjean"], fitted=ROOT / "tests/stored/fit-1", simulations=99
    )
    assert (found.model, found.deadline, found.baseline.mean) == (
        "power:0.824,0.626",
        10,
        1672 / 99,
    )


def test_what_is_no_fit_of_this_graph_is_refused(planted, tmp_path):
    def refusal(fitted, graph=LESMIS, **options):
        with pytest.raises(sparkcg.InputError) as error:
            sparkcg.select(graph, fitted=fitted, **options)
        return str(error.value)

    assert "is no folder" in refusal(tmp_path / "missing")
    assert "has no fit.npz" in refusal(tmp_path)
    assert "takes a Fit or its folder; got int" in refusal(7)
    assert "of another graph, with 600 nodes" in refusal(planted)
    assert "of another graph, with other ties" in refusal(planted, ROWS[1:])
    assert "is 0.143 periods of 7d" in refusal(planted, ROWS, deadline="1d")

    stored = shutil.copytree(ROOT / "tests/stored/fit-1", tmp_path / "fitted") / "fit.npz"
    assert "times were no dates" in refusal(stored.parent, deadline="3w")
    learned = Learned.read(LocalPlace.named(stored))
    for content in (
        replace(learned, reaction=1.5).packed(),
        replace(learned, keenness=-learned.keenness).packed(),
        learned.packed()[:500],
    ):
        stored.write_bytes(content)
        assert "is not a sparkcg fit, or is damaged" in refusal(stored.parent)
