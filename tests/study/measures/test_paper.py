import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.discrete.discrete_model import Logit

from ordim import Estimate, simulate
from ordim.study.measures.paper import aggregate, dimension, errors

DATA = simulate(30, 8, 2, seed=1, categories=[3, 5])


def estimate(k, seed, turn=None):
    rng = np.random.default_rng(seed)
    turn = np.eye(k) if turn is None else turn
    return Estimate(
        k, rng.normal(size=(8, k)) @ turn, DATA.thresholds + 0.1, rng.normal(size=(30, k)) @ turn
    )


@pytest.mark.parametrize("k", [0, 1, 3])
def test_errors_match_their_definitions_whatever_the_dimension(k):
    fit = estimate(k, 2)
    b = fit.loadings @ fit.loadings.T - DATA.loadings @ DATA.loadings.T
    z = fit.scores @ fit.scores.T - DATA.scores @ DATA.scores.T
    expected = {"k_hat": k, "k_true": 2, "gamma_rmse": 0.1, "gamma_bias": 0.1}
    expected |= {"delta_b": np.linalg.norm(b) / 8, "b_bias": b.mean()}
    expected |= {"delta_z": np.linalg.norm(z) / 30, "z_bias": z.mean()}
    assert dimension(fit, DATA) | errors(fit, DATA) == pytest.approx(expected)


@given(st.integers(2, 5), st.integers(0, 1000))
def test_metrics_ignore_rotation_but_not_scale(k, seed):
    turn, plain = stats.ortho_group.rvs(k, random_state=seed), errors(estimate(k, seed), DATA)
    assert errors(estimate(k, seed, turn), DATA) == pytest.approx(plain)
    assert errors(estimate(k, seed, 1.1 * turn), DATA) != pytest.approx(plain)


def test_a_logistic_fit_is_put_on_the_probit_scale():
    fit = Estimate(2, DATA.loadings * 1.702, DATA.thresholds * 1.702, DATA.scores, link="logit")
    row = errors(fit, DATA)
    assert [row["gamma_rmse"], row["delta_b"]] == pytest.approx([0, 0], abs=1e-6)


def test_aggregates_and_their_monte_carlo_errors():
    rows = pd.DataFrame({"k_hat": [3, 3, 1, 2], "k_true": 3, "delta_b": [0.1, 0.2, 0.4, 0.3]})
    summary = aggregate(rows)
    assert summary["delta_b"] == pytest.approx((0.25, stats.sem(rows["delta_b"])))
    assert summary["acc"] == pytest.approx((0.5, 0.25))
    assert summary["mab"] == pytest.approx((1.5, 0.5))
    assert aggregate(rows[:2])["mab"] == (0, 0)


def test_the_right_logistic_model_has_no_error_on_logistic_data():
    data = simulate(20_000, 4, 1, seed=1, link="logit", categories=2, threshold_range=1)
    for j in range(4):
        fit = Logit(data.responses.codes[:, j], np.c_[-np.ones(20_000), data.scores]).fit(disp=0)
        assert (abs(fit.params - [data.thresholds[j, 0], data.loadings[j, 0]]) < 4 * fit.bse).all()
    right = Estimate(1, data.loadings, data.thresholds, link="logit")
    assert list(errors(right, data).values()) == pytest.approx([0] * 4, abs=1e-6)
    assert errors(Estimate(1, data.loadings, link="probit"), data)["b_bias"] > 0.5
