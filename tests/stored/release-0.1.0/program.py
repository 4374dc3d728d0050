"""A user's program, written against release 0.1.0. It uses every public name."""

import dataclasses
import pickle
from pathlib import Path

import pandas as pd
from scipy import stats

import sparkcg
from sparkcg import (
    Certificate,
    Comparison,
    Curve,
    EngineError,
    Evaluation,
    Graph,
    GraphInfo,
    Guarantee,
    InputError,
    Payoffs,
    Selection,
    SparkCGError,
    Spread,
)


def main():
    reading = {"directed": True, "reverse": True, "weight": "weight", "duplicates": "once"}
    reading |= {"source": "src", "target": 2, "delimiter": ",", "header": True, "encoding": "utf-8"}
    graph = sparkcg.read_graph(Path("weighted.csv"), **reading)
    facts = sparkcg.info(graph)
    yield isinstance(graph, Graph), repr(graph), graph.info == facts, type(sparkcg.__version__)
    yield facts == GraphInfo(60, facts.edges, facts.rows, 0, True, True), dataclasses.astuple(facts)

    people = pd.DataFrame({"id": ["p1", "p2"], "adopted": [True, False], "value": [1, 2.5]})
    running = {"threads": 2, "partitions": 3, "memory": "64M", "rng": 4}
    best = sparkcg.select(
        graph,
        k=3,
        model="concave",
        algorithm="greedy++",
        nodes=people,
        budget=None,
        snapshots=30,
        simulations=200,
        damping=0.9,
        epsilon=0.1,
        effort=1.0,
        certify=True,
        checkpoint="run.npz",
        **running,
    )
    yield isinstance(best, Selection), best.seeds, best.gains, best.spread, best.baseline
    yield best.model, best.algorithm, best.snapshots, best.rng, best.engine, best.spark_jobs
    yield best.cost, best.budget, best.computed_by, sorted(best.seconds), sorted(best.to_dict())
    yield best.to_pandas().to_csv(), best._repr_html_(), repr(best), callable(best.to_spark)
    yield pickle.loads(pickle.dumps(best)) == best, best.graph == facts
    yield isinstance(best.guarantee, Guarantee), bool(best.guarantee), best.guarantee
    yield isinstance(best.certificate, Certificate), round(best.certificate.ratio, 3)
    yield Spread(1.5, 0.25, 9).to_dict(), str(Spread(1.5, 0.25, 9)), str(Certificate(0.9, 0.99, 7))

    for model in (Payoffs(a=1, b=2), Payoffs(a=1, b=stats.lomax(2)), stats.triang(0)):
        judged = sparkcg.evaluate(graph, best, model=model, simulations=100, per_node=True)
        yield isinstance(judged, Evaluation), judged.model, judged.spread, judged.guarantee
    yield judged.per_node.to_csv(), sorted(judged.to_dict()), str(judged)

    both = sparkcg.compare(
        [(1, 2), (2, 3), (3, 4), (2, 5)],
        k=2,
        model=["linear", "majority"],
        algorithm=["greedy", "pagerank"],
        snapshots=20,
        simulations=50,
        damping=0.5,
    )
    yield isinstance(both, Comparison), both.budget, both.rng, both.engine, sorted(both.to_dict())
    for curve in both.curves:
        yield isinstance(curve, Curve), curve.to_dict() | {"seconds": None}
    yield both.to_pandas().drop(columns="seconds").to_csv(), len(both.plot().axes)
    yield sorted(path.name for path in both.save("report").parent.iterdir())

    yield issubclass(EngineError, SparkCGError), issubclass(EngineError, RuntimeError)
    try:
        sparkcg.select(graph, k=1000)
    except InputError as error:
        yield isinstance(error, SparkCGError), isinstance(error, ValueError), str(error)
