import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.stats import multivariate_normal

from ordim.estimators.counting.evidence.correlations import standardized
from ordim.model.simulation import simulate
from ordim.selection.correlations import full_information, nearest_correlations
from ordim.selection.eigenvalues import pearson


def test_the_nearest_correlations_are_those_of_a_general_optimizer():
    matrix = np.array([[1.0, 1, 0], [1, 1, 1], [0, 1, 1]])

    def valid(flat):
        return standardized(flat.reshape(3, 3) @ flat.reshape(3, 3).T)

    best = valid(minimize(lambda x: np.sum((valid(x) - matrix) ** 2), np.eye(3).ravel()).x)
    nearest = nearest_correlations(matrix)
    np.testing.assert_allclose(nearest, best, atol=1e-3)
    assert np.linalg.eigvalsh(nearest)[0] > 0 > np.linalg.eigvalsh(matrix)[0]


def test_sound_correlations_are_left_alone():
    matrix = pearson(simulate(100, 5, 1, seed=1).responses.codes)
    assert np.array_equal(nearest_correlations(matrix), matrix)


def test_full_information_is_pearson_when_nothing_is_missing():
    codes = simulate(200, 6, 2, seed=1).responses.codes
    np.testing.assert_allclose(full_information(codes), np.corrcoef(codes.T), atol=1e-12)


def test_full_information_maximizes_the_likelihood_of_the_answers_given():
    codes = simulate(150, 3, 1, seed=2, missing=0.3, loadings=(0.8, 1.2)).responses.codes
    seen = codes >= 0
    patterns = [p for p in np.unique(seen, axis=0) if p.any()]

    def covariance(x):
        root = np.zeros((3, 3))
        root[np.tril_indices(3)] = x[3:]
        return root @ root.T

    def loss(x):
        return -sum(
            multivariate_normal(x[:3][p], covariance(x)[np.ix_(p, p)])
            .logpdf(codes[(seen == p).all(axis=1)][:, p])
            .sum()
            for p in patterns
        )

    best = standardized(covariance(minimize(loss, [2, 2, 2, 1, 0, 1, 0, 0, 1]).x))
    assert full_information(codes) == pytest.approx(best, abs=1e-3)
    assert pearson(codes) != pytest.approx(best, abs=1e-2)
