"""The commands. Each passes its flags to the public function of the same name."""

from contextlib import ExitStack
from typing import Annotated, Any, Optional

import typer

import sparkcg
from sparkcg.algorithms import catalog
from sparkcg.cli.console import reporting
from sparkcg.cli.flags import COMPARE, CONVERT, EVALUATE, FIT, INFO, SELECT, with_flags
from sparkcg.cli.invocation import Invocation
from sparkcg.cli.output import StandardOutput, log_what_rows_leave_out
from sparkcg.errors import logger_for, unknown
from sparkcg.storage.replaceable import check_replaceable_by_graph
from sparkcg.storage.reports import COMPARISON_FILES, FIT_FILES

log = logger_for(__name__)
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
    with ExitStack() as stack:
        with reporting(quiet=flags.pop("quiet")):
            run = Invocation(stack, graph, flags)
            options = _with_last_model(run.options)
            output = run.destinations.output("-o", run.output, run.format, "table")
            per_node = None
            if "per_node" in options:
                per_node = run.destinations.output("--per-node", options["per_node"], None, "csv")
                options["per_node"] = True
            if "checkpoint" in options:
                run.destinations.checkpoint(options["checkpoint"])
            result = getattr(sparkcg, function)(graph, **options)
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
        str, typer.Option("--output", "-o", metavar="DIR", help="The folder for the report.")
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
    with reporting(quiet=flags.pop("quiet")), ExitStack() as stack:
        run = Invocation(stack, graph, flags | {"output": output}, usual_algorithms=catalog.NAMES)
        run.destinations.report_folder(output, COMPARISON_FILES)
        comparison = sparkcg.compare(graph, **run.options)
        page = comparison.save(output, spark=run.session_for(output))
    StandardOutput().write(f"{comparison}\n\nReport: {page}")


@app.command()
@with_flags(FIT)
def fit(
    graph: Graph,
    history: Annotated[
        str,
        typer.Option(metavar="FILE", help="Who adopted when: a table, or a cascade a line."),
    ],
    output: Annotated[
        Optional[str], typer.Option("--output", "-o", metavar="DIR", help="A folder for a page.")
    ] = None,
    **flags: Any,
) -> None:
    """Learn the model from who adopted an earlier product, and when."""
    with reporting(quiet=flags.pop("quiet")), ExitStack() as stack:
        run = Invocation(stack, graph, flags | {"history": history, "output": output})
        if run.format not in (None, "table", "json"):
            raise unknown("format", run.format, ("table", "json"))
        if output:
            run.destinations.report_folder(output, FIT_FILES)
        found = sparkcg.fit(graph, **run.options)
        if output:
            log.info("Report: %s", found.save(output, spark=run.session_for(output)))
    StandardOutput(run.format).write(found)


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
    with reporting(quiet=flags.pop("quiet")), ExitStack() as stack:
        run = Invocation(stack, graph, flags | {"output": output})
        summary = StandardOutput(run.format)
        check_replaceable_by_graph(run.destinations.place("-o", output))
        read = sparkcg.read_graph(graph, **run.options)
        read.save(output, spark=run.session_for(output))
    summary.write(read.info)
