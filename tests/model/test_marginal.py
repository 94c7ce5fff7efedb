from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, optimize, stats

from ordim.model.likelihood import LINKS, answer_log_probabilities
from ordim.model.marginal import BLOCK, score_modes, score_posteriors
from ordim.model.simulation import simulate


def by_quadrature(codes, loadings, thresholds, link):
    """Means, variances and log-likelihoods for one trait."""
    grid = np.linspace(-8, 8, 801)
    values = [
        answer_log_probabilities(codes, loadings, thresholds, np.full((len(codes), 1), z), link)
        for z in grid
    ]
    joint = np.exp(np.sum(values, axis=2)).T * stats.norm.pdf(grid)
    mass, first, second = (integrate.simpson(joint * grid**p, x=grid) for p in range(3))
    return first / mass, second / mass - (first / mass) ** 2, np.log(mass)


@pytest.mark.parametrize("link", LINKS)
def test_one_trait_agrees_with_simpsons_rule_where_the_mode_does_not(link):
    data = simulate(20, 8, 1, seed=1, loadings=(1, 3), categories=[2, 5], missing=0.2)
    codes = data.responses.codes.copy()
    codes[0] = 0  # the floor of the scale, whose posterior is skewed
    arguments = codes, data.loadings, data.thresholds, link
    expected = by_quadrature(*arguments)
    for found, exact in zip(score_posteriors(*arguments), expected, strict=True):
        np.testing.assert_allclose(found.ravel(), exact, atol=1e-4)
    assert np.abs(score_modes(*arguments)[0].ravel() - expected[0]).max() > 0.02


@pytest.mark.parametrize(("k", "tolerance"), [(2, 1e-3), (4, 3e-3), (5, 0.02), (9, 0.02)])
def test_rotated_separate_traits_agree_with_each_trait_alone(k, tolerance):
    data = simulate(10, 6 * k, k, seed=k)
    codes, turn = data.responses.codes, stats.ortho_group.rvs(k, random_state=1)
    parts = [
        by_quadrature(codes[:, own], data.loadings[own, h, None], data.thresholds[own], "probit")
        for h, own in enumerate(data.loadings.T != 0)
    ]
    means, variances, log_likelihoods = np.transpose(parts, (1, 2, 0))
    found = score_posteriors(codes, data.loadings @ turn, data.thresholds)
    np.testing.assert_allclose(found.log_likelihoods, log_likelihoods.sum(axis=1), atol=tolerance)
    np.testing.assert_allclose(found.means @ turn.T, means, atol=tolerance)
    covariances = variances[:, None] * np.eye(k)
    np.testing.assert_allclose(turn @ found.covariances @ turn.T, covariances, atol=tolerance)


def test_the_probit_likelihood_is_a_normal_rectangle_probability():
    data = simulate(5, 4, 3, seed=2, dense=True)
    codes, cuts = data.responses.codes, np.pad(data.thresholds, ((0, 0), (1, 1)))
    cuts[:, [0, -1]] = -np.inf, np.inf
    latent = stats.multivariate_normal(cov=np.eye(4) + data.loadings @ data.loadings.T, seed=1)
    expected = [latent.cdf(cuts[range(4), y + 1], lower_limit=cuts[range(4), y]) for y in codes]
    found = score_posteriors(codes, data.loadings, data.thresholds).log_likelihoods
    np.testing.assert_allclose(np.exp(found), expected, atol=2e-5)


@given(st.sampled_from(LINKS), st.integers(0, 3), st.integers(0))
def test_all_patterns_together_give_back_the_prior(link, k, seed):
    data = simulate(1, 3, k, seed=seed, categories=[2, 3, 4], dense=True)
    patterns = np.array(list(product(range(2), range(3), range(4))))
    means, covariances, logs = score_posteriors(patterns, data.loadings, data.thresholds, link)
    second = np.tensordot(np.exp(logs), covariances + means[:, None] * means[..., None], 1)
    assert np.exp(logs).sum() == pytest.approx(1, abs=1e-3)
    np.testing.assert_allclose(second, np.eye(k), atol=5e-3)


@pytest.mark.parametrize("k", [0, 2, 6])
def test_no_answers_leave_the_prior(k):
    data = simulate(1, 6, k, seed=1)
    found = score_posteriors(np.full((1, 6), -1), data.loadings, data.thresholds)
    for part, prior in zip(found, (np.zeros(k), np.eye(k), 0), strict=True):
        np.testing.assert_allclose(part[0], prior, atol=1e-5)


def test_a_respondent_does_not_depend_on_the_others():
    data = simulate(BLOCK + 9, 12, 5, seed=1)
    codes, items = data.responses.codes, (data.loadings, data.thresholds)
    together, alone = score_posteriors(codes, *items), score_posteriors(codes[-1:], *items)
    for whole, part in zip(together, alone, strict=True):
        np.testing.assert_allclose(whole[-1:], part, atol=1e-5)


@pytest.mark.parametrize("link", LINKS)
@pytest.mark.parametrize("variance", [1, 100])
def test_modes_are_found_for_answers_that_the_model_finds_absurd(link, variance):
    data = simulate(1, 10, 2, seed=1, loadings=(2, 8), dense=True)
    codes = np.vstack([np.zeros(10, int), np.random.default_rng(1).integers(-1, 5, (4, 10))])
    items = data.loadings, data.thresholds

    def loss(z, y):
        return (
            z @ z / (2 * variance) - answer_log_probabilities(y[None], *items, z[None], link).sum()
        )

    modes, _ = score_modes(codes, *items, link, prior_variance=variance)
    for mode, y in zip(modes, codes, strict=True):
        np.testing.assert_allclose(mode, optimize.minimize(loss, np.zeros(2), args=y).x, atol=2e-3)
