from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from scipy import integrate, optimize
from scipy.special import ndtr, ndtri

from ordim.model.polychoric import polychoric
from ordim.model.responses import Responses
from ordim.model.simulation import simulate
from ordim.selection.eigenvalues import pearson
from tests.selection.psych import CASES, responses_of


def from_table(table):
    cells = np.argwhere(np.ones_like(table))
    return Responses.from_codes(np.repeat(cells, np.ravel(table), axis=0), np.shape(table))


@pytest.mark.parametrize("name", CASES)
def test_agrees_with_psych_where_pearson_does_not(name):
    responses, expected = responses_of(CASES[name]), CASES[name]["polychoric"]
    np.testing.assert_allclose(polychoric(responses).ravel(), expected, atol=2e-4)
    assert np.abs(pearson(responses.codes).ravel() - expected).max() > 0.02


@pytest.mark.parametrize("agree", [1, 30, 50, 70, 95])
def test_a_median_split_has_a_closed_form(agree):
    table = [[agree, 100 - agree], [100 - agree, agree]]
    expected = max(-np.cos(np.pi * agree / 100), -0.99)
    assert polychoric(from_table(table))[0, 1] == pytest.approx(expected, abs=1e-6)


def by_quadrature(table, added=0):
    table = np.array(table)
    rows, columns = (ndtri(np.r_[0, table.sum(axis).cumsum()] / table.sum()) for axis in (1, 0))
    counts = table + added

    def deviance(rho):
        def density(x):
            return np.exp(-(x**2) / 2) * np.diff(ndtr((columns - rho * x) / np.sqrt(1 - rho**2)))

        cells = np.array([integrate.quad_vec(density, *e)[0] for e in pairwise(rows.clip(-9, 9))])
        return -np.sum(counts[counts > 0] * np.log(cells[counts > 0]))

    return optimize.minimize_scalar(deviance, bounds=(0, 0.97), options={"xatol": 1e-7}).x


def test_maximizes_the_likelihood_of_a_sparse_table():
    table = [[60, 4, 0, 1], [5, 40, 6, 0], [0, 3, 30, 9]]
    assert polychoric(from_table(table))[0, 1] == pytest.approx(by_quadrature(table), abs=1e-5)


def test_a_table_without_discordant_pairs_gets_half_a_count_in_a_corner():
    table, corner = [[30, 40, 50], [0, 0, 20], [0, 0, 10]], np.diag([0.5], -2)
    estimate = polychoric(from_table(table))[0, 1]
    assert estimate == pytest.approx(by_quadrature(table, corner), abs=1e-5)
    assert estimate < 0.8 < by_quadrature(table)


def test_recovers_the_latent_correlations_with_answers_missing():
    data = simulate(20_000, 6, 2, seed=3, categories=[2, 3, 7], threshold_range=1, missing=0.3)
    standardized = data.loadings / np.sqrt(1 + np.sum(data.loadings**2, axis=1, keepdims=True))
    error = np.triu(polychoric(data.responses) - standardized @ standardized.T, 1)
    assert np.abs(error).max() < 4 * 2 / np.sqrt(20_000 * 0.7**2)


def test_an_unused_category_changes_nothing():
    gapped = polychoric(from_table([[9, 0, 3], [0, 0, 0], [4, 0, 8]]))
    np.testing.assert_allclose(gapped, polychoric(from_table([[9, 3], [4, 8]])))


def test_items_that_nobody_answered_together_or_that_never_vary_are_uncorrelated():
    codes = np.array([[0, -1, 1, -1], [1, -1, 1, -1], [-1, 0, 1, -1], [-1, 1, 1, -1]])
    np.testing.assert_array_equal(polychoric(Responses.from_codes(codes, 2)), np.eye(4))


@given(
    arrays(np.int8, array_shapes(min_dims=2, max_dims=2, max_side=12), elements=st.integers(-1, 3))
)
def test_reversing_an_item_flips_its_signs(codes):
    reversed_codes = codes.copy()
    reversed_codes[:, 0] = np.where(codes[:, 0] < 0, -1, 3 - codes[:, 0])
    before, after = (polychoric(Responses.from_codes(c, 4)) for c in (codes, reversed_codes))
    assert np.all(np.abs(before) <= 1)
    np.testing.assert_allclose(after[0, 1:], -before[0, 1:], atol=1e-5)
    np.testing.assert_array_equal(after[1:, 1:], before[1:, 1:])
