"""What each kind of study shows, checked against rows whose answer is known."""

import numpy as np
import pandas as pd
import pytest

from ordim.report.studies.exhibits.figure import Plot
from ordim.report.studies.exhibits.table import Table
from ordim.report.studies.render import KINDS
from ordim.report.studies.results import load_studies
from tests.report.studies.as_published import add_ipip, add_table
from tests.report.studies.invented import (
    FAILED,
    ORACLE,
    add_study,
    plausible,
    questionnaire_run,
    rows_of,
    shown,
)


def test_table_1_has_the_papers_layout(tmp_path):
    add_table(tmp_path, "recovery")
    (table,) = shown(tmp_path, Table)
    assert table.groups == [("", 1), ("n = 200", 4), ("n = 500", 4), ("n = 1000", 4)]
    assert [column.name for column in table.columns[1:5]] == [f"q = {q}" for q in (40, 60, 80, 100)]
    assert [block.title for block in table.blocks] == ["K₀ = 2", "K₀ = 3", "K₀ = 4"]
    assert [row[:2] for row in table.blocks[2].rows[:4]] == [
        ["γ RMSE", "0.187"],
        ["Δ_B", "0.185"],
        ["Δ_Z", "1.487"],
        ["Acc", "16%"],
    ]
    assert "Oracle: COSS is given the interval" in table.notes[-1]


def test_a_comparison_counts_failures_and_shows_plugin_metrics(tmp_path):
    def measure(method, cell, replicate):
        if (method, cell["skew"]) == ("mine", 1) and replicate > 1:
            return FAILED
        return {"k_true": 2, "k_hat": 2, "coverage": replicate, "converged": int(method == "mine")}

    methods = {"mine": {}, "gibbs": ORACLE}
    add_study(tmp_path, "s", "comparison", {"n": [50], "skew": [0, 1]}, methods, measure)
    (table,) = shown(tmp_path, Table)
    assert [column.name for column in table.columns[2:]] == ["Skew = 0", "Skew = 1"]
    assert rows_of(table) == [
        ["mine", "Acc", "100%", "100% [1]"],
        ["", "MAB", "0.000", "0.000 [1]"],
        ["", "coverage", "2.500", "1.000 [1]"],
        ["", "Failed", "0", "3"],
        ["Gibbs", "coverage", "2.500", "2.500"],
    ]
    notes = " ".join(table.notes)
    assert "Gibbs is given the true dimension" in notes
    assert "entries: 3 of 8 fits by mine" in notes
    assert "not converged: 8 of 8 fits by Gibbs" in notes


def test_an_oracle_on_an_axis_is_noted(tmp_path):
    add_study(tmp_path, "s", "sensitivity", {"threshold_bounds": ["truth", "null"]}, {"coss": {}})
    (table,) = shown(tmp_path, Table)
    assert [row[1] for row in rows_of(table)] == ["known", "none"]
    assert "Oracle: where Threshold bounds = known" in table.notes[-1]


def test_figure_1_shows_the_frequencies_and_calls_none_of_them_the_papers(tmp_path):
    methods = {"bic_n": {}, "aic": {}}
    add_study(tmp_path, "s", "selection", {"k0": [3]}, methods, replicates=40)
    (plot,) = shown(tmp_path, Plot)
    (panel,) = plot.figure.axes
    rows = [label.get_text() for label in panel.get_yticklabels()]
    columns = [int(label.get_text()) for label in panel.get_xticklabels()]
    drawn = {
        (rows[int(text.get_position()[1])], columns[int(text.get_position()[0])]): int(count)
        for text in panel.texts
        if (count := text.get_text()).isdigit() and count != "0"
    }
    counts = pd.read_csv(tmp_path / "s/frequencies.csv").set_index(["method", "n_dimensions"])
    assert drawn == counts["count"].rename({"aic": "AIC", "bic_n": "BIC (log n)"}).to_dict()
    assert all(text.get_text().isdigit() for text in panel.texts)
    assert {columns[frame.get_x()] for frame in panel.patches} == {3}


def test_stress_keeps_under_and_over_apart_and_bins_confidence(tmp_path):
    def measure(method, cell, replicate):
        miss = [0, -1, -2, 3][replicate - 1] if cell["scenario"] == "random" else 0
        return {"k_true": replicate, "k_hat": replicate + miss, "confidence": 0.5 if miss else 0.9}

    add_study(tmp_path, "s", "stress", {"scenario": ["easy", "random"]}, {"m": {}}, measure)
    right, wrong = shown(tmp_path, Table)
    assert rows_of(right) == [["easy", "4", "100"], ["Random cells", "4", "25"]]
    assert rows_of(wrong) == [["easy", "0", "0"], ["Random cells", "50", "25"]]
    assert [row[0] for row in rows_of(shown(tmp_path, Table, "cpu")[0])] == ["easy", "Random cells"]
    assert shown(tmp_path, Table, "confidence")[0].blocks[0].rows == [
        ["m", "50% to 70%", "3", "50%", "0%"],
        ["m", "90% to 99%", "1", "90%", "100%"],
    ]


@pytest.mark.parametrize("other", ["a CPU", "a slower CPU"])
def test_a_table_of_times_says_when_processors_differ(tmp_path, other):
    def measure(method, cell, replicate):
        return plausible(method, cell, replicate) | {"cpu": other if method == "new" else "a CPU"}

    add_study(tmp_path, "s", "recovery", {"n": [50]}, {"old": {}, "new": {}}, measure)
    (table,) = shown(tmp_path, Table, "cpu")
    mixed = ["Timed on different processors: old on a CPU; new on a slower CPU."]
    assert table.notes[2:] == ([] if other == "a CPU" else mixed)


def test_the_main_methods_keep_their_colours_from_figure_to_figure(tmp_path):
    def colours(folder, *methods):
        add_study(folder, "s", "recovery", {"n": [50]}, {m: {} for m in methods})
        (legend,) = shown(folder, Plot)[0].figure.legends
        return dict(zip(methods, (line.get_color() for line in legend.get_lines()), strict=True))

    two = colours(tmp_path / "two", "coss", "calibrated")
    three = colours(tmp_path / "three", "calibrated", "mine", "coss")
    assert two.items() < three.items() and len(set(three.values())) == 3


def test_the_ipip_outputs_follow_the_runs(tmp_path):
    add_ipip(tmp_path, replicates=25)
    assert rows_of(shown(tmp_path, Table)[0]) == [["COSS", "5", "25", "100%"]]
    titles = [panel.get_title() for panel in shown(tmp_path, Plot)[0].figure.axes]
    assert titles == [f"COSS, run {run}" for run in (1, 5, 10, 15, 20, 25)]
    assert rows_of(shown(tmp_path, Table, "loadings")[0])[0][:3] == ["N", "0.87 (I1)", "0.97 (I6)"]
    top = rows_of(shown(tmp_path, Table, "top-items")[0])
    assert top[4] == ["", "I156 (N−)", "1.06", "Rarely get irritated."]
    assert len(shown(tmp_path, Plot, "scores")[0].figure.axes[0].get_xticks()) == 5


@pytest.mark.parametrize("spec", [{}, {"key": "ipip300"}])
@pytest.mark.parametrize("k", [2, 5])
def test_every_item_has_a_primary_loading(tmp_path, spec, k):
    run = questionnaire_run(np.random.default_rng(0).normal(size=(300, k)), spec)
    add_study(tmp_path, "s", "questionnaire", {}, {"m": {}}, lambda *_: run, 1, **spec)
    entries = [e for row in rows_of(shown(tmp_path, Table, "loadings")[0]) for e in row[1:] if e]
    assert sorted(e.split()[-1] for e in entries) == sorted(f"(I{j})" for j in range(1, 301))


@pytest.mark.parametrize("kind", sorted(set(KINDS) - {"questionnaire", "benchmark"}))
@pytest.mark.parametrize(
    ("grid", "measure"),
    [
        ({}, plausible),
        ({"n": [50]}, lambda *_: FAILED),
        ({"n": [50]}, lambda *_: {"metric_errors": '{"dimension": "ValueError: shapes"}'}),
        ({"scenario": ["a", "random"], "loadings": ["[0.3, 0.6]", "[1, 2]"]}, plausible),
        ({"k0": [0, 9]}, lambda m, cell, r: {"k_true": cell["k0"], "k_hat": 30 * (m == "b")}),
        ({"q": [5, 6]}, lambda m, cell, r: FAILED if m == "b" else plausible(m, cell, r)),
    ],
    ids=["no axis", "all failed", "none measured", "text axes", "far off", "one method failed"],
)
def test_any_grid_has_a_main_table_and_figure(tmp_path, kind, grid, measure):
    add_study(tmp_path, "s", kind, grid, {"a": {}, "b": {}}, measure, replicates=1)
    (study,) = load_studies(tmp_path)
    exhibits = list(KINDS[kind](study))
    assert {type(e) for e in exhibits if not e.topic} == {Table, Plot}
    for table in (e for e in exhibits if isinstance(e, Table)):
        assert {len(row) for row in rows_of(table)} == {len(table.columns)}
