"""Executors must build the very graph that the driver builds, with the same words about it."""

import random
import sys

import pytest
from helpers import BUILT_BY_EXECUTORS, built_both_ways, social_rows

import sparkcg
from sparkcg.readers.building import on_executors

pytestmark = [pytest.mark.spark, pytest.mark.long]

TIES = social_rows(400)
DRAW = random.Random(0)
INTEGERS = "src long, dst long"
WEIGHTED = f"{INTEGERS}, weight double"


def both_ways(rows):
    return rows + [(v, u, *rest) for u, v, *rest in rows]


CASES = {
    "repeats, loops and blanks": (
        [*TIES, (None, 900), *TIES[:50], (3, 3), (901, None), (None, None)],
        "src int, dst long",
        {},
        "Dropped 3 rows",
    ),
    "text, and weights that are rounded": (
        [(f"é{u}", f"é{v}", DRAW.random()) for u, v in TIES + [(v, u) for u, v in TIES[:99]]],
        "src string, dst string, weight double",
        {},
        "both ways with different weights",
    ),
    "integers as text, in mirrored rows": (
        both_ways([(str(u * 10**17), str(v * 10**17)) for u, v in TIES]),
        "src string, dst string",
        {},
        "every tie is listed both ways",
    ),
    "far ids, and exact weights": (
        [((u - 99) << 50, (v - 99) << 50, DRAW.choice([0.0, -1.0, 0.5, 2.5])) for u, v in TIES * 2],
        WEIGHTED,
        {"directed": True, "reverse": True, "negative": "drop", "duplicates": "once"},
        "zero or negative weight dropped",
    ),
    "a code for nobody": (
        TIES + [(u, 9999) for u in range(200)],
        INTEGERS,
        {"directed": True},
        "9999 is read as a node",
    ),
    "ids within groups": (
        [(u % 50, v % 50, "ab"[u % 2]) for u, v in TIES],
        f"{INTEGERS}, school string",
        {"within": "school", "missing": 7},
        "ids within school",
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_the_graph_and_the_notices_are_the_drivers(spark, case, monkeypatch, caplog, tmp_path):
    rows, schema, options, notice = CASES[case]
    frame = spark.createDataFrame(spark.sparkContext.parallelize(rows, 3), schema)
    cached = len(spark.sparkContext._jsc.getPersistentRDDs())
    notices = built_both_ways(frame, options, monkeypatch, caplog, tmp_path)
    assert notice in "".join(notices)
    assert len(spark.sparkContext._jsc.getPersistentRDDs()) <= cached


def test_a_faulty_row_is_named_by_its_place_in_the_whole_table(spark, monkeypatch):
    monkeypatch.setattr(on_executors, "FEWEST_CORES", 2)
    monkeypatch.setattr(on_executors, "FEWEST_ROWS", 1)
    frame = spark.createDataFrame([(u, v, 1.0) for u, v in TIES] + [(1, 2, -3.0)], WEIGHTED)
    with pytest.raises(sparkcg.InputError, match=rf"row {len(TIES) + 1} \(1 to 2\).*negative"):
        sparkcg.read_graph(frame)


def test_a_driver_without_pandas_builds_the_graph_itself(spark, monkeypatch, caplog):
    frame = spark.createDataFrame(TIES, INTEGERS)
    monkeypatch.setattr(on_executors, "FEWEST_CORES", 2)
    monkeypatch.setattr(on_executors, "FEWEST_ROWS", 1)
    monkeypatch.setitem(sys.modules, "pandas", None)
    caplog.set_level("INFO", "sparkcg")
    assert sparkcg.read_graph(frame).info.edges == len(TIES)
    assert "Pandas" in caplog.text


@pytest.mark.parametrize("enough", ["FEWEST_CORES", "FEWEST_ROWS"])
def test_it_takes_both_many_cores_and_many_rows(spark, monkeypatch, caplog, enough):
    monkeypatch.setattr(on_executors, enough, 2)
    caplog.set_level("INFO", "sparkcg")
    assert sparkcg.read_graph(spark.createDataFrame(TIES, INTEGERS)).info.edges == len(TIES)
    assert BUILT_BY_EXECUTORS not in caplog.messages
