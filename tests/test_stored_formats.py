"""What ordim 0.1.0 stored, and in `folder` 0.1.1, from simulated answers. Never write it again."""

import shutil
import sys
from pathlib import Path

import pandas as pd
import pytest

from ordim.cli.main import main
from ordim.study.code import legacy, revisions
from ordim.study.results.rows import read_lines
from ordim.study.results.store import Store
from ordim.study.run.collecting import collect
from ordim.study.run.planning import Plan
from ordim.study.spec.config import load
from tests.study.project import execute, forget

STORED = Path(__file__).parent / "format_1"
RESULTS = Path("results/old")


@pytest.fixture(autouse=True)
def copy(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(STORED, tmp_path / "copy"))
    monkeypatch.setattr(sys, "path", list(sys.path))
    yield
    forget(tmp_path)


def test_a_study_is_summarised_as_it_was_and_drawn():
    tables = [path for path in RESULTS.glob("*/*.csv") if path.name != "replicates.csv"]
    for path in tables:
        path.unlink()
    assert main(["job", "summarise", str(RESULTS)]) == 0
    assert len(tables) == 6
    for path in tables:
        pd.testing.assert_frame_equal(pd.read_csv(path), pd.read_csv(STORED / path))
    assert main(["render", str(RESULTS), "--no-pdf"]) == 0
    assert "| All | 5 | 0 |" in (RESULTS / "report.md").read_text(encoding="utf-8")
    assert "(I6)" in (RESULTS / "tables/real-loadings.md").read_text(encoding="utf-8")


def test_its_rows_are_found_by_key_and_its_config_is_planned(capsys):
    keys = {line["key"] for path in RESULTS.glob("*/replicates.csv") for line in read_lines(path)}
    assert sorted(len(Store(RESULTS).versions(key)[0]) for key in keys) == [1, 1, 1, 2, 2]
    assert main(["plan", "config.yaml"]) == 0
    assert "Studies: small, real." in capsys.readouterr().out


def test_a_fits_folder_scores_on_the_traits_that_it_reported():
    assert main(["score", "fit", "answers.csv", "--out", "again.csv"]) == 0
    again, stored = pd.read_csv("again.csv"), pd.read_csv("fit/scores.csv")
    assert list(again) == list(stored)
    assert again.corrwith(stored[["F1", "F2"]]).dropna().min() > 0.9


@pytest.fixture
def pending(monkeypatch, tmp_path):
    """In a folder that `ordim init` of 0.1.1 laid out: the estimators with fits to make."""
    monkeypatch.chdir("folder")

    def pending():
        forget(tmp_path)
        plan = Plan(load())
        return {task.estimator for study in plan.studies for task in plan.pending(study).values()}

    return pending


def test_a_folder_of_0_1_1_is_reused_with_its_plugins_but_for_the_samplers(pending, monkeypatch):
    assert pending() == {"coss"}
    listing = revisions.listing()
    unchanged = listing | {"coss": listing["coss"] | {"revision": legacy.RELEASE}}
    monkeypatch.setattr(revisions, "listing", lambda: unchanged)
    assert pending() == set()
    plan = Plan(load())
    for study in plan.studies:
        collect(plan, study)
        for name in ("replicates", "summary", "differences", "frequencies"):
            path = plan.results / study / f"{name}.csv"
            now, then = (pd.read_csv(root / path) for root in (Path(), STORED / "folder"))
            assert list(now)[: then.shape[1]] == list(then)
            kept = then.columns.drop("key", errors="ignore")
            pd.testing.assert_frame_equal(now[kept], then[kept])
    shutil.rmtree(plan.results / "fits")
    assert pending() == set()


def test_its_own_snakefile_still_runs(pending):
    printed = execute([sys.executable, "-m", "snakemake", "--dry-run", "--cores", "1"], Path())
    assert "4 of 15 fits to make" in printed


def test_its_rows_are_not_reused_after_an_edit(pending):
    Path("helper.py").write_text(Path("helper.py").read_text().replace(">", ">="))
    assert pending() == {"coss", "own.py:kaiser"}


def test_nor_are_they_after_a_revision_of_what_a_plugin_calls(pending, monkeypatch):
    listing = revisions.listing() | {"simulate": {}}
    monkeypatch.setattr(revisions, "listing", lambda: listing)
    assert "map" in pending()  # whose generator is a plug-in that calls simulate


def test_nor_where_0_1_1_could_not_have_seen_an_edit(tmp_path):
    Path("method").mkdir()
    Path("method/rules.py").write_text("K = 1")
    Path("method/fit.py").write_text("from method.rules import K")
    Path("plug.py").write_text("from method.fit import K\ndef mine(): K\ndef other(): 1")
    sys.path.append(str(Path.cwd()))
    assert legacy.plugin_digest(Path("plug.py").resolve(), "mine") is None
