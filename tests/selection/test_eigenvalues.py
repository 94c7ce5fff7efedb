from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from scipy.stats import binom

from ordim.model.responses import Responses
from ordim.model.simulation import simulate
from ordim.selection.eigenvalues import (
    average_partials,
    count_leading,
    empirical_kaiser,
    minimum_average_partial,
    parallel_analysis,
    parallel_eigenvalues,
    pearson,
)
from tests.selection.psych import CASES, responses_of

RULES = [
    partial(parallel_analysis, permutations=20),
    partial(parallel_analysis, permutations=20, correlations="polychoric"),
    minimum_average_partial,
    partial(minimum_average_partial, correlations="polychoric"),
    empirical_kaiser,
]


@pytest.mark.parametrize("name", CASES)
def test_correlations_and_average_partials_agree_with_psych(name):
    correlations = pearson(responses_of(CASES[name]).codes)
    np.testing.assert_allclose(correlations.ravel(), CASES[name]["pearson"], atol=1e-6)
    np.testing.assert_allclose(average_partials(correlations)[1:4], CASES[name]["map"], atol=1e-6)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(("k0", "missing"), [(1, 0), (3, 0), (3, 0.2)])
def test_every_rule_finds_clear_traits(rule, k0, missing):
    data = simulate(600, 24, k0, seed=k0, loadings=(0.8, 1.2), missing=missing)
    assert rule(data.responses, seed=1).n_dimensions == k0


def test_parallel_analysis_finds_traits_in_noise_as_often_as_its_quantile_says():
    noise = [simulate(60, 5, 0, seed=seed, missing=0.2).responses for seed in range(120)]

    def alarms(quantile):
        rule = partial(parallel_analysis, seed=0, permutations=41, quantile=quantile)
        return sum(rule(responses).n_dimensions > 0 for responses in noise)

    # The 95% quantile of 41 values is the third largest, which a 42nd exceeds 3 times in 42.
    low, high = binom.interval(0.999, len(noise), 3 / 42)
    assert low <= alarms(0.95) <= high < alarms(0.5)


def test_the_reference_eigenvalues_are_those_of_independent_items():
    responses = simulate(2000, 20, 2, seed=1).responses
    observed, reference = parallel_eigenvalues(responses, seed=1, permutations=30, quantile=0.5)
    np.testing.assert_allclose(observed[::-1], np.linalg.eigvalsh(np.corrcoef(responses.codes.T)))
    assert 1.15 < reference[0] < (1 + np.sqrt(20 / 2000)) ** 2 < observed[1]


def test_counting_stops_at_the_first_eigenvalue_that_fails():
    assert count_leading(np.array([3.0, 1.1, 1.05, 0.2]), np.array([1.3, 1.2, 1.0, 0.9])) == 1


@pytest.mark.parametrize("seed", range(8))
def test_the_empirical_kaiser_criterion_follows_its_formula(seed):
    n, q = 120, 18
    responses = simulate(n, q, 4, seed=seed, correlation=0.4).responses
    values, k = np.linalg.eigvalsh(np.corrcoef(responses.codes.T))[::-1], 0
    while values[k] > max((q - values[:k].sum()) / (q - k) * (1 + np.sqrt(q / n)) ** 2, 1):
        k += 1
    assert empirical_kaiser(responses).n_dimensions == k


@given(
    arrays(np.int8, array_shapes(min_dims=2, max_dims=2, max_side=8), elements=st.integers(-1, 2)),
    st.sampled_from(RULES),
)
def test_any_answers_get_a_dimension(codes, rule):
    with np.errstate(all="raise", under="ignore"):
        assert 0 <= rule(Responses.from_codes(codes, 3), seed=1).n_dimensions < codes.shape[1]


@pytest.mark.parametrize(
    "setting", [{"correlations": "spearman"}, {"permutations": 0}, {"quantile": 95}, {"seed": -1}]
)
def test_a_bad_setting_is_named(setting):
    with pytest.raises(ValueError, match=next(iter(setting))):
        parallel_analysis(simulate(20, 4, 1, seed=1).responses, **setting)
