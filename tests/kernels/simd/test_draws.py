import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special as exact
from scipy import stats

from ordim.kernels.simd import random, special
from ordim.kernels.simd.lanes import WIDTH, load, store
from ordim.kernels.simd.truncated import ROWS, UNBOUNDED, draw_truncated

COUNT = 2**16


def stream(seed=1):
    return random.new_streams(np.random.default_rng(seed), 1)[0]


@numba.njit
def _truncated(stream, inputs, out):
    draw_truncated(stream, inputs, out)


def truncated(mean, lower, upper, count=COUNT):
    inputs, out = np.empty((ROWS, count), np.float32), np.empty(count, np.float32)
    inputs[:3].T[:] = mean, lower, upper
    _truncated(stream(), inputs, out)
    return out.astype(float)


INTERVALS = [
    (0.3, -UNBOUNDED, UNBOUNDED),
    (0.3, -1, 0.5),
    (-1, 0.5, 2),
    (1, -UNBOUNDED, -1),
    (0, 4.2, UNBOUNDED),  # either side of where the exact draw takes over
    (0, 4.3, UNBOUNDED),
    (0, 0, 1.2e-3),
    (0, 0, 1.4e-3),
    (0, 8, UNBOUNDED),
    (8, -0.25, 0),
    (-40, 0, UNBOUNDED),
    (0, -UNBOUNDED, -40),
    (0, -5e-7, 5e-7),
    (2, 0, 1e-6),
    (-40, 0, 1e-6),
]


@pytest.mark.parametrize(("mean", "lower", "upper"), INTERVALS)
def test_truncated_draws_follow_scipy(mean, lower, upper):
    drawn = truncated(mean, lower, upper)
    oracle = stats.truncnorm(lower - mean, upper - mean, loc=mean)
    assert stats.kstest(drawn[:20_000], oracle.cdf).pvalue > 1e-4


@pytest.mark.parametrize(("lower", "wrong"), [(-1, 0.05), (8, 0.6), (40, 3)])
def test_draws_from_another_mean_are_caught(lower, wrong):
    oracle = stats.truncnorm(lower, np.inf)
    assert stats.kstest(truncated(wrong, lower, UNBOUNDED)[:20_000], oracle.cdf).pvalue < 1e-4


def test_draws_are_independent_across_lanes_and_in_time():
    drawn = truncated(0, -UNBOUNDED, UNBOUNDED)
    for lag in (1, 2, WIDTH // 2, WIDTH, 2 * WIDTH):
        assert abs(np.mean(drawn[lag:] * drawn[:-lag])) < 4 / np.sqrt(COUNT)


@given(*(st.floats(low, 100, width=32) for low in (-100, -100, 0)))
def test_a_draw_lies_in_its_interval(mean, lower, width):
    upper = float(np.float32(lower + width))
    drawn = truncated(mean, lower, upper, WIDTH)
    assert np.all((lower <= drawn) & (drawn <= upper))


@pytest.mark.parametrize(
    ("function", "oracle", "points", "rtol", "atol"),
    [
        (special.exp2, np.exp2, np.linspace(-100, 100, COUNT), 1e-6, 0),
        (special.log2, np.log2, np.geomspace(1e-30, 1e30, COUNT), 1e-6, 1e-6),
        (special.normal_tail, lambda x: exact.ndtr(-x), np.linspace(0, 4, COUNT), 4e-6, 0),
        (special.normal_tail, lambda x: exact.ndtr(-x), np.linspace(4, 7, COUNT), 3e-4, 0),
        (special.normal_quantile, exact.ndtri, np.linspace(1e-7, 1 - 1e-7, COUNT), 0, 1e-5),
        (special.normal_quantile, exact.ndtri, np.geomspace(1e-13, 0.1, COUNT), 1e-5, 0),
    ],
)
def test_special_functions_match_scipy(function, oracle, points, rtol, atol):
    @numba.njit
    def apply(values):
        for i in range(0, len(values), WIDTH):
            store(values, i, function(load(values, i)))

    values = points.astype(np.float32)
    expected = oracle(values.astype(float))
    apply(values)
    np.testing.assert_allclose(values, expected, rtol=rtol, atol=atol)


@numba.njit
def scalar_draws(stream, out):
    for i in range(out.shape[1]):
        out[0, i], out[1, i] = random.uniform(stream), random.normal(stream)
        out[2, i], out[3, i] = random.gamma(stream, 0.4), random.gamma(stream, 25.0)
        out[4, i], out[5, i] = random.beta(stream, 2.0, 0.7), random.logistic(stream)
        out[6, i], out[7, i] = random.von_mises(stream, 0.5), random.von_mises(stream, 4000.0)


def test_scalar_draws_follow_scipy():
    out = np.empty((8, 40_000))
    scalar_draws(stream(), out)
    oracles = [stats.uniform, stats.norm, stats.gamma(0.4), stats.gamma(25), stats.beta(2, 0.7)]
    oracles += [stats.logistic, stats.vonmises(0.5), stats.vonmises(4000)]
    for drawn, oracle in zip(out, oracles, strict=True):
        assert stats.kstest(drawn, oracle.cdf).pvalue > 1e-4
        assert stats.kstest(drawn * 1.1, oracle.cdf).pvalue < 1e-4
