"""Large generated graphs, `linear`, with no Spark setting given."""

import shutil

from graphs import write_power_law
from measure import Bench, Run, check, command, probe, shown, table

from sparkcg import Spread

MILLION = 10**6
TWO_EXECUTORS = "local-cluster[2,1,1024]"
HEAD = "read, s | start, s | select, s | spread, s | driver alone | driver GB | `info` said"


def _cells(run: Run) -> list[str]:
    seconds = run.result["seconds"]
    working = sum(seconds.values()) - seconds["startup"]
    return [
        *(f"{seconds[part]:.1f}" for part in ("read", "startup", "select", "evaluate")),
        f"{1 - run.result['task_seconds'] / working:.0%}",
        _gigabytes(run.driver_bytes),
        _gigabytes(run.result["graph"]["memory"]["driver"]),
    ]


def _gigabytes(size: float) -> str:
    return f"{size / 1e9:.2f}"


def _spread(run: Run) -> str:
    return shown(Spread(**run.result["spread"]))


def partitions(bench: Bench) -> str:
    """8 million directed rows on over 4 million nodes, k = 2: `local[2]` beside two threads."""
    path = write_power_law(8 * MILLION, bench.scratch, nodes=5 * MILLION, parquet=True)
    rows = []
    for algorithm, counts in [("greedy++", (100, 1000)), ("ris", (100,))]:
        options = {"k": 2, "algorithm": algorithm, "directed": True, "simulations": 100}
        here = probe(path, **options).result
        check(here["graph"]["nodes"] >= 4 * MILLION, "4 million nodes")
        for count in counts:
            run = probe(path, master="local[2]", partitions=count, **options)
            there = run.result
            check(all(here[key] == there[key] for key in ("seeds", "spread")), "one answer")
            times = (f"{result['seconds']['select']:.1f}" for result in (here, there))
            sizes = _gigabytes(run.driver_bytes), _gigabytes(run.total_bytes)
            rows.append([f"`{algorithm}`", f"{count:,}", *times, there["spark_jobs"], *sizes])
    head = "algorithm | partitions | in process, s | Spark, s | jobs | driver GB | in all, GB"
    return table(head, rows)


def pagerank(bench: Bench) -> str:
    """PageRank on 20 million edges: GraphFrames on `local[2]` beside SciPy in process."""
    path = write_power_law(20 * MILLION, bench.scratch, parquet=True)
    job = ["select", path, "--algorithm", "pagerank", "--snapshots", 1, "--simulations", 0]
    here = command(*job).result
    there = command(*job, "--master", "local[2]").result
    check(there["computed_by"] == "graphframes", "that GraphFrames ranks the nodes")
    check(here["seeds"] == there["seeds"], "the same seeds")
    in_process = here["seconds"]["select"]
    on_spark = there["seconds"]["select"]
    row = [f"{in_process:.0f}", f"{on_spark:.0f}", f"{on_spark / in_process:.1f}"]
    return table("in process, s | GraphFrames, s | ratio", [row])


def cluster(bench: Bench) -> str:
    """Greedy++ with 100 snapshots on a million edges: one thread, then executor processes."""
    path, rows, first = write_power_law(MILLION, bench.scratch), [], None
    for executors, workers in [(0, 0), (1, 1), (2, 1), (4, 2)]:
        where = (
            {"master": f"local-cluster[{executors},{workers},1024]"}
            if executors
            else {"threads": 1}
        )
        run = probe(path, snapshots=100, simulations=20, **where)
        result, first = run.result, first or run.result
        check(result["seeds"] == first["seeds"], "the in-process answer")
        times = (f"{result['seconds'][part]:.1f}" for part in ("startup", "select"))
        cells = ["", "", "", ""]
        if executors:
            (looked, found), sizes = result["leases"], result["graph"]["memory"]
            # A worker may have held any of its executor's snapshots, but maps one range at a time.
            snapshots = 100 * sizes["snapshot"] / (executors * workers)
            said = sizes["worker"] + sizes["executor_host"] + snapshots
            cells = [
                result["spark_jobs"],
                f"{found} of {looked}",
                *map(_gigabytes, (run.worker_bytes, said)),
            ]
        rows.append([f"{executors} of {workers}" if executors else "none", *times, *cells])
    head = "executors, of workers | start, s | select, s | jobs | tasks that found their state"
    return table(f"{head} | worker GB | `info` said", rows)


def large(bench: Bench) -> str:
    """`select --algorithm auto` in process, from Parquet, on 10 and 100 million undirected rows."""
    runs = [
        probe(write_power_law(edges, bench.scratch, parquet=True), algorithm="auto")
        for edges in (10 * MILLION, 100 * MILLION)
    ]
    rows = [[f"{run.result['graph']['rows']:,}", *_cells(run), _spread(run)] for run in runs]
    small, big = (run.result["seconds"] for run in runs)
    growth = [
        f"{big[part] / small[part]:.1f}" for part in ("read", "startup", "select", "evaluate")
    ]
    return table(f"rows | {HEAD} | spread", [*rows, ["growth", *growth, "", "", "", ""]])


def dataframe(bench: Bench) -> str:
    """`auto` on 200 million directed rows of a Spark DataFrame, on two executor processes."""
    path = write_power_law(200 * MILLION, bench.scratch, parquet=True)
    run = probe(path, dataframe=TWO_EXECUTORS, algorithm="auto", directed=True)
    sizes = run.result["graph"]["memory"]
    workers = run.worker_bytes, sizes["worker"] + sizes["executor_host"], run.total_bytes
    head = f"{HEAD} | worker GB | `info` said | all processes, GB | spread"
    return table(head, [[*_cells(run), *map(_gigabytes, workers), _spread(run)]])


def billion(bench: Bench) -> str:
    """`select --algorithm auto` in process on a billion directed rows and 50 million nodes."""
    if shutil.disk_usage(bench.scratch).free < 25e9:
        raise SystemExit("A billion rows need 25 GB of free disk, for the file and for the spill.")
    path = write_power_law(1000 * MILLION, bench.scratch, nodes=50 * MILLION, parquet=True)
    try:
        run = probe(path, algorithm="auto", directed=True)
    finally:
        path.unlink()
    return table(f"{HEAD} | spread", [[*_cells(run), _spread(run)]])


SUITES = (pagerank, partitions, cluster, large, dataframe, billion)
