"""Moves of one item's thresholds that carry its latent answers along.

Each X keeps its relative place u in its interval, so shifting the cuts by δ adds
(1 − u) δ_c + u δ_{c+1} to its residual. The conditional of δ is then a Gaussian with a tridiagonal
precision, times the Jacobian: gap^count for each inner category.
"""

import math

import numpy as np

from ordim.kernels.jit import step
from ordim.kernels.simd.random import accepts, normal, uniform

# Rows of the workspace, each with an entry for every cut, sentinels included.
CUT, COUNT, PRIOR_MEAN, PRIOR_PRECISION, SHIFT = range(5)
_SLOPE, _DIAGONAL, _NEXT, _PROPOSAL, _PIVOT, _RATIO, _MODE = range(5, 12)
ROWS = 12

_OVERRELAXATION = -0.6  # Adler (1981): overshooting the mode offsets the drag of holding X
_NOISE = 1 - _OVERRELAXATION**2
_WALK_CHANCE = 0.25
# Nothing in the density keeps the cuts around an empty category apart, so Newton's step would cross
# them. The proposal holds that gap nearly fixed, and leaves its width to `slide_thresholds`.
_EMPTY_STIFFNESS, _STIFFEST = 100.0, 1e12  # the second keeps the pivots clear of rounding


@step
def stretch(stream: np.ndarray, tally: np.ndarray, size: int, work: np.ndarray) -> float:
    """Draw work[SHIFT], given the rows before it. Returns the residual sum of squares after."""
    _expand_residuals(tally, size, work)
    current = _log_density(work, SHIFT, size)

    forward = _newton(work, SHIFT, size)
    noise = 0.0
    for c in range(size - 1, 0, -1):
        noise = normal(stream) * math.sqrt(_NOISE / work[_PIVOT, c]) - work[_RATIO, c] * noise
        work[_PROPOSAL, c] = (1 - _OVERRELAXATION) * work[_MODE, c] + noise
    forward -= _distance(work, SHIFT, _PROPOSAL, size)
    proposed = _log_density(work, _PROPOSAL, size)
    if proposed > -np.inf:
        backward = _newton(work, _PROPOSAL, size) - _distance(work, _PROPOSAL, SHIFT, size)
        if accepts(stream, proposed - current + backward - forward):
            current = proposed
            for c in range(1, size):
                work[SHIFT, c] = work[_PROPOSAL, c]

    # Far from the mode a Newton proposal can be refused for ever, and a random walk cannot.
    if uniform(stream) < _WALK_CHANCE:
        for c in range(1, size):
            precision = work[COUNT, c - 1] + work[COUNT, c] + work[PRIOR_PRECISION, c]
            work[_PROPOSAL, c] = work[SHIFT, c] + normal(stream) / math.sqrt(precision * (size - 1))
        if accepts(stream, _log_density(work, _PROPOSAL, size) - current):
            for c in range(1, size):
                work[SHIFT, c] = work[_PROPOSAL, c]
    return tally[0, 1] + _added_squares(work, SHIFT, size)


@step
def _expand_residuals(tally: np.ndarray, size: int, work: np.ndarray) -> None:
    """The residual sum of squares as a quadratic in δ, from the tallies of `blocks.MOMENTS`."""
    for c in range(size + 1):
        work[SHIFT, c] = work[_PROPOSAL, c] = work[_NEXT, c] = work[_MODE, c] = 0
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


@step
def _added_squares(work: np.ndarray, at: int, size: int) -> float:
    added = 0.0
    for c in range(1, size):
        rate = 2 * (work[_SLOPE, c] + work[_NEXT, c] * work[at, c + 1])
        added += work[at, c] * (rate + work[_DIAGONAL, c] * work[at, c])
    return added


@step
def _gap(work: np.ndarray, at: int, c: int) -> float:
    return work[CUT, c + 1] + work[at, c + 1] - work[CUT, c] - work[at, c]


@step
def _log_density(work: np.ndarray, at: int, size: int) -> float:
    value = -_added_squares(work, at, size) / 2
    for c in range(1, size):
        distance = work[CUT, c] + work[at, c] - work[PRIOR_MEAN, c]
        value -= work[PRIOR_PRECISION, c] * distance * distance / 2
        if c < size - 1:
            if not _gap(work, at, c) > 0:
                return -np.inf
            value += work[COUNT, c] * math.log(_gap(work, at, c))
    return value


@step
def _newton(work: np.ndarray, at: int, size: int) -> float:
    """Factor the curvature at work[at] as LDL', and step to the mode. Returns ½ log det."""
    pull_below = bend_below = coupling = ratio = solved = 0.0
    determinant = 1.0
    for c in range(1, size):
        pull = bend = 0.0
        if c < size - 1:
            inverse = 1 / _gap(work, at, c)
            pull = work[COUNT, c] * inverse
            bend = pull * inverse if pull else min(_EMPTY_STIFFNESS * inverse**2, _STIFFEST)
        gradient = pull_below - pull - work[_SLOPE, c] - work[_DIAGONAL, c] * work[at, c]
        gradient -= work[_NEXT, c - 1] * work[at, c - 1] + work[_NEXT, c] * work[at, c + 1]
        gradient -= work[PRIOR_PRECISION, c] * (work[CUT, c] + work[at, c] - work[PRIOR_MEAN, c])
        pivot = work[_DIAGONAL, c] + work[PRIOR_PRECISION, c] + bend_below + bend - ratio * coupling
        solved = gradient - ratio * solved
        coupling = work[_NEXT, c] - bend
        ratio = coupling / pivot
        work[_PIVOT, c], work[_RATIO, c], work[_MODE, c] = pivot, ratio, solved / pivot
        pull_below, bend_below = pull, bend
        determinant *= pivot
    move = 0.0
    for c in range(size - 1, 0, -1):
        move = work[_MODE, c] - work[_RATIO, c] * move
        work[_MODE, c] = work[at, c] + move
    return math.log(determinant) / 2


@step
def _distance(work: np.ndarray, start: int, end: int, size: int) -> float:
    """Minus the exponent of the proposal's density, after `_newton` at `start`."""
    value = above = 0.0
    for c in range(size - 1, 0, -1):
        centre = work[_MODE, c] + _OVERRELAXATION * (work[start, c] - work[_MODE, c])
        here = work[end, c] - centre
        value += work[_PIVOT, c] * (here + work[_RATIO, c] * above) ** 2
        above = here
    return value / (2 * _NOISE)
