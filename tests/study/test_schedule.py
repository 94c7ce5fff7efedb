"""Job files: what they ask for, and what happens when a shared disk is slow."""

import shutil
from pathlib import Path
from threading import Timer
from types import SimpleNamespace

import pytest

from ordim.study import files
from ordim.study.schedule import Schedule, need
from ordim.study.spec.config import load


def scheduled(project, in_rounds=True, **values):
    schedule = Schedule(load([project.save()], values))
    schedule.issue(workers=2, in_rounds=in_rounds)
    schedule.start()
    return schedule


def job_file(done):
    return Path(done).with_suffix(".json")


def work(project, jobs):
    for done in jobs:
        assert project.ordim("job", "fit", job_file(done)) == 0
        Path(done).touch()


def asks(schedule, done, name, attempt=1):
    return need(name)(SimpleNamespace(run=schedule.run, job=Path(done).stem), attempt)


def test_an_unknown_plugin_is_measured_before_its_other_fits_are_sized(project):
    project.edit("    time.sleep(pause)", "    np.ones(10**8).sum()")
    project.study.update(methods=["guess"], replicates=8)
    schedule = scheduled(project)
    (pilot,) = schedule.round("trial", 0)
    assert [task["cell"]["n"] for task in files.read_job(job_file(pilot))["tasks"]] == [40]
    assert asks(schedule, pilot, "mem_mb") == 4000 and asks(schedule, pilot, "runtime") > 60
    assert asks(schedule, pilot, "mem_mb", attempt=2) == 8000
    rest = schedule.fits("trial", lambda number: work(project, schedule.round("trial", number)))
    assert sum(len(files.read_job(job_file(done))["tasks"]) for done in rest) == 15
    assert all(1.3 * 800 < asks(schedule, done, "mem_mb") < 4000 for done in rest)


def test_stated_resources_need_no_pilot(project):
    project.methods["guess"]["resources"] = {"mem_mb": 9000, "seconds": 600}
    project.study.update(methods=["guess"], replicates=8)
    schedule = scheduled(project)
    jobs = schedule.fits("trial", pytest.fail)
    assert len(jobs) == 16 and asks(schedule, jobs[0], "mem_mb") == 9000


def test_a_workflow_of_0_1_1_is_told_what_it_cannot_do(project):
    with pytest.raises(ValueError, match="ordim init --update"):
        scheduled(project, in_rounds=False, retry="failed")


def test_late_files_are_waited_for(project):
    schedule = scheduled(project)
    jobs = schedule.fits("trial")
    late = job_file(jobs[0]).rename("late.json")
    Timer(0.7, late.rename, [job_file(jobs[0])]).start()
    work(project, jobs)
    hidden = (project.results / "fits").rename("hidden")
    Timer(1.5, shutil.move, [hidden, project.results / "fits"]).start()
    assert project.ordim("job", "collect", schedule.config_file, "trial") == 0


def test_missing_files_and_changed_code_are_told_apart(project, monkeypatch, capsys):
    monkeypatch.setattr(files, "LATENCY_SECONDS", 0)
    monkeypatch.setattr("ordim.study.schedule.LATENCY_SECONDS", 0)
    assert project.ordim("job", "fit", "absent.json") == 2
    assert "job file absent.json did not appear" in capsys.readouterr().err
    schedule = Schedule(load([project.save()]), latency=0)
    schedule.issue(workers=1)
    assert project.ordim("job", "collect", schedule.config_file, "trial") == 2
    assert "--latency-wait" in capsys.readouterr().err
    project.edit("scale * 6", "scale * 5")
    assert project.ordim("job", "collect", schedule.config_file, "trial") == 2
    assert "The code changed" in capsys.readouterr().err


def test_status_summarises_a_run_that_is_half_done(project, capsys):
    project.methods["guess"]["resources"] = project.methods["margins"]["resources"] = {"seconds": 9}
    schedule = scheduled(project)
    work(project, schedule.fits("trial")[:3])
    capsys.readouterr()
    assert project.ordim("status", project.results) == 0
    printed = capsys.readouterr().out
    assert "trial: 3 of 8 fits done" in printed and "provisional" in printed and "acc" in printed
    assert len(project.table(study="logs/so_far/trial")) == 3
    assert not (project.results / "trial").exists()
