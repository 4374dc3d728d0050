"""The fewest seeds that convert everyone under `majority`, beside the published records."""

from __future__ import annotations

import gzip
import json
import math
from collections import Counter, defaultdict
from pathlib import Path

from measure import Bench, check, table

import sparkcg


def converts_everyone(path: Path, seeds: list[int], counted_in_first_line: bool) -> bool:
    """In plain Python, from the file itself."""
    with (gzip.open if path.suffix == ".gz" else open)(path, "rt") as lines:
        rows = [line.split()[:2] for line in lines if line.strip() and line[0] not in "#%"]
    neighbours = defaultdict(set)
    for u, v in rows[counted_in_first_line:]:
        neighbours[u] |= {v} - {u}
        neighbours[v] |= {u} - {v}
    order, heard = list(map(str, seeds)), Counter()
    adopted = set(order)
    for node in order:
        for other in neighbours[node] - adopted:
            heard[other] += 1
            if 2 * heard[other] >= len(neighbours[other]):
                adopted.add(other)
                order.append(other)
    return adopted == set(neighbours)


def records(bench: Bench) -> str:
    """`--model majority --reach 100% --algorithm auto`, and `-k` with 3% more than the record."""
    folder, rows = bench.folder.parent / "reach", []
    for file, record in json.loads((folder / "published.json").read_text()).items():
        graph = sparkcg.read_graph(folder / file)
        options = {"model": "majority", "algorithm": "auto"}
        best = sparkcg.select(graph, reach="100%", **options)
        replayed = converts_everyone(folder / file, best.seeds, "paper" in file)
        check(replayed, f"that the seeds convert all of {file}")
        fixed = sparkcg.select(graph, k=math.ceil(1.03 * record), **options)
        ours = f"{len(best.seeds):,}", f"{best.seconds['select']:.1f}"
        tipped = f"{fixed.spread.mean / graph.info.nodes:.0%}", f"{fixed.seconds['select']:.1f}"
        name = Path(file).name.partition(".")[0]
        rows.append([name, f"{graph.info.nodes:,}", f"{record:,}", *ours, *tipped])
    return table("graph | nodes | published | ours | seconds | `-k` converts | seconds", rows)


SUITES = (records,)
