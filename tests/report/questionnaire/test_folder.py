import io
import json
import re
import shutil
from dataclasses import replace
from html import unescape
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import ordim
from ordim.report.questionnaire.folder import FILES, check_destination, write_results, write_scores
from tests.posterior.examples import example_fit

KEY = {f"I{j}": "calm" if j <= 6 else "=warm" for j in range(1, 13)}


@pytest.fixture(scope="module")
def fit():
    return example_fit(correlation=0.3, missing=0.1)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def page(folder):
    return (folder / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "design",
    [
        {"k0": 0},
        {"k0": 1},
        {"link": "logit"},
        {"k0": 0, "link": "logit"},
        {"n": 8, "q": 20},
        {"q": 2, "k0": 1, "categories": 2},
        {"categories": [2, 7, 30], "missing": 0.5},
    ],
)
@pytest.mark.filterwarnings("error")
def test_every_kind_of_fit_gives_a_whole_folder(tmp_path, design):
    fit = example_fit(**design)
    summary = write_results(fit, tmp_path)
    (n, q), k = fit.responses.shape, fit.n_dimensions
    assert set(contents(tmp_path)) == set(summary["files"]) < set(FILES)
    assert not re.search(r"\b(nan|inf|None)\b", (tmp_path / "manuscript.tex").read_text("utf-8"))
    for path in tmp_path.glob("*.svg"):
        assert ElementTree.parse(path).getroot().tag.endswith("svg")
    assert json.loads((tmp_path / "summary.json").read_text()) == summary
    assert [summary[name] for name in ("n_respondents", "n_items", "n_dimensions")] == [n, q, k]
    assert pd.read_csv(tmp_path / "loadings.csv").dropna().shape == (q, 1 + k)
    assert pd.read_csv(tmp_path / "scores.csv").dropna().shape == (n, 2 + 2 * k)
    assert not re.search(r"\b(nan|inf|None)\b", page(tmp_path))
    assert ordim.load(tmp_path).n_dimensions == k


@pytest.mark.parametrize("method", ["calibrated", "coss", "mhrm"])
def test_each_method_can_be_reported(tmp_path, method):
    settings = {"coss": {"iterations": 200}, "mhrm": {"n_dimensions": 1}}.get(method, {})
    responses = example_fit(k0=1).responses
    summary = write_results(ordim.fit(responses, method=method, seed=1, **settings), tmp_path)
    assert summary["traits"][0]["reliability"] > 0.8
    assert f"method='{method}'" in unescape(page(tmp_path))


def test_the_report_shows_the_numbers_in_the_csv_files(tmp_path, fit):
    write_results(fit, tmp_path, rotation="geomin")
    section = re.search(r'id="loadings".*?</section>', page(tmp_path), re.S)[0].replace("−", "-")
    rows = dict(re.findall(r'<th scope="row">(.*?)</th>(.*?)</tr>', section, re.S))
    loadings = pd.read_csv(tmp_path / "loadings.csv", index_col="item")
    intervals = pd.read_csv(tmp_path / "loading_intervals.csv", index_col="item")
    for item in loadings.index:
        cells = re.findall(r">([-.\d]+)</(?:b|span)>\s*<small>(\S+) to (\S+)</small>", rows[item])
        expected = intervals.loc[item, ["loading", "lower", "upper"]]
        np.testing.assert_allclose(np.array(cells, float), expected, atol=0.0051)
        np.testing.assert_array_equal(loadings.loc[item], expected["loading"])
    shown = loadings.loc[list(rows)]
    assert shown.idxmax(axis=1).is_monotonic_increasing
    assert shown["F1"].head(6).is_monotonic_decreasing


@pytest.mark.parametrize("at_cap", [True, False])
def test_a_count_at_the_cap_is_given_as_a_lower_bound(tmp_path, fit, at_cap):
    estimate = replace(fit.estimate, diagnostics={"at_cap": at_cap})
    write_results(replace(fit, estimate=estimate), tmp_path)
    assert ("detects at least 3 dimensions" in page(tmp_path)) == at_cap


def test_scores_keep_the_rows_in_order(tmp_path, fit):
    write_results(fit, tmp_path)
    scores, traits = pd.read_csv(tmp_path / "scores.csv"), fit.rotate()
    assert scores["row"].tolist() == list(range(1, 201))
    assert scores["n_answers"].tolist() == fit.responses.to_frame().count(axis=1).tolist()
    np.testing.assert_allclose(scores[["F1", "F2"]], traits.scores, atol=1e-5)
    np.testing.assert_allclose(scores[["F1_sd", "F2_sd"]], traits.score_sds, atol=1e-5)


def test_new_respondents_are_scored_on_the_reported_traits(tmp_path, fit):
    write_results(fit, tmp_path, key=KEY)
    stream, new = io.StringIO(), fit.responses.take(slice(5))
    write_scores(ordim.load(tmp_path), new, tmp_path, stream)
    write_scores(fit, new, tmp_path, tmp_path / "new.csv")
    assert stream.getvalue() == (tmp_path / "new.csv").read_text()
    scored, reported = (pd.read_csv(tmp_path / name).head() for name in ("new.csv", "scores.csv"))
    assert {"calm", "'=warm_sd"} < set(scored.columns)
    pd.testing.assert_frame_equal(scored, reported, atol=0.1)  # means against modes


def test_a_key_with_too_many_traits_costs_a_warning_and_not_the_fit(tmp_path, fit):
    summary = write_results(fit, tmp_path, rotation="target", key={**KEY, "I1": "third"})
    assert summary["rotation"] == "oblimin"
    assert "--dimensions 3" in summary["warnings"][0]
    assert summary["warnings"][0] in page(tmp_path)


def test_names_and_labels_stay_text_in_the_csv_files(tmp_path):
    fit = example_fit(items=["<script>", "=1+1", 'a,"b"\nc'], categories=3)
    responses = replace(fit.responses, categories=(("@a", "=b", "c"), *[(-1, 0, 1)] * 11))
    write_results(replace(fit, responses=responses), tmp_path)
    for name in ("loadings", "loading_intervals", "thresholds", "item_fit"):
        items = pd.read_csv(tmp_path / f"{name}.csv")["item"].unique()
        assert list(items[:3]) == ["<script>", "'=1+1", 'a,"b"\nc']
    assert pd.read_csv(tmp_path / "thresholds.csv")["below"].tolist()[:3] == ["'@a", "'=b", "-1"]


def test_a_second_run_replaces_its_own_files_only(tmp_path, fit):
    write_results(fit, tmp_path)
    (tmp_path / "notes.txt").write_text("mine")
    summary = write_results(example_fit(k0=0), tmp_path)
    assert set(contents(tmp_path)) == {*summary["files"], "notes.txt"}
    assert "figure_loadings.svg" not in summary["files"]
    assert ordim.load(tmp_path).n_dimensions == 0


@pytest.mark.parametrize("earlier", [True, False])
@pytest.mark.parametrize("name", ["fit.npz", "summary.json"])
def test_an_interrupted_run_leaves_the_folder_as_it_was(tmp_path, monkeypatch, fit, name, earlier):
    if earlier:
        write_results(example_fit(k0=1), tmp_path)
    before, move = contents(tmp_path), Path.replace

    def interrupted(path, target):
        if target == tmp_path / name and path.parent.name != "earlier":
            raise KeyboardInterrupt
        return move(path, target)

    monkeypatch.setattr(Path, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        write_results(fit, tmp_path)
    assert contents(tmp_path) == before


def test_a_users_own_file_is_never_replaced(tmp_path, fit):
    (tmp_path / "scores.csv").write_text("mine")
    with pytest.raises(ValueError, match=r"scores\.csv would be replaced"):
        write_results(fit, tmp_path)
    for out in (tmp_path / "scores.csv", tmp_path / "scores.csv/results"):
        with pytest.raises(ValueError, match="not a folder"):
            check_destination(out)
    assert contents(tmp_path) == {"scores.csv": b"mine"}


def test_an_edited_manuscript_is_never_replaced(tmp_path, fit):
    fit.report(tmp_path)
    with open(tmp_path / "manuscript.tex", "a") as file:
        file.write("% mine")
    with pytest.raises(ValueError, match=r"manuscript\.tex would be replaced, and it has been ed"):
        fit.report(tmp_path)


def test_a_folder_of_release_0_1_1_is_replaced_but_not_a_users_file_in_it(tmp_path):
    shutil.copytree(Path(__file__).parents[2] / "format_1/fit", tmp_path, dirs_exist_ok=True)
    (tmp_path / "items.csv").write_text("mine")
    with pytest.raises(ValueError, match="did not write it"):
        check_destination(tmp_path)
    (tmp_path / "items.csv").unlink()
    before = json.loads((tmp_path / "summary.json").read_text())
    report = ordim.load(tmp_path).report(tmp_path, rotation=before["rotation"])
    assert "as it learned" not in report.read_text("utf-8")
    assert "An earlier release" in (tmp_path / "manuscript.tex").read_text("utf-8")
    after = json.loads((tmp_path / "summary.json").read_text())
    assert after["srmr"] == pytest.approx(before["srmr"])
    for old, new in zip(before["traits"], after["traits"], strict=True):
        assert {name: new[name] for name in old} == pytest.approx(old)


@pytest.mark.parametrize(
    ("ids", "written"),
    [
        (np.array(["007", None, "=1"], dtype=object), ["007", "", "'=1"]),
        (np.array([123456789, np.nan, 1234567.25]), ["123456789", "", "1234567.25"]),
    ],
)
def test_scores_carry_whole_ids_and_the_files_rows(tmp_path, fit, ids, written):
    new = replace(fit.responses.take(slice(3)), ids=ids, rows=np.array([2, 5, 6]), id_name="who")
    write_scores(fit, new, tmp_path, tmp_path / "new.csv")
    table = pd.read_csv(tmp_path / "new.csv", dtype=str, keep_default_na=False)
    assert list(table.columns) == ["row", "F1", "F2", "F1_sd", "F2_sd", "n_answers", "who"]
    assert (table["row"].tolist(), table["who"].tolist()) == (["2", "5", "6"], written)
