"""Tables as people export them. The cases and their answers come with the public data."""

import json

import pytest


def outcome(case, folder, cli, write):
    """The status, the notices, and whether the result is the expected one."""
    path = folder / case["file"]
    ties = folder.parent / "tables/ties.csv"
    flags = [*case["flags"], "--format", "json"]
    if "history" in case:
        status, out, err = cli("fit", ties, "--history", path, *flags)
        return (
            status,
            err,
            not status and case["history"].items() <= json.loads(out)["history"].items(),
        )
    if "nodes" in case:
        status, out, err = cli("select", ties, "--nodes", path, *flags)
        return status, err, not status and json.loads(out)["cost"] == case["cost"]
    if "spread" in case:
        status, out, err = cli("evaluate", path, "--seeds", write(case["seeds"]), *flags)
        spread = json.loads(out or "{}").get("spread")
        return status, err, spread and abs(spread["mean"] - case["spread"]) < 4 * spread["stderr"]
    status, out, err = cli("info", path, *flags)
    if "says" in case:
        return status, err, not status and case["says"] in err
    return (
        status,
        err,
        not status and "info" in case and case["info"].items() <= json.loads(out).items(),
    )


@pytest.mark.parametrize("name", ["exports", pytest.param("tables", marks=pytest.mark.long)])
def test_each_is_read_right_or_the_message_names_the_cause(data, name, cli, write):
    wrong = []
    for case in json.loads((data / name / "expected.json").read_text()):
        status, err, is_right = outcome(case, data / name, cli, write)
        warnings = [line for line in err.splitlines() if line.startswith("Warning")]
        if status:
            word = case.get("stop_naming") or case.get("or_stop_naming")
            is_right = status == 2 and word and word in err
        elif not is_right and "or_warn_naming" in case:
            is_right = any(case["or_warn_naming"] in line for line in warnings)
        if not is_right:
            wrong.append((case["file"], case["flags"], err))
    assert not wrong
