import os

import pytest

from ordim import machine

SECOND = {"slurm/memory.max": "max", "slurm/job/memory.max": "1000000000"}
SECOND |= {"slurm/job/step/memory.max": "max", "slurm/job/cpu.max": "50000 100000"}
FIRST = {"memory/job/memory.limit_in_bytes": "1000000000"}
FIRST |= {"cpu/job/cpu.cfs_quota_us": "50000", "cpu/job/cpu.cfs_period_us": "100000"}


@pytest.mark.parametrize(
    ("membership", "files"),
    [("0::/slurm/job/step", SECOND), ("4:memory:/job\n3:cpu,cpuacct:/job/step", FIRST)],
)
def test_a_limit_on_any_group_above_the_process_holds(tmp_path, monkeypatch, membership, files):
    monkeypatch.setattr(machine, "_MEMBERSHIP", tmp_path / "own")
    monkeypatch.setattr(machine, "_GROUPS", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8), raising=False)
    (tmp_path / "own").write_text(membership)
    assert machine.processors() == 8 and machine.memory_mb() > 800
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert (machine.processors(), machine.memory_mb()) == (1, 800)
