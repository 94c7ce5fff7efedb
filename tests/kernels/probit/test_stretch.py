import numba
import numpy as np
import pytest
from scipy import integrate, stats

from ordim.kernels.probit.stretch import draw_gap, move_gap
from ordim.kernels.simd.random import new_streams

# count, a and b of the density x^count exp(−ax²/2 − bx)
DENSITIES = [(0, 2, 5), (0, 30, -20), (4, 1e-6, 9), (5, 40, -3), (300, 250, 100), (1e5, 1e5, 0)]


@numba.njit
def fill(stream, count, a, b, out, moves):
    for i in range(len(out)):
        out[i] = out[i] or draw_gap(stream, count, a, b)
        for _ in range(moves):
            out[i] = move_gap(stream, out[i], count, a, b)


def draws(density, moves, start=0.0):
    out = np.full(10_000, start)
    fill(new_streams(np.random.default_rng(1), 1)[0], *map(float, density), out, moves)
    return out


def p_value(drawn, count, a, b):
    x = np.linspace(1e-12, 2 * drawn.max(), 200_000)
    logs = count * np.log(x) - a * x**2 / 2 - b * x
    cdf = integrate.cumulative_trapezoid(np.exp(logs - logs.max()), x, initial=0)
    return stats.kstest(drawn, lambda at: np.interp(at, x, cdf / cdf[-1])).pvalue


@pytest.mark.parametrize("moves", [0, 5])
@pytest.mark.parametrize("density", DENSITIES)
def test_a_gap_follows_its_integrated_density(density, moves):
    (count, a, b), drawn = density, draws(density, moves)
    assert p_value(drawn, count, a, b) > 1e-4
    assert p_value(drawn, count + np.sqrt(count + 1) / 4, a, b) < 1e-4


@pytest.mark.parametrize("start", [1e-3, 50.0])
def test_a_gap_far_from_its_mode_is_not_stuck(start):
    assert p_value(draws(DENSITIES[-1], 150, start), *DENSITIES[-1]) > 1e-4
