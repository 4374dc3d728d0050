"""The page that is passed on, and the folder that it lies in."""

import logging
import re

import numpy as np
import pandas as pd
import pytest
from helpers import graph_of, social_rows

import sparkcg
from sparkcg.model import as_model
from sparkcg.report.wording import meaning_of

GRAPH = graph_of([(f"p{u}", f"p{v}") for u, v in social_rows(320)])
PEOPLE = pd.DataFrame(
    {
        "id": [f"p{n}" for n in range(321)],
        "cost": 2,
        "value": 1 + np.arange(321) % 7,
        "town": ["=A1", "<b>"] * 160 + ["<b>"],
    }
)
QUICK = {"simulations": 40, "snapshots": 9}


def test_it_opens_with_the_decision_and_ends_with_few_ids(tmp_path, caplog):
    caplog.set_level(logging.ERROR, "sparkcg")  # the page has its warnings all the same
    found = sparkcg.compare(GRAPH, budget=100, nodes=PEOPLE, group="town", epsilon=0.5, **QUICK)
    page = found.save(tmp_path).read_text()
    best = max(found.curves, key=lambda curve: curve.spread.mean)
    decision = re.search(r'</h1>\n<p class="verdict">(.*?)</p>', page)[1]
    assert decision.startswith("<strong>Give the product to 50 seeds, at a cost of 100.</strong>")
    assert re.search(
        r"win [\d,.]+ units of value in the end, and [\d,.]+ to [\d,.]+ in nine", decision
    )
    blind = next(curve for curve in found.curves if curve.algorithm == "own-value")
    lead = best.spread.mean / blind.spread.mean - 1
    assert re.search(rf"The network is worth [\d,.]+ units of value \({lead:.1%}\)", decision)
    assert f"({lead:+.1%}) in spread, against own-value" in str(found)

    order = "How much of each group", "--keep-isolated", 'alt="How much', f"<td>{best.seeds[0]}<"
    assert sorted(order, key=page.index) == list(order)
    assert page.count("<tr><td>20</td>") == 2
    assert "<tr><td>21</td>" not in page
    assert "<td><b>" not in page
    listed = pd.read_csv(tmp_path / "report-seeds.csv")
    assert (list(listed.node), set(listed.group)) == (best.seeds, {"'=A1", "'<b>"})


def test_a_folder_keeps_no_figure_of_an_earlier_run_and_all_of_the_users_files(tmp_path):
    options = {"algorithm": "degree", "simulations": 9}
    sparkcg.compare(GRAPH, nodes=PEOPLE, group="town", deadline=2, k=21, **options).save(tmp_path)
    assert (tmp_path / "report-seeds.csv").exists()
    for name in ("network.png", "seeds.csv"):
        (tmp_path / name).write_text("mine")
    sparkcg.compare(GRAPH, **options).save(tmp_path)
    assert not (tmp_path / "report-seeds.csv").exists()
    figures = {path.stem for path in tmp_path.glob("*.png")}
    assert figures == {"spread", "steps", "time", "network"}
    assert (tmp_path / "seeds.csv").read_text() == (tmp_path / "network.png").read_text() == "mine"


def test_a_list_with_the_users_notes_is_not_removed(tmp_path):
    options = {"algorithm": "degree", "simulations": 9}
    sparkcg.compare(GRAPH, k=21, **options).save(tmp_path)
    with (tmp_path / "report-seeds.csv").open("a") as file:
        file.write("called on Monday\n")
    sparkcg.compare(GRAPH, **options).save(tmp_path)
    assert (tmp_path / "report-seeds.csv").exists()


@pytest.mark.parametrize(
    ("model", "words"),
    [
        ("ic:0.001", "Each contact who switches has one chance in a thousand"),
        ("ic:0.0123", "one chance in 81 "),
        ("ic:0.4", "a chance of 40%"),
        ("power:1,0.5", "one chance in 20 of being convinced once a tenth"),
        ("count:3", "once 3 of their contacts"),
        ("constant:0.25", "once 25% of their contacts"),
    ],
)
def test_a_model_in_words(model, words):
    assert words in meaning_of(as_model(model))
