from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import ordim
from ordim.estimators.counting import calibrated as module
from ordim.estimators.mcmc.spectrum import Spectrum
from ordim.model.likelihood import standardize

calibrated = partial(module.calibrated, convergence="quick")
BALANCED = {"n": 1500, "q": 18, "k0": 3, "seed": 7, "reversed_items": 0.5, "loadings": (0.7, 1.1)}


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


def test_the_old_import_still_works():
    from ordim.estimators.calibrated import calibrated as old

    assert old is module.calibrated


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


def shared_error(estimate, data):
    """The RMS error in the latent correlations that the traits explain."""
    fitted, true = (standardize(one.loadings, one.thresholds)[0] for one in (estimate, data))
    return np.sqrt(np.mean((fitted @ fitted.T - true @ true.T) ** 2))


@pytest.mark.parametrize("recoded", [False, True])
def test_acquiescence_is_kept_out_of_the_loadings_and_scores(recoded):
    data = ordim.simulate(**BALANCED, acquiescence=0.45, recoded=recoded)
    fit = calibrated(data.responses, seed=1)
    assert fit.n_dimensions == 3 == fit.scores.shape[1] == fit.draws["loadings"].shape[3]
    assert fit.diagnostics["acquiescence_sd"] == pytest.approx(0.45 / np.hypot(1, 0.45), abs=0.05)
    # Acquiescence joins the noise, which is what the true loadings leave.
    slopes = data.loadings / np.sqrt(1 + 0.45**2 * (1 + np.sum(data.loadings**2, axis=1)))[:, None]
    assert shared_error(fit, replace(data, loadings=slopes)) < 1 / np.sqrt(1500)
    explained = 1 - np.linalg.lstsq(fit.scores, data.scores)[1] / np.sum(data.scores**2, axis=0)
    assert (explained > 0.7).all()
    assert np.mean(np.diagonal(fit.score_covariances, axis1=1, axis2=2)) == pytest.approx(
        1 - explained.mean(), abs=0.03
    )


def test_straight_liners_are_kept_out_of_the_fit_and_keep_their_rows():
    data = ordim.simulate(**BALANCED, straight_liners=0.1)
    fit, straight = calibrated(data.responses, seed=1), np.ptp(data.responses.codes, axis=1) == 0
    assert np.array_equal(fit.set_aside, straight)
    assert shared_error(fit, data) < 1 / np.sqrt(1500)
    variances = np.diagonal(fit.score_covariances, axis1=1, axis2=2).mean(axis=1)
    assert np.median(variances[straight]) > 0.9 and np.median(variances[~straight]) < 0.3
