from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, special

from ordim.estimators.mhrm.estimator import mhrm
from ordim.model.likelihood import LINKS
from ordim.model.responses import Responses
from ordim.model.simulation import simulate

SHORT = {"burn_in": 10, "averaged": 10, "max_iterations": 30}


def log_likelihood_on_a_grid(codes, k, link):
    """A function of the rows (β, γ), written apart from the package's likelihood."""
    nodes, weights = special.roots_hermitenorm(41 if k == 1 else 17)
    grid = np.array(list(product(range(len(nodes)), repeat=k)))
    scores, prior = nodes[grid], (weights / weights.sum())[grid].prod(axis=1)
    chose = (codes[..., None] == np.arange(codes.max() + 1)).reshape(len(codes), -1).astype(float)
    cdf = special.expit if link == "logit" else special.ndtr

    def log_likelihood(parameters):
        rows = parameters.reshape(codes.shape[1], -1)
        below = cdf(rows[:, k:] - (scores @ rows[:, :k].T)[..., None])
        logs = np.log(np.diff(below, prepend=0, append=1).clip(1e-300)).reshape(len(grid), -1)
        return np.log(np.exp(chose @ logs.T) @ prior).sum()

    return log_likelihood


@pytest.mark.parametrize(("k", "link"), [(1, "probit"), (1, "logit"), (2, "probit")])
def test_reaches_the_maximum_that_a_general_optimizer_finds(k, link):
    design = {"categories": 3, "threshold_range": 1, "loadings": (0.7, 1.2), "missing": 0.1}
    data = simulate(300, 4 + 2 * k, k, seed=1, **design)
    log_likelihood = log_likelihood_on_a_grid(data.responses.codes, k, link)
    truth = np.hstack([data.loadings, data.thresholds]).ravel()
    best = -optimize.minimize(lambda x: -log_likelihood(x), truth, method="L-BFGS-B", tol=1e-7).fun

    fit = mhrm(data.responses, n_dimensions=k, link=link, seed=1)
    reached = log_likelihood(np.hstack([fit.loadings, fit.thresholds]))
    assert fit.converged and not fit.warnings
    assert fit.log_likelihood == pytest.approx(reached, abs=0.02)
    # Monte Carlo errors of a tenth of a standard error would cost 0.005 a parameter.
    assert reached == pytest.approx(best, abs=0.005 * truth.size)
    assert log_likelihood(truth) < best - 2
    assert fit.diagnostics["acceptance"] == pytest.approx(0.35, abs=0.05)


@pytest.mark.parametrize("link", LINKS)
def test_no_dimension_gives_the_quantiles_of_the_margins(link):
    responses = simulate(200, 4, 0, seed=1, threshold_range=1, categories=[4, 2]).responses
    counts, fit = responses.counts(), mhrm(responses, n_dimensions=0, link=link, seed=1)
    shares = counts.cumsum(axis=1)[:, :-1] / 200
    quantiles = (special.logit if link == "logit" else special.ndtri)(shares)
    np.testing.assert_allclose(fit.thresholds, np.where(shares < 1, quantiles, np.nan), atol=1e-4)
    assert fit.log_likelihood == pytest.approx(special.xlogy(counts, counts / 200).sum(), abs=0.01)


def test_recovers_three_traits_with_slopes_of_either_sign():
    data = simulate(1500, 18, 3, seed=2, dense=True, threshold_range=2)
    fit = mhrm(data.responses, n_dimensions=3, seed=1)
    left, _, right = np.linalg.svd(fit.loadings.T @ data.loadings)
    assert np.sqrt(np.mean((fit.loadings @ left @ right - data.loadings) ** 2)) < 3 / np.sqrt(1500)
    misses = np.mean((fit.scores @ left @ right - data.scores) ** 2)
    stated = np.trace(fit.score_covariances.mean(axis=0)) / 3
    assert misses == pytest.approx(stated, rel=0.15)


def test_empty_categories_get_finite_thresholds_and_a_warning():
    responses = simulate(200, 6, 1, seed=1, categories=3, threshold_range=1).responses
    codes = responses.codes.copy()
    codes[:, 0] = np.array([1, 3, 4])[codes[:, 0]]
    plain = mhrm(responses, n_dimensions=1, seed=1)
    fit = mhrm(Responses.from_codes(codes, [6, 3, 3, 3, 3, 3]), n_dimensions=1, seed=1)
    assert len(fit.warnings) == 1 and "category of I1." in fit.warnings[0]
    assert np.all(np.diff(fit.thresholds[0]) > 0) and np.abs(fit.thresholds[0]).max() < 5
    np.testing.assert_array_equal(fit.loadings, plain.loadings)
    np.testing.assert_allclose(fit.thresholds[1:, :2], plain.thresholds[1:])
    assert plain.log_likelihood - fit.log_likelihood == pytest.approx(3 / 2, abs=0.5)


def test_slopes_that_run_away_are_reported():
    codes = simulate(100, 5, 1, seed=1, categories=3, threshold_range=1).responses.codes
    twins = Responses.from_codes(codes[:, [0, 0, 1, 2, 3, 4]], 3)
    fit = mhrm(twins, n_dimensions=1, seed=1, max_iterations=400)
    assert not fit.converged and "slopes of I1, I2 grew" in fit.warnings[0]


def test_a_run_cut_short_says_so_and_repeats_with_its_seed():
    responses, calls = simulate(100, 6, 1, seed=1, threshold_range=1).responses, []
    first = mhrm(responses, n_dimensions=1, seed=1, progress=lambda *at: calls.append(at), **SHORT)
    again, other = (mhrm(responses, n_dimensions=1, seed=seed, **SHORT) for seed in (1, 2))
    assert not first.converged and "did not converge" in first.warnings[-1]
    assert first.log_likelihood == again.log_likelihood != other.log_likelihood
    assert calls == sorted(calls) and calls[-1] == (30, 30)


@given(st.integers(2, 30), st.integers(0, 4), st.sampled_from(LINKS), st.integers(0))
def test_thresholds_stay_finite_and_ordered_on_scant_data(n, k, link, seed):
    codes = np.random.default_rng(seed).integers(-1, 5, (n, 4))
    codes[:2] = [[1], [3]]
    fit = mhrm(Responses.from_codes(codes, 5), n_dimensions=k, link=link, seed=seed, **SHORT)
    assert np.all(np.diff(fit.thresholds) > 0)
    for part in (fit.loadings, fit.thresholds, fit.scores, fit.log_likelihood):
        assert np.isfinite(part).all()


def test_an_item_that_does_not_vary_is_named():
    with pytest.raises(ValueError, match="'I2' do not vary"):
        mhrm(Responses.from_codes(np.array([[0, 1], [1, 1], [0, -1]]), 2), n_dimensions=1)


@pytest.mark.parametrize(
    "setting",
    [{"link": "cloglog"}, {"n_dimensions": 5}, {"max_iterations": 10}, {"tolerance": 0}],
)
def test_a_bad_setting_is_named(setting):
    with pytest.raises(ValueError, match=next(iter(setting))):
        mhrm(simulate(50, 4, 1, seed=1).responses, **{"n_dimensions": 1, **setting})


def test_agrees_with_mirt_on_the_anxiety_items_however_they_are_keyed(real_data):
    codes = pd.read_csv(real_data / "anxiety.csv").loc[:, "R1":"R29"].to_numpy() - 1
    slopes = pd.read_csv(real_data / "reference" / "anxiety_mirt_em.csv")["a1"].to_numpy()
    for signs in (np.ones(29), np.resize([1, -1], 29)):
        responses = Responses.from_codes(np.where(signs > 0, codes, 4 - codes), 5)
        fit = mhrm(responses, n_dimensions=1, link="logit", seed=1)
        found = fit.loadings[:, 0] * np.sign(fit.loadings[0, 0])
        assert np.sqrt(np.mean((found - signs * slopes) ** 2)) < 0.02
        assert fit.converged and fit.log_likelihood == pytest.approx(-17420.41, abs=0.2)
