"""The committed rows must be those of the committed code."""

from ordim.study.code import revisions
from ordim.study.files import TEMPLATE
from ordim.study.run.collecting import is_current
from ordim.study.run.planning import Plan
from ordim.study.spec.config import load


def test_all_code_is_listed():
    assert revisions.unlisted() == [], "run `ordim revise`"


def test_a_fresh_clone_has_nothing_to_fit_or_summarise(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # with no other run, no fit's file and no data beside it
    for table in TEMPLATE.glob("results/paper/*/study.json"):
        (tmp_path / "results" / "paper").mkdir(parents=True, exist_ok=True)
        (tmp_path / table.parent.relative_to(TEMPLATE)).symlink_to(table.parent)
    plan = Plan(load())
    assert [study for study in plan.studies if not is_current(plan, study)] == [], "run snakemake"
