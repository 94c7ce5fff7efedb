import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.text import Text

from ordim.report.studies.exhibits.table import Table, to_markdown
from ordim.report.studies.names import distinct
from ordim.report.studies.render import KINDS, exhibits_of
from ordim.report.studies.results import load_studies
from tests.report.studies.invented import add_study, amend, plausible


def test_a_users_title_comes_first_then_a_manuscripts_name_then_the_label(tmp_path):
    expected = {
        "coss": "Theirs",
        "gibbs": "Gibbs",
        "map": "map",  # a plug-in under a built-in's label
        "my_rule": "my_rule",
        "parallel_pearson": "PA (Pearson)",
        "cv_1se": "CV-1SE",
        "dic": "Deviance",
        "short.aic": "Short chains: AIC",
        "criteria.aic": "criteria: AIC",
        "a": "Same (a)",
        "b": "Same (b)",
    }
    add_study(tmp_path, "s", "selection", {}, {m: {} for m in expected}, titles={"dic": "Deviance"})
    methods = {m: {} for m in ("coss", "gibbs", "my_rule", "parallel_pearson", "criteria")}
    methods |= {"map": {"estimator": "my.py:map"}, "short": {"title": "Short chains"}}
    methods |= {"a": {"title": "Same"}, "b": {"title": "Same"}}
    rules = {"criteria": ["cv_1se", "dic", "criteria.aic"], "short": ["short.aic", "bic"]}
    amend(tmp_path / "s/study.json", methods=methods, rules=rules)
    amend(tmp_path / "config.json", methods={"coss": {"title": "Theirs"}})
    (study,) = load_studies(tmp_path)
    assert {method: study.method_name(method) for method in study.methods} == expected


@given(st.dictionaries(st.sampled_from("abcd"), st.sampled_from(["x", "x (a)", "x (b)", "a"])))
def test_no_two_share_a_name(names):
    assert len(set(distinct(names).values())) == len(names)


@pytest.mark.parametrize("kind", sorted(set(KINDS) - {"questionnaire", "benchmark"}))
def test_no_exhibit_shows_a_key_that_has_a_title(tmp_path, kind):
    def measure(method, cell, replicate):
        return plausible(method, cell, replicate) | {"my_metric": 1}

    grid = {"my_axis": [1, 2], "cross_loadings": [0]}
    methods = {"cv_1se_folds": {}, "my_method": {"title": "Mine"}}
    titles = {"my_axis": "Shape", "my_metric": "Loss"}
    add_study(tmp_path, "s", kind, grid, methods, measure, titles=titles)
    text = " ".join(
        to_markdown(e).replace("\\", "")
        if isinstance(e, Table)
        else " ".join([e.caption, *(t.get_text() for t in e.figure.findobj(Text))])
        for e in exhibits_of(*load_studies(tmp_path))
    )
    assert all(name in text for name in ("CV-1SE (folds)", "Mine", "Shape", "Loss"))
    assert not [key for key in (*grid, *methods, *titles, "gamma_rmse") if key in text]
