from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import ordim
from ordim.posterior.scales.agreement import compare, key_from_names, weak_factors
from tests.posterior.examples import example_fit


def verdicts(scales, factors):
    """Each letter is an item: its scale, and the factor that it loads on, or a dot for none."""
    loadings = 0.6 * pd.get_dummies(list(factors)).drop(columns=".", errors="ignore")
    return {
        s.name: (s.verdict, "".join(s.factors), list(s.strays))
        for s in compare(dict(enumerate(scales)), loadings)
    }


@pytest.mark.parametrize(
    ("factors", "a", "b"),
    [
        ("111111222222", ("found", "1", []), ("found", "2", [])),
        ("111112222223", ("found", "1", [5]), ("found", "2", [11])),
        ("111111111122", ("merged", "1", []), ("merged", "1", [10, 11])),
        ("111333222222", ("split", "13", []), ("found", "2", [])),
        ("11....222222", ("scattered", "", []), ("found", "2", [])),
    ],
)
def test_each_scale_gets_its_verdict(factors, a, b):
    assert verdicts("aaaaaabbbbbb", factors) == {"a": a, "b": b}


@pytest.mark.parametrize(
    ("names", "scales"),
    [
        ("A1 A2 A3 C1 C2 C3", {"A", "C"}),
        ("phq_1 phq_2r phq_3 gad.01 gad.02 gad.03", {"phq", "gad"}),
        ("Q5_1 Q5_2 Q5_3 Q6_1 Q6_2 Q6_3", {"Q5", "Q6"}),
        ("Q1 Q2 Q3 Q14 Q15 Q26", set()),
        ("A1 A2 A3 C1 C2 C3 calm warm", set()),
        ("1 2 3 4 5 6", set()),
    ],
)
def test_names_suggest_a_key_only_where_they_clearly_do(names, scales):
    assert set((key_from_names(names.split()) or {}).values()) == scales


def test_a_factor_needs_three_strong_items():
    loadings = pd.DataFrame({"F1": [0.5, 0.5, -0.5, 0, 0, 0], "F2": [0, 0, 0, 0.8, 0.8, 0.35]})
    assert weak_factors(loadings) == {"F2": [3, 4, 5]}


def test_sound_items_get_no_advice():
    assert example_fit(n=300, q=24, k0=3, correlation=0.3).item_advice().empty


def test_planted_faults_are_found_and_dropping_them_is_costed():
    fit = example_fit(n=1000, q=16)
    codes, slopes = fit.responses.codes.copy(), fit.estimate.loadings.copy()
    codes[:, 0], slopes[0] = np.random.default_rng(1).permutation(codes[:, 0]), 0.01 * slopes[0]
    codes[:900, 2] = codes[:900, 1]
    slopes[3] = 0.6 * (
        slopes[3] / np.linalg.norm(slopes[3]) + slopes[-1] / np.linalg.norm(slopes[-1])
    )
    responses = replace(fit.responses, codes=codes)
    fit = replace(fit, responses=responses, estimate=replace(fit.estimate, loadings=slopes))
    key = {item: "ab"[8 <= j < 15] for j, item in enumerate(responses.items) if j != 3}
    advice = fit.item_advice(key=key)
    faults = advice["faults"].to_dict()
    assert "weak" in faults["I1"] and "cross-loading" in faults["I4"] and faults["I16"] == "stray"
    assert "redundant" in faults.get("I2", "") + faults.get("I3", "")
    assert advice["severity"].is_monotonic_decreasing
    assert advice.loc["I1", "alpha_without"] > advice.loc["I1", "alpha"] + 0.01


def test_a_facets_items_are_not_called_redundant():
    design = {"loadings": (0.6, 0.62), "standardized": True, "facets": 3, "facet_loading": 0.53}
    fit = example_fit(n=1000, k0=1, **design)
    clusters = np.array([np.zeros(12, dtype=int), np.arange(12) // 4])
    known = replace(fit, estimate=replace(fit.estimate, levels=(1, 3), level_clusters=clusters))
    flat, nested = (each.item_advice()["faults"].str.contains("redundant") for each in (fit, known))
    assert flat.sum() >= 6 and not nested.any()


@pytest.mark.parametrize(("others", "expected"), [(0.7, 2), (2.5, 0)])
def test_near_duplicates_that_took_over_their_factor_are_redundant(others, expected):
    rng, slopes = np.random.default_rng(1), np.array([2.5] * 3 + [others] * 4)[:, None]
    cuts = np.sqrt(1 + slopes**2) * [-1, 0, 1]
    latent = rng.normal(size=(1000, 1)) * slopes.T + rng.normal(size=(1000, 7))
    responses = ordim.Responses.from_codes(np.sum(latent[..., None] > cuts, axis=2), 4)
    advice = ordim.Fit(ordim.Estimate(1, slopes, cuts), responses, "mhrm").item_advice()
    assert advice["faults"].tolist() == ["redundant"] * expected
    assert set(advice.index) <= set(responses.items[:3])
