"""Writes reference/flags.md from the commands' own definitions: python docs/write_flags.py"""

import inspect
import re
from itertools import groupby
from pathlib import Path
from typing import Any

import typer

from sparkcg.cli.commands import app

PAGE = Path(__file__).parent / "reference/flags.md"
OPENING = """<!-- docs/write_flags.py writes this page. -->

# Flags

`sparkcg COMMAND --help` prints the same, and `sparkcg --version` the version."""


def page() -> str:
    commands = typer.main.get_command(app).commands  # type: ignore[attr-defined]
    graph = commands["select"].params[0]
    parts = [OPENING, f"**GRAPH**, for every command: {_marked_up(graph.help)}"]
    first_owners: dict[str, str] = {}  # by table
    for name, command in commands.items():
        summary, examples = inspect.cleandoc(command.help).split("\b\n")
        parts += [f"## {name}", summary.strip(), f"```shell\n{examples}\n```"]
        for panel, flags in groupby(command.params[1:], lambda flag: flag.rich_help_panel):
            table = "\n".join(["| flag | meaning |", "|---|---|", *map(_row, flags)])
            owner = first_owners.setdefault(table, name)
            if owner == name:
                parts += [f"**{panel}**", table]
            else:
                parts.append(f"**{panel}**: as for [`{owner}`](#{owner}).")
    return "\n\n".join(parts) + "\n"


def _row(flag: Any) -> str:
    values = flag.metavar.split("|") if flag.metavar else [""]
    names = [*flag.opts, *flag.secondary_opts]
    spellings = [f"`{name} {value}`".replace(" `", "`") for name in names for value in values]
    required = " Required." if flag.required else ""
    return f"| {', '.join(spellings)} | {_marked_up(flag.help)}{required} |"


def _marked_up(text: str) -> str:
    """Flags, and words such as ic:P, become code."""
    return re.sub(r"--[a-z-]+|\b\w+[:=][\w/]+(,[A-Z])?", r"`\g<0>`", text)


if __name__ == "__main__":
    PAGE.write_text(page())
