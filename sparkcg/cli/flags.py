"""The flags that several commands share."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from sparkcg.algorithms.catalog import users_of
from sparkcg.cli.config import load_config

Flag = inspect.Parameter


def _flag(
    panel: str, name: str, kind: Any, text: str, *spellings: str, default: Any = None, **more: Any
) -> Flag:
    option = typer.Option(*spellings, help=text, rich_help_panel=panel, show_default=False, **more)
    return Flag(name, Flag.KEYWORD_ONLY, default=default, annotation=Annotated[kind, option])


def _reading(*details: Any, **more: Any) -> Flag:
    return _flag("Reading", *details, **more)


def _running(*details: Any, **more: Any) -> Flag:
    return _flag("Running", *details, **more)


def _output(*details: Any, **more: Any) -> Flag:
    return _flag("Output", *details, **more)


PICKING = [
    _flag(
        "Picking",
        "k",
        int | None,
        "How many seeds. Default: 20, or what --budget buys.",
        "-k",
        metavar="N",
    ),
    _flag(
        "Picking",
        "snapshots",
        int | None,
        "Samples to pick on. Default: 100 to 10,000 by size; for greedy, 10,000 a round.",
        metavar="R",
    ),
    _flag("Picking", "budget", float | None, "The most that the seeds may cost.", metavar="B"),
    _flag(
        "Picking", "damping", float | None, f"For {users_of('damping')}. Default: 0.9.", metavar="D"
    ),
    _flag(
        "Picking",
        "epsilon",
        float | None,
        f"For {users_of('epsilon')}; less is better. Default: 0.1.",
        metavar="E",
    ),
    _flag(
        "Picking",
        "effort",
        float | None,
        f"For {users_of('effort')}: its work. Default: 1.",
        metavar="X",
    ),
]
NODES = [
    _reading(
        "nodes",
        str | None,
        "A table of id and any of threshold, payoff_a, payoff_b, adopted, candidate, cost, value.",
        metavar="FILE",
    )
]
CERTIFY = [
    _flag(
        "Judging",
        "certify",
        bool,
        "Prove how near the best the seeds are.",
        "--certify",
        default=False,
    )
]
READING = [
    _reading(
        "directed",
        bool | None,
        "Default: what the source declares, else undirected.",
        "--directed/--undirected",
    ),
    _reading("reverse", bool | None, "Influence runs against the arrows.", "--reverse"),
    _reading("weight", str | None, "The column of weights, or none.", metavar="COLUMN"),
    _reading("duplicates", str | None, "Repeated rows add up, or count once.", metavar="sum|once"),
    _reading("source", str | None, "The column that edges leave.", metavar="COLUMN"),
    _reading("target", str | None, "The column that edges reach.", metavar="COLUMN"),
    _reading("delimiter", str | None, "A character, or tab or space.", metavar="CHAR"),
    _reading(
        "header", bool | None, "Whether the first row is not an edge.", "--header/--no-header"
    ),
    _reading("encoding", str | None, "Such as utf-8 or cp1250.", metavar="NAME"),
]
SESSION = [
    _running("master", str | None, "Run on Spark, such as 'local[2]' or yarn.", metavar="URL"),
    _running("remote", str | None, "Run on Spark Connect, such as sc://host.", metavar="URL"),
    _running(
        "config",
        Path | None,
        "Defaults for any of these flags.",
        metavar="FILE.toml",
        is_eager=True,
        callback=load_config,
    ),
]
RUNNING = [
    _running("rng", int | None, "The random seed. Default: 0.", metavar="N"),
    _running("threads", int | None, "Threads in process. Default: all cores.", metavar="N"),
    _running(
        "partitions", int | None, "Tasks in a job. Default on Spark: a core each.", metavar="N"
    ),
    _running("memory", str | None, "For snapshots, in each process. Default: 1G.", metavar="SIZE"),
    _running("scratch_dir", str | None, "On Connect, a folder that workers see.", metavar="DIR"),
    *SESSION,
]
QUIET = [_output("quiet", bool, "Show only warnings and errors.", "--quiet", "-q", default=False)]
OUTPUT = [
    _output(
        "format",
        str | None,
        "Default: by -o's ending, else table.",
        metavar="table|json|csv|parquet",
    ),
    _output(
        "output", str | None, "A file, or table:NAME on Spark.", "--output", "-o", metavar="PATH"
    ),
    _output("overwrite", bool, "Let -o replace a table.", "--overwrite", default=False),
    *QUIET,
]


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
