import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ordim.model.likelihood import LINKS, answer_log_probabilities
from ordim.model.simulation import simulate
from ordim.model.vectorized import Likelihood

DATA = simulate(70, 6, 2, seed=1, categories=[5, 2, 3], dense=True, missing=0.2)
CODES = DATA.responses.codes


def differences(function, point, step=1e-3):
    """Row by row, the gradient and minus the Hessian of a function that keeps rows apart."""
    moves = step * np.eye(point.shape[1])

    def gradient(at):
        return np.array([function(at + m) - function(at - m) for m in moves]).T / (2 * step)

    information = [gradient(point - m) - gradient(point + m) for m in moves]
    return gradient(point), np.stack(information, axis=1) / (2 * step)


@given(
    st.sampled_from(LINKS), st.integers(1, 70), st.integers(0, 4), st.floats(0, 30), st.integers(0)
)
def test_agrees_with_double_precision_far_into_the_tails(link, n, k, spread, seed):
    data = simulate(n, 5, k, seed=seed, categories=[2, 7, 3], missing=0.2)
    codes, points = data.responses.codes, np.array([data.scores, spread * data.scores])
    items = data.loadings, data.thresholds
    expected = np.array([answer_log_probabilities(codes, *items, z, link) for z in points])
    likelihood = Likelihood(codes, link)
    close = {"rtol": 1e-4, "atol": 1e-3}  # a narrow category's probability is a small difference
    np.testing.assert_allclose(
        likelihood.by_respondent(*items, points.mT), expected.sum(axis=2), **close
    )
    sums = likelihood.over_draws(*(np.array([x, x]) for x in items), points.mT)
    np.testing.assert_allclose(
        sums.mT, np.sum([np.exp(expected), expected, expected**2], 1), **close
    )


@pytest.mark.parametrize("link", LINKS)
@pytest.mark.parametrize("spread", [1, 6])
def test_score_derivatives_match_finite_differences(link, spread):
    items, scores = (DATA.loadings, DATA.thresholds), spread * DATA.scores

    def by_respondent(z):
        return answer_log_probabilities(CODES, *items, z, link).sum(axis=1)

    expected = by_respondent(scores), *differences(by_respondent, scores)
    found = Likelihood(CODES, link).score_derivatives(*items, scores.T)
    for one, other in zip(found, expected, strict=True):
        np.testing.assert_allclose(one, other, rtol=1e-4, atol=1e-3)


@pytest.mark.parametrize("link", LINKS)
def test_item_derivatives_match_finite_differences_of_their_own_link(link):
    def by_item(rows):
        return answer_log_probabilities(CODES, rows[:, :2], rows[:, 2:], DATA.scores, link).sum(0)

    expected = differences(by_item, np.hstack([DATA.loadings, DATA.thresholds]), step=1e-4)
    for used in LINKS:
        likelihood = Likelihood(CODES, used)
        found = likelihood.item_derivatives(DATA.loadings, DATA.thresholds, DATA.scores.T)
        for one, other in zip(found, expected, strict=True):
            assert np.allclose(one, other, rtol=1e-4, atol=1e-3) == (used == link)


def test_parameters_for_other_items_are_refused():
    with pytest.raises(ValueError, match="each of 6 items"):
        Likelihood(CODES).item_derivatives(DATA.loadings[:5], DATA.thresholds, DATA.scores.T)
