from dataclasses import replace

import numpy as np
import pytest

import ordim
from ordim.estimators.counting.calibrated import calibrated
from ordim.estimators.mcmc.spectrum import Spectrum
from ordim.model.likelihood import standardize


@pytest.mark.parametrize(
    ("cell", "options"),
    [
        ((300, 30, 0), {}),
        ((300, 4, 1), {"loadings": (0.8, 1.2)}),
        ((200, 40, 4), {}),
        ((500, 40, 4), {"correlation": 0.7}),
        ((400, 30, 3), {"dense": True}),
        ((400, 30, 3), {"categories": [2, 7], "threshold_range": 1, "skew": 1, "missing": 0.2}),
        ((40, 60, 2), {}),
    ],
)
def test_it_finds_the_true_dimension(cell, options):
    fit = calibrated(ordim.simulate(*cell, seed=1, **options).responses, seed=1)
    assert fit.n_dimensions == cell[2] == fit.loadings.shape[1]
    assert fit.confidence > 0.5 and fit.runner_up != cell[2]
    assert fit.detectable_posterior.sum() == pytest.approx(1)
    assert (fit.profile[:, 1] <= fit.profile[:, 2]).all()


def test_minor_dimensions_are_detected_but_not_counted():
    fit = calibrated(
        ordim.simulate(1000, 30, 3, seed=2, correlation=0.3, minor=0.1).responses, seed=1
    )
    assert fit.n_dimensions == 3 and fit.n_detectable > 4
    assert len(fit.profile) == fit.n_detectable


def test_a_long_questionnaire_gets_more_columns():
    fit = calibrated(
        ordim.simulate(400, 70, 14, seed=3, loadings=(0.9, 1.3)).responses, seed=1, iterations=300
    )
    assert fit.n_dimensions == 14 < fit.diagnostics["columns"]


def test_the_order_and_the_keying_of_items_do_not_matter():
    data = ordim.simulate(400, 18, 3, seed=4, correlation=0.5)
    order, codes = np.random.default_rng(0).permutation(18), data.responses.codes.copy()
    codes[:, ::2] = 4 - codes[:, ::2]
    plain = calibrated(data.responses, seed=1)
    turned = calibrated(replace(data.responses, codes=codes).take(columns=order), seed=2)
    assert plain.n_dimensions == turned.n_dimensions == 3
    sizes = [
        np.linalg.norm(fit.draws["loadings"], axis=3).reshape(-1, 18) for fit in (plain, turned)
    ]
    gap = sizes[0].mean(axis=0)[order] - sizes[1].mean(axis=0)
    assert (np.abs(gap) < sizes[1].std(axis=0) / 2).all()


def test_scant_data_get_a_low_confidence():
    data = ordim.simulate(
        100, 16, 4, seed=5, loadings=(0.4, 0.5), correlation=0.5, categories=2, threshold_range=1
    )
    assert calibrated(data.responses, seed=1).confidence < 0.9


def test_linearized_correlations_are_the_latent_ones_attenuated():
    data = ordim.simulate(
        40_000,
        8,
        1,
        6,
        loadings=(1, 1.4),
        categories=[2, 4],
        threshold_range=1,
        skew=2,
        missing=0.1,
    )
    spectrum, (loadings, _) = Spectrum(data.responses), standardize(data.loadings, data.thresholds)
    latent, apart = loadings @ loadings.T, ~np.eye(8, dtype=bool)
    expected = latent * np.outer(spectrum.attenuation, spectrum.attenuation)
    limit = 5 / np.sqrt(40_000)
    assert np.abs(spectrum.linearized(latent) - expected)[apart].max() < limit
    assert np.abs(spectrum.correlations - expected)[apart].max() > limit


@pytest.mark.parametrize(
    ("name", "missing", "expected"), [("bfi", None, 5), ("hsq", [-1], 4), ("anxiety", None, 1)]
)
def test_real_questionnaires(real_data, name, missing, expected):
    responses = ordim.read_responses(real_data / f"{name}.csv", missing=missing)
    assert calibrated(responses, seed=1).n_dimensions == expected
