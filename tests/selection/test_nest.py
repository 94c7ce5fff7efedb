import numpy as np
import pytest
from hypothesis import given
from scipy.stats import binom, ks_2samp

from ordim.model.responses import Responses
from ordim.selection.eigenvalues import parallel_analysis, pearson
from ordim.selection.nest import factor_model, sample_eigenvalues, verdict
from ordim.selection.nest import next_eigenvalue_sufficiency as nest
from tests.selection.rivals import awkward, clustered, keyed, with_idle_items


@pytest.mark.parametrize(("sizes", "missing"), [([8], 0), ([5, 4, 6], 0), ([5, 4, 6], 0.2)])
def test_it_counts_clear_scales(sizes, missing):
    responses = clustered(600, sizes, seed=1, missing=missing)
    assert nest(responses, seed=1).n_dimensions == len(sizes)
    assert nest(with_idle_items(responses), seed=1).n_dimensions == len(sizes)


def test_it_parts_correlated_traits_that_parallel_analysis_merges():
    responses = clustered(1000, [5, 5], seed=1, correlation=0.8)
    assert nest(responses, seed=1).n_dimensions == 2
    assert parallel_analysis(responses, seed=1).n_dimensions == 1


@pytest.mark.parametrize("missing", [0, 0.2])
def test_noise_is_taken_for_a_factor_as_often_as_alpha_says(missing):
    noise = [clustered(200, [6], seed, loading=0, missing=missing) for seed in range(100)]
    found = sum(nest(r, seed=1, resamples=99, alpha=0.2).n_dimensions > 0 for r in noise)
    low, high = binom.interval(0.999, len(noise), 0.2)
    assert low <= found <= high


@pytest.mark.parametrize("n", [4, 30])
def test_wishart_draws_are_like_those_of_data(n):
    rng = np.random.default_rng(1)
    root = np.linalg.cholesky(0.4 + 0.6 * np.eye(6))
    samples = rng.standard_normal((1500, n, 6)) @ root.T
    direct = np.linalg.eigvalsh([np.corrcoef(rows.T) for rows in samples])[:, ::-1]
    for j in range(3):
        assert ks_2samp(sample_eigenvalues(root, n, 1500, rng)[:, j], direct[:, j]).pvalue > 0.001
    assert ks_2samp(sample_eigenvalues(root, 2 * n, 1500, rng)[:, 1], direct[:, 1]).pvalue < 0.001


def test_the_factor_model_is_statsmodels():
    from statsmodels.multivariate.factor import Factor

    correlations = pearson(clustered(300, [5, 4], seed=3).codes)
    fit = Factor(corr=correlations, n_factor=2, method="ml", nobs=300).fit()
    assert factor_model(correlations, 2) == pytest.approx(fit.fitted_cov, abs=1e-3)
    assert factor_model(correlations, 1) != pytest.approx(fit.fitted_cov, abs=0.05)


def test_stopping_early_keeps_the_outcome_of_all_the_samples():
    rng, looks = np.random.default_rng(1), np.arange(50, 1001, 50)
    for total in [0, 10, 40, 49, 50, 60, 300] * 8:
        reached = np.cumsum(rng.permutation(1000) < total)
        verdicts = (verdict(reached[drawn - 1], drawn, 49, 1000) for drawn in looks)
        assert next(v for v in verdicts if v is not None) == (total <= 49)
    assert [verdict(0, drawn, 49, 1000) for drawn in (150, 200)] == [None, True]


def test_it_says_when_the_items_cannot_identify_enough_factors():
    assert "cannot identify" in nest(clustered(500, [2], seed=1), seed=1).warnings[0]
    assert not nest(clustered(500, [6], seed=1), seed=1).warnings


def test_the_seed_decides_a_close_call():
    responses = clustered(200, [6], seed=1, loading=0)

    def counts():
        return [nest(responses, seed=s, resamples=1, alpha=0.5).n_dimensions for s in range(20)]

    assert counts() == counts()
    assert len(set(counts())) > 1


@pytest.mark.filterwarnings("error")
@given(awkward())
def test_any_answers_get_a_count(responses):
    assert 0 <= nest(responses, seed=1, resamples=39).n_dimensions <= responses.n_items


@pytest.mark.parametrize(
    "settings", [{"resamples": 0}, {"resamples": 10}, {"alpha": 0}, {"alpha": 2}, {"seed": -1}]
)
def test_a_bad_setting_is_named(settings):
    with pytest.raises(ValueError, match=next(iter(settings))):
        nest(Responses.from_codes(np.eye(3, dtype=int), 2), **settings)


@pytest.mark.parametrize("name", ["grips", "privacy", "sf12", "austria_students", "oci_r"])
def test_real_counts_are_the_references(real_data, name):
    responses, counts = keyed(real_data, name)
    assert nest(responses, seed=1).n_dimensions == counts["nest"]
