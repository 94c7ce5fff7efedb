from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import ordim
from ordim.posterior.checks import indices, sampling
from ordim.posterior.checks.least_squares import Structure, principal_axes
from ordim.posterior.checks.residuals import known_polychorics
from tests.posterior.examples import example_fit
from tests.posterior.reference.cases import CASES, case, from_r

COMPARED = ("cfi", "tli", "rmsea", "rmsea_lower", "rmsea_upper")


def sample(responses):
    return sampling.sample_polychorics(responses, known_polychorics(responses))


def exploratory(responses, k):
    data = sample(responses)
    return indices.fit_indices(Structure.exploratory(principal_axes(data, k)), data)[0]


@pytest.mark.parametrize("name", CASES)
def test_indices_are_lavaans(name):
    responses, key = case(name)
    chi_square, df, *others = from_r(name)["exploratory"]
    k = len(set(key.values()))
    found = exploratory(responses, k)
    assert (found["chi_square"], found["df"]) == (pytest.approx(chi_square, rel=0.005), df)
    assert [found[index] for index in COMPARED] == pytest.approx(others, abs=0.001)
    assert exploratory(responses, k - 1)["cfi"] < others[0] - 0.01


def test_probes_stand_in_for_the_whole_covariance(monkeypatch):
    responses, _ = case("simulated")
    monkeypatch.setattr(sampling, "EXACT_PAIRS", 80)
    assert not sample(responses).exact
    found = exploratory(responses, 3)
    expected = from_r("simulated")["exploratory"][2:]
    assert [found[index] for index in COMPARED] == pytest.approx(expected, abs=0.005)


def test_a_true_model_is_rejected_as_often_as_it_should_be():
    design = {"loadings": (0.7, 1.3), "threshold_range": 1.2, "categories": [2, 4], "missing": 0.2}
    samples = [ordim.simulate(500, 8, 2, seed=seed, **design).responses for seed in range(40)]
    assert stats.kstest([exploratory(s, 2)["p_value"] for s in samples], "uniform").pvalue > 0.01
    assert max(exploratory(s, 1)["p_value"] for s in samples[:5]) < 0.001


def test_indices_ignore_the_items_order_and_direction_and_unused_categories():
    responses, _ = case("simulated")
    turned = np.where(responses.codes < 0, -1, 2 * (responses.n_categories - responses.codes))
    other = ordim.Responses.from_codes(turned[:, ::-1], 12)
    assert exploratory(other, 3) == pytest.approx(exploratory(responses, 3), rel=1e-3, abs=1e-6)


def test_pairs_that_never_meet_cost_their_degrees_of_freedom():
    fit = example_fit(n=400)
    codes = fit.responses.codes.copy()
    codes[:200, 0] = codes[200:, 1] = -1
    apart = replace(fit, responses=replace(fit.responses, codes=codes))
    assert (fit.fit_indices["df"], apart.fit_indices["df"]) == (43, 42)
    assert apart.fit_indices["cfi"] > 0.99


def test_a_saturated_model_has_no_indices():
    found = example_fit(q=3, k0=1).fit_indices
    assert found["df"] == 0 and np.isnan([found[index] for index in COMPARED]).all()


@pytest.mark.parametrize(("statistic", "df"), [(30, 20), (900, 50), (2e5, 40_000), (2e5, 300)])
def test_the_rmseas_interval_inverts_the_noncentral_chi_square(statistic, df):
    ends = [indices._noncentrality(statistic, df, tail) for tail in (0.8, 0.05)]
    assert stats.ncx2.cdf(statistic, df, ends) == pytest.approx([0.8, 0.05], abs=0.002)
