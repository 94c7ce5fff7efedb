from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ordim import Estimate, simulate
from ordim.study.measures.intervals import intervals, with_intervals

DATA = simulate(10, 2000, 1, seed=1, categories=[3, 5])


@given(st.integers(0, 10**6), st.integers(1, 40))
def test_the_ends_are_numpys_quantiles(seed, length):
    draws = np.random.default_rng(seed).normal(size=(2, length, 5, 3))
    found = with_intervals(Estimate(3, draws={"thresholds": draws, "loadings": draws})).intervals
    squares = np.sum(draws**2, axis=3)
    for name, values in {"thresholds": draws, "communalities": squares / (1 + squares)}.items():
        assert np.allclose(found[name], np.quantile(values, [0.05, 0.95], axis=(0, 1)))


@pytest.mark.parametrize(("claimed", "coverage"), [(1, 0.9), (0.5, 0.589)])
@pytest.mark.parametrize("link", ["probit", "logit"])
def test_coverage_is_that_of_a_normal_interval(claimed, coverage, link):
    noisy = np.random.default_rng(2).normal(DATA.thresholds, 0.2)
    ends = np.stack([noisy + side * 1.645 * 0.2 * claimed for side in (-1, 1)])
    estimate = Estimate(
        1, link=link, intervals={"thresholds": ends * {"logit": 1.702}.get(link, 1)}
    )
    row = intervals(with_intervals(estimate), DATA)
    assert row["gamma_coverage"] == pytest.approx(coverage, abs=4 * 0.5 / np.sqrt(6000))
    assert row["gamma_width"] == pytest.approx(2 * 1.645 * 0.2 * claimed)


def test_communalities_are_compared_with_the_true_ones():
    truth = DATA.loadings[:, 0] ** 2 / (1 + DATA.loadings[:, 0] ** 2)
    estimate = Estimate(1, intervals={"communalities": np.stack([truth - 1e-6, truth + 1e-6])})
    assert intervals(estimate, DATA)["communality_coverage"] == 1
    assert intervals(estimate, replace(DATA, link="logit"))["communality_coverage"] == 0
    assert intervals(Estimate(1), DATA) == {}
