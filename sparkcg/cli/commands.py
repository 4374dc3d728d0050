"""The commands. Each passes its flags to the public function of the same name."""

from contextlib import ExitStack
from typing import Annotated, Any

import typer

import sparkcg
from sparkcg.algorithms import catalog
from sparkcg.cli.console import reporting
from sparkcg.cli.flags import COMPARE, CONVERT, EVALUATE, FIT, INFO, SELECT, with_flags
from sparkcg.cli.invocation import Invocation
from sparkcg.cli.output import log_what_rows_leave_out, standard_output
from sparkcg.errors import logger_for, unknown
from sparkcg.storage.replaceable import check_replaceable_by_graph
from sparkcg.storage.reports import COMPARISON_FILES, FIT_FILES

log = logger_for(__name__)
app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)

Graph = Annotated[
    str,
    typer.Argument(
        metavar="GRAPH",
        help="A file or folder, - (standard input), table:NAME, example:karate or example:lesmis.",
    ),
]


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


# In a docstring, `\b` keeps the next paragraph's lines apart.


@app.command()
@with_flags(*SELECT)
def select(graph: Graph, **flags: Any) -> None:
    """Pick the seeds that spread the new product furthest.

    \b
    sparkcg select example:lesmis -k 5
    sparkcg select ties.csv -k 20 --model concave --algorithm auto -o seeds.json
    sparkcg select ties.csv --nodes people.csv --budget 500 --accept 25%
    """
    _call("select", graph, **flags)


@app.command()
@with_flags(*EVALUATE)
def evaluate(graph: Graph, **flags: Any) -> None:
    """Estimate how many adopt, in the end or by a deadline, given the seeds.

    \b
    sparkcg evaluate ties.csv --seeds seeds.json --model convex
    sparkcg evaluate ties.csv --seeds seeds.json --fitted fitted --deadline 6mo
    """
    _call("evaluate", graph, **flags)


@app.command()
@with_flags(*COMPARE)
def compare(graph: Graph, **flags: Any) -> None:
    """Put algorithms side by side: a CSV, a JSON, figures and an HTML page.

    \b
    sparkcg compare example:lesmis -k 5 -o report
    """
    output = flags["output"]
    with reporting(quiet=flags.pop("quiet")), ExitStack() as stack:
        run = Invocation(stack, graph, flags, usual_algorithms=catalog.NAMES)
        run.destinations.report_folder(output, COMPARISON_FILES)
        comparison = sparkcg.compare(graph, **run.options)
        page = comparison.save(output, spark=run.session_for(output))
    standard_output().write(f"{comparison}\n\nReport: {page}")


@app.command()
@with_flags(*FIT)
def fit(graph: Graph, **flags: Any) -> None:
    """Learn the model from who adopted an earlier product, and when.

    \b
    sparkcg fit ties.csv --history purchases.csv --period 7d -o fitted
    """
    output = flags["output"]
    with reporting(quiet=flags.pop("quiet")), ExitStack() as stack:
        run = Invocation(stack, graph, flags)
        if run.format not in (None, "table", "json"):
            raise unknown("format", run.format, ("table", "json"))
        if output:
            run.destinations.report_folder(output, FIT_FILES)
        found = sparkcg.fit(graph, **run.options)
        if output:
            log.info("Report: %s", found.save(output, spark=run.session_for(output)))
            found = found._saved_in(output)  # noqa: SLF001
        elif found.model:
            log.info("With -o DIR, select and evaluate can forecast from this fit by --fitted DIR.")
    standard_output(run.format).write(found)


@app.command()
@with_flags(*INFO)
def info(graph: Graph, **flags: Any) -> None:
    """Count a graph's nodes and edges, and show how it is read.

    \b
    sparkcg info followers.csv --directed --reverse
    """
    _call("info", graph, **flags)


@app.command()
@with_flags(*CONVERT)
def convert(graph: Graph, **flags: Any) -> None:
    """Read a graph once, and store it in a file that every command opens quickly as GRAPH.

    \b
    sparkcg convert ties.csv -o ties.arrow
    """
    output = flags["output"]
    with reporting(quiet=flags.pop("quiet")), ExitStack() as stack:
        run = Invocation(stack, graph, flags)
        summary = standard_output(run.format)
        check_replaceable_by_graph(run.destinations.place("-o", output))
        read = sparkcg.read_graph(graph, **run.options)
        read.save(output, spark=run.session_for(output))
    summary.write(read.info)
