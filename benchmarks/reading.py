"""The measurements of reading. Each compares contenders that take turns within one run."""

from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv
from graphs import write_power_law
from measure import Bench, check, command, in_turns, table

import sparkcg
from sparkcg.graph import csr_of
from sparkcg.readers.history import read_history
from sparkcg.readers.node_table import campaign_in, load_node_table
from sparkcg.readers.people.roles import Naming


def rows_in(path: Path) -> int:
    return sparkcg.info(path).rows


def reading(bench: Bench) -> str:
    """A clean CSV file to a Graph, beside `pyarrow.csv.read_csv`."""
    rows = []
    for edges in (10**6, 10**7):
        path = write_power_law(edges, bench.scratch)
        arrow, ours = in_turns(
            lambda path=path: len(pyarrow.csv.read_csv(path)), partial(rows_in, path), rounds=5
        )
        check(arrow.value == ours.value, "as many rows as Arrow reads")
        times = f"{arrow.seconds:.2f}", f"{ours.seconds:.2f}", f"{ours.seconds / arrow.seconds:.1f}"
        rows.append([f"{edges:,}", *times, f"{command('info', path).driver_bytes / 1e9:.2f}"])
    return table("edges | Arrow, s | ours, s | ratio | peak GB", rows)


def uuids(bench: Bench) -> str:
    """`sparkcg info` on 10 million rows, with UUIDs for ids beside integers."""
    rows = []
    for format in ("CSV", "Parquet"):
        write = partial(write_power_law, 10**7, bench.scratch, parquet=format == "Parquet")
        paths = write(), write(uuids=True)
        whole, texts = in_turns(*(partial(_info, path) for path in paths))
        check(whole.value[0]["edges"] == texts.value[0]["edges"], "the same edges under either ids")
        times = (
            f"{whole.seconds:.1f}",
            f"{texts.seconds:.1f}",
            f"{texts.seconds / whole.seconds:.2f}",
        )
        rows.append([format, *times, f"{texts.value[1] / 1e9:.2f}"])
    return table("format | integers, s | UUIDs, s | ratio | UUIDs' peak GB", rows)


def _info(path: Path) -> tuple[dict[str, int], int]:
    run = command("info", path)
    return run.result, run.driver_bytes


def _node_table(path: Path, graph: sparkcg.Graph) -> object:
    return campaign_in(load_node_table(path, None, Naming(), {}, has_use=False), graph)


def node_table(bench: Bench) -> str:
    """A node table of a million shuffled rows and five columns, beside `pyarrow.csv.read_csv`."""
    rows, path = [], bench.scratch / "nodes.csv"
    for kind in ("integers", "UUIDs"):
        edges = write_power_law(10**7, bench.scratch, parquet=True, uuids=kind == "UUIDs")
        graph, random = sparkcg.read_graph(edges), np.random.default_rng(0)
        nodes = graph.info.nodes
        order = random.permutation(nodes)
        columns = {
            "id": csr_of(graph).ids.take(order).values,
            "cost": random.integers(100, 10_000, nodes) / 100,
            "value": random.integers(1, 500, nodes),
            "adopted": random.random(nodes) < 0.01,
            "candidate": random.random(nodes) < 0.9,
        }
        unquoted = pyarrow.csv.WriteOptions(quoting_style="none")
        pyarrow.csv.write_csv(pa.table(columns), path, unquoted)
        arrow, ours = in_turns(
            partial(pyarrow.csv.read_csv, path),
            partial(_node_table, path, graph),
            rounds=5,
        )
        check(np.array_equal(ours.value.costs[order], columns["cost"]), "each node's own cost")
        times = f"{arrow.seconds:.2f}", f"{ours.seconds:.2f}", f"{ours.seconds / arrow.seconds:.1f}"
        rows.append([kind, *times])
    return table("ids | Arrow, s | ours, s | ratio", rows)


def history(bench: Bench) -> str:
    """A history of 10 million rows, a million people and 20 products, beside Arrow's parser."""
    graph = sparkcg.read_graph(write_power_law(10**7, bench.scratch))
    random = np.random.default_rng(0)
    people = csr_of(graph).ids.values[random.integers(graph.info.nodes, size=10**7)]
    products = random.integers(20, size=len(people))
    seconds = 1_700_000_000 + random.integers(365 * 86_400, size=len(people))
    path = bench.scratch / "history.csv"
    rows = []
    for name, times in {"Unix time": seconds, "ISO dates": seconds.astype("datetime64[s]")}.items():
        pyarrow.csv.write_csv(pa.table({"id": people, "product": products, "time": times}), path)
        arrow, ours = in_turns(
            partial(pyarrow.csv.read_csv, path),
            partial(read_history, path, graph, None, None, "7d"),
        )
        _, found = ours.value
        check(found.adoptions == len(np.unique(people * 20 + products)), "each adoption once")
        ratio = ours.seconds / arrow.seconds
        rows.append([name, f"{arrow.seconds:.2f}", f"{ours.seconds:.2f}", f"{ratio:.1f}"])
    return table("times | Arrow, s | ours, s | ratio", rows)


def large_reading(bench: Bench) -> str:
    """100 million undirected rows beside 10 million, and the stored graph beside its source."""
    rows, stored = [], bench.scratch / "stored.arrow"
    for format in ("Parquet", "CSV"):
        write = partial(write_power_law, folder=bench.scratch, parquet=format == "Parquet")
        small, large = write(10**7), write(10**8)
        peaks = command("info", small), command("convert", large, "-o", stored)
        tenth, whole, opened = in_turns(
            *(partial(sparkcg.info, path) for path in (small, large, stored))
        )
        check(opened.value == whole.value, "the stored graph to be the one that was read")
        stored.unlink()
        rows.append(
            [
                format,
                *(f"{each.seconds:.1f}" for each in (tenth, whole)),
                f"{whole.seconds / tenth.seconds:.1f}",
                *(f"{run.driver_bytes / 1e9:.2f}" for run in peaks),
                f"{opened.seconds:.2f}",
                f"{opened.seconds / whole.seconds:.3f}",
            ]
        )
    head = "format | 10 M, s | 100 M, s | ratio | 10 M, GB | 100 M, GB | stored, s | over reading"
    return table(head, rows)


SUITES = [reading, uuids, node_table, history, large_reading]
