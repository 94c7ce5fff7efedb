import re
from dataclasses import replace
from html import unescape

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import ordim
from ordim.estimators.counting import cautions
from ordim.model.likelihood import category_probabilities
from ordim.report.questionnaire.figures.levels import arrange_levels
from ordim.report.questionnaire.folder import write_results
from ordim.report.questionnaire.page import CLOSE_CALL
from ordim.report.questionnaire.review import FIGURES
from tests.posterior.examples import example_fit
from tests.posterior.reference.cases import case


def first_screen(folder):
    header = re.search("<header>.*</header>", (folder / "report.html").read_text("utf-8"), re.S)
    return " ".join(unescape(re.sub("<[^>]*>", "", header[0])).split())


@pytest.fixture(scope="module")
def hierarchy():
    fit = example_fit(items=["$x_1$ <b>"])
    clusters = np.array([[0] * 6 + [1] * 6, [0, 0, 0, 1, 1, 1, 2, 2, 2, 3, 3, -1]])
    estimate = replace(
        fit.estimate,
        levels=(2, 4),
        level_clusters=clusters,
        dimension_probabilities=np.array([0, 0, 0.6, 0, 0.4]),
        warnings=("A close call.",),
    )
    texts = ("I <like> it", *[""] * 11)
    responses = replace(fit.responses, warnings=("A doubt about a column.",), texts=texts)
    return replace(fit, estimate=estimate, responses=responses)


@pytest.mark.slow
def test_real_questionnaires_get_a_fair_first_screen(tmp_path):
    for name, k in (("sd3", 3), ("bfi", 5)):
        fit = ordim.fit(
            case(name)[0].take(slice(4000)), n_dimensions=k, seed=1, convergence="quick"
        )
        fit.report(tmp_path / name)
    sd3, bfi = first_screen(tmp_path / "sd3"), first_screen(tmp_path / "bfi")
    assert "Two scales merged into one factor: M and P." in sd3
    assert "The third factor is weak" in sd3
    assert "All five scales" in bfi and "weak" not in bfi
    assert 0 < len(re.findall(r"\b[ACENO]\d\b", bfi)) <= 5


def test_levels_a_close_call_and_doubts_stand_at_the_top(tmp_path, hierarchy):
    summary = write_results(hierarchy, tmp_path, level=0.95)
    top, page = first_screen(tmp_path), (tmp_path / "report.html").read_text("utf-8")
    for words in (
        "2 traits, or perhaps 4",
        "two clusters that split into four",
        *hierarchy.warnings,
    ):
        assert words in top
        assert words in hierarchy.summary() or "perhaps" in words
    assert summary["levels"] == [2, 4] and summary["level_clusters"]["4"][-2:] == [4, 0]
    assert "The items split from 2 clusters into 4" in (tmp_path / "figure_levels.svg").read_text()
    assert "I &lt;like&gt; it" in page and "Show 95% intervals" in page
    wide, usual = pd.read_csv(tmp_path / "thresholds.csv"), hierarchy.threshold_table
    assert (wide["lower"] < usual["lower"]).all()


def test_the_page_and_the_count_agree_on_a_close_call():
    assert CLOSE_CALL == cautions.CLOSE_CALL


def test_sound_answers_get_a_quiet_first_screen(tmp_path):
    summary = write_results(example_fit(n=400), tmp_path)
    assert summary["findings"] == summary["items_to_review"] == summary["warnings"] == []
    assert "perhaps" not in first_screen(tmp_path)


def test_a_key_is_held_against_factors_that_it_did_not_steer():
    fit = example_fit(n=400)
    key = dict(zip(fit.responses.items, "aabbbbccccccc", strict=False))
    assert "Two scales merged into one factor: a and b." in fit.summary(key=key)


def test_clusters_lie_under_their_parents_and_take_known_names():
    clusters = pd.DataFrame({2: [1, 1, 1, 2, 2], 3: [3, 2, 2, 1, 1]}, list("abcde"))
    levels = arrange_levels(clusters, [dict.fromkeys("abc", "calm")])
    assert [(c.name, c.items) for c in levels[2]] == [("calm", ["a", "b", "c"]), ("", ["d", "e"])]
    assert [("".join(c.items), c.parent) for c in levels[3]] == [("bc", 0), ("a", 0), ("de", 1)]


def test_thresholds_lie_where_the_curves_reach_a_half(tmp_path):
    fit = example_fit(link="logit", q=6)
    fit.report(tmp_path, figures="pdf")
    assert (tmp_path / "figure_scree.pdf").read_bytes().startswith(b"%PDF")
    for item, rows in pd.read_csv(tmp_path / "thresholds.csv").groupby("item"):
        slope = fit.traits.slopes.loc[item, rows["trait"].iloc[0]]
        chances = category_probabilities(
            slope * rows["location"], fit.thresholds.loc[item].to_numpy(), "logit"
        )
        np.testing.assert_allclose(chances.cumsum(axis=1).diagonal(), 0.5, atol=1e-4)


@pytest.mark.parametrize("kind", [*FIGURES, "curves"])
def test_plots_draw_on_the_axes_given(hierarchy, kind):
    ax = Figure().subplots()
    assert hierarchy.plot(kind, item="$x_1$ <b>", ax=ax) is ax
    assert ax.lines or ax.collections[0].get_paths()
    ax.figure.draw_without_rendering()


def test_a_plot_that_cannot_be_made_names_those_that_can():
    with pytest.raises(ValueError, match=r"has no 'levels'\. Choose from scree, loadings"):
        example_fit().plot("levels")
    with pytest.raises(ValueError, match="item='I1'"):
        example_fit().plot("curves")


def test_a_notebook_shows_names_as_text(hierarchy):
    shown = hierarchy._repr_html_()
    assert "$x_1$ &lt;b&gt;" in shown and "A close call." in shown and "<style" not in shown
    assert repr(hierarchy.summary()).startswith("Dimensions: 2, with probability 0.60 (next: 4")


@pytest.mark.parametrize(
    ("converged", "rhat", "ess", "line"),
    [
        (True, 1.01, 400, "yes (R-hat 1.010, effective sample size 400)"),
        (True, 1.0101, 900, "roughly (R-hat 1.011, effective sample size 900; the aims are"),
        (True, 1.002, 399.9, "roughly (R-hat 1.002, effective sample size 399;"),
        (False, 1.2, 12, "no (R-hat 1.200"),
    ],
)
def test_convergence_is_called_yes_only_at_what_reviewers_ask(
    hierarchy, converged, rhat, ess, line
):
    figures = {"converged": converged, "diagnostics": {"rhat_max": rhat, "ess_min": ess}}
    fit = replace(hierarchy, estimate=replace(hierarchy.estimate, **figures))
    assert f"Converged: {line}" in fit.summary()


def test_a_held_back_loading_is_marked_wherever_it_is_shown(tmp_path):
    fit = example_fit(q=8, k0=1, loadings=(3, 3.1))
    slopes, cuts = fit.estimate.loadings.copy(), fit.estimate.thresholds.copy()
    slopes[0], cuts[0] = slopes[0] / 2, cuts[0] / 2
    replace(fit, estimate=replace(fit.estimate, loadings=slopes, thresholds=cuts)).report(tmp_path)
    assert "The prior holds back the loadings of I1." in first_screen(tmp_path)
    page = (tmp_path / "report.html").read_text("utf-8")
    marked = [row for row in page.split("<tr>") if "† held back" in row]
    assert len(marked) == 1 and ">I1<" in marked[0]
    assert r"I1 \dag" in (tmp_path / "manuscript.tex").read_text("utf-8")
