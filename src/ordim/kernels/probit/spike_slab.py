"""Each column's variance θ: a spike at θ0 or an inverse-gamma slab, whatever the column's place.

Given B, a column could never leave the slab for a narrow spike. So θ is drawn twice in a sweep:
with the column's loadings integrated out, and with the scores integrated out.
"""

import math
from typing import NamedTuple

import numpy as np

from ordim.kernels.chain.blocks import GRAM, PROJECT
from ordim.kernels.chain.gibbs_steps import add_up
from ordim.kernels.chain.state import State
from ordim.kernels.chain.thread_pool import for_all_blocks
from ordim.kernels.jit import step
from ordim.kernels.simd.algebra import add_noise, blend, dot, gram, invert
from ordim.kernels.simd.random import accepts, gamma, logistic, logistic_log_density


class ColumnPrior(NamedTuple):
    spike_variance: float  # θ0; 0 keeps every column in the slab
    slab_shape: float  # 0 fixes θ as well
    slab_scale: float
    log_odds: float  # of the slab


@step
def draw_slab_variances(state: State, prior: ColumnPrior) -> None:
    shape = prior.slab_shape + len(state.cuts) / 2
    for h in range(state.columns[0]):
        scale = prior.slab_scale + dot(state.loadings[h], state.loadings[h]) / 2
        state.variances[h] = scale / gamma(state.streams[-1], shape)


@step
def select_given_scores(state: State, prior: ColumnPrior) -> None:
    """Column by column, θ_h with β_h integrated out, and then β_h. Needs X'Z and Z'Z."""
    k, q, stream = state.columns[0], len(state.cuts), state.streams[-1]
    squares = state.grams[0]
    for h in range(k):
        row = state.loadings[h]  # holds R'z_h for now, with R the residuals without column h
        for j in range(q):
            row[j] = state.cross[0, j, h]
        for g in range(k):
            if g != h:
                blend(row, 1.0, state.loadings[g], -squares[h, g])
        state.variances[h], state.active[h] = _draw_variance(
            stream, prior, state.variances[h], state.active[h], q, squares[h, h], dot(row, row)
        )
        variance = 1 / (squares[h, h] + 1 / state.variances[h])
        add_noise(stream, row, variance, math.sqrt(variance), state.free_loadings, h)


@step
def select_without_scores(state: State, prior: ColumnPrior) -> None:
    """θ_h with Z integrated out, holding β_h/√θ_h. Leaves XB in the place of Z, to draw it next."""
    k, stream = state.columns[0], state.streams[-1]
    for_all_blocks(state, PROJECT | GRAM)
    add_up(state.grams)
    projected, inverse, column = state.grams[0], state.matrices[0], state.matrices[1, 0]
    gram(state.loadings, k, inverse)
    for h in range(k):
        inverse[h, h] += 1
    invert(inverse, k)
    for h in range(k):
        old, pivot, energy = state.variances[h], inverse[h, h], 0.0
        for g in range(k):
            column[g] = inverse[h, g]
            for f in range(k):
                energy += inverse[h, g] * projected[g, f] * inverse[h, f]
        a, b = max(1 / pivot - 1, 1e-12) / old, max(energy, 0.0) / (pivot * pivot * old)
        new, state.active[h] = _draw_variance(stream, prior, old, state.active[h], state.n, a, b)
        if new != old:
            # In the old column's units the change is to one diagonal entry: Sherman and Morrison.
            weight = (old / new - 1) / (1 + (old / new - 1) * pivot)
            for g in range(k):
                for f in range(k):
                    inverse[g, f] -= weight * column[g] * column[f]
            state.variances[h], factor = new, math.sqrt(new / old)
            blend(state.loadings[h], factor, state.loadings[h], 0.0)
            for block in range(len(state.scores)):
                blend(state.scores[block, h], factor, state.scores[block, h], 0.0)


@step
def _draw_variance(
    stream: np.ndarray,
    prior: ColumnPrior,
    variance: float,
    active: bool,
    count: int,
    a: float,
    b: float,
) -> tuple[float, bool]:
    """Metropolis steps under the likelihood (1 + θa)^(−count/2) exp(θb / (2 + 2θa)).

    The slab is proposed from a logistic in log θ at its mode. A column in the slab tries a new
    value there; then every column tries to change sides.
    """
    centre, width = _slab_mode(prior, count, a, b)
    candidate = math.exp(centre + width * logistic(stream))
    weight = _log_weight(prior, candidate, centre, width, count, a, b)
    if not active:
        return (candidate, True) if accepts(stream, weight) else (variance, False)
    current = _log_weight(prior, variance, centre, width, count, a, b)
    if accepts(stream, weight - current):
        variance, current = candidate, weight
    return (prior.spike_variance, False) if accepts(stream, -current) else (variance, True)


@step
def _log_weight(
    prior: ColumnPrior, variance: float, centre: float, width: float, count: int, a: float, b: float
) -> float:
    """The posterior odds of this slab value against the spike, over its proposal density."""
    shape, spike, log_variance = prior.slab_shape, prior.spike_variance, math.log(variance)
    value = prior.log_odds + shape * (math.log(prior.slab_scale) - log_variance)
    value -= math.lgamma(shape) + prior.slab_scale / variance
    value -= count / 2 * math.log((1 + variance * a) / (1 + spike * a))
    value += b / 2 * (variance / (1 + variance * a) - spike / (1 + spike * a))
    return value - logistic_log_density((log_variance - centre) / width) + math.log(width)


@step
def _slab_mode(prior: ColumnPrior, count: int, a: float, b: float) -> tuple[float, float]:
    """A mode in log θ, by bisection, and a logistic scale to suit the curvature there."""
    shape, scale, signal = prior.slab_shape, prior.slab_scale, b / (2 * a)
    low, high = scale / (shape + count / 2), (scale + signal / a) / shape
    middle = share = 0.0
    for _ in range(14):
        middle = math.sqrt(low * high)
        share = middle * a / (1 + middle * a)
        if share * (signal * (1 - share) - count / 2) + scale / middle > shape:
            low = middle
        else:
            high = middle
    curvature = share * (1 - share) * (count / 2 - signal * (1 - 2 * share)) + scale / middle
    return math.log(middle), 0.65 / math.sqrt(max(curvature, shape / 2))
