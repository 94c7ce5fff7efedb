import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from ordim import Responses, simulate
from ordim.model.likelihood import answer_log_probabilities, category_probabilities, standardize
from ordim.model.random_cell import random_cell


def test_the_defaults_are_the_papers_design():
    data = simulate(50, 40, 3, seed=1)
    own = data.loadings != 0
    assert own.sum(axis=0).tolist() == [14, 13, 13]
    assert (own.sum(axis=1) == 1).all()
    assert (np.diff(own.argmax(axis=1)) >= 0).all()
    assert stats.kstest(data.loadings[own], stats.uniform(0.25, 1).cdf).pvalue > 0.001
    places = data.thresholds - [-3, -1.5, 0, 1.5]
    assert stats.kstest(places.ravel(), stats.uniform(0, 1.5).cdf).pvalue > 0.001


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"correlation": 0.5, "standardized": True, "loadings": (0.4, 0.7), "skew": 1},
        {"minor": 0.2},
    ],
)
def test_answers_have_the_probabilities_that_the_likelihood_gives_them(options):
    data = simulate(20_000, 6, 2, seed=2, categories=[2, 5, 7], **options)
    chosen = data.responses.codes[:, :, None] == np.arange(7)

    def worst_z(loadings):
        p = category_probabilities(data.scores @ loadings.T, data.thresholds)
        weight = 1 + data.scores.sum(axis=1)[:, None, None]
        spread = np.sqrt(np.sum(weight**2 * p * (1 - p), axis=0) + 1)
        return np.abs(np.sum(weight * (chosen - p), axis=0) / spread).max()

    assert worst_z(data.loadings) < 4
    assert worst_z(data.loadings * 0.8) > 4


def test_options_do_what_they_say():
    data = simulate(
        4000,
        30,
        3,
        3,
        correlation=0.4,
        standardized=True,
        loadings=(0.5, 0.5),
        imbalance=2,
        missing=0.2,
    )
    loadings, _ = standardize(data.loadings, data.thresholds)
    assert set(np.round(loadings @ loadings.T, 9).ravel()) == {0.25, 0.1}
    assert (data.pattern != 0).sum(axis=0).tolist() == [13, 10, 7]
    assert stats.binomtest(int((data.responses.codes < 0).sum()), 120_000, 0.2).pvalue > 0.001
    assert (np.abs(simulate(5, 8, 3, 1, dense=True).loadings) >= 0.25).all()
    crossed = np.sort(np.abs(simulate(5, 30, 2, 1, cross_loadings=0.1).loadings))[:, 0]
    assert 0.05 < crossed.max() <= 0.1


def test_minor_factors_correlate_items_that_share_no_trait():
    def largest(minor):
        return np.abs(
            np.corrcoef(np.asarray(simulate(5000, 12, 0, 4, minor=minor).responses).T) - np.eye(12)
        ).max()

    assert largest(0) < 4 / np.sqrt(5000) < largest(0.2)


@given(st.integers(0, 2**32))
def test_a_random_cell_stays_in_its_ranges_and_repeats(seed):
    data = random_cell(seed)
    (n, q), k = data.responses.shape, data.n_dimensions
    assert 150 <= n <= 1000 and 1 <= k <= 6 and 4 * k <= q <= 12 * k
    assert (np.diff(data.thresholds) > 0).all()
    assert np.array_equal(data.responses.codes, random_cell(seed).responses.codes)


@pytest.mark.parametrize(("link", "oracle"), [("probit", stats.norm), ("logit", stats.logistic)])
def test_the_likelihood_matches_scipy_also_far_in_a_tail(link, oracle):
    thresholds, codes = np.array([[-1.0, 0.5], [0.2, np.nan]]), np.array([[1, 1], [2, -1], [0, 0]])
    scores, loadings = np.array([[0.3], [-40.0], [1.0]]), np.array([[1.0], [2.0]])
    expected = [
        [np.log(oracle.cdf(0.2) - oracle.cdf(-1.3)), oracle.logsf(-0.4)],
        [oracle.logsf(40.5), 0],
        [oracle.logcdf(-2), oracle.logcdf(-1.8)],
    ]
    np.testing.assert_allclose(
        answer_log_probabilities(codes, loadings, thresholds, scores, link), expected
    )


@pytest.mark.parametrize(
    ("settings", "named"),
    [
        ({"k0": 11}, "k0"),
        ({"n": 0}, "n must"),
        ({"categories": 1}, "categories"),
        ({"loadings": 0.5}, "loadings"),
        ({"correlation": 1}, "correlation"),
        ({"items_per_trait": [3, 3]}, "items_per_trait"),
        ({"seed": -1}, "seed"),
    ],
)
def test_bad_settings_are_named(settings, named):
    with pytest.raises(ValueError, match=named):
        simulate(**{"n": 20, "q": 10, "k0": 2, **settings})


def test_responses_refuse_a_code_outside_the_categories():
    with pytest.raises(ValueError, match="I2"):
        Responses.from_codes(np.array([[0, 2], [1, 0]]), 2)
