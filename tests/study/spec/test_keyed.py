"""A benchmark of keyed questionnaires, from its folder to its tables."""

import shutil

import numpy as np
import pytest

import ordim
from ordim.report.studies.exhibits.table import Table
from ordim.report.studies.render import render
from ordim.study.measures.acceptance import acceptance
from ordim.study.spec.keyed import Form, draw_form
from tests.report.studies.invented import rows_of, shown

INDEX = """name,accepted,sample,credit,licence
four,4,one,Lab <A> & Co,CC BY
facets,1;3,two,Lab B,
"""
TRAINED = """
from ordim import Estimate

def trained(responses, *, seed, without_sample=None):
    if responses.n_items == 12:
        raise RuntimeError("no")
    return Estimate({"one": 4}[without_sample], dimension_probabilities=[0, 0, 0.05, 0, 0.95])
"""


@pytest.fixture
def keyed(project):
    for name, k, each in (("four", 4, 14), ("facets", 3, 4)):
        data = ordim.simulate(700, k * each, k, seed=k, loadings=(0.9, 1.3), threshold_range=2)
        frame = data.responses.to_frame()
        project.write(f"keyed/{name}.csv", frame.to_csv(index=False))
        lines = [f"{item},S{j // each}" for j, item in enumerate(frame)]
        project.write(f"keyed/{name}.key.csv", "\n".join(["item,scale", *lines]))
    project.write("keyed/index.csv", INDEX)
    project.write("trained.py", TRAINED)
    project.methods["trained"] = {"estimator": "trained.py:trained"}
    project.study.clear()
    project.study.update(
        kind="benchmark", data="keyed", short_forms=4, methods=["ekc", "trained"], labels="By us."
    )
    return project


def test_a_benchmark_is_scored_credited_and_drawn_without_its_folder(keyed):
    keyed.run()
    rows = keyed.table()
    assert rows.groupby(["instrument", "form"]).size().to_dict() == {
        ("facets", "whole"): 2,
        ("four", "short"): 8,
        ("four", "whole"): 2,
    }
    assert rows.query("method == 'ekc'").eval("k_hat == k_true").all()
    right = int((rows.query("method == 'ekc' and form == 'short'")["k_true"] == 4).sum())

    (keyed.folder / "keyed").rename(keyed.folder / "moved")
    shutil.rmtree(keyed.results / "fits")
    assert not keyed.plan().pending("trial") and keyed.run() == 0
    render(keyed.results, keyed.folder / "figures", pdf=False)
    overview = (keyed.results / "tables/trial.md").read_text()
    assert r"| trained | 1 | 50% | 50% | 100% | 100% \[1\] |" in overview  # a failure counts
    assert f"| trained | {right} | {25 * right}% | 100% |" in overview
    assert "Out of sample: trained leaves" in overview and "By us." in overview
    assert "Lab &lt;A&gt; &amp; Co (licence: CC BY)" in (keyed.results / "report.html").read_text()
    assert (keyed.folder / "figures/trial-confidence.png").exists()

    keyed.study["data"] = "moved"
    assert not keyed.plan().pending("trial")
    keyed.write("moved/index.csv", INDEX.replace("1;3", "1;2"))
    assert len(keyed.plan().pending("trial")) == 2


def test_a_metric_of_the_users_has_a_column(keyed):
    keyed.write("mine.py", "def twice(estimate, form):\n    return 2.5 * estimate.n_dimensions\n")
    keyed.study.update(methods=["ekc"], short_forms=0, metrics=["mine.py:twice"])
    keyed.run()
    overview = shown(keyed.results, Table)[0]
    assert "twice" in [column.name for column in overview.columns]
    assert "8.8" in rows_of(overview)[0]  # the counts are 4 and 3


def test_without_a_folder_or_rows_it_is_left_out(keyed):
    keyed.study["data"] = "elsewhere"
    assert keyed.plan().lacks_data("trial")


@pytest.mark.parametrize(
    "file, text, message",
    [
        ("index.csv", "name,accepted\nfour,several", "line 2 .* `accepted` counts"),
        ("index.csv", "name,accepted\n../four,4", "line 2 .* new `name`"),
        ("index.csv", "name,accepted\nfive,5", "needs five.csv or five.csv.gz"),
        ("index.csv", "name,accepted\n", "lists no questionnaire"),
        ("four.key.csv", "item,scale\nI1,A\nI1,B", "each item once"),
    ],
)
def test_a_faulty_folder_is_refused_before_any_fit(keyed, file, text, message):
    keyed.write(f"keyed/{file}", text)
    with pytest.raises(ValueError, match=message):
        keyed.plan()


def test_short_forms_keep_each_item_with_its_scale(keyed):
    cell = {"checksum": "", "accepted": [4], "keyed": True, "short": True, "stem": "keyed/four"}
    forms = [draw_form(seed=seed, **cell) for seed in range(12)]
    for form in forms:
        keyed_scales = [(int(item[1:]) - 1) // 14 for item in form.responses.items]
        assert len({*zip(keyed_scales, form.scales, strict=True)}) == form.accepted[0]
        assert 5 <= np.bincount(form.scales).min() <= 12 and 250 <= len(form.responses) <= 700
    assert {form.accepted for form in forms} == {(2,), (3,), (4,)}
    assert any(np.any(np.diff(form.scales) < 0) for form in forms)


def test_acceptance_takes_the_nearest_count_and_the_second_choice():
    form = Form(None, (1, 5), np.array([0, 0, 1, 1]))
    chances = np.array([0, 0.3, 0, 0, 0.6, 0.1])
    clusters = {"levels": (2, 4), "level_clusters": np.array([[0, 0, 1, 1], [0, 1, 2, 3]])}
    row = acceptance(ordim.Estimate(4, dimension_probabilities=chances, **clusters), form)
    assert (row["k_true"], row["top_two"], row["items_placed"]) == (5, True, 0.5)
    chances[[1, 2]] = 0, 0.3
    assert not acceptance(ordim.Estimate(4, dimension_probabilities=chances), form)["top_two"]
