import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment
from scipy.special import expit

import ordim
from ordim.posterior.arranging import arrange
from ordim.posterior.key import read_key
from tests.posterior.examples import example_fit

ITEMS = [f"I{j}" for j in range(1, 13)]


@pytest.fixture(scope="module")
def fit():
    return example_fit(n=2000, items_per_trait=[4, 8], correlation=0.4)


def test_oblimin_finds_the_traits_largest_first(fit):
    traits = fit.rotate()
    assert traits.loadings.idxmax(axis=1).tolist() == ["F2"] * 4 + ["F1"] * 8
    assert traits.correlations.loc["F1", "F2"] == pytest.approx(0.4, abs=1e-4)
    assert traits.shares.sum() == pytest.approx(traits.communalities.mean())


@pytest.mark.parametrize("rotation", ["oblimin", "varimax", "geomin"])
def test_scores_turn_with_the_loadings(fit, rotation):
    traits = fit.rotate(rotation)
    np.testing.assert_allclose(
        traits.scores @ traits.slopes.T, fit.scores @ fit.loadings.T, atol=1e-9
    )
    lower, upper = traits.loading_intervals
    assert ((lower < traits.loadings) & (traits.loadings < upper)).all(axis=None)


@given(st.integers(0, 1000))
def test_the_arrangement_does_not_depend_on_the_axes_it_is_given(seed):
    pattern = np.kron(np.diag([0.7, 0.6, 0.5]), [[1], [-1.2], [0.9], [0.8]])
    turn = np.linalg.qr(np.random.default_rng(seed).normal(size=(3, 3))).Q
    np.testing.assert_allclose(arrange(pattern @ turn).pattern, pattern, atol=1e-4)


def test_a_key_names_the_traits_and_an_item_outside_it_is_free(fit):
    traits = fit.rotate(key={"calm": ITEMS[:4], "warm": ITEMS[4:-1]})
    assert traits.loadings.idxmax(axis=1).tolist() == ["calm"] * 4 + ["warm"] * 8
    np.testing.assert_allclose(traits.loadings, fit.rotate().loadings, atol=1e-4)


def test_every_form_of_key_reads_alike(tmp_path):
    key = {"I1": "NA", "I2": "NA", "I3": "calm"}
    path = tmp_path / "key.csv"
    path.write_text("\ufeffno;Domain;Item\n1;NA;I1\n2;NA; I2\n3;calm;I3\n4;;I4\n5;x;Z\n", "utf-8")
    forms = [
        path,
        key,
        pd.Series(key),
        pd.DataFrame(key.items()),
        {"NA": ITEMS[:2], "calm": ["I3"]},
    ]
    assert [read_key(form, ITEMS) for form in forms] == [key] * 5


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"rotation": "quartimax"}, "Unknown rotation"),
        ({"rotation": "target"}, "needs a key"),
        ({"key": {"I1": "a"}}, "--dimensions 1"),
        ({"key": {"X1": "a"}}, "none of the items"),
        ({"key": {"a": ["I1"], "b": ["I1"]}}, "both 'a' and 'b'"),
        ({"key": 3}, "A key is"),
    ],
)
def test_bad_rotations_are_refused(fit, arguments, message):
    with pytest.raises(ValueError, match=message):
        fit.rotate(**arguments)


def test_reliability_is_the_squared_correlation_with_the_true_trait():
    data = ordim.simulate(3000, 6, 1, seed=1)
    estimate = ordim.Estimate(1, data.loadings, data.thresholds)
    fit = ordim.Fit(estimate, data.responses, "truth")
    r = np.corrcoef(fit.scores["D1"], data.scores[:, 0])[0, 1]
    error = 2 * r * (1 - r**2) / np.sqrt(3000)
    assert fit.rotate().reliability["F1"] == pytest.approx(r**2, abs=3 * error)
    assert r - r**2 > 6 * error  # so the correlation itself would fail


def test_a_respondent_with_no_answer_has_the_prior():
    fit = example_fit()
    fit.responses.codes[3] = -1
    traits = fit.rotate()
    assert np.flatnonzero((traits.scores == 0).all(axis=1)).tolist() == [3]
    np.testing.assert_allclose(traits.score_sds.iloc[3], 1)


def test_information_has_the_closed_form_of_binary_logistic_items():
    fit = example_fit(k0=1, categories=2, link="logit")
    slopes, levels = fit.rotate().slopes["F1"].to_numpy(), np.array([-2, 0, 1.5])
    p = expit(np.outer(levels, slopes) - fit.estimate.thresholds[:, 0])
    expected = np.sum(slopes**2 * p * (1 - p), axis=1)
    np.testing.assert_allclose(fit.rotate().information(levels)["F1"], expected, rtol=1e-5)


def test_the_bfi_pattern_agrees_with_lavaan_and_gparotation(real_data):
    responses = ordim.read_responses(real_data / "bfi.csv", items="A1:O5")
    fit = ordim.fit(responses, n_dimensions=5, seed=1)
    theirs = pd.read_csv(real_data / "reference/bfi_oblimin_loadings.csv", index_col=0).to_numpy()

    def difference(rotation):
        ours = fit.rotate(rotation).loadings.to_numpy()
        pairs = linear_sum_assignment(-np.abs(theirs.T @ ours))
        matched = ours[:, pairs[1]] * np.sign((theirs.T @ ours)[pairs])
        return np.sqrt(np.mean((matched - theirs) ** 2))

    assert difference("oblimin") < 0.03 < difference("varimax")
