import sys

import numpy as np
import pytest
from helpers import run

from sparkcg.engines.spark import messages
from sparkcg.engines.spark.store import ExecutorStore, executor_store

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux has memfd")


def fill(store, key="a"):
    with store.lease("owner", key) as slot:
        store.reserve(slot, 3, 4)
        slot.data[:], slot.note = 7, np.array([1, 2])


def look(store, key="a", owner="owner"):
    with store.lease(owner, key) as slot:
        return None if slot.note is None else (slot.data.tolist(), slot.note.tolist())


@pytest.fixture
def workers(tmp_path, monkeypatch):
    monkeypatch.setenv("SPARK_LOCAL_DIRS", f"{tmp_path},/nowhere")
    stores = [executor_store("run", 20) for _ in range(2)]
    yield stores
    for store in stores:
        store.release()


def test_another_process_picks_the_state_up_and_changes_it(workers):
    fill(workers[0])
    code = """if True:
        from sparkcg.engines.spark.store import executor_store
        with executor_store("run", 0).lease("owner", "a") as slot:
            slot.data[0] = sum(slot.note)"""
    assert run(sys.executable, "-c", code).stderr == ""
    assert look(workers[0]) == ([3] + [7] * 11, [1, 2])
    assert look(workers[1], owner="other") is None


def test_a_second_copy_of_a_task_and_one_after_a_failure_find_nothing(workers):
    fill(workers[0])
    with workers[0].lease("owner", "a"):
        assert look(workers[1]) is None
    assert look(workers[1]) is not None
    with pytest.raises(ZeroDivisionError), workers[0].lease("owner", "a"):
        raise ZeroDivisionError
    assert look(workers[1]) is None


def test_the_budget_holds_and_release_frees_what_others_hold(workers, tmp_path):
    fill(workers[0])
    fill(workers[0], "b")
    assert len(look(workers[0], "b")[0]) == 8
    workers[1].release()
    assert (look(workers[0]), list(tmp_path.iterdir())) == (None, [])


def test_a_link_to_some_other_file_is_not_followed(workers, tmp_path, write):
    fill(workers[0])
    (link,), other = (tmp_path / "sparkcg-run").iterdir(), write("precious")
    with other.open() as file:
        link.unlink()
        link.symlink_to(f"/proc/self/fd/{file.fileno()}")
        assert look(workers[1]) is None
    assert other.read_text() == "precious"


def test_without_a_folder_each_worker_keeps_its_own(monkeypatch):
    monkeypatch.delenv("SPARK_LOCAL_DIRS", raising=False)
    fill(store := executor_store("run", 20))
    assert (isinstance(store, ExecutorStore), look(store)) == (False, ([7] * 12, [1, 2]))


@pytest.mark.parametrize("largest", [1, 255, 2**32 - 1, 2**61, 2**80])
@pytest.mark.parametrize("filled", [0.1, 1])
def test_sums_survive_packing(largest, filled):
    kind = object if largest > 2**63 else np.int64
    summands = (np.random.default_rng(0).random((3, 50)) < filled).astype(kind) * largest
    sent = [message for row in summands for message in messages.of_summand(row, 16)]
    total = np.zeros(50, kind)
    for start, payload in messages.added_up(sent):
        messages.add_to(total[start:], payload)
    assert total.tolist() == summands.sum(axis=0).tolist()
