import os
import tempfile

import numpy as np
import pytest

import sparkcg
from sparkcg.engines.spark import mapped
from sparkcg.support import cgroups, memory

VERSION_1 = {
    "cgroup": "4:memory:/yarn/container\n3:cpu,cpuacct:/yarn/container\n0::/\n",
    "mountinfo": "1 0 0:1 / {0}/m rw - cgroup none rw,memory\n"
    "2 0 0:2 /yarn {0}/c rw - cgroup none rw,cpu,cpuacct\n",
    "m/memory.limit_in_bytes": str(2**62),
    "m/memory.stat": "total_rss 900000\n",
    "m/yarn/container/memory.limit_in_bytes": "5000\n",
    "m/yarn/container/memory.stat": "total_cache 700\ntotal_rss 800\ntotal_shmem 200\n",
    "c/cpu.cfs_quota_us": "-1\n",
    "c/cpu.cfs_period_us": "100000\n",
    "c/container/cpu.cfs_quota_us": "250000\n",
    "c/container/cpu.cfs_period_us": "100000\n",
}
# Slurm limits the job, and runs the process two levels further down.
VERSION_2 = {
    "cgroup": "0::/job/step/task\n",
    "mountinfo": "1 0 0:1 / /proc rw - proc proc rw\n"
    "2 0 0:2 / {0}/u rw shared:4 - cgroup2 none rw\n",
    "u/job/memory.max": "5000\n",
    "u/job/memory.stat": "anon 800\nfile 700\nshmem 200\nanon_thp 50\n",
    "u/job/cpu.max": "250000 100000\n",
    "u/job/step/task/memory.max": "max\n",
    "u/job/step/task/cpu.max": "max 100000\n",
}


@pytest.mark.parametrize("files", [VERSION_1, VERSION_2])
def test_the_limits_of_a_nested_control_group_count(tmp_path, monkeypatch, files):
    for name, content in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(content.format(tmp_path))
    monkeypatch.setattr(cgroups, "SELF", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    assert (memory.available(), cgroups.available_cores()) == (4000, 3)


def test_a_file_is_replaced_where_modes_cannot_be_set(tmp_path, monkeypatch):
    def refuse(*_, **__):
        raise PermissionError

    monkeypatch.setattr(os, "chmod", refuse)
    options = {"snapshots": 5, "checkpoint": tmp_path / "run"}
    first, longer = (sparkcg.select("example:karate", k=k, **options) for k in (2, 3))
    assert longer.seeds[:2] == first.seeds


def test_a_host_clears_only_the_graphs_that_no_run_uses(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    arrays = (np.arange(5),)

    def map_as(token):
        pieces = mapped.to_bytes(arrays)
        return mapped.map_on_host(token, mapped.layout_of(arrays), lambda to: to.writelines(pieces))

    (tmp_path / "users.arrays").write_text("precious")
    in_use = map_as("running")
    map_as("killed")
    map_as("new")
    left = {path.stem for path in tmp_path.rglob("*.arrays")}
    assert left == {"users", "running", "new"}
    assert in_use[0].tolist() == [0, 1, 2, 3, 4]
