import shutil

import pytest

from tests.study.project import Project


@pytest.fixture
def parts(project, monkeypatch):
    """Two machines, each with a value of n."""

    def parts(seeds=(1, 1)):
        for n, seed in zip((30, 40), seeds, strict=True):
            machine = Project(project.folder / f"machine{n}")
            machine.study["grid"]["n"], machine.config["seed"] = [n], seed
            with monkeypatch.context() as there:
                there.chdir(machine.folder)
                machine.run()
            yield machine.results

    return parts


def test_merged_parts_are_the_whole_study(project, parts, capsys):
    first, second = parts()
    shutil.rmtree(first / "fits")
    assert project.ordim("merge", first, second, "--out", "results/mine") == 0
    assert "gained 8 fits" in capsys.readouterr().out
    project.study["metrics"] = ["cheap.py:doubled"]  # the estimates came too
    assert project.run() == 0
    merged = project.untimed_summary()
    assert project.run(refit="all") == 8
    assert project.untimed_summary().equals(merged)
    assert project.ordim("merge", first, "--out", "results/mine") == 0
    assert "gained 0 fits" in capsys.readouterr().out


def test_parts_with_other_seeds_or_no_run_are_refused(project, parts, capsys):
    assert project.ordim("merge", *parts(seeds=(1, 2)), "--out", "results/mine") == 2
    assert "master seeds differ" in capsys.readouterr().err
    assert project.ordim("merge", "nowhere", "--out", "results/mine") == 2
    assert not project.results.exists()
