"""Studies where processes are spawned, as on Windows and macOS."""

import psutil
import pytest

from ordim.study.run import isolation

UNIX_ONLY = "import os, signal\ndel os.fork, signal.SIGALRM, signal.setitimer\n"


@pytest.fixture
def spawning(project, monkeypatch):
    """Turns spawning on, and returns the processes as they start."""
    started, start = [], isolation._Worker.__init__

    def counted(worker):
        start(worker)
        started.append(worker.process.pid)

    def turn_on():
        monkeypatch.setenv("ORDIM_START_METHOD", "spawn")
        startup = project.write("windows/sitecustomize.py", UNIX_ONLY).parent
        monkeypatch.setenv("PYTHONPATH", str(startup), prepend=":")
        monkeypatch.delattr("os.fork")
        monkeypatch.setattr(isolation._Worker, "__init__", counted)
        return started

    return turn_on


def test_spawned_fits_give_the_rows_of_forked_ones_and_share_a_process(project, spawning):
    project.methods["ekc"] = {"estimator": "ekc"}
    project.study.update(methods=["ekc", "guess"], grid={"n": 60, "q": 6, "k0": 2})
    project.run()
    forked = project.untimed_summary()
    started = spawning()
    assert project.run(refit="all") == 2
    assert set(project.table().status) == {"ok"} and project.untimed_summary().equals(forked)
    assert len(started) == 1 + 2  # one for ordim's own estimator, and one for each plug-in's fit
    assert not any(map(psutil.pid_exists, started))


@pytest.mark.slow
@pytest.mark.parametrize(("how", "status"), [("hang", "timeout"), ("killed", "crash")])
def test_a_spawned_fit_that_fails_is_recorded(project, spawning, how, status):
    project.methods["broken"] = {"estimator": "cheap.py:broken", "how": how}
    project.study.update(methods=["broken", "guess"], replicates=1, grid={"n": 30, "q": 6, "k0": 2})
    project.config["time_limit"] = 0.5  # less than a process takes to start
    started = spawning()
    project.run()
    assert list(project.table().status) == [status, "ok"]
    assert not any(map(psutil.pid_exists, started))
