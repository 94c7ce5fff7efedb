from dataclasses import replace

import numpy as np
import pytest
from scipy.special import expit, ndtr
from scipy.stats import kstest, norm

import ordim
from benchmarks.calibration import TYPICAL, calibration, coverage, plant
from ordim.model.likelihood import answer_log_probabilities
from ordim.posterior.checks.item_fit import ALPHA, FAR, MIXTURES, item_fit, predict_from_others

DESIGN = {"n": 300, "q": 16, "k0": 2, "correlation": 0.3, "missing": 0.1, **TYPICAL}


def test_intervals_cover_and_sound_items_pass():
    rows = calibration(DESIGN, replicates=20)
    for name in ("loadings", "scores"):
        assert rows[name].mean() == pytest.approx(0.9, abs=3 * rows[name].sem())
        assert 0.85 < rows[name].mean() < 0.95
    assert rows["flagged"].mean() < ALPHA + 3 * np.sqrt(ALPHA / (20 * 16))


def test_intervals_of_half_the_width_do_not_cover():
    data = ordim.simulate(**DESIGN, seed=1)
    fit = ordim.fit(data.responses, n_dimensions=2, seed=2)
    narrow = replace(
        fit.estimate,
        draws={"loadings": (fit.draws["loadings"] + fit.estimate.loadings) / 2},
        score_covariances=fit.estimate.score_covariances / 4,
    )
    covered = coverage(data, replace(fit, estimate=narrow))
    assert max(covered["loadings"], covered["scores"]) < 0.8


@pytest.mark.parametrize("link", ["probit", "logit"])
def test_sound_items_have_uniform_p_values(link):
    rng, p_values = np.random.default_rng(1), []
    for seed in range(10):
        data = ordim.simulate(600, 24, 2, seed=seed, categories=[2, 5, 7], threshold_range=2)
        noise = (rng.normal if link == "probit" else rng.logistic)(size=(600, 24))
        codes = np.sum((data.scores @ data.loadings.T + noise)[..., None] > data.thresholds, axis=2)
        codes[rng.random(codes.shape) < 0.2] = -1
        responses = replace(data.responses, codes=codes)
        p_values += item_fit(responses, data.loadings, data.thresholds, link)["p_value"].tolist()
    assert kstest(p_values, "uniform").pvalue > 0.001


def test_the_sound_items_of_a_short_binary_scale_pass():
    p_values = []
    for seed in range(20):
        data = ordim.simulate(2000, 5, 1, seed=seed, categories=2, **TYPICAL)
        table = item_fit(data.responses, data.loadings, data.thresholds, "probit")
        p_values += table["p_value"].tolist()
    assert np.mean(np.array(p_values) < 0.05) < 0.05 + 3 * np.sqrt(0.05 * 0.95 / 100)


@pytest.mark.parametrize("misfit", ["peak", "floor", "spread"])
def test_a_planted_misfit_is_flagged(misfit):
    responses = plant(ordim.simulate(2000, 12, 1, seed=1, **TYPICAL), misfit, seed=2)
    table = ordim.fit(responses, n_dimensions=1, seed=3).item_fit
    assert table.loc["I1", "flagged"]
    assert table["rmsea"].idxmax() == "I1"


def test_the_prediction_from_other_items_agrees_with_quadrature():
    data = ordim.simulate(20, 8, 1, seed=1, missing=0.2)
    cuts = np.pad(data.thresholds, ((0, 0), (1, 1)), constant_values=(-FAR, FAR))
    means, _ = predict_from_others(data.responses.codes, data.loadings, cuts, "probit")
    grid = np.linspace(-6, 6, 201)
    for codes, predicted in zip(data.responses.codes, means, strict=True):
        logs = answer_log_probabilities(
            np.tile(codes, (201, 1)), data.loadings, data.thresholds, grid[:, None]
        )
        weights = np.exp(logs.sum(axis=1, keepdims=True) - logs) * norm.pdf(grid)[:, None]
        expected = grid @ weights / weights.sum(axis=0) * data.loadings[:, 0]
        np.testing.assert_allclose(predicted, expected, atol=0.01)


def test_the_mixture_is_the_logistic():
    x = np.linspace(-12, 12, 97)
    mixed = sum(weight * ndtr(x / sd) for weight, sd in MIXTURES["logit"])
    np.testing.assert_allclose(mixed, expit(x), atol=5e-5)


def test_an_item_with_few_answers_is_not_tested():
    data = ordim.simulate(200, 6, 1, seed=1)
    data.responses.codes[10:, 0] = -1
    table = item_fit(data.responses, data.loadings, data.thresholds, "probit")
    assert table["p_value"].isna().tolist() == [True] + [False] * 5
    assert not table.loc["I1", "flagged"]
