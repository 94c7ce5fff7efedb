"""The options of `simulate` that make answers more like life."""

import hashlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import skew

import ordim
from ordim.model.lifelike.instruments import instrument, instruments
from ordim.model.likelihood import category_probabilities, standardize
from ordim.model.polychoric import polychoric
from ordim.model.random_cell import random_cell

N = 20_000
ERROR = 5 / np.sqrt(N)
EVEN = {"standardized": True, "loadings": (0.6, 0.6), "threshold_range": 2}


def drawn(q=12, k0=2, **options):
    return ordim.simulate(N, q, k0, seed=1, **EVEN, **options)


def test_the_draws_of_the_older_settings_have_not_changed():
    sets = [random_cell(seed) for seed in range(5)] + [
        ordim.simulate(50, 12, 3, 1, **options)
        for options in (
            {},
            {"correlation": 0.4, "minor": 0.1, "missing": 0.2},
            {"dense": True, "categories": [2, 7], "skew": 1},
        )
    ]
    digest = hashlib.sha256(b"".join(data.responses.codes.tobytes() for data in sets))
    assert digest.hexdigest()[:16] == "2d29092617902aa3"  # from release 0.1.1


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, {(0, 1): 0.36, (0, 5): 0.36, (0, 6): 0}),
        ({"facets": 2, "facet_loading": 0.5}, {(0, 2): 0.61, (2, 3): 0.36, (0, 6): 0}),
        ({"doublets": 2, "doublet_size": 3}, {(0, 2): 0.872, (6, 7): 0.872, (2, 3): 0.36}),
        ({"k0": 4, "higher_order": 2, "correlation": 0.5}, {(0, 3): 0.18, (6, 9): 0.18, (0, 6): 0}),
        ({"reversed_items": 0.5}, {(0, 1): -0.36, (0, 2): 0.36, (1, 3): 0.36}),
        ({"reversed_items": 0.5, "acquiescence": 0.5}, {(0, 1): -0.088, (0, 7): 0.2}),
        (
            {"reversed_items": 0.5, "acquiescence": 0.5, "recoded": True},
            {(0, 1): 0.088, (0, 2): 0.488, (0, 7): -0.2},
        ),
    ],
)
def test_the_latent_correlations_are_those_of_the_model(options, expected):
    found = polychoric(drawn(**options).responses)
    assert [found[pair] for pair in expected] == pytest.approx(list(expected.values()), abs=ERROR)


@pytest.mark.parametrize(
    "options",
    [
        {"reversed_items": 0.5, "categories": [3, 5], "facets": 2, "doublets": 1},
        {"structure": "ess4_welfare"},
    ],
)
def test_the_truth_gives_the_answers_their_probabilities(options):
    data = ordim.simulate(N, 8, 2, seed=1, **options)
    observed = data.responses.counts() / N
    for loadings, right in ((data.loadings, True), (3 * data.loadings, False)):
        expected = category_probabilities(data.scores @ loadings.T, data.thresholds, "probit")
        assert (np.abs(expected.mean(axis=0) - observed).max() < ERROR / 2) == right
    slopes = np.corrcoef((data.scores @ data.loadings.T).T, data.responses.codes.T)[:8, 8:]
    assert (np.diag(slopes) > 0).all()


def test_respondents_have_their_styles():
    plain = drawn(q=30).responses.codes
    lined = drawn(q=30, straight_liners=0.1, reversed_items=0.5).responses.codes
    assert np.mean(np.ptp(lined, axis=1) == 0) == pytest.approx(0.1, abs=ERROR / 2)
    assert np.mean(np.ptp(plain, axis=1) == 0) < 0.001
    careless = drawn(q=30, careless=0.2).responses.codes
    changed = np.any(careless != plain, axis=1)
    assert changed.mean() == pytest.approx(0.2, abs=ERROR / 2)
    assert np.bincount(careless[changed].ravel()) / changed.sum() == pytest.approx(6, rel=ERROR)
    guessed = drawn(q=30, guessing=0.25).responses.codes
    assert np.mean(guessed[plain < 4] == 4) == pytest.approx(0.25, abs=ERROR / 2)
    ends = [
        np.mean(c % 4 == 0, axis=1).std() for c in (plain, drawn(30, extreme=0.5).responses.codes)
    ]
    assert ends[1] > 1.3 * ends[0]


def test_skewed_traits_are_standardized():
    scores = drawn(trait_skew=0.4).scores
    assert scores.mean(axis=0) == pytest.approx(0, abs=ERROR)
    assert scores.std(axis=0) == pytest.approx(1, abs=ERROR)
    assert skew(scores) == pytest.approx((np.exp(0.16) + 2) * np.sqrt(np.expm1(0.16)), abs=0.2)


def test_a_structure_gives_the_correlations_of_its_questionnaire():
    data, real = ordim.simulate(N, 28, 4, seed=1, structure="iri"), instrument("iri")
    assert np.abs(polychoric(data.responses) - real.correlations).max() < 1.2 * ERROR
    loadings, _ = standardize(data.loadings, data.thresholds)
    assert np.sqrt(np.mean(np.triu(loadings @ loadings.T - real.correlations, 1) ** 2)) < 0.04


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.sampled_from(sorted(instruments())), st.integers(0, 100))
def test_every_structure_has_credit_and_short_forms(name, seed):
    real = instrument(name)
    assert real.credit and np.linalg.eigvalsh(real.correlations)[0] > 0
    k = 1 + seed % len(real.sizes)
    form = real.short_form(np.random.default_rng(seed), 2 * k, k)
    assert form.sizes.tolist() == [2] * k


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"structure": "nothing"}, "Choose from"),
        ({"structure": "grips"}, "has 8 items"),
        ({"structure": "iri", "correlation": 0.3}, "decides correlation"),
        ({"facets": 4}, "8 items or more"),
        ({"doublets": 7}, "too few items"),
        ({"higher_order": 3}, "higher_order"),
        ({"straight_liners": 10}, "straight_liners"),
    ],
)
def test_impossible_options_are_refused(options, words):
    with pytest.raises(ValueError, match=words):
        ordim.simulate(10, 12, 2, **options)
