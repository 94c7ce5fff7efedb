"""Edits of ordim's own code, tried on a copy: what they refit, and what `ordim revise` keeps."""

import shutil
import sys

import pytest

from ordim.methods import METHODS
from ordim.study.files import TEMPLATE
from ordim.study.revising import trials
from ordim.study.revising.comparison import _changed_numbers, _differences
from ordim.study.spec import plugins
from tests.study.project import execute

IDS = """
from ordim.study.spec.task import Task
for estimator, generator in [("coss", "simulate"), ("ekc", "random_cell"), ("ekc", "draw_sample")]:
    print(Task(1, generator, {}, 1, estimator, {}, []).fit_id)
"""
EVERY, SIMULATED, COSS, REAL = [1, 1, 1], [1, 1, 0], [1, 0, 0], [0, 0, 1]
# The file, its old and new text, the fits whose IDs change, and whether results do.
EDITS = {
    "a fit ignores its settings and seed": (
        "study/run/replicate.py",
        ("seed=task.fit_seed, **settings", "seed=0"),
        EVERY,
        True,
    ),
    "every data seed is 1": (
        "study/spec/task.py",
        ('derived_seed("data", self.seed, self._canonical_cell, self.replicate)', "1"),
        EVERY,
        True,
    ),
    "the oracle is given k + 1": (
        "study/run/replicate.py",
        ("data.dataset.n_dimensions", "data.dataset.n_dimensions + 1"),
        EVERY,
        True,
    ),
    "the reader keeps 100 rows": (
        "io/files/sources.py",
        (
            "\ndef read_table(",
            "\ndef read_table(*given):\n    return _first(_whole(*given))\n\n"
            "def _first(table):\n    from dataclasses import replace\n"
            "    table.columns = [replace(c, codes=c.codes[:100]) for c in table.columns]\n"
            "    return table\n\ndef _whole(",
        ),
        REAL,
        True,
    ),
    "a constant in a kernel": ("kernels/simd/truncated.py", ("> 1e-9", "> 2e-9"), COSS, True),
    "an optional field on Estimate": (
        "model/estimate.py",
        ('    link: str = "probit"\n', '    link: str = "probit"\n    note: str | None = None\n'),
        EVERY,
        False,
    ),
    "an unused method on Responses": (
        "model/responses.py",
        ("    def __len__", "    def spare(self):\n        return 1\n\n    def __len__"),
        EVERY,
        False,
    ),
    "a variable renamed in simulate": (
        "model/simulation.py",
        ("item_rng", "items_rng"),
        SIMULATED,
        False,
    ),
    "a word in a warning of coss": (
        "estimators/published/coss.py",
        ("The chains settled", "The chains ended"),
        COSS,
        False,
    ),
}
QUICK = ("a variable renamed in simulate",)  # the others compile kernels, or run the workflow


class Copy:
    def __init__(self, folder):
        self.folder = folder
        for name in ("src", "workflow", "config", "profiles"):
            shutil.copytree(TEMPLATE / name, folder / name, ignore=shutil.ignore_patterns("__py*"))
        for name in ("Snakefile", "environment.yml"):
            shutil.copy(TEMPLATE / name, folder)
        who = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
        for command in (["init"], ["add", "."], [*who, "commit", "-m", "Listed"]):
            execute(["git", *command], folder)
        self.before = self.ids()

    def python(self, *arguments, check=True):
        source = str(self.folder / "src")
        return execute([sys.executable, *arguments], self.folder, check, PYTHONPATH=source)

    def ids(self):
        return self.python("-c", IDS).split()

    def edit(self, name):
        execute(["git", "checkout", "."], self.folder)
        file, (old, new), *_ = EDITS[name]
        path = self.folder / "src" / "ordim" / file
        assert old in path.read_text()
        path.write_text(path.read_text().replace(old, new))

    def changed(self):
        return [int(now != then) for now, then in zip(self.ids(), self.before, strict=True)]


@pytest.fixture(scope="module")
def copy(tmp_path_factory):
    return Copy(tmp_path_factory.mktemp("copy"))


@pytest.mark.parametrize("edit", EDITS)
def test_an_edit_refits_what_it_touches(copy, edit):
    copy.edit(edit)
    assert copy.changed() == EDITS[edit][2]


@pytest.mark.parametrize(
    "edit", [pytest.param(name, marks=[pytest.mark.slow] * (name not in QUICK)) for name in EDITS]
)
def test_revise_keeps_the_rows_only_where_no_result_changes(copy, edit):
    _, _, touched, alters = EDITS[edit]
    copy.edit(edit)
    printed = copy.python("-m", "ordim", "revise", check=not alters)
    assert ("REFUSED" in printed) == alters and "earlier code fails" not in printed
    assert copy.changed() == (touched if alters else [0, 0, 0])


@pytest.mark.slow
def test_a_new_revision_is_listed_under_the_ids_that_its_rows_already_have(copy):
    copy.edit("every data seed is 1")
    unlisted = copy.ids()
    assert "new revision" in copy.python("-m", "ordim", "revise", "--new", "fitting")
    assert "nothing to do" in copy.python("-m", "ordim", "revise")
    assert copy.ids() == unlisted != copy.before


def test_a_changed_number_is_refused_even_where_no_trial_sees_it():
    def texts(name, number):
        return {("m", "f#0"): f'["Name", "{name}"], ["Constant", ["value", "{number}"]]'}

    assert "in m f," in next(_changed_numbers(texts("x", "1e-09"), texts("x", "2e-09")))
    assert not list(_changed_numbers(texts("x", "1e-09"), texts("y", "1e-09")))


def test_a_result_that_differs_or_is_lost_is_an_objection_and_a_new_one_is_not():
    def objections(after):
        return list(_differences(trials.Trial("coss", "a fit", "", {}), {".scores": "1"}, after))

    assert not objections({".scores": "1", ".note": "None"})
    assert objections({".scores": "2"}) == objections({}) == ["With a fit, these differ: scores."]
    assert "the working tree fails" in objections("ValueError: no")[0]


def test_the_trials_reach_every_setting(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert trials.DEPARTURES.keys() | trials.CELL.keys() == plugins.defaults("simulate").keys()
    listed = trials.trials(["ekc", "map"], tmp_path)
    for name in ("ekc", "map"):
        given = {key for trial in listed if trial.component == name for key in trial.arguments}
        assert given >= METHODS[name].settings.keys()
    assert sum("stored fit" in trial.label for trial in listed) > trials.STORED_FITS


@pytest.mark.parametrize("name", METHODS)
def test_a_trial_gives_an_estimator_only_its_own_settings(name):
    for trial in trials._estimator(name, {"tiny": None, "hard": None}):
        assert trial.arguments.keys() - {"name", "seed", "data"} <= METHODS[name].settings.keys()
