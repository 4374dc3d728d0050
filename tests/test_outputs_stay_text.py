"""A result goes where it is sent without harm: to a log, a terminal or a spreadsheet."""

import os
import pty
import subprocess
import sys

import openpyxl
import pytest

import sparkcg
from sparkcg.results.saving import spreadsheets

COMMAND = [sys.executable, "-m", "sparkcg"]
IDS = ["=1+1", "007", "1234567890123456789", "a\x1b[2Jb"]
TIES = "src,dst\n" + "".join(f"{node},hub\n" for node in IDS)


def test_a_workbook_keeps_ids_as_text_and_reads_back(cli, write, tmp_path):
    ties = write(TIES.replace("\x1b", ""))
    seeds, people = tmp_path / "seeds.xlsx", tmp_path / "people.xlsx"
    *_, err = cli("select", ties, "--directed", "-k", 4, "-o", seeds)
    assert "spreadsheet" not in err
    assert cli("evaluate", ties, "--directed", "--seeds", seeds, "--per-node", people)[0] == 0
    expected = {(node.replace("\x1b", ""), "s") for node in IDS}
    assert {
        (c.value, c.data_type) for c in openpyxl.load_workbook(seeds).active["B"][1:]
    } == expected
    rows = list(openpyxl.load_workbook(people).active.values)
    assert rows[0] == ("node", "probability", "mean_step")
    assert {row[:2] for row in rows[1:]} == {(node, 1) for node, _ in {*expected, ("hub", "")}}


def test_rows_beyond_a_sheet_go_on_to_the_next(monkeypatch, tmp_path):
    monkeypatch.setattr(spreadsheets, "_ROWS_A_SHEET", 2)
    sparkcg.select([("a\x1b", 2), (2, 3)], k=3).save(path := tmp_path / "seeds.xlsx")
    sheets = [list(sheet.values)[1:] for sheet in openpyxl.load_workbook(path)]
    assert [[row[0] for row in rows] for rows in sheets] == [[1, 2], [3]]


@pytest.mark.parametrize(
    ("node", "is_at_risk"),
    [
        *((node, True) for node in ["=1+1", "@ann", "-a", "007", 10**15, "1e5", "3-4", "SEPT2"]),
        *((node, False) for node in ["ann", -5, 2024, "a-1", "marcus2"]),
    ],
)
def test_a_csv_keeps_an_id_bare_and_warns_if_a_spreadsheet_would_not(
    node, is_at_risk, caplog, tmp_path
):
    graph = sparkcg.read_graph([(node, type(node)(1))], directed=True)
    for result in (sparkcg.select(graph, k=1), sparkcg.evaluate(graph, [node], per_node=True)):
        caplog.clear()
        result.save(path := tmp_path / "result.csv")
        assert f"{node}," in path.read_text()
        assert (".xlsx" in caplog.text) == is_at_risk


@pytest.mark.long
def test_escape_codes_reach_a_program_but_no_terminal(write):
    command = [*COMMAND, "select", write(TIES), "-k", "5", "--format", "csv", "--quiet"]
    assert b"a\x1b[2Jb" in subprocess.run(command, capture_output=True, check=True).stdout
    screen, terminal = pty.openpty()
    subprocess.run(command, stdout=terminal, check=True)
    shown = os.read(screen, 2**16)
    os.close(screen)
    os.close(terminal)
    assert rb"a\x1b[2Jb" in shown


def test_a_descriptor_is_added_to(tmp_path):
    (log := tmp_path / "log.txt").write_text("earlier\n")
    with log.open("a") as file:
        (link := tmp_path / "stdout").symlink_to(f"/dev/fd/{file.fileno()}")
        for name in (link, link.readlink()):
            sparkcg.select("example:karate", k=1, algorithm="degree").save(name)
    assert log.read_text().startswith("earlier\nrank")
    assert log.read_text().count("rank") == 2


@pytest.mark.long
@pytest.mark.parametrize("arguments", [["info", "example:karate", "--quiet"], ["--version"]])
def test_a_full_disk_is_one_line(arguments):
    with open("/dev/full", "w") as full:  # noqa: PTH123
        done = subprocess.run(
            [*COMMAND, *arguments], stdout=full, stderr=subprocess.PIPE, text=True
        )
    assert done.returncode == 2
    assert done.stderr == "Error: Cannot write the output: No space left on device.\n"


def test_a_deeply_nested_configuration_is_one_line(cli, write):
    status, _, err = cli("info", "example:karate", "--config", write("k = " + "[" * 50_000))
    assert (status, "nested too deeply" in err) == (2, True)


def test_a_long_message_keeps_its_cause_and_its_fix(read):
    header = ",".join(f"{'long' * 20}{number}_id" for number in range(1000))
    with pytest.raises(sparkcg.InputError, match=r"no single column.*long999_id\.$") as caught:
        read(f"{header}\n" + "a," * 999 + "a\n", source="nobody", header=True)
    assert len(str(caught.value)) < 2000
