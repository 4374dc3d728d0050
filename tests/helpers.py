import json
import random
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import networkx as nx
import pandas as pd
import psutil
from hypothesis import strategies as st

import sparkcg
from sparkcg.campaign import Campaign
from sparkcg.engines.threads import LocalEngine
from sparkcg.games.final.game import FinalGame
from sparkcg.graph import csr_of
from sparkcg.model import as_model

ROOT = Path(__file__).parent.parent
ON_SETS = ("ris", "hubs-first")
MODELS = ["linear", "concave", "convex", "majority"]

_node = st.integers(0, 11)
_weight = st.sampled_from([1, 1, 2, 3, 0.1, 0.25, 0.7, 5_000_000_000])
small_rows = st.one_of(
    st.lists(st.tuples(_node, _node), min_size=1, max_size=40),
    st.lists(st.tuples(_node, _node, _weight), min_size=1, max_size=40),
)


def graph_of(rows, directed=False, **options):
    return sparkcg.read_graph(rows, directed=directed, **options)


def game_of(graph, model, memory=2**30, threads=2, partitions=3):
    engine = LocalEngine(threads=threads, partitions=partitions, memory=memory)
    return FinalGame(graph, Campaign(), as_model(model), 0, engine)


def arcs_in(graph):
    """{(source id, target id): integer weight}"""
    ids, (sources, targets, weights) = csr_of(graph).ids.values.tolist(), csr_of(graph).arcs()
    return {(ids[u], ids[v]): w for u, v, w in zip(sources, targets, weights, strict=True)}


def as_text(rows):
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)


def social_rows(nodes, weighted=False, seed=1):
    """A power-law graph with clustering."""
    edges = nx.powerlaw_cluster_graph(nodes, 3, 0.3, seed=seed).edges
    draw = random.Random(seed)
    return [(u, v, draw.random() + 0.01) if weighted else (u, v) for u, v in edges]


def shuffled(rows, seed):
    return random.Random(seed).sample(rows, len(rows))


def answer(selection):
    return selection.seeds, selection.gains, selection.spread


def run(*command, timeout=900, **options):
    return subprocess.run(
        [str(word) for word in command], capture_output=True, text=True, timeout=timeout, **options
    )


def run_json(*command, **options):
    done = run(*command, "--format", "json", **options)
    assert done.returncode == 0, done.stderr[-3000:] + done.stdout[-3000:]
    return json.loads(done.stdout)


SPARKCG = (sys.executable, "-m", "sparkcg")


def assert_everything_runs_alike_on(spark):
    """Each kind of task, with a node table, against the in-process engine.

    With `partitions`, even the smallest job runs on the executors.
    """
    rows = [
        (n, n % 7 == 3, n % 5 != 0, 1.0 + n % 2, n % 4 / 2, 0.3 + n / 50, "abc"[n % 3])
        for n in range(34)
    ]
    kinds = "adopted boolean, candidate boolean, cost double, value double, yes double, part string"
    frame = spark.createDataFrame(rows, f"id int, {kinds}")
    in_the_field = {"accept": "yes", "group": "part", "per_group": 1}
    in_time = {"deadline": 2, "reaction": 0.7, "outside": "yes", "simulations": 50}
    local = pd.DataFrame(rows, columns=frame.columns)
    for options in [
        {"algorithm": "ris", "k": 2, "certify": True, "epsilon": 0.3},
        {"algorithm": "search", "k": 2, "model": "majority", "effort": 0.2},
        {"budget": 2, "snapshots": 20},
        {"model": "majority", "snapshots": 20, **in_the_field},
        {"algorithm": "ris", "epsilon": 0.45, **in_the_field},
        {"algorithm": "auto", "k": 2, "epsilon": 0.4, "settled": True, **in_time},
        {"model": "convex", "snapshots": 9, "k": 2, **in_time},
        {"fair": True, "k": 2, "group": "part", "epsilon": 0.5, "effort": 0.1},
        {"fair": True, "k": 2, "group": "part", "model": "convex", "snapshots": 9, "effort": 0},
        {"algorithm": "search", "reach": "90%", "model": "majority", "effort": 0.2},
        {
            "model": "ic:degree",
            "hedge": ["power:0.5,0.8", "count:2"],
            "k": 2,
            "snapshots": 20,
            "epsilon": 0.5,
            "effort": 0.3,
        },
    ]:
        there = sparkcg.select("example:karate", nodes=frame, partitions=2, **options)
        here = sparkcg.select("example:karate", nodes=local, **options)
        assert there.spark_jobs > here.spark_jobs
        assert replace(there, engine="local", spark_jobs=0) == here
        assert there.to_pandas(details=True).equals(here.to_pandas(details=True))
    options = {"profit": True, "algorithm": "auto", "epsilon": 0.5, "simulations": 50}
    there, here = (
        sparkcg.select("example:karate", nodes=each, **options) for each in (frame, local)
    )
    assert (there.seeds, there.profit) == (here.seeds, here.profit)
    assert there.to_spark(details=True).collect()[0].asDict() == here._table(True).records()[0]
    options = {"algorithm": "auto", "model": "ic:0.7", "partitions": 2, **in_the_field}
    there, here = (
        sparkcg.select("example:karate", nodes=nodes, **options)
        for nodes in (frame.drop("cost"), local.drop(columns="cost"))
    )
    assert "live-tie samples" in str(there)
    assert there.spark_jobs > 0
    assert replace(there, engine="local", spark_jobs=0) == here
    there, here = (
        sparkcg.evaluate("example:karate", [1], nodes=nodes, per_node=True)
        for nodes in (frame, local)
    )
    assert there.per_node.equals(here.per_node)
    options = {"algorithm": ["greedy++", "friends"], "snapshots": 20, **in_the_field}
    there, here = (
        sparkcg.compare("example:karate", nodes=nodes, **options) for nodes in (frame, local)
    )
    assert there.curves == here.curves


def assert_sums_on_executors_agree(spark, monkeypatch):
    """With limits so low that a small graph is large, the driver hears of each stretch once."""
    from sparkcg.engines.spark import classic, cluster, connect, messages

    monkeypatch.setattr(cluster, "MOST_AT_ONCE", 1600)
    for engine in (classic.SparkEngine, connect.ConnectEngine):
        monkeypatch.setattr(engine, "stretch", 64)
    checked, heard = messages.checked, []

    def listening(*arguments):
        heard.append(list(checked(*arguments)))
        return heard[-1]

    monkeypatch.setattr(messages, "checked", listening)
    graph, options = graph_of(social_rows(300)), {"k": 1, "snapshots": 7, "simulations": 9}
    best = sparkcg.select(graph, spark=spark, partitions=5, **options)
    assert answer(best) == answer(sparkcg.select(graph, **options))
    assert sorted(start for start, _ in heard[1]) == [0, 64, 128, 192, 256]


BUILT_BY_EXECUTORS = "The executors build the graph."


def built_both_ways(frame, options, monkeypatch, caplog, folder):
    """The driver and the executors must store the same bytes, and say the same. Gives that."""
    from sparkcg.engines.spark import parts
    from sparkcg.readers.building import on_executors

    def built(name):
        caplog.clear()
        sparkcg.read_graph(frame, **options).save(folder / name)
        return (folder / name).read_bytes(), caplog.messages

    caplog.set_level("INFO", "sparkcg")
    expected, notices = built("driver.arrow")
    monkeypatch.setattr(on_executors, "FEWEST_CORES", 2)
    monkeypatch.setattr(on_executors, "FEWEST_ROWS", 1)
    monkeypatch.setattr(parts, "ROW_BYTES", 100)
    monkeypatch.setattr(parts, "ROWS_AT_ONCE", 150)
    assert built("executors.arrow") == (expected, [BUILT_BY_EXECUTORS, *notices])
    return notices


def words_of(process):
    try:
        return " ".join(process.cmdline())
    except psutil.Error:
        return ""


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def serving(command, log, port, environment=None):
    """Start a server, wait until something of ours listens on `port`, and end it afterwards."""
    with log.open("w") as output:
        words = [str(word) for word in command]
        server = psutil.Popen(words, cwd=log.parent, stdout=output, stderr=output, env=environment)
    try:
        for _ in range(240):
            with socket.socket() as probe:
                if server.poll() is not None or probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            time.sleep(0.5)
        assert server.poll() is None, log.read_text()[-2000:]
        yield server
    finally:
        server.terminate()
        server.wait()


def contents_of(folder):
    """{relative path: bytes, or None for a folder}"""
    return {
        str(path.relative_to(folder)): path.read_bytes() if path.is_file() else None
        for path in folder.rglob("*")
    }


def assert_times_are_in_the_sessions_zone(spark):
    """In UTC these are 31 January at 20:00, and 1 February at 04:00 and at 20:00."""
    from sparkcg.readers.history import read_history
    from sparkcg.readers.people.roles import Naming

    graph = sparkcg.read_graph([(0, 1), (1, 2)])
    seconds = "element_at(array(1706731200, 1706760000, 1706817600), int(id) + 1)"
    history = spark.range(3).selectExpr("id", f"timestamp_seconds({seconds}) AS time")
    before = spark.conf.get("spark.sql.session.timeZone")
    try:
        for zone, days in [("UTC", [0, 1, 1]), ("GMT+8", [0, 0, 1]), ("PST", [0, 0, 1])]:
            spark.conf.set("spark.sql.session.timeZone", zone)
            (launch,) = read_history(history, graph, None, None, "1d", Naming()).launches
            assert launch.times.tolist() == days, zone
    finally:
        spark.conf.set("spark.sql.session.timeZone", before)
