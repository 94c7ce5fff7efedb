"""After each kind of edit, just the work that it touches is fitted."""

import shutil

import pytest

from ordim.study.run.collecting import is_current

ALL, ONE_METHOD = 8, 4  # two cells, two replicates, two methods


def reorder(project):
    project.study["grid"] = dict(reversed(project.study["grid"].items()))
    project.study["grid"]["n"].reverse()
    project.study["methods"].reverse()


def rename(project):
    project.methods["lucky"] = project.methods.pop("guess")
    project.study["methods"] = ["lucky", "margins"]
    project.config["studies"] = {"other": project.study}


def add_method(project):
    project.methods["wide"] = {"estimator": "cheap.py:guess", "top": 9}
    project.study["methods"].append("wide")


EDITS = {
    "nothing": (lambda p: None, 0),
    "a grid value": (lambda p: p.study["grid"]["n"].append(50), 4),
    "a replicate": (lambda p: p.study.update(replicates=3), 4),
    "a method": (add_method, ONE_METHOD),
    "a generator axis": (lambda p: p.study["grid"].update(missing=[0, 0.2]), ALL),
    "a method axis": (lambda p: p.study["grid"].update(top=[3, 4]), ONE_METHOD),
    "a study of the same cells": (lambda p: p.config["studies"].update(twin=p.study), 0),
    "a setting": (lambda p: p.methods["guess"].update(top=4), ONE_METHOD),
    "a default spelt out": (lambda p: p.methods["margins"].update(scale=1), 0),
    "the seed": (lambda p: p.config.update(seed=2), ALL),
    "the order of keys": (reorder, 0),
    "names": (rename, 0),
    "limits": (lambda p: p.config.update(time_limit=99, batch_seconds=1), 0),
    "an estimator": (lambda p: p.edit("scale * 6", "scale * 5"), ONE_METHOD),
    "what both estimators call": (lambda p: p.edit('"fit\\n"', '"run\\n"'), ALL),
    "a docstring": (lambda p: p.edit('at random."""', 'by chance."""  # fair'), 0),
    "a metric": (lambda p: p.study.update(metrics=["cheap.py:doubled"]), 0),
    "the run's name": (lambda p: p.config.update(name="other"), 0),
}


@pytest.mark.parametrize("edit", EDITS)
def test_only_new_work_is_fitted(project, edit):
    change, expected = EDITS[edit]
    assert project.run() == ALL
    change(project)
    assert project.run() == expected


def test_old_rows_stay_identical_when_the_design_grows(project):
    project.run()
    before = project.lines()
    project.study["grid"]["n"].insert(0, 20)
    project.study["replicates"] = 3
    project.run()
    assert before < project.lines()


def test_a_changed_setting_leaves_no_old_row_in_the_table(project):
    project.run()
    before = project.table()
    project.methods["margins"]["scale"] = 2
    assert not is_current(project.plan(), "trial")
    project.run()
    after = project.table()
    assert set(after[after.key.isin(before.key)].method) == {"guess"}
    assert len(after) == ALL
    assert is_current(project.plan(), "trial")


def test_replicates_csv_alone_stands_for_the_fits(project):
    project.run()
    before = project.lines()
    shutil.rmtree(project.results / "fits")
    assert is_current(project.plan(), "trial")
    project.study["replicates"] = 1
    assert project.run() == 0
    project.study["replicates"] = 2
    assert project.run() == 0
    assert project.lines() == before


def test_a_damaged_fit_is_made_again(project):
    project.run()
    summary = project.untimed_summary()
    shutil.rmtree(project.results / "trial")
    next((project.results / "fits").iterdir()).write_text('{"format": 1, "ro')
    assert project.run() == 1
    assert project.untimed_summary().equals(summary)


def test_a_fit_that_two_studies_share_is_made_once(project):
    project.config["studies"]["twin"] = project.study | {"replicates": 3}
    assert project.run() == 12
    assert set(project.table().key) < set(project.table(study="twin").key)


def test_an_edit_in_a_plugins_package_refits_it_and_pools_nothing(project):
    project.write("mine/method/__init__.py", "")
    project.write("mine/method/fit.py", "from method.rules import K\ndef fit():\n    return K")
    rules = project.write("mine/method/rules.py", "K = 1")
    text = "import method.fit, ordim\ndef mine(responses, *, seed):\n"
    project.write("mine/plug.py", text + "    return ordim.Estimate(method.fit.fit())")
    project.methods["guess"] = {"estimator": "mine/plug.py:mine"}
    project.run()
    rules.write_text("K = 2")
    project.study["replicates"] = 3
    assert project.run() == 2  # only the other method's new replicates are counted
    assert list(project.table().query("method == 'guess'").k_hat) == [2] * 6


@pytest.mark.parametrize("pattern", ["extra/rules.R", "extra", "extra/*.R"])
@pytest.mark.parametrize("owner", ["method", "study"])
def test_an_edit_of_a_file_that_is_depended_on_refits_what_names_it(project, owner, pattern):
    project.write("extra/rules.R", "k <- 1")
    (project.study if owner == "study" else project.methods["guess"])["depends"] = [pattern]
    project.run()
    project.write("extra/rules.R", "k <- 1")
    assert project.run() == 0
    project.write("extra/rules.R", "k <- 2")
    assert project.run() == (ALL if owner == "study" else ONE_METHOD)


def test_an_edit_during_a_job_stops_it_before_a_row_is_saved(project):
    project.write("late.py", "K = 1")
    project.write(
        "own.py",
        """
        import pathlib, ordim
        def edits(responses, *, seed):
            pathlib.Path("late.py").write_text("K = 22")
            from late import K
            return ordim.Estimate(K)
        """,
    )
    project.methods["guess"] = {"estimator": "own.py:edits"}
    project.study["methods"] = ["guess"]
    with pytest.raises(ValueError, match="The code changed"):
        project.run()
    assert not list(project.results.glob("fits/*"))


def test_a_grown_config_under_a_new_name_fits_only_what_is_new(project):
    project.run()
    before = project.lines()
    shutil.rmtree(project.results / "fits")
    project.config["name"] = "grown"
    project.study["replicates"] = 3
    assert project.run() == 4
    shutil.rmtree(project.results)
    project.results = project.results.with_name("grown")
    assert before < project.lines()
    assert project.run() == 0


def test_another_runs_failures_and_damage_are_not_shared(project):
    project.methods["guess"] = {"estimator": "cheap.py:broken", "how": "raise"}
    project.run()
    project.write("results/later/trial/study.json", '{"format": 99}')
    project.write("results/notes.txt", "")
    project.config["name"] = "other"
    assert project.run() == ONE_METHOD


def test_refit_makes_one_methods_fits_again_wherever_they_came_from(project):
    project.run()
    project.config["name"] = "other"
    assert project.run(refit="guess") == ONE_METHOD
    assert project.run() == 0
    assert project.run(refit="all") == ALL


def test_a_refit_that_was_stopped_goes_on_without_being_asked(project):
    project.run()
    plan = project.plan(refit="guess")
    assert not project.plan().pending("trial")  # a dry run
    plan.discard()
    assert project.run() == ONE_METHOD
