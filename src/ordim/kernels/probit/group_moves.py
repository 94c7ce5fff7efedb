"""Moves of Z and B together that leave ZB' alone (Liu and Sabatti, 2000).

They act on B and on Z'Z, not on Z itself, so Z must be drawn afresh before it is next used.
"""

import math

import numpy as np

from ordim.kernels.chain.state import State
from ordim.kernels.jit import step
from ordim.kernels.probit.spike_slab import ColumnPrior
from ordim.kernels.simd.algebra import blend, dot
from ordim.kernels.simd.lanes import WIDTH, load, store
from ordim.kernels.simd.random import (
    accepts,
    gamma,
    logistic,
    logistic_log_density,
    normal,
    uniform,
    von_mises,
)


@step
def move_columns(state: State, prior: ColumnPrior) -> None:
    """Scale every column, and shear and rotate it with a random partner."""
    k, stream = state.columns[0], state.streams[-1]
    loadings, squares, variances = state.loadings, state.grams[0], state.variances
    for h in range(k):
        if state.active[h] and prior.slab_shape > 0:
            scale_with_variance(stream, loadings, squares, variances, k, h, state.n, prior)
        else:
            scale(stream, loadings, squares, variances, k, h, state.n - len(state.cuts))
        if k > 1:
            g = (h + 1 + int(uniform(stream) * (k - 1))) % k
            shear(stream, loadings, squares, variances, k, h, g)
            rotate(stream, loadings, squares, variances, k, h, g)


@step
def scale_with_variance(
    stream: np.ndarray,
    loadings: np.ndarray,
    squares: np.ndarray,
    variances: np.ndarray,
    k: int,
    h: int,
    n: int,
    prior: ColumnPrior,
) -> None:
    """z_h times c, β_h over c and θ_h over c², where c² is Gamma."""
    rate = squares[h, h] / 2 + prior.slab_scale / variances[h]
    square = gamma(stream, n / 2 + prior.slab_shape) / rate
    variances[h] /= square
    _scale_by(math.sqrt(square), loadings, squares, k, h)


@step
def scale(
    stream: np.ndarray,
    loadings: np.ndarray,
    squares: np.ndarray,
    variances: np.ndarray,
    k: int,
    h: int,
    excess: int,
) -> None:
    """z_h times c and β_h over c, with log c proposed at its mode. `excess` is n − q."""
    s, t = squares[h, h], dot(loadings[h], loadings[h]) / variances[h]
    root = math.sqrt(excess * excess + 4 * s * t)
    centre, width = math.log((excess + root) / (2 * s)) / 2, 0.6 / math.sqrt(2 * root)
    noise = logistic(stream)
    factor = math.exp(centre + width * noise)
    log_ratio = (
        excess * (centre + width * noise) - (s * (factor**2 - 1) + t * (1 / factor**2 - 1)) / 2
    )
    if accepts(
        stream, log_ratio + logistic_log_density(centre / width) - logistic_log_density(noise)
    ):
        _scale_by(factor, loadings, squares, k, h)


@step
def shear(
    stream: np.ndarray,
    loadings: np.ndarray,
    squares: np.ndarray,
    variances: np.ndarray,
    k: int,
    h: int,
    g: int,
) -> None:
    """z_h gains t z_g and β_g loses t β_h, where t is Gaussian."""
    precision = squares[g, g] + dot(loadings[h], loadings[h]) / variances[g]
    linear = dot(loadings[h], loadings[g]) / variances[g] - squares[h, g]
    t = (linear + normal(stream) * math.sqrt(precision)) / precision
    blend(loadings[g], 1.0, loadings[h], -t)
    mix_gram(squares, k, h, g, (1.0, t, 0.0, 1.0))


@step
def rotate(
    stream: np.ndarray,
    loadings: np.ndarray,
    squares: np.ndarray,
    variances: np.ndarray,
    k: int,
    h: int,
    g: int,
) -> None:
    """Turn a pair of columns by φ, where 2φ is von Mises."""
    first, second = loadings[h], loadings[g]
    contrast = (1 / variances[g] - 1 / variances[h]) / 2
    x, y = contrast * (dot(first, first) - dot(second, second)) / 2, contrast * dot(first, second)
    angle = (math.atan2(y, x) + von_mises(stream, math.sqrt(x * x + y * y))) / 2
    cosine, sine = math.cos(angle), math.sin(angle)
    for i in range(0, len(first), WIDTH):
        a, b = load(first, i), load(second, i)
        store(first, i, cosine * a + sine * b)
        store(second, i, cosine * b - sine * a)
    mix_gram(squares, k, h, g, (cosine, sine, -sine, cosine))


@step
def _scale_by(factor: float, loadings: np.ndarray, squares: np.ndarray, k: int, h: int) -> None:
    blend(loadings[h], 1 / factor, loadings[h], 0.0)
    for f in range(k):
        squares[h, f] *= factor
        squares[f, h] *= factor


@step
def mix_gram(
    squares: np.ndarray, k: int, h: int, g: int, by: tuple[float, float, float, float]
) -> None:
    """Z'Z after (z_h, z_g) become (a z_h + b z_g, c z_h + d z_g)."""
    a, b, c, d = by
    for f in range(k):
        x, y = squares[h, f], squares[g, f]
        squares[h, f], squares[g, f] = a * x + b * y, c * x + d * y
    for f in range(k):
        x, y = squares[f, h], squares[f, g]
        squares[f, h], squares[f, g] = a * x + b * y, c * x + d * y
