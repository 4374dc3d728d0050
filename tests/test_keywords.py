"""An error names the argument in Python, and the flag on the command line."""

import inspect
import pickle

import numpy as np
import pytest
import typer

import sparkcg
from sparkcg.cli.commands import app
from sparkcg.engines.spark import cluster
from sparkcg.engines.spark.messages import PROBLEM, checked
from sparkcg.engines.spark.remote import executor_entry
from sparkcg.errors import as_written
from sparkcg.keywords import KEYWORDS, with_keywords
from sparkcg.run.options import Options


def test_the_options_are_those_that_are_both_a_flag_and_an_argument():
    functions = [getattr(sparkcg, name) for name in sparkcg.__all__]
    arguments = set(Options.__annotations__)
    for function in filter(inspect.isfunction, [*functions, sparkcg.Selection.save]):
        arguments |= set(inspect.signature(function).parameters)
    shared = {
        spelling: flag.name
        for command in typer.main.get_command(app).commands.values()
        for flag in command.params
        for spelling in (*flag.opts, *flag.secondary_opts)
        if spelling.startswith("-") and flag.name in arguments
    }
    assert {flag: keyword.partition("=")[0] for flag, keyword in KEYWORDS.items()} == shared


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ("--per-group needs --group, a column.", "per_group= needs group=, a column."),
        ("--certify cannot honour --budget or cost.", "certify= cannot honour budget= or cost."),
        ("Raise --simulations.", "Raise simulations=."),
        ("Try --algorithm auto.", 'Try algorithm="auto".'),
        ("Give --directed or --undirected.", "Give directed=True or directed=False."),
        ("Counts (--no-header makes an edge)", "Counts (header=False makes an edge)"),
        ("Give --layout two-mode.", 'Give layout="two-mode".'),
        ("Give --source 1 --target 3.", "Give source=1, target=3."),
        ("Give --directed --weight none", 'Give directed=True, weight="none"'),
        ("within -k 3 and --budget 1.5e+06: no", "within k=3 and budget=1.5e+06: no"),
        ("Give --missing -9 or --reach 40%.", 'Give missing=-9 or reach="40%".'),
        ("Give --period 7d.", 'Give period="7d".'),
        ("Give --weight 'tie strength'.", "Give weight='tie strength'."),
        ("--memory allows less.", "memory= allows less."),
        ("Say --column cost=NAME.", 'Say column={"cost": "NAME"}.'),
        ("Say --column id=1.", 'Say column={"id": 1}.'),
        ("No 'x' for --column id=. Sorry.", "No 'x' for column={\"id\": ...}. Sorry."),
        ("The file's --encoding isn't known.", "The file's encoding= isn't known."),
        ("It has: a, --weight. Give --source.", "It has: a, --weight. Give source=."),
        ("Run: sparkcg info - --labels. Or --labels.", "Run: sparkcg info - --labels. Or labels=."),
    ],
)
def test_flags_become_keywords(written, expected):
    error = sparkcg.InputError(written)
    assert (str(error), as_written(error)) == (expected, written)


@pytest.mark.parametrize(
    "message",
    [
        "Start Spark with --packages x:y:1, and pass the wheel in --py-files.",
        "Run spark-submit --master yarn job.py.",
        "Give --format json, --config or -o.",
        "See `sparkcg info --directed`.",
        "Sort it with `sort -k 2`.",
        "'--weight' is not a node, nor is 'a --weight b' or \"it's --weight\".",
        r"""'both \' and " --weight' is not a node.""",
        "/data/--weight and a--weight and --weight.csv and --weight/a and --weights do not exist.",
        "Its columns are --source, --target.",
    ],
)
def test_other_text_is_kept(message):
    assert with_keywords(message) == message


@pytest.mark.parametrize(
    ("options", "in_python", "on_the_command_line"),
    [
        ({"per_group": 1}, "per_group= needs group=,", "--per-group needs --group,"),
        ({"per_group": 0}, "per_group= must be a whole", "--per-group must be a whole"),
        ({"k": 0}, "k= must be a whole", "-k must be a whole"),
        ({"threads": 10**6}, "threads= must be at most", "--threads must be at most"),
        ({"simulations": -1}, "simulations= must be a whole", "--simulations must be a whole"),
        ({"budget": -1}, "budget= must be a number", "--budget must be a number"),
        ({"memory": "lots"}, "memory= must be a size", "--memory must be a size"),
        ({"layout": "grid"}, "Unknown layout='grid'.", "Unknown --layout 'grid'."),
        ({"group": "--weight"}, "group='--weight' names", "--group '--weight' names"),
        ({"master": "local", "remote": "sc://127.0.0.1"}, "master=, remote=", "--master, --remote"),
        ({"algorithm": "ris", "model": "majority"}, 'algorithm="auto".', "--algorithm auto."),
    ],
)
def test_each_side_is_told_its_own_name(cli, options, in_python, on_the_command_line):
    with pytest.raises(sparkcg.InputError) as caught:
        sparkcg.select("example:karate", **options)
    assert in_python in str(caught.value)
    flags = {keyword: flag for flag, keyword in KEYWORDS.items()}
    words = [word for name, value in options.items() for word in (flags[f"{name}="], value)]
    status, _, err = cli("select", "example:karate", *words)
    assert (status, on_the_command_line in err) == (2, True)


def test_a_stored_graph_refuses_the_switch_as_it_was_given(cli, tmp_path):
    sparkcg.read_graph("example:karate").save(stored := tmp_path / "karate.arrow")
    with pytest.raises(sparkcg.InputError, match="Leave out directed=False,"):
        sparkcg.read_graph(stored, directed=False)
    assert "Leave out --undirected," in cli("info", stored, "--undirected")[2]


def test_an_error_in_a_configuration_file_keeps_its_flags(cli, write, monkeypatch):
    monkeypatch.setattr("sparkcg.cli.config._defaults", refuse)
    config = write("", "sparkcg.toml")
    assert f"{config}: Raise --memory." in cli("info", "example:karate", "--config", config)[2]


def refuse(*_):
    raise sparkcg.InputError("Raise --memory.")


def test_a_refusal_from_an_executor_has_both_spellings():
    messages = executor_entry(refuse, list)(0)
    with pytest.raises(sparkcg.EngineError, match=r"cannot go on\. Raise memory=\.") as caught:
        list(checked(messages, np.zeros(2, np.int64)))
    assert as_written(caught.value).endswith("Raise --memory.")


@pytest.mark.spark
def test_a_refusal_inside_graphframes_has_both_spellings(spark, monkeypatch):
    refusal = [(PROBLEM, b"Raise --memory.")]
    monkeypatch.setattr(cluster, "executor_entry", lambda *_: lambda _: refusal)
    with pytest.raises(sparkcg.EngineError, match=r"Raise memory=\.") as caught:
        sparkcg.select("example:karate", algorithm="degree", spark=spark)
    assert as_written(caught.value).endswith("Raise --memory.")


@pytest.mark.parametrize("kind", [sparkcg.InputError, sparkcg.EngineError])
def test_a_pickled_error_has_both_spellings(kind):
    error = pickle.loads(pickle.dumps(kind("Raise --memory.")))
    assert type(error) is kind
    assert (str(error), as_written(error)) == ("Raise memory=.", "Raise --memory.")


def test_warnings_keep_their_flags(caplog):
    sparkcg.read_graph([(0, 1)], reverse=True, header=False)
    assert "--reverse changes nothing in an undirected graph. Add --directed." in caplog.text
    assert "--no-header is not used" in caplog.text
