import re

import pytest
import typer

from sparkcg.cli.commands import app

COMMANDS = typer.main.get_command(app).commands


def spellings(command):
    return {word for flag in command.params for word in (*flag.opts, *flag.secondary_opts)}


@pytest.mark.parametrize("name", COMMANDS)
def test_the_help_names_only_flags_that_the_command_takes(name):
    command = COMMANDS[name]
    text = " ".join([command.help, *(flag.help for flag in command.params)])
    named = set(re.findall(r"(?<![\w-])--?[a-z][a-z-]*", text))
    assert named
    assert named <= spellings(command)


def test_the_flags_of_select_are_grouped_by_question():
    panels = [flag.rich_help_panel for flag in COMMANDS["select"].params[1:]]
    assert list(dict.fromkeys(panels)) == [
        "Seeds",
        "Model",
        "Algorithm",
        "Checking",
        "Output",
        "What the graph means",
        "The file's layout",
        "Running",
        "Spark",
    ]
