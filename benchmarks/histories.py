"""Simulated launches, and how well `fit` and `--hedge` do."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import networkx as nx
import numpy as np
import pyarrow as pa
import pyarrow.parquet
from graphs import write_power_law
from measure import Bench, K, command, table

import sparkcg
from sparkcg.fitting.contacts import contacts_of
from sparkcg.fitting.families import POWER, Point
from sparkcg.fitting.replay import OutsideReasons, Replays
from sparkcg.graph import csr_of
from sparkcg.history import NEVER, Launch
from sparkcg.kernels.data import Array
from sparkcg.model import PAPERS

NO_INFLUENCE = Point(1, 1, 0)
SOME_INFLUENCE = Point(1, 0.1, 0.5)


def in_waves(periods: int, mean: float) -> Array:
    """Waves are what misleads a constant rate."""
    return mean * (1 + 0.9 * np.sin(np.arange(periods)))


def alike(contacts: Array, _random: np.random.Generator) -> Array:
    return np.ones(len(contacts))


def by_degree(contacts: Array, _random: np.random.Generator) -> Array:
    return np.maximum(contacts, 1e-9) / contacts.mean()


def each_their_own(contacts: Array, random: np.random.Generator) -> Array:
    return random.lognormal(-0.5, 1, len(contacts))


@dataclass(frozen=True)
class World:
    """The outside reasons of a simulated history."""

    hazards: Array  # by period
    keenness: Callable[[Array, np.random.Generator], Array] = alike
    products: int = 1
    first_adopters: float = 0.02  # as a share of the people; at least three

    def history(self, graph: sparkcg.Graph, point: Point, seed: int) -> pa.Table:
        random = np.random.default_rng(seed)
        nodes = graph.info.nodes
        last = len(self.hazards)
        contacts = contacts_of(csr_of(graph), nodes)
        outside = OutsideReasons(self.hazards, self.keenness(contacts.counts, random))
        replays = Replays(graph, nodes, POWER.name(point), point.reaction, seed)
        launches = []
        for product in range(1, self.products + 1):
            given = random.permutation(nodes) < max(3, self.first_adopters * nodes)
            start = Launch(np.where(given, 0, NEVER), given, last, np.full(nodes, last))
            times = replays.play(start, outside)
            rows = np.flatnonzero(times != NEVER)
            ids = csr_of(graph).ids.of(rows)
            launches.append(
                pa.table({"product": [product] * len(rows), "id": ids, "time": times[rows]})
            )
        return pa.concat_tables(launches)

    def fits(self, graph: sparkcg.Graph, point: Point, count: int) -> list[sparkcg.Fit]:
        histories = (self.history(graph, point, seed) for seed in range(count))
        return [sparkcg.fit(graph, history, until=len(self.hazards)) for history in histories]


def _share(flags: list[object]) -> str:
    return f"{np.mean(list(map(bool, flags))):.1%}"


def false_alarms(bench: Bench) -> str:
    """200 histories of 12 periods without influence, and 50 with some, for each kind of world."""
    grqc = sparkcg.read_graph(bench.folder / "GrQc.txt")
    clustered = sparkcg.read_graph(nx.powerlaw_cluster_graph(1000, 3, 0.3, seed=1))
    lesmis = sparkcg.read_graph("example:lesmis")
    waves = in_waves(12, 0.01)
    worlds = [
        ("everyone alike", "GrQc", grqc, World(waves)),
        ("everyone alike", "lesmis", lesmis, World(4 * waves)),
        ("keenness in proportion to degree", "GrQc", grqc, World(waves, by_degree)),
        (
            "each their own keenness, 20 products",
            "1,000 nodes",
            clustered,
            World(waves, each_their_own, 20),
        ),
        ("a fading product", "GrQc", grqc, World(0.04 * 0.7 ** np.arange(12))),
    ]
    rows = []
    for name, graph_name, graph, world in worlds:
        alarms = [fit.network_effect for fit in world.fits(graph, NO_INFLUENCE, 200)]
        effects = [fit.network_effect for fit in world.fits(graph, SOME_INFLUENCE, 50)]
        ratio = np.median([effect.rate_ratio.estimate for effect in effects])
        rows.append([name, graph_name, _share(alarms), _share(effects), f"{ratio:.2f}"])
    return table("world | graph | false alarms | power | at a rate ratio of", rows)


def recovery(bench: Bench) -> str:
    """One launch on GrQc, with keenness in proportion to degree, 50 times each."""
    graph = sparkcg.read_graph(bench.folder / "GrQc.txt")
    usual = World(in_waves(20, 0.005), by_degree)
    cases = [
        ("20 periods", usual, Point(0.5, 0.3, 0.5)),
        ("20 periods", usual, Point(1, 1, 0.2)),
        ("20 periods", usual, Point(2, 0.7, 0.8)),
        ("2,000 periods", World(in_waves(2000, 0.00005), by_degree), Point(0.7, 0.6, 0.003)),
        ("rare adoption", World(in_waves(20, 0.001), by_degree, 1, 0.005), Point(0.8, 0.25, 0.1)),
    ]
    seeds = sparkcg.select(graph, k=K, algorithm="degree", snapshots=1, simulations=0).seeds

    def spread(model: str) -> float:
        return sparkcg.evaluate(graph, seeds, model=model, simulations=2000).spread.mean

    rows = []
    for name, world, truth in cases:
        fits = [fit for fit in world.fits(graph, truth, 50) if fit.network_effect]
        intervals = zip(*((fit.exponent, fit.willing, fit.reaction) for fit in fits), strict=True)
        covered = [
            _share([each.low <= true <= each.high for each in found])
            for true, found in zip(truth, intervals, strict=True)
        ]
        width = np.median([fit.exponent.high - fit.exponent.low for fit in fits])
        true_spread = spread(POWER.name(truth))
        spreads = [list(map(spread, fit.plausible_models)) for fit in fits]
        bracketed = _share([min(each) <= true_spread <= max(each) for each in spreads])
        predicts = _share([fit.held_out.gain > 0 for fit in fits])
        cells = [len(fits), f"{width:.2f}", *covered, bracketed, predicts]
        rows.append([name, ", ".join(map(str, truth)), *cells])
    head = "history | A, Q, p | found | width for A | A covered | Q covered | p covered"
    return table(f"{head} | spread bracketed | predicts", rows)


def real_histories(bench: Bench) -> str:
    """As they are published, each at several lengths of period."""
    folder = bench.folder.parent / "histories"
    christianity = "christianity_edges.txt", "christianity_cascades.txt"
    policies = "policies_edges.csv", "policies_adoption.csv.gz"
    cases = [(christianity, {"period": period}) for period in ("1d", "7d", "30d", "90d")]
    cases += [(policies, {"period": period}) for period in (1, 2, 5)]
    for study, until in {"medInnovations": 17, "brfarmers": 1964, "kfamily": 10}.items():
        files = f"{study}_edges.csv", f"{study}_adoption.csv"
        cases.append((files, {"period": 1, "until": until, "directed": True}))
    rows = []
    for (edges, history), options in cases:
        fit = sparkcg.fit(folder / edges, folder / history, **options)
        effect = fit.network_effect
        model = f"`{fit.model}`" if fit.model else "none"
        gains = [f"{each.held_out_gain:.1f}" for each in fit.candidates]
        cells = [effect.rate_ratio, f"{effect.p_value:.1g}", model, *gains]
        rows.append(
            [edges.partition("_")[0], options["period"], *cells, f"{sum(fit.seconds.values()):.1f}"]
        )
    return table(
        "history | period | rate ratio | p | model | held out, by share | by count | seconds", rows
    )


def large_history(bench: Bench) -> str:
    """`fit` over 52 periods on generated graphs, with A = 0.8, Q = 0.3 and p = 0.3."""
    rows = []
    file = bench.scratch / "history.parquet"
    for edges in (10**6, 10**7):
        path = write_power_law(edges, bench.scratch)
        graph = sparkcg.read_graph(path)
        history = World(in_waves(52, 0.003)).history(graph, Point(0.8, 0.3, 0.3), seed=0)
        pyarrow.parquet.write_table(history, file)
        run = command("fit", path, "--history", file)
        sizes = f"{graph.info.nodes:,}", f"{len(history):,}"
        costs = f"{run.result['seconds']['fit']:.1f}", f"{run.driver_bytes / 1e9:.2f}"
        rows.append([*sizes, *costs, f"`{run.result['model']}`"])
    return table("people | adoptions | fit, s | peak GB | model", rows)


def hedging(bench: Bench) -> str:
    """The smallest share that hedged seeds keep, beside that of the safest single model's."""
    rows = []
    for name in ("NetHEPT", "GrQc"):
        graph = sparkcg.read_graph(bench.folder / f"{name}.txt")
        for models in (PAPERS, PAPERS[:2]):
            options = {"k": K, "algorithm": "auto", "simulations": 0}
            own = [sparkcg.select(graph, model=model, **options) for model in models]
            hedged = sparkcg.select(graph, hedge=models, **options)
            spreads = np.array(
                [
                    [sparkcg.evaluate(graph, seeds, model=m, rng=99).spread.mean for m in models]
                    for seeds in (*own, hedged)
                ]
            )
            *single, kept = (spreads / spreads.max(axis=0)).min(axis=1)
            seconds = hedged.seconds["select"]
            ratio = seconds / sum(each.seconds["select"] for each in own)
            cells = f"{max(single):.1%}", f"{kept:.1%}", f"{seconds:.1f}", f"{ratio:.2f}"
            rows.append([name, ", ".join(models), *cells])
    return table("graph | models | safest single | hedged | seconds | over the `auto` runs", rows)


SUITES = (false_alarms, recovery, real_histories, large_history, hedging)
