"""Moves of one item's thresholds that carry its latent answers along.

Each X keeps its relative place u in its interval, so shifting the cuts by δ adds
(1 − u) δ_c + u δ_{c+1} to its residual. The conditional of δ is then a Gaussian with a tridiagonal
precision, times the Jacobian: gap^count for each inner category. It is drawn gap by gap, along
directions that leave the cuts' weighted mean alone, since such gaps are nearly independent.
"""

import math

import numpy as np

from ordim.kernels.jit import step
from ordim.kernels.simd.random import accepts, gamma, normal, uniform

# Rows of the workspace, each with an entry for every cut, sentinels included.
CUT, COUNT, PRIOR_MEAN, PRIOR_PRECISION, SHIFT = range(5)
_SLOPE, _DIAGONAL, _NEXT, _WEIGHT, _PULL = range(5, 10)
ROWS = 10

_OVERRELAXATION = -0.6  # Adler (1981): overshooting the mode offsets the drag of holding X
_NOISE = 1 - _OVERRELAXATION**2
_FEW, _EXACT_CHANCE = 3, 0.1  # with fewer answers a gap is too skewed to overrelax


@step
def stretch(
    stream: np.ndarray, tally: np.ndarray, size: int, work: np.ndarray, offset: float, spread: float
) -> tuple[float, float]:
    """Draw work[SHIFT], given the rows before it, and move the prior's mean along.

    That mean holds the item's `offset`, whose variance is `spread`. Returns the residual sum of
    squares after the move, and the offset's change.
    """
    _expand_residuals(tally, size, work)
    weight = pull = 0.0  # the sums of the Gaussian's precision matrix, and of its gradient
    for c in range(1, size):
        prior = work[PRIOR_PRECISION, c]
        work[_WEIGHT, c] = work[_NEXT, c - 1] + work[_DIAGONAL, c] + work[_NEXT, c] + prior
        work[_PULL, c] = work[_SLOPE, c] + prior * (work[CUT, c] - work[PRIOR_MEAN, c])
        weight += work[_WEIGHT, c]
        pull += work[_PULL, c]

    weight_above, pull_above, moved_mean = weight, pull, 0.0
    for c in range(1, size - 1):
        weight_above -= work[_WEIGHT, c]
        pull_above -= work[_PULL, c]
        share, gap = weight_above / weight, work[CUT, c + 1] - work[CUT, c]
        curvature = weight_above * (1 - share) - work[_NEXT, c]
        slope = pull_above - share * pull + weight_above * (work[SHIFT, c] - moved_mean)
        growth = move_gap(stream, gap, work[COUNT, c], curvature, slope - curvature * gap) - gap
        work[SHIFT, c + 1] = work[SHIFT, c] + growth
        moved_mean += share * growth

    # The cuts' common shift, with the offset integrated out: given it, many cuts could hardly move.
    tightness = excess = 0.0
    for c in range(1, size):
        work[SHIFT, c] -= moved_mean
        tightness += work[PRIOR_PRECISION, c]
        excess += work[PRIOR_PRECISION, c] * (work[CUT, c] + work[SHIFT, c] - work[PRIOR_MEAN, c])
    follows = spread * tightness / (1 + spread * tightness)
    weight -= follows * tightness
    pull += (1 - follows) * tightness * offset - follows * excess
    common = (_OVERRELAXATION - 1) * pull / weight + normal(stream) * math.sqrt(_NOISE / weight)

    squares = tally[0, 1]
    for c in range(size - 1, 0, -1):
        work[SHIFT, c] += common
        work[PRIOR_MEAN, c] += follows * common
        rate = 2 * (work[_SLOPE, c] + work[_NEXT, c] * work[SHIFT, c + 1])
        squares += work[SHIFT, c] * (rate + work[_DIAGONAL, c] * work[SHIFT, c])
    return squares, follows * common


@step
def move_gap(stream: np.ndarray, gap: float, count: float, a: float, b: float) -> float:
    """Keeps the density of `draw_gap`, mostly by overrelaxing √gap, which is nearly normal.

    Far from the mode that proposal can be refused for ever, and the exact draw cannot.
    """
    if count < _FEW or uniform(stream) < _EXACT_CHANCE:
        return draw_gap(stream, count, a, b)
    mode = (count + 0.5) / _rate(count + 0.5, a, b)
    centre, precision = math.sqrt(mode), 4 * ((count + 0.5) / mode + a * mode)
    old = math.sqrt(gap) - centre
    new = _OVERRELAXATION * old + normal(stream) * math.sqrt(_NOISE / precision)
    moved = (centre + new) ** 2
    log_ratio = (count + 0.5) * math.log(moved / gap) - (moved - gap) * (b + a * (moved + gap) / 2)
    log_ratio += precision * (new * new - old * old) / 2
    return moved if centre + new > 0 and accepts(stream, log_ratio) else gap


@step
def _rate(shape: float, a: float, b: float) -> float:
    """The r that solves r = b + a × shape / r, without cancellation."""
    root = math.sqrt(b * b + 4 * a * shape)
    return (root + b) / 2 if b > 0 else 2 * a * shape / (root - b)


@step
def draw_gap(stream: np.ndarray, count: float, a: float, b: float) -> float:
    """From the density x^count exp(−ax²/2 − bx), by rejection from a Gamma that touches it."""
    rate = _rate(count + 1, a, b)
    while True:
        x = gamma(stream, count + 1) / rate
        if not math.log(uniform(stream)) > -a * (x - (count + 1) / rate) ** 2 / 2:
            return x


@step
def _expand_residuals(tally: np.ndarray, size: int, work: np.ndarray) -> None:
    """The residual sum of squares as a quadratic in δ, from the tallies of `blocks.MOMENTS`."""
    for c in range(size + 1):
        work[SHIFT, c] = work[_NEXT, c] = 0
    work[_SLOPE, 1], work[_DIAGONAL, 1] = tally[0, 0], work[COUNT, 0]
    for c in range(1, size - 1):
        scale = 1 / (work[CUT, c + 1] - work[CUT, c])
        eu, u, uu = tally[c, 1] * scale, tally[c, 2] * scale, tally[c, 3] * scale * scale
        work[_SLOPE, c] += tally[c, 0] - eu
        work[_DIAGONAL, c] += work[COUNT, c] - 2 * u + uu
        work[_NEXT, c] = u - uu
        work[_SLOPE, c + 1], work[_DIAGONAL, c + 1] = eu, uu
    work[_SLOPE, size - 1] += tally[size - 1, 0]
    work[_DIAGONAL, size - 1] += work[COUNT, size - 1]
