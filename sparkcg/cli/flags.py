"""The flags that several commands share."""

import inspect
from collections.abc import Callable
from functools import partial
from typing import Annotated, Any, Optional

import typer

from sparkcg.algorithms.catalog import users_of
from sparkcg.cli.config import load_config

Flag = inspect.Parameter


def _flag(
    panel: str, name: str, kind: Any, text: str, value: str | None, *spellings: str, **more: Any
) -> Flag:
    """`value` stands for the flag's value in the help. A flag that is left out is None."""
    option = typer.Option(
        *spellings, help=text, metavar=value, rich_help_panel=panel, show_default=False, **more
    )
    return Flag(name, Flag.KEYWORD_ONLY, default=None, annotation=Annotated[Optional[kind], option])


_picking, _judging = partial(_flag, "Picking"), partial(_flag, "Judging")
_reading, _running = partial(_flag, "Reading"), partial(_flag, "Running")
_output = partial(_flag, "Output")
_COLUMNS = "threshold, payoff_a, payoff_b, adopted, candidate, cost, value"

PICKING = [
    _picking("k", int, "How many seeds. Default: 20, or as other limits allow.", "N", "-k"),
    _picking("snapshots", int, "Samples to pick on. Default: by size; 10,000 for greedy.", "R"),
    _picking("budget", float, "The most that the seeds may cost.", "B"),
    _picking("per_group", int, "The most seeds in each group of --group.", "N"),
    _picking("reach", str, "Find the fewest or cheapest seeds for this spread.", "N|P%"),
    _picking("damping", float, f"For {users_of('damping')}. Default: 0.9.", "D"),
    _picking("epsilon", float, f"For {users_of('epsilon')}; less is better. Default: 0.1.", "E"),
    _picking("effort", float, f"For {users_of('effort')} and --hedge: work. Default: 1.", "X"),
]
CHECKPOINT = [_picking("checkpoint", str, "Save the rounds here, and resume from it.", "PATH")]
PER_NODE = [
    _judging(
        "per_node", str, "Each node's probability and mean step go to this file or table.", "PATH"
    )
]
COLUMN = _reading("column", list[str], "A table's own name for a column. Repeatable.", "ROLE=NAME")
NODES = [
    _reading("nodes", str, f"A table of id and any of {_COLUMNS}.", "FILE"),
    COLUMN,
    _judging("accept", str, "The chance that a seed says yes, or its column.", "P|COLUMN"),
    _judging("group", str, "Report on each group of this column of --nodes.", "COLUMN"),
]
CERTIFY = [_judging("certify", bool, "Prove how near the best the seeds are.", None, "--certify")]
READING = [
    _reading("directed", bool, "Default: as declared, else not.", None, "--directed/--undirected"),
    _reading("reverse", bool, "Influence runs against the arrows.", None, "--reverse"),
    _reading("layout", str, "edges, matrix, adjacency or two-mode. Default: detected.", "SHAPE"),
    _reading("labels", bool, "Name nodes by their label or name attribute.", None, "--labels"),
    _reading("weight", str, "The column of weights, or none.", "COLUMN"),
    _reading("negative", str, "Negative weights. Default: refuse.", "refuse|drop"),
    _reading("duplicates", str, "Repeated rows add up, or count once.", "sum|once"),
    _reading("source", str, "The column that edges leave.", "COLUMN"),
    _reading("target", str, "The column that edges reach.", "COLUMN"),
    _reading("within", str, "Ids start again in each group of this column.", "COLUMN"),
    _reading("missing", list[str], "Stands for nobody, or an unknown cell. Repeatable.", "CODE"),
    _reading("delimiter", str, "A character, or tab or space.", "CHAR"),
    _reading("header", bool, "Whether the first row is not an edge.", None, "--header/--no-header"),
    _reading("encoding", str, "Such as utf-8 or cp1250.", "NAME"),
]
SESSION = [
    _running("master", str, "Run on Spark, such as 'local[2]' or yarn.", "URL"),
    _running("remote", str, "Run on Spark Connect, such as sc://host.", "URL"),
    _running("config", str, "Flags' defaults.", "FILE.toml", is_eager=True, callback=load_config),
]
RNG = _running("rng", int, "The random seed. Default: 0.", "N")
RUNNING = [
    RNG,
    _running("threads", int, "Threads in process. Default: all cores.", "N"),
    _running("partitions", int, "Tasks in a job. Default on Spark: a core each.", "N"),
    _running("memory", str, "For samples, in each process. Default: 1G.", "SIZE"),
    _running("scratch_dir", str, "Ship the graph through this shared folder.", "DIR"),
    *SESSION,
]
QUIET = [_output("quiet", bool, "Show only warnings and errors.", None, "--quiet", "-q")]
OUTPUT = [
    _output("format", str, "Default: by -o's ending, else table.", "table|json|csv|parquet"),
    _output("output", str, "A file; on Spark, also a URL or table:NAME.", "PATH", "--output", "-o"),
    _output("overwrite", bool, "Replace an earlier result at a URL or table.", None, "--overwrite"),
    *QUIET,
]
SELECT = [*PICKING, *CHECKPOINT, *CERTIFY, *NODES, *READING, *RUNNING, *OUTPUT]
EVALUATE = [*PER_NODE, *CERTIFY, *NODES, *READING, *RUNNING, *OUTPUT]
COMPARE = [*PICKING, *NODES, *READING, *RUNNING, *QUIET]
CONVERT = [*READING, *SESSION, _output("format", str, "Default: table.", "table|json|csv"), *QUIET]
FIT = [
    COLUMN,
    _reading("until", str, "The last time observed. Later ones stand for never.", "T"),
    _reading("period", str, "Cut times into these, such as 7d, 2w, 1mo or a number.", "P"),
    *(*READING, RNG, *SESSION, _output("format", str, "Default: table.", "table|json"), *QUIET),
]
INFO = [*READING, *SESSION, *OUTPUT]


def given(flags: dict[str, Any]) -> dict[str, Any]:
    """The flags to pass on. Those left out get the library's defaults."""
    return {name: value for name, value in flags.items() if value is not None and name != "config"}


def with_flags(*groups: list[Flag]) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Show Typer these flags in place of a command's `**flags`."""

    def decorate(command: Any) -> Any:
        own = inspect.signature(command, eval_str=True).parameters.values()
        flags = [flag for flag in own if flag.kind != Flag.VAR_KEYWORD]
        flags += [flag for group in groups for flag in group]
        command.__signature__ = inspect.Signature(flags)
        command.__annotations__ = {flag.name: flag.annotation for flag in flags}
        return command

    return decorate
