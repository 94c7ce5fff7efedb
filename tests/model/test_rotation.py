import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize
from statsmodels.multivariate.factor_rotation import rotate_factors

from ordim.model.rotation import rotate

METHODS = ["oblimin", "varimax", "geomin"]
SIMPLE = np.kron(np.eye(3), np.linspace(0.4, 0.8, 6)[:, None])
CORRELATIONS = 0.4 + 0.6 * np.eye(3)


def unrotated(seed, noise=0.08):
    rng = np.random.default_rng(seed)
    pattern = SIMPLE + noise * rng.standard_normal(SIMPLE.shape)
    return pattern @ np.linalg.cholesky(CORRELATIONS) @ np.linalg.qr(rng.normal(size=(3, 3))).Q


def distance(first, second):
    """Apart from the columns' order and signs."""
    return np.abs(np.sort(np.abs(first)) - np.sort(np.abs(second))).max()


@pytest.mark.parametrize(
    ("method", "theirs"), [("oblimin", ("oblimin", 0, "oblique")), ("varimax", ("varimax",))]
)
def test_agrees_with_statsmodels(method, theirs):
    loadings = unrotated(1)
    expected = rotate_factors(loadings, *theirs)[0]
    assert distance(rotate(loadings, method).pattern, expected) < 1e-4
    assert distance(rotate(loadings, "geomin").pattern, expected) > 1e-2


def test_geomin_agrees_with_a_general_optimizer():
    loadings = unrotated(2)

    def pattern(free):
        axes = free.reshape(3, 3)
        return np.linalg.solve(axes / np.linalg.norm(axes, axis=0), loadings.T).T

    def criterion(free):
        return np.cbrt(np.prod(pattern(free) ** 2 + 0.01, axis=1)).sum()

    best = minimize(criterion, rotate(loadings).axes.ravel())
    assert distance(rotate(loadings, "geomin", starts=10).pattern, pattern(best.x)) < 1e-3


def test_a_true_target_gives_back_the_pattern_and_correlations():
    rotated = rotate(unrotated(3, noise=0), "target", zeros=SIMPLE == 0, starts=5)
    np.testing.assert_allclose(np.abs(rotated.pattern), SIMPLE, atol=1e-4)
    np.testing.assert_allclose(np.abs(rotated.correlations), CORRELATIONS, atol=1e-4)


def test_more_starts_leave_a_saddle_point():
    symmetric = np.repeat([[0.5, 0.5], [0.5, -0.5]], 4, axis=0)
    assert np.abs(rotate(symmetric).pattern).min() > 0.4
    assert np.abs(rotate(symmetric, starts=3).pattern).min(axis=1).max() < 1e-4


@pytest.mark.parametrize("method", METHODS)
def test_a_stack_is_rotated_as_its_matrices_are(method):
    stack = np.array([unrotated(seed) for seed in range(4)])
    alone = [rotate(matrix, method, starts=3).pattern for matrix in stack]
    assert distance(rotate(stack, method, starts=3).pattern, np.array(alone)) < 1e-4


def test_a_warm_start_keeps_the_order_and_signs():
    loadings = unrotated(4)
    start = rotate(loadings).axes[:, [2, 0, 1]] * [1, -1, 1]
    draws = loadings + np.random.default_rng(4).normal(0, 0.02, (20, *loadings.shape))
    assert np.abs(rotate(draws, start=start).axes - start).max() < 0.1


@given(st.integers(0, 1000), st.integers(0, 4), st.sampled_from(METHODS))
def test_rotation_changes_no_implied_correlation(seed, k, method):
    loadings = np.random.default_rng(seed).uniform(-0.5, 0.5, (9, k))
    rotated = rotate(loadings, method)
    implied = rotated.pattern @ rotated.correlations @ rotated.pattern.T
    np.testing.assert_allclose(implied, loadings @ loadings.T, atol=1e-9)
    np.testing.assert_allclose(np.diag(rotated.correlations), 1)


def test_an_unknown_method_is_refused():
    with pytest.raises(ValueError, match=r"quartimax.*oblimin"):
        rotate(SIMPLE, "quartimax")


def test_promax_is_that_of_r():
    """The first two rows of stats::promax."""
    expected = np.array([[-0.4187, -0.0903, 0.024], [-0.3676, -0.0944, 0.0339]])
    assert distance(rotate(unrotated(1), "promax", starts=5).pattern[:2], expected) < 1e-3
    assert distance(rotate(unrotated(1), "oblimin").pattern[:2], expected) > 1e-2


def test_bifactor_recovers_a_general_factor():
    rng = np.random.default_rng(1)
    truth = np.column_stack([rng.uniform(0.3, 0.6, len(SIMPLE)), 0.7 * SIMPLE])
    pattern = rotate(truth @ np.linalg.qr(rng.normal(size=(4, 4))).Q, "bifactor", starts=30).pattern
    assert distance(pattern, truth) < 1e-3 and distance(pattern[:, :1], truth[:, :1]) < 1e-3
