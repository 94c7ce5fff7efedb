"""A failed fit is a row, and the other work goes on."""

import errno
import os
import shutil

import psutil
import pytest

from ordim.study.files import read_json, write_text
from ordim.study.overview import problems


def break_by(project, how):
    project.methods["broken"] = {"estimator": "cheap.py:broken", "how": how}
    project.study.update(methods=["broken", "guess"], replicates=1)


@pytest.mark.parametrize(
    ("how", "status", "message"),
    [
        ("raise", "error", "ZeroDivisionError: no luck, at all"),
        ("nan", "not_finite", "loadings"),
        ("hang", "timeout", "time limit of 0.3 s"),
        ("killed", "crash", "Killed"),
        ("text", "error", "not str"),
    ],
)
def test_a_failure_is_recorded_and_counted(project, how, status, message):
    break_by(project, how)
    if how == "hang":
        project.config["time_limit"] = 0.3
        project.study["methods"] = ["broken"]
    project.run()
    rows = project.table().set_index("method")
    assert list(rows.status["broken"]) == [status] * 2
    assert all(message in error for error in rows.error["broken"])
    assert set(rows.status.drop("broken")) <= {"ok"}
    summary = project.table("summary").query("method == 'broken'")
    assert summary[["n", "replicates", "failures"]].to_numpy().tolist() == [[30, 0, 1], [40, 0, 1]]
    assert read_json(project.results / "trial" / "study.json")["failures"] == 2
    assert project.run() == 0


def test_more_time_refits_only_the_fits_that_ran_out(project):
    project.study.update(methods=["guess"], replicates=1)
    project.run()
    break_by(project, "hang")
    project.config["time_limit"] = 0.3
    project.run()
    project.config["time_limit"] = 600
    assert project.run() == 2
    assert set(project.table().status) == {"ok"}


def test_a_process_killed_from_outside_is_no_failure_of_the_method(project):
    break_by(project, "killed_once")
    project.run()
    assert set(project.table().status) == {"ok"}


def test_a_fit_that_fails_counts_against_each_of_its_rules(project):
    project.methods["rules"] = {"estimator": "cheap.py:two_rules", "fail": True}
    project.study.update(methods=["rules"], replicates=4)
    project.run()
    rows = project.table()
    failed = rows[rows.fit_seed % 2 == 1]
    assert 0 < len(failed) < len(rows) == 16
    assert set(failed.status) == {"error"}
    totals = project.table("summary").query("metric == 'cpu_seconds'").groupby("method")
    assert totals.failures.sum().to_dict() == {"high": len(failed) / 2, "low": len(failed) / 2}
    assert totals.value.max().to_dict() == {"high": 0.5, "low": 0.25}


def test_a_full_disk_inside_a_fit_stops_the_job_and_records_nothing(project):
    break_by(project, "disk")
    project.study["methods"] = ["broken"]
    with pytest.raises(OSError, match="No space"):
        project.run()
    assert not list(project.results.rglob("*.json"))


def test_a_full_disk_leaves_the_old_file_and_no_other(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    path = tmp_path / "summary.csv"
    write_text(path, "old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match=r"summary\.csv"):
        write_text(path, "new")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [(path.name, "old")]


def test_replay_repeats_a_row_and_notices_a_change(project, capsys):
    project.run()
    which = ["method=margins", "n=40", "replicate=2"]
    assert project.ordim("replay", project.results, *which) == 0
    assert "The same as the recorded row" in capsys.readouterr().out
    project.edit("scale * 6", "scale * 5")
    assert project.ordim("replay", project.results, *which) == 1
    assert "gamma_rmse: recorded" in capsys.readouterr().out
    assert project.ordim("replay", project.results, "method=margins") == 2
    assert "4 fits" in capsys.readouterr().err


def test_plan_names_a_failure_and_replay_shows_its_traceback(project, capsys):
    break_by(project, "raise")
    project.run()
    project.study["replicates"] = 3
    capsys.readouterr()
    assert project.ordim("plan", "mine.yaml") == 0
    lines = capsys.readouterr().out.splitlines()
    assert lines[1].split()[:6] == ["trial", "broken", "6", "2", "2", "4"]
    assert project.ordim(*lines[-1].partition(": ordim ")[2].split()) == 1
    assert 'cheap.py", line' in capsys.readouterr().err


def test_retry_makes_only_the_failed_fits_again(project):
    project.methods["broken"] = {"estimator": "cheap.py:needs_file"}
    project.study["methods"] = ["broken", "guess"]
    project.run()
    assert "EVERY fit of broken in trial FAILED (4)" in problems(project.plan())[-2]
    project.write("needed", "")
    shutil.rmtree(project.results / "fits")
    assert project.run() == 0
    assert project.run(retry="failed") == 4
    assert set(project.table().status) == {"ok"}
    assert problems(project.plan()) == []


@pytest.mark.parametrize("how", ["hang", "die", "return"])
def test_a_fit_leaves_no_process_behind(project, how):
    project.methods["broken"] = {"estimator": "cheap.py:starts_programs", "how": how}
    project.study.update(methods=["broken"], replicates=1, grid={"n": 30, "q": 6, "k0": 1})
    project.config["time_limit"] = 2 if how == "hang" else None
    project.run()
    started = [int(pid) for pid in (project.folder / "pids.txt").read_text().split()]
    assert len(started) >= 3
    assert not [pid for pid in started if psutil.pid_exists(pid)]


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ("loadings=np.ones((2, 6))", "loadings must be 6 × k, not (2, 6)"),
        ("thresholds=np.ones((6, 1))", "thresholds must be 6 × 4"),
        ("dimension_probabilities=np.ones(1)", "must run from 0"),
        ("link='cloglog'", "link must be"),
    ],
)
def test_an_estimate_of_the_wrong_form_is_the_methods_failure(project, parts, message):
    text = "import numpy as np, ordim\ndef odd(responses, *, seed):\n"
    project.write("own.py", text + f"    return ordim.Estimate(2, {parts})")
    project.methods["guess"] = {"estimator": "own.py:odd"}
    project.study.update(methods=["guess"], replicates=1)
    project.run()
    assert all(message in error for error in project.table().error)


def test_a_generators_error_is_named_as_such(project):
    project.study.update(generator="cheap.py:square", grid={"side": [0]})
    project.run()
    assert project.table().error.str.startswith("In the generator: ValueError").all()
