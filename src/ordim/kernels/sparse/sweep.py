"""The sparse model's sampler.

The scores are integrated out, so one item can leave for an empty column, and traits come and go
one item at a time.
"""

import math

import numpy as np

from ordim.kernels.jit import kernel, step
from ordim.kernels.simd.algebra import dots, invert
from ordim.kernels.simd.random import accepts, categorical, normal, uniform
from ordim.kernels.sparse.items import draw_item
from ordim.kernels.sparse.state import (
    CORRELATION,
    COVARIANCE,
    LEVEL,
    PRECISION,
    PROJECTED,
    SPREAD,
    WORK,
    Structure,
    StructurePrior,
    inner,
)


@kernel
def run_sweeps(s: Structure, prior: StructurePrior, sizes: np.ndarray, scales: np.ndarray) -> None:
    """One sweep for each row of `sizes`, which takes each column's number of items.

    The row of `scales` takes each column's SD of cross-loadings, and then the primary level.
    """
    for t in range(len(sizes)):
        _summarize(s)
        _draw_correlations(s, prior)
        for j in range(len(s.owners)):
            draw_item(s, prior, j)
        _draw_scales(s, prior)
        _flip_columns(s, prior)
        _draw_evenness(s, prior)
        scales[t, -1] = s.hyper[LEVEL]
        for h in range(sizes.shape[1]):
            sizes[t, h], scales[t, h] = s.sizes[h], s.cross[h]


@step
def _draw_evenness(s: Structure, prior: StructurePrior) -> None:
    for e in range(len(prior.by_size)):
        occupied, value = 0, 0.0
        for h in range(len(s.cross)):
            occupied += s.sizes[h] > 0
            value += prior.by_size[e, s.sizes[h]]
        s.choices[e] = value + prior.by_count[e, occupied, s.sizes[-1]]
    s.evenness[0] = categorical(s.stream, s.choices, len(prior.by_size))


@step
def _summarize(s: Structure) -> None:
    """A, T and W from nothing, so that rounding does not build up."""
    k, t, w = len(s.cross), s.matrices[PRECISION], s.matrices[PROJECTED]
    for h in range(k):
        for j in range(len(s.owners)):
            s.weights[h, j] = s.loadings[j, h] / s.uniqueness[j]
        for g in range(k):
            t[h, g] = w[h, g] = 0
    for j in range(len(s.owners)):
        dots(s.weights, k, s.observed[j], s.shared)
        for h in range(k):
            for g in range(k):
                t[h, g] += s.weights[h, j] * s.loadings[j, g]
                w[h, g] += s.shared[h] * s.weights[g, j]


@step
def _draw_correlations(s: Structure, prior: StructurePrior) -> None:
    """Random walks: of each column's correlations, of all of them with r, and of r alone."""
    k, phi, saved = len(s.cross), s.correlations, s.matrices[WORK]
    current = _log_likelihood(s) + _log_correlation_prior(s, prior)
    for move in range(2 * k + 2):
        typical, jacobian = s.hyper[CORRELATION], 0.0
        for h in range(k):
            for g in range(k):
                saved[h, g] = phi[h, g]
        size = math.exp(-1.7 - 2 * uniform(s.stream))
        if move < 2 * k:
            h, partner = move // 2, int(uniform(s.stream) * k)
            for g in range(k):
                if g != h and (move % 2 or g == partner):
                    phi[h, g] = phi[g, h] = phi[h, g] + size * normal(s.stream)
        else:
            s.hyper[CORRELATION] += size * normal(s.stream)
            ratio = (1 - s.hyper[CORRELATION]) / (1 - typical)
            if move == 2 * k and ratio > 0:
                jacobian = k * (k - 1) / 2 * math.log(ratio)
                for h in range(k):
                    for g in range(k):
                        phi[h, g] = 1 - ratio * (1 - phi[h, g])
        proposed = _log_likelihood(s) + _log_correlation_prior(s, prior)
        if accepts(s.stream, proposed - current + jacobian):
            current = proposed
        else:
            s.hyper[CORRELATION] = typical
            for h in range(k):
                for g in range(k):
                    phi[h, g] = saved[h, g]
    _log_likelihood(s)


@step
def _log_likelihood(s: Structure) -> float:
    """As far as it depends on Φ. Leaves M."""
    k, m = len(s.cross), s.matrices[COVARIANCE]
    for h in range(k):
        for g in range(k):
            m[h, g] = s.correlations[h, g]
    value = invert(m, k)
    for h in range(k):
        for g in range(k):
            m[h, g] += s.matrices[PRECISION, h, g]
    value += invert(m, k)
    for h in range(k):
        value -= inner(m[h], s.matrices[PROJECTED, h])
    return -s.n / 2 * value


@step
def _log_correlation_prior(s: Structure, prior: StructurePrior) -> float:
    typical = s.hyper[CORRELATION]
    if not 0 <= typical <= prior.most_correlation:
        return -np.inf
    scale = prior.scatter * (1 - typical)
    value = -((typical / prior.correlation_sd) ** 2) / 2
    for h in range(len(s.cross)):
        product = 1.0
        for g in range(h):
            product *= 1 + ((s.correlations[h, g] - typical) / scale) ** 2 / 4
        value -= 2.5 * math.log(product) + h * math.log(scale)
    return value


@step
def _flip_columns(s: Structure, prior: StructurePrior) -> None:
    """Reversing a trait changes only the prior of Φ, which prefers positive correlations."""
    current = _log_correlation_prior(s, prior)
    for h in range(len(s.cross)):
        _flip_correlations(s.correlations, h)
        proposed = _log_correlation_prior(s, prior)
        if accepts(s.stream, proposed - current):
            current = proposed
            for j in range(len(s.owners)):
                s.loadings[j, h] *= -1
                s.signs[j] *= -1 if s.owners[j] == h else 1
        else:
            _flip_correlations(s.correlations, h)


@step
def _flip_correlations(correlations: np.ndarray, h: int) -> None:
    for g in range(len(correlations)):
        correlations[h, g] *= -1
        correlations[g, h] *= -1


@step
def _draw_scales(s: Structure, prior: StructurePrior) -> None:
    k, q = len(s.cross), len(s.owners)
    first = second = 0.0
    for h in range(k):
        squares = 0.0
        for j in range(q):
            loading = s.loadings[j, h] / s.attenuation[j]
            if s.owners[j] == h:
                first, second = first + s.signs[j] * loading, second + loading * loading
            else:
                squares += loading * loading
        s.cross[h] = _draw_sd(
            s.stream, s.cross[h], q - s.sizes[h], squares, prior.cross, prior.log_sd
        )
    count, variance = q - s.sizes[k], s.hyper[SPREAD] ** 2
    precision = count / variance + 1 / prior.level_sd**2
    linear = first / variance + prior.level / prior.level_sd**2
    level = (linear + normal(s.stream) * math.sqrt(precision)) / precision
    if level > 0:
        s.hyper[LEVEL] = level
    second += s.hyper[LEVEL] * (count * s.hyper[LEVEL] - 2 * first)
    s.hyper[SPREAD] = _draw_sd(s.stream, s.hyper[SPREAD], count, second, prior.spread, prior.log_sd)


@step
def _draw_sd(
    stream: np.ndarray, sd: float, count: int, squares: float, centre: float, log_sd: float
) -> float:
    """A random walk for the SD of normal values, under a log-normal prior."""
    move = 2 * normal(stream) / math.sqrt(2 * count + 1 / log_sd**2)
    distance = math.log(sd / centre)
    log_ratio = -count * move - squares / (2 * sd * sd) * math.expm1(-2 * move)
    log_ratio += (distance**2 - (distance + move) ** 2) / (2 * log_sd**2)
    return sd * math.exp(move) if accepts(stream, log_ratio) else sd
