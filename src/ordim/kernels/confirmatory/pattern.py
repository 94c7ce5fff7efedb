"""Slopes that are free, shrunk, tied or fixed, given the scores on the model's own traits.

An item's free slopes and its thresholds share a variance u ~ IG. So the prior of its standardized
loadings does not depend on its thresholds or on the other items, and a sharp item is not held back.
"""

import math
from typing import NamedTuple

import numpy as np

from ordim.kernels.chain.gibbs_steps import add_up
from ordim.kernels.chain.state import State
from ordim.kernels.jit import inline, step
from ordim.kernels.probit.group_moves import mix_gram
from ordim.kernels.probit.item_moves import draw_factor, move_answers, move_item, stretch_item
from ordim.kernels.probit.threshold_prior import ThresholdPrior
from ordim.kernels.simd.random import accepts, gamma, normal

_OVERRELAXATION = -0.7  # Adler (1981): overshooting offsets the drag of holding X and Z
_NOISE = 1 - _OVERRELAXATION**2
_SCALE_STEPS = 3


class Pattern(NamedTuple):
    """Its columns are the traits that have items, and then those of the residual pairs."""

    slopes: np.ndarray  # Λ: column × item
    variances: np.ndarray  # of each slope's prior; 0 where it is absent, fixed or tied
    scaled: np.ndarray  # whether that variance is the item's u
    ties: np.ndarray  # ±1 where a slope is ± its column's common one, which is N(0, 1)
    held: np.ndarray  # whether an item has a fixed or tied slope, and so cannot be rescaled
    scalable: np.ndarray  # whether a column has no fixed slope
    shears: np.ndarray  # [h, g]: whether g is free wherever h has a slope
    scale_shape: float  # of u
    scale_scale: float


@step
def move_items(
    state: State, pattern: Pattern, prior: ThresholdPrior, counts: np.ndarray, work: np.ndarray
) -> None:
    """`stretch_and_rescale`, under the pattern's prior."""
    add_up(state.tallies)
    for j in range(len(state.cuts)):
        squares, count, factor = stretch_item(state, prior, counts, work, j), 0, 1.0
        if not pattern.held[j]:
            for h in range(len(pattern.slopes)):
                if pattern.variances[h, j]:
                    squares += pattern.slopes[h, j] ** 2 / pattern.variances[h, j]
                    count += 1
            factor = draw_factor(state, j, count, squares, work)
        move_item(state, j, factor, work)
        for h in range(len(pattern.slopes)):
            pattern.slopes[h, j] *= factor
    move_answers(state)


@step
def draw_slopes(state: State, pattern: Pattern) -> None:
    """One at a time, and a column's tied ones as one. Needs X'Z and Z'Z."""
    slopes, squares, stream = pattern.slopes, state.grams[0], state.streams[-1]
    for h in range(len(slopes)):
        common, tied_precision, tied_linear = 0.0, 1.0, 0.0
        for j in range(len(state.cuts)):
            if pattern.variances[h, j] or pattern.ties[h, j]:
                linear = state.cross[0, j, h] + squares[h, h] * slopes[h, j]
                for g in range(len(slopes)):
                    linear -= squares[h, g] * slopes[g, j]
                if pattern.ties[h, j]:
                    common = pattern.ties[h, j] * slopes[h, j]
                    tied_precision += squares[h, h]
                    tied_linear += pattern.ties[h, j] * linear
                else:
                    precision = squares[h, h] + 1 / pattern.variances[h, j]
                    slopes[h, j] = _overrelaxed(stream, slopes[h, j], linear, precision)
        if tied_precision > 1:
            common = _overrelaxed(stream, common, tied_linear, tied_precision)
            for j in range(len(state.cuts)):
                if pattern.ties[h, j]:
                    slopes[h, j] = pattern.ties[h, j] * common


@inline
def _overrelaxed(stream: np.ndarray, value: float, linear: float, precision: float) -> float:
    mean = linear / precision
    return mean + _OVERRELAXATION * (value - mean) + normal(stream) * math.sqrt(_NOISE / precision)


@step
def draw_item_scales(state: State, pattern: Pattern, prior: ThresholdPrior) -> None:
    for j in range(len(state.cuts)):
        size, squares = state.n_categories[j], 0.0
        count = size - 1
        for c in range(1, size):
            squares += state.cuts[j, c] ** 2 / prior.variances[size, c]
        for h in range(len(pattern.slopes)):
            if pattern.scaled[h, j]:
                squares += pattern.slopes[h, j] ** 2
                count += 1
        shape = pattern.scale_shape + count / 2
        prior.scales[j] = (pattern.scale_scale + squares / 2) / gamma(state.streams[-1], shape)
        for h in range(len(pattern.slopes)):
            if pattern.scaled[h, j]:
                pattern.variances[h, j] = prior.scales[j]


@step
def move_traits(state: State, pattern: Pattern, precision: np.ndarray) -> None:
    """The moves of `group_moves` that keep the pattern, for scores with that prior precision."""
    for h in range(len(pattern.slopes)):
        if pattern.scalable[h]:
            _scale(state, pattern, precision, h)
        for g in range(len(pattern.slopes)):
            if pattern.shears[h, g]:
                _shear(state, pattern, precision, h, g)


@step
def _scale(state: State, pattern: Pattern, precision: np.ndarray, h: int) -> None:
    """z_h times c and λ_h over c, by a random walk of log c."""
    k, squares, stream = len(pattern.slopes), state.grams[0], state.streams[-1]
    excess, penalty, common = state.n, 0.0, 0.0
    for j in range(len(state.cuts)):
        if pattern.variances[h, j]:
            excess -= 1
            penalty += pattern.slopes[h, j] ** 2 / pattern.variances[h, j]
        elif pattern.ties[h, j]:
            common = pattern.slopes[h, j]
    if common:
        excess -= 1
        penalty += common**2
    own, shared = precision[h, h] * squares[h, h], 0.0
    for g in range(k):
        if g != h:
            shared += 2 * precision[h, g] * squares[h, g]
    factor, height = 1.0, -(own + shared + penalty) / 2
    for _ in range(_SCALE_STEPS):
        c = factor * math.exp(2.4 * normal(stream) / math.sqrt(state.n * (1 + precision[h, h])))
        proposed = excess * math.log(c) - (own * c * c + shared * c + penalty / (c * c)) / 2
        if accepts(stream, proposed - height):
            factor, height = c, proposed
    for j in range(len(state.cuts)):
        pattern.slopes[h, j] /= factor
    for g in range(k):
        squares[h, g] *= factor
        squares[g, h] *= factor


@step
def _shear(state: State, pattern: Pattern, precision: np.ndarray, h: int, g: int) -> None:
    """z_h gains t z_g and λ_g loses t λ_h, where t is Gaussian."""
    slopes, squares = pattern.slopes, state.grams[0]
    weight, linear = precision[h, h] * squares[g, g], 0.0
    for f in range(len(slopes)):
        linear -= precision[h, f] * squares[f, g]
    for j in range(len(state.cuts)):
        if slopes[h, j]:
            weight += slopes[h, j] ** 2 / pattern.variances[g, j]
            linear += slopes[h, j] * slopes[g, j] / pattern.variances[g, j]
    t = _overrelaxed(state.streams[-1], 0.0, linear, weight)
    for j in range(len(state.cuts)):
        slopes[g, j] -= t * slopes[h, j]
    mix_gram(squares, len(slopes), h, g, (1.0, t, 0.0, 1.0))
