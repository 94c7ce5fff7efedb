"""The hierarchical prior γ_jt ~ N(m_t + a_j, v_t), a_j ~ N(0, τ²), with γ_j in order.

Items with the same number of categories share m, v and τ². The order restricts the joint density,
hyperparameters included, so their conditionals stay conjugate.
"""

import math
from typing import NamedTuple

import numpy as np

from ordim.kernels.chain.state import State
from ordim.kernels.jit import step
from ordim.kernels.simd.random import gamma, normal


class ThresholdPrior(NamedTuple):
    centre_variance: float  # of m
    variance_shape: float  # v and τ² are inverse gamma
    variance_scale: float
    centres: np.ndarray  # m: number of categories × cut
    variances: np.ndarray  # v, likewise; τ² takes the place of cut 0
    offsets: np.ndarray  # a
    scales: np.ndarray  # multiply an item's v: 1, but in a confirmatory model, which pools nothing


def new_threshold_prior(state: State) -> ThresholdPrior:
    """Centred on the chain's starting thresholds."""
    shape = (state.cuts.shape[1],) * 2
    centres = np.zeros(shape)
    for size in np.unique(state.n_categories):
        centres[size, 1:size] = state.cuts[state.n_categories == size, 1:size].mean(axis=0)
    q = len(state.cuts)
    return ThresholdPrior(9.0, 1.0, 0.25, centres, np.ones(shape), np.zeros(q), np.ones(q))


@step
def draw_threshold_prior(state: State, prior: ThresholdPrior) -> None:
    cuts, sizes, stream = state.cuts, state.n_categories, state.streams[-1]
    centres, variances, offsets = prior.centres, prior.variances, prior.offsets
    for j in range(len(cuts)):
        precision, linear = 1 / variances[sizes[j], 0], 0.0
        for c in range(1, sizes[j]):
            precision += 1 / variances[sizes[j], c]
            linear += (cuts[j, c] - centres[sizes[j], c]) / variances[sizes[j], c]
        offsets[j] = (linear + normal(stream) * math.sqrt(precision)) / precision
    for size in range(2, len(centres)):
        for c in range(size):
            count, first, second = 0, 0.0, 0.0
            for j in range(len(cuts)):
                if sizes[j] == size:
                    value = cuts[j, c] - offsets[j] if c else offsets[j]
                    count, first, second = count + 1, first + value, second + value * value
            if count == 0:
                break
            if c:
                precision = count / variances[size, c] + 1 / prior.centre_variance
                linear = first / variances[size, c]
                centres[size, c] = (linear + normal(stream) * math.sqrt(precision)) / precision
                second += centres[size, c] * (count * centres[size, c] - 2 * first)
            shape = prior.variance_shape + count / 2
            variances[size, c] = (prior.variance_scale + second / 2) / gamma(stream, shape)
