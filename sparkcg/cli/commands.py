"""The commands. Each passes its flags to the public function of the same name."""

import logging
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated, Any, Optional

import typer

import sparkcg
from sparkcg.algorithms import catalog
from sparkcg.cli.console import reporting
from sparkcg.cli.flags import COMPARE, CONVERT, EVALUATE, FIT, INFO, SELECT, given, with_flags
from sparkcg.cli.output import Output, SparkOutput, check_outlives_driver, log_what_rows_leave_out
from sparkcg.errors import unknown
from sparkcg.support import files

log = logging.getLogger(__name__)
app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)

MODELS = (
    "linear (or lt), concave, convex, majority, constant:T, power:A, power:A,Q, beta:A,B, ic:P, "
    "ic:degree, ic:weight, lt:weight or count:C."
)
ALGORITHMS = f"{', '.join(catalog.NAMES)}."

Graph = Annotated[
    str,
    typer.Argument(
        metavar="GRAPH",
        help="A file or folder, - (standard input), table:NAME, example:karate or example:lesmis.",
    ),
]
Model = Annotated[Optional[list[str]], typer.Option(metavar="M", help=f"{MODELS} Default: linear.")]


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"sparkcg {sparkcg.__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Which k people should get the new product first? Try: sparkcg select example:karate -k 3"""


def _call(function: str, graph: str, **flags: Any) -> None:
    format, destination, overwrite = (flags.pop(name) for name in ("format", "output", "overwrite"))
    with ExitStack() as session:
        with reporting(quiet=flags.pop("quiet")):
            flags = _with_last_model(given(flags))
            read = {"GRAPH": graph, "--seeds": flags.get("seeds"), "--nodes": flags.get("nodes")}
            written = {"--per-node": flags.get("per_node"), "--checkpoint": flags.get("checkpoint")}
            files.check_distinct({"-o": destination, **written}, read)
            places = [destination, flags.get("per_node")]
            if remote := next(filter(files.is_spark_location, places), None):
                flags["spark"] = _lend_session(session, remote, [graph, destination], flags)

            def output_to(place: Any, format: str | None, default: str) -> Output | SparkOutput:
                if files.is_spark_location(place):
                    return SparkOutput(flags["spark"], place, format, overwrite=overwrite)
                return Output(format, place, default)

            output, per_node = output_to(destination, format, "table"), None
            if "per_node" in flags:
                per_node, flags["per_node"] = output_to(flags["per_node"], None, "csv"), True
            result = getattr(sparkcg, function)(graph, **flags)
            if output.rows_only:
                log_what_rows_leave_out(result)
        with reporting(quiet=True):
            if per_node:
                per_node.write_per_node(result._per_node)  # noqa: SLF001
            output.write(result)


def _with_last_model(flags: dict[str, Any]) -> dict[str, Any]:
    models = flags.pop("model", [])
    if len(set(models)) > 1:
        log.warning(
            "Of several --model, only the last counts: %s. To pick seeds for them all, give the "
            "others to select's --hedge.",
            models[-1],
        )
    return flags | {"model": models[-1]} if models else flags


def _lend_session(
    stack: ExitStack, destination: str, others: list[str], flags: dict[str, Any]
) -> Any:
    """A session that outlives the call, since it has yet to write the result."""
    from sparkcg.engines.spark.session import Needs
    from sparkcg.run.clock import Clock
    from sparkcg.run.runtime import Runtime

    where: Any = {name: flags.pop(name) for name in ("master", "remote") if name in flags}
    tables = files.names_a_table(*others, *flags.values())
    algorithm = catalog.named(flags.get("algorithm", catalog.AUTO))
    needs = Needs(algorithm is not None and algorithm.graphframes, tables)
    runtime = Runtime(stack, Clock(), where, needs)
    if runtime.spark is None:
        raise sparkcg.InputError(f"Writing {destination} needs Spark. Give --master or --remote.")
    return runtime.spark()


@app.command()
@with_flags(SELECT)
def select(
    graph: Graph,
    model: Model = None,
    hedge: Annotated[
        Optional[list[str]],
        typer.Option(
            metavar="M", help="Pick for this model too. Repeatable; all: the paper's four."
        ),
    ] = None,
    algorithm: Annotated[
        Optional[str],
        typer.Option(metavar="A", help=f"{ALGORITHMS} Default: greedy++; with --hedge, auto."),
    ] = None,
    simulations: Annotated[
        Optional[int],
        typer.Option(metavar="N", help="To measure the spread; 0 skips it. Default: up to 1,000."),
    ] = None,
    **flags: Any,
) -> None:
    """Pick the seeds that spread the new product furthest."""
    flags["hedge"] = hedge or None
    _call("select", graph, model=model, algorithm=algorithm, simulations=simulations, **flags)


@app.command()
@with_flags(EVALUATE)
def evaluate(
    graph: Graph,
    seeds: Annotated[
        str, typer.Option(metavar="FILE", help="One id a line, or what select wrote.")
    ],
    model: Model = None,
    simulations: Annotated[int, typer.Option(metavar="N", help="Fresh samples.")] = 10_000,
    **flags: Any,
) -> None:
    """Estimate how many adopt in the end, given the seeds."""
    _call("evaluate", graph, seeds=seeds, model=model, simulations=simulations, **flags)


@app.command()
@with_flags(COMPARE)
def compare(
    graph: Graph,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="The folder for the report.")
    ],
    model: Annotated[
        Optional[list[str]],
        typer.Option(metavar="M", help=f"Repeatable: {MODELS} Default: linear."),
    ] = None,
    algorithm: Annotated[
        Optional[list[str]],
        typer.Option(
            metavar="A", help=f"Repeatable: {ALGORITHMS} Default: those that suit the model."
        ),
    ] = None,
    simulations: Annotated[int, typer.Option(metavar="N", help="Fresh samples.")] = 10_000,
    **flags: Any,
) -> None:
    """Put algorithms side by side: a CSV, a JSON, figures and an HTML page."""
    flags |= {"model": model or None, "algorithm": algorithm or None, "simulations": simulations}
    with reporting(quiet=flags.pop("quiet")):
        files.check_folder_writable(output)
        check_outlives_driver(output)
        comparison = sparkcg.compare(graph, **given(flags))
        page = comparison.save(output)
    typer.echo(f"{comparison}\n\nReport: {page}")


@app.command()
@with_flags(FIT)
def fit(
    graph: Graph,
    history: Annotated[
        str,
        typer.Option(metavar="FILE", help="A table of id, time, and optionally product and seed."),
    ],
    output: Annotated[
        Optional[Path], typer.Option("--output", "-o", metavar="DIR", help="A folder for a page.")
    ] = None,
    **flags: Any,
) -> None:
    """Learn the model from who adopted an earlier product, and when."""
    with reporting(quiet=flags.pop("quiet")):
        if (format := flags.pop("format")) not in (None, "table", "json"):
            raise unknown("format", format, ("table", "json"))
        if output:
            files.check_folder_writable(output)
            check_outlives_driver(output)
        found = sparkcg.fit(graph, history, **given(flags))
        if output:
            log.info("Report: %s", found.save(output))
    Output(format, None).write(found)


@app.command()
@with_flags(INFO)
def info(graph: Graph, **flags: Any) -> None:
    """Count a graph's nodes and edges, and show how it is read."""
    _call("info", graph, **flags)


@app.command()
@with_flags(CONVERT)
def convert(
    graph: Graph,
    output: Annotated[
        str, typer.Option("--output", "-o", metavar="FILE", help="Where to store it.")
    ],
    **flags: Any,
) -> None:
    """Read a graph once, and store it in a file that every command opens quickly as GRAPH."""
    with reporting(quiet=flags.pop("quiet")):
        summary = Output(flags.pop("format"), None)
        files.check_distinct({"-o": output}, {"GRAPH": graph})
        files.check_storable(output)
        check_outlives_driver(files.as_path(output))
        read = sparkcg.read_graph(graph, **given(flags))
        read.save(output)
        summary.write(read.info)
