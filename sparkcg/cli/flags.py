"""The flags, grouped by the question that they answer. The manual's reference is made from them."""

import inspect
from collections.abc import Callable
from functools import partial
from typing import Annotated, Any, Optional

import typer

from sparkcg.algorithms.catalog import NAMES, users_of
from sparkcg.cli.config import load_config
from sparkcg.keywords import flag_for

Flag = inspect.Parameter


def _flag(
    panel: str,
    name: str,
    kind: Any,
    value: str | None,
    text: str,
    *spellings: str,
    required: bool = False,
    **more: Any,
) -> Flag:
    """`value` stands for the flag's value in the help. A flag that is left out is None."""
    option = typer.Option(
        *spellings, help=text, metavar=value, rich_help_panel=panel, show_default=False, **more
    )
    if required:
        return Flag(name, Flag.KEYWORD_ONLY, annotation=Annotated[kind, option])
    return Flag(name, Flag.KEYWORD_ONLY, default=None, annotation=Annotated[Optional[kind], option])


def _switch(panel: str, name: str, text: str, *spellings: str) -> Flag:
    return _flag(panel, name, bool, None, text, *(spellings or [flag_for(name)]))


_seeds = partial(_flag, "Seeds")
LIMITS = [
    _seeds("k", int, "N", "How many seeds. Default: 20, or as many as other limits allow.", "-k"),
    _seeds("budget", float, "B", "The most that the seeds may cost together."),
    _seeds("reach", str, "N|P%", "Find the fewest or cheapest seeds that reach this spread."),
    _switch("Seeds", "profit", "Take the seeds whose lift in value, less their cost, is largest."),
    _seeds("per_group", int, "N", "The most seeds in each group of --group."),
    _switch("Seeds", "fair", "Reach as much as possible of the group that is worst off."),
]
SEEDS = _seeds(
    "seeds",
    str,
    "FILE",
    "One id a line, or what select wrote. Only the ids are read.",
    required=True,
)
_COLUMNS = "adopted, candidate, cost, value, threshold, payoff_a and payoff_b"
_RENAMING = "The table's own name for a column, as in id=customer. Repeatable."
PEOPLE = [
    _seeds("nodes", str, "FILE", f"A table of people, with id and any of {_COLUMNS}."),
    _seeds("column", list[str], "ROLE=NAME", _RENAMING),
    _seeds("accept", str, "P|COLUMN", "The chance that a seed says yes, or its column in --nodes."),
    _seeds("group", str, "COLUMN", "Report on each group of this column of --nodes."),
    _switch("Seeds", "keep_isolated", "Count the people of --nodes who have no ties."),
]

_time = partial(_flag, "Time")
TIME = [
    _time("deadline", str, "T", "Count the adopters after T periods. With --fitted, also as 3w."),
    _time("reaction", str, "P", "The chance that a convinced person acts in a period. Default: 1."),
    _time("outside", str, "P|COLUMN", "The chance of adopting anyway in a period, or its column."),
    _switch("Time", "settled", "The earlier adopters have converted everyone whom they can."),
    _time("fitted", str, "DIR", "Take the model, reaction and outside rates that fit -o stored."),
]

_history = partial(_flag, "History")
HISTORY = [
    _history("history", str, "FILE", "Who adopted when: a table, or cascades.", required=True),
    _history("column", list[str], "ROLE=NAME", _RENAMING),
    _history("period", str, "P", "Cut time into such periods: 7d, 2w, 1mo, or a number."),
    _history("until", str, "T", "The last time observed. A later one stands for never."),
]

_model = partial(_flag, "Model")
_MODELS = (
    "linear (or lt), concave, convex, majority, constant:T, power:A, power:A,Q, beta:A,B, ic:P, "
    "ic:degree, ic:weight, lt:weight or count:C. Default: linear."
)
MODEL = _model("model", list[str], "M", f"When a person follows their contacts: {_MODELS}")
MODELS = _model("model", list[str], "M", f"Repeatable: {_MODELS}")
HEDGE = _model(
    "hedge",
    list[str],
    "M",
    "Pick for this model too. Repeatable. The value all stands for the first four models.",
)

_algorithm = partial(_flag, "Algorithm")
_NAMES = ", ".join(NAMES)
ALGORITHM = _algorithm(
    "algorithm",
    str,
    "A",
    f"One of {_NAMES}. For the best seeds, take auto. "
    "Default: greedy++; with --hedge or --fair, auto.",
)
ALGORITHMS = _algorithm(
    "algorithm", list[str], "A", f"Repeatable: {_NAMES}. Default: those that suit the model."
)
TUNING = [
    _algorithm("snapshots", int, "R", "Samples to pick on. Default: by size; 10,000 for greedy."),
    _algorithm(
        "epsilon", float, "E", f"The error that {users_of('epsilon')} allows. Default: 0.1."
    ),
    _algorithm(
        "effort", float, "X", f"Multiplies the work of {users_of('effort')}, hedging and --fair."
    ),
    _algorithm("damping", float, "D", f"For {users_of('damping')}. Default: 0.9."),
]

_simulations = partial(_flag, "Checking", "simulations", int, "N")
FEW_SIMULATIONS = _simulations(
    "Fresh runs to measure the spread; 0 skips it. Default: up to 1,000."
)
SIMULATIONS = _simulations("Fresh runs to measure the spread. Default: 10,000.")
CERTIFY = _switch("Checking", "certify", "Prove how near the best possible the seeds are.")

_output = partial(_flag, "Output")
_O = "--output", "-o"
QUIET = _switch("Output", "quiet", "Show only warnings and errors.", "--quiet", "-q")
OUTPUT = [
    _output("output", str, "PATH", "A file; on Spark, also a URL or table:NAME.", *_O),
    _output("format", str, "F", "table, json, csv, xlsx or parquet. Default: as -o ends."),
    _switch("Output", "overwrite", "Replace an earlier result at a URL or in a table."),
    QUIET,
]
DETAILS = _switch("Output", "details", "Add each seed's cost, group, contacts and more.")
PER_NODE = _output("per_node", str, "PATH", "Write each node's chance of adopting, and when, here.")

_meaning = partial(_flag, "What the graph means")
_meaning_switch = partial(_switch, "What the graph means")
_layout = partial(_flag, "The file's layout")
_layout_switch = partial(_switch, "The file's layout")
READING = [
    _meaning_switch(
        "directed",
        "Whether influence runs one way. Default: as the file declares, or else both ways.",
        "--directed/--undirected",
    ),
    _meaning_switch("reverse", "Influence runs against the arrows, as in a follower list."),
    _meaning("weight", str, "COLUMN", "The column of the ties' weights, or none."),
    _meaning("negative", str, "RULE", "For negative weights: refuse (the default) or drop."),
    _meaning("duplicates", str, "RULE", "For repeated rows: sum (the default) or once."),
    _meaning("within", str, "COLUMN", "Ids start again in each group of this column."),
    _meaning("missing", list[str], "CODE", "Stands for nobody, or an unknown tie. Repeatable."),
    _meaning_switch("labels", "Name nodes by their attribute label or name."),
    _layout("layout", str, "SHAPE", "edges, matrix, adjacency or two-mode. Default: detected."),
    _layout("source", str, "COLUMN", "The column that edges leave, by name or number."),
    _layout("target", str, "COLUMN", "The column that edges reach."),
    _layout("delimiter", str, "CHAR", "A character, or tab or space."),
    _layout_switch("header", "Whether the first row names the columns.", "--header/--no-header"),
    _layout("encoding", str, "NAME", "Of files that are not Unicode, such as cp1250."),
]

_running = partial(_flag, "Running")
RNG = _running("rng", int, "N", "The start of the random numbers. Default: 0.")
CHECKPOINT = _running("checkpoint", str, "PATH", "Save the rounds here, and resume from them.")
CONFIG = _running(
    "config",
    str,
    "FILE",
    "A TOML file of defaults for the flags.",
    is_eager=True,
    callback=load_config,
)

_spark = partial(_flag, "Spark")
SESSION = [
    _spark("master", str, "URL", "Run on Spark, such as 'local[2]' or yarn."),
    _spark("remote", str, "URL", "Run on Spark Connect, such as sc://host."),
]
RUNNING = [
    RNG,
    _running("threads", int, "N", "Threads, without Spark. Default: all cores."),
    _running("memory", str, "SIZE", "For samples, in each process. Default: 1G."),
    CONFIG,
    *SESSION,
    _spark("partitions", int, "N", "Tasks in a job. Default: as many as its work is worth."),
    _spark("scratch_dir", str, "DIR", "Ship the graph through this shared folder."),
]

# The help keeps this order.
SELECT = [
    *LIMITS,
    *PEOPLE,
    MODEL,
    HEDGE,
    *TIME,
    ALGORITHM,
    *TUNING,
    FEW_SIMULATIONS,
    CERTIFY,
    DETAILS,
    *OUTPUT,
    *READING,
    CHECKPOINT,
    *RUNNING,
]
EVALUATE = [
    SEEDS,
    *PEOPLE,
    MODEL,
    *TIME,
    SIMULATIONS,
    CERTIFY,
    PER_NODE,
    *OUTPUT,
    *READING,
    *RUNNING,
]
COMPARE = [
    *LIMITS,
    *PEOPLE,
    MODELS,
    *TIME,
    ALGORITHMS,
    *TUNING,
    SIMULATIONS,
    _output("output", str, "DIR", "The folder for the report.", *_O, required=True),
    QUIET,
    *READING,
    *RUNNING,
]
FIT = [
    *HISTORY,
    _output("output", str, "DIR", "A folder for a page with figures, and for forecasts.", *_O),
    _output("format", str, "F", "table (the default) or json."),
    QUIET,
    *READING,
    RNG,
    CONFIG,
    *SESSION,
]
INFO = [*OUTPUT, *READING, CONFIG, *SESSION]
CONVERT = [
    _output("output", str, "FILE", "Where to store the graph.", *_O, required=True),
    _output("format", str, "F", "Of the summary: table (the default), json or csv."),
    QUIET,
    *READING,
    CONFIG,
    *SESSION,
]


def given(flags: dict[str, Any]) -> dict[str, Any]:
    """The flags to pass on. Those left out get the library's defaults."""
    return {name: value for name, value in flags.items() if value is not None and name != "config"}


def with_flags(*flags: Flag) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Show Typer these flags in place of a command's `**flags`."""

    def decorate(command: Any) -> Any:
        own = inspect.signature(command, eval_str=True).parameters.values()
        shown = [flag for flag in own if flag.kind != Flag.VAR_KEYWORD] + list(flags)
        command.__signature__ = inspect.Signature(shown)
        command.__annotations__ = {flag.name: flag.annotation for flag in shown}
        return command

    return decorate
