from dataclasses import replace

import numpy as np
import pytest

import ordim
from ordim.posterior.checks.solutions import rival_counts
from tests.posterior.examples import example_fit


def test_rivals_merge_traits_or_add_a_thin_one():
    table = example_fit(n=1000, q=18, k0=3, correlation=0.4).solutions()
    assert list(table.index) == [2, 3, 4]
    assert table["probability"].tolist() == [0, 0.8, 0.2]
    assert table.loc[2, "cfi"] < 0.9 < 0.99 < table.loc[3, "cfi"]
    assert table.loc[2, "change"].endswith("merge")
    assert table.loc[4, "change"].startswith("a new factor")
    assert table.loc[4, "smallest"] < 3 < table.loc[3, "smallest"]


def test_a_trait_that_hides_two_is_seen_to_split():
    one, two = (example_fit(n=600, k0=k) for k in (1, 2))
    hidden = ordim.Fit(
        ordim.Estimate(1, one.estimate.loadings, one.estimate.thresholds), two.responses, "x"
    )
    assert hidden.solutions([2]).loc[2, "change"] == "F1 splits in 2"
    with pytest.raises(ValueError, match="from 1 to 11"):
        hidden.solutions([12])


def test_rivals_are_probable_and_testable():
    chances = np.array([0, 0.01, 0.6, 0.02, 0.37])
    estimate = ordim.Estimate(2, dimension_probabilities=chances, levels=(2, 6))
    assert rival_counts(estimate, 2, 40, [9]) == [2, 4, 1, 3, 6, 9]
    assert rival_counts(estimate, 2, 6, [9]) == [2, 1]


def test_acquiescence_that_the_fit_kept_out_does_not_pass_for_misfit():
    fit = example_fit(n=1000, acquiescence=0.45, reversed_items=0.5, threshold_range=1.5)
    slopes, cuts = fit.estimate.loadings, fit.estimate.thresholds
    noise = np.sqrt(1 + 0.45**2 * (1 + np.sum(slopes**2, axis=1, keepdims=True)))
    unaware, aware = (
        replace(fit, estimate=ordim.Estimate(2, slopes / noise, cuts / noise, diagnostics=figures))
        for figures in ({}, {"acquiescence_sd": 0.4})
    )
    assert unaware.fit_indices["cfi"] < 0.9 and unaware.srmr > 0.15
    assert aware.fit_indices["cfi"] > 0.99 and aware.srmr < 0.05 and aware.item_advice().empty
    assert aware.fit_indices["df"] == 33  # that of three factors
    table = aware.solutions([1, 3])
    assert table.loc[1, "cfi"] < 0.9 and table.loc[3, "smallest"] < 2
