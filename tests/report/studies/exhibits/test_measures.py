"""Every kind of study shows every metric, with its count, its error and its shortfall."""

import math

import numpy as np
import pandas as pd
import pytest

from ordim.report.studies.exhibits.figure import Plot
from ordim.report.studies.exhibits.table import Table, to_markdown
from ordim.report.studies.render import KINDS, exhibits_of
from ordim.report.studies.results import load_studies
from tests.report.studies.invented import add_study, plausible, questionnaire_run, rows_of, shown


def study_of(folder, kind, added, replicates=8, **spec):
    def measure(method, cell, replicate):
        if kind == "questionnaire":
            return questionnaire_run(np.ones((4, 1 + replicate % 2)), {}) | added(replicate)
        return plausible(method, cell, replicate) | {"k_hat": 3 + replicate % 2} | added(replicate)

    grid = {"questionnaire": {}, "stress": {"scenario": ["a", "b"]}}.get(kind, {"n": [50, 99]})
    add_study(folder, "s", kind, grid, {"m": {}}, measure, replicates, **spec)
    (study,) = load_studies(folder)
    return study


def texts(exhibits, *topics):
    return "".join(to_markdown(e) for e in exhibits if isinstance(e, Table) and e.topic in topics)


def entries(tables):
    return {entry for table in tables for row in rows_of(table) for entry in row}


@pytest.mark.parametrize("kind", sorted(set(KINDS) - {"benchmark"}))
def test_every_metric_is_shown_and_a_partial_one_has_its_own_count(tmp_path, kind):
    def added(replicate):
        return {"rare": 7 if replicate <= 3 else math.nan, "tiny": 2e-5, "gamma_coverage": 0.875}

    study = study_of(tmp_path, kind, added, mcse="table", titles={"rare": "Seldom"})
    exhibits = exhibits_of(study)
    main = [e for e in exhibits if isinstance(e, Table) and not e.topic]
    assert {"7.000 [3]", "0.0000200", "88%"} <= entries(main)
    assert "Seldom has no value in " in texts(exhibits, "")
    assert "Square brackets give" in texts(exhibits, "")
    for metric in set(study.summary["metric"]) - {"cpu_seconds", "acc"}:
        assert study.metric_name(metric) in texts(exhibits, "", "more")


@pytest.mark.parametrize("kind", sorted(set(KINDS) - {"benchmark"}))
@pytest.mark.parametrize("mcse", ["cells", "table"])
def test_errors_stand_in_the_cells_or_in_a_table_of_their_own(tmp_path, kind, mcse):
    study = study_of(tmp_path, kind, lambda r: {"own": r % 2}, replicates=4, mcse=mcse)
    exhibits = exhibits_of(study)
    main, errors = (texts(exhibits, topic).replace("%", "") for topic in ("", "mcse"))
    if mcse == "cells":
        assert "| 50 (25.0) |" in main and "| 0.500 (0.2887) |" in main and not errors
    else:
        assert "| 25.0 |" in errors and "| 0.2887 |" in errors and "0.2887" not in main
    assert "Square brackets" not in main and "no value" not in main and "†" not in main


@pytest.mark.parametrize("kind", sorted(set(KINDS) - {"questionnaire", "benchmark"}))
def test_cells_show_their_own_replicates_and_a_missed_target(tmp_path, kind):
    def measure(method, cell, replicate):
        hard = cell["n"] == 50
        return {"k_true": 2, "k_hat": 2 + hard * replicate % 2} if hard or replicate < 4 else None

    spec = {"target_mcse": {"acc": 0.2, "typo": 1}, "max_replicates": 6}
    add_study(tmp_path, "s", kind, {"n": [50, 99]}, {"m": {}}, measure, 6, **spec)
    table = shown(tmp_path, Table)[0]
    assert {"6", "3"} <= entries([table])
    (marked,) = (entry for entry in entries([table]) if "†" in entry or "[" in entry)
    assert marked.startswith("50")
    assert "The target MCSE of 20% for Acc was not reached in “n = 50”." in table.notes
    assert any("typo could not be applied" in note for note in table.notes)


@pytest.mark.parametrize(("replicates", "entry"), [(5, "100%†"), (20, "100%")])
def test_a_few_replicates_that_are_all_right_meet_no_target(tmp_path, replicates, entry):
    right, spec = {"k_true": 2, "k_hat": 2}, {"target_mcse": {"acc": 0.05}}
    add_study(tmp_path, "s", "selection", {}, {"m": {}}, lambda *_: right, replicates, **spec)
    assert rows_of(shown(tmp_path, Table)[0]) == [["m", entry]]


def test_the_error_of_pooled_scenarios_is_that_of_a_stratified_mean(tmp_path):
    def measure(method, cell, replicate):
        return {"k_true": 2, "k_hat": 2 + (cell["scenario"] == "a") * replicate % 2}

    add_study(tmp_path, "s", "stress", {"scenario": ["a", "b"]}, {"m": {}}, measure, mcse="cells")
    # Only a's four replicates vary: √(4 × 0.25) / 8.
    assert rows_of(shown(tmp_path, Table)[0])[-1] == ["All named scenarios", "8", "75 (12.5)"]


@pytest.mark.parametrize("kind", ["recovery", "comparison"])
def test_a_rule_that_only_counts_has_no_empty_rows(tmp_path, kind):
    def measure(method, cell, replicate):
        return plausible(method, cell, replicate) if method == "a" else {"k_true": 3, "k_hat": 3}

    add_study(tmp_path, "s", kind, {"n": [50]}, {"a": {}, "b": {}}, measure)
    assert "–" not in entries(shown(tmp_path, Table))


def test_a_limit_below_the_truth_and_a_tuned_setting_are_noted(tmp_path):
    tuned = {"estimator": "coss", "max_columns": 9, "title": "Tuned"}
    add_study(tmp_path, "s", "stress", {"k0": [7, 8]}, {"coss": {}, "coss_tuned": tuned})
    notes = shown(tmp_path, Table)[0].notes
    assert [note for note in notes if "at most" in note] == [
        "As set, COSS can choose at most 7 dimensions, and so cannot reach the truth in “K₀ = 8”."
    ]
    assert "Tuned is COSS with Column limit = 9." in " ".join(notes)


def test_fixed_items_get_a_table_and_a_figure(tmp_path):
    add_study(tmp_path, "s", "selection", {"n": [50, 99]}, {"m": {}}, fixed_items=True)
    columns = {"method": "m", "n": [50, 50, 99], "parameter": "loading", "item": [1, 2, 1]}
    columns |= {
        "index": 1,
        "truth": [1, 2, 1],
        "bias": [0.1, -0.3, 0],
        "bias_mcse": [0.01, 0.02, 0],
    }
    columns |= {"empirical_se": [0.2, 0.4, 0], "rmse": 0.5, "replicates": [4, 3, 4]}
    pd.DataFrame(columns).to_csv(tmp_path / "s/parameters.csv", index=False)
    (table,), (plot,) = (shown(tmp_path, form, "parameters") for form in (Table, Plot))
    assert table.blocks[0].rows == [
        ["m", "Loadings", "2", "3 to 4", "−0.100", "0.200", "−0.300 (0.020)", "0.300", "0.500"]
    ]
    assert plot.figure.axes[0].lines[-1].get_xydata().tolist() == [[1, 0.1], [2, -0.3]]
