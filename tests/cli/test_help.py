import re

import pytest
import typer

from sparkcg.cli.commands import app
from sparkcg.cli.usage import spellings

COMMANDS = typer.main.get_command(app).commands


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
        "Time",
        "Algorithm",
        "Checking",
        "Output",
        "What the graph means",
        "The file's layout",
        "Running",
        "Spark",
    ]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("evaluate example:karate --budget 3", "takes no --budget. It is for select, compare."),
        ("select example:karate --seeds 3", "takes no --seeds. It is for evaluate."),
        ("select example:karate --k 3", "Write -k, with one dash."),
        ("select example:karate --budgte 3", "--budget"),
        ("select example:karate --budget", "requires an argument"),
    ],
)
def test_a_flag_in_the_wrong_place_is_told_from_a_misspelt_one(cli, words, message):
    status, _, error = cli(*words.split())
    assert status == 2
    assert message in error
