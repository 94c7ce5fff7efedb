"""The traits' correlations Φ = LL', and the change between their scores Z and uncorrelated ones.

Φ is made of correlations and second-order loadings, whose prior is uniform wherever Φ is positive
definite. A trait with no items of its own is integrated out.
"""

import math
from typing import NamedTuple

import numpy as np

from ordim.kernels.chain.state import State
from ordim.kernels.jit import step
from ordim.kernels.simd.algebra import cholesky, invert
from ordim.kernels.simd.random import uniform

IS_PATH, ROW, COLUMN, PLACE = range(4)  # the columns of `terms`
MATRICES = 6
FACTOR, PRECISION, _ROOT, _SOLVED, _LINEAR, _SQUARES = range(MATRICES)  # in `work`
_WINDOW = 12.0  # of a slice, in standard errors of a correlation near 0
_SHRINKS = 60  # after which a window is a point


class Correlations(NamedTuple):
    measured: int  # the traits with items, which come first
    size: int  # all the traits
    terms: np.ndarray  # a path leads from COLUMN to ROW; PLACE is in `values`, or −1 if fixed
    weights: np.ndarray  # a term is this times its value, or this alone if fixed
    values: np.ndarray
    work: np.ndarray  # square matrices, as large as the traits and as the pattern's columns


@step
def draw_correlations(state: State, traits: Correlations) -> None:
    """Each value given Z'Z."""
    root = traits.work[_ROOT]
    for h in range(traits.measured):
        for g in range(h + 1):
            root[h, g] = state.grams[0, h, g]
    cholesky(root, traits.measured)
    _slice_values(state, traits, False)


@step
def interweave_correlations(state: State, traits: Correlations, slopes: np.ndarray) -> None:
    """Each value given the answers and the uncorrelated scores U, so that Z = UL' moves with it.

    Z pins a nearly singular Φ down, and U does not (Yu and Meng, 2011). Needs X'U and U'U.
    """
    linear, squares = traits.work[_LINEAR], traits.work[_SQUARES]
    for h in range(traits.measured):
        for g in range(len(slopes)):
            linear[h, g] = squares[h, g] = 0
            for j in range(len(state.cuts)):
                linear[h, g] += slopes[h, j] * state.cross[0, j, g]
                squares[h, g] += slopes[h, j] * slopes[g, j]
        for g in range(traits.measured):
            for pair in range(traits.measured, len(slopes)):
                linear[h, g] -= squares[h, pair] * state.grams[0, pair, g]
    _slice_values(state, traits, True)


@step
def _slice_values(state: State, traits: Correlations, given_answers: bool) -> None:
    """A slice sampler that only shrinks (Neal, 2003)."""
    values, stream = traits.values, state.streams[-1]
    height = _log_density(state, traits, given_answers)
    window = min(2.0, _WINDOW / math.sqrt(state.n))
    for i in range(len(values)):
        start, level = values[i], height + math.log(uniform(stream))
        low = start - window * uniform(stream)
        high = low + window
        for shrinks in range(_SHRINKS + 1):
            values[i] = low + (high - low) * uniform(stream) if shrinks < _SHRINKS else start
            height = _log_density(state, traits, given_answers)
            if height > level:
                break
            low, high = (values[i], high) if values[i] < start else (low, values[i])


@step
def _log_density(state: State, traits: Correlations, given_answers: bool) -> float:
    """NaN unless Φ is positive definite."""
    factor = traits.work[FACTOR]
    _fill(traits, factor)
    cholesky(factor, traits.size)
    if not factor[traits.size - 1, traits.size - 1] > 0:
        return math.nan
    return _of_answers(traits, state.grams[0]) if given_answers else _of_scores(traits, state.n)


@step
def _of_answers(traits: Correlations, grams: np.ndarray) -> float:
    """−‖X − UL'Λ'‖² / 2, less what L leaves alone."""
    factor, linear, squares = traits.work[FACTOR], traits.work[_LINEAR], traits.work[_SQUARES]
    total = 0.0
    for h in range(traits.measured):
        for g in range(traits.measured):
            left = right = 0.0
            for f in range(g, traits.measured):
                left += squares[h, f] * factor[f, g]
            for f in range(h + 1):
                right += factor[h, f] * grams[f, g]
            total += (factor[h, g] * linear[h, g] if g <= h else 0.0) - left * right / 2
    return total


@step
def _of_scores(traits: Correlations, n: int) -> float:
    factor, root, solved = traits.work[FACTOR], traits.work[_ROOT], traits.work[_SOLVED]
    determinant, squares = 1.0, 0.0
    for h in range(traits.measured):
        determinant *= factor[h, h]
        for g in range(h + 1):
            rest = root[h, g]
            for f in range(g, h):
                rest -= factor[h, f] * solved[g, f]
            solved[g, h] = rest / factor[h, h]
            squares += solved[g, h] ** 2
    return -n * math.log(determinant) - squares / 2


@step
def _fill(traits: Correlations, matrix: np.ndarray) -> None:
    """Φ = (I + A) Ψ (I + A)' off its diagonal, for the paths A and the correlations Ψ."""
    size, terms = traits.size, traits.terms
    for h in range(size):
        for g in range(size):
            matrix[h, g] = h == g
    # The correlations come before the paths.
    for t in range(len(terms)):
        h, g, value = terms[t, ROW], terms[t, COLUMN], traits.weights[t]
        if terms[t, PLACE] >= 0:
            value *= traits.values[terms[t, PLACE]]
        if terms[t, IS_PATH]:
            for f in range(size):
                matrix[h, f] = matrix[f, h] = matrix[h, f] + value * matrix[g, f]
        else:
            matrix[h, g] = matrix[g, h] = value
    for h in range(size):
        matrix[h, h] = 1


@step
def factorize(traits: Correlations, k: int) -> None:
    """L and Φ⁻¹ for the pattern's k columns, of which the residual pairs' are independent."""
    factor, precision = traits.work[FACTOR], traits.work[PRECISION]
    _fill(traits, precision)
    for h in range(k):
        for g in range(k):
            if max(h, g) >= traits.measured:
                precision[h, g] = h == g
            factor[h, g] = precision[h, g]
    cholesky(factor, traits.measured)
    invert(precision, traits.measured)


@step
def correlate_sums(state: State, traits: Correlations) -> None:
    """X'Z and Z'Z, from those of the uncorrelated scores."""
    k, squares = state.columns[0], state.grams[0]
    for j in range(len(state.cuts)):
        _times_factor(traits, state.cross[0, j])
    for h in range(k):
        _times_factor(traits, squares[h])
    for h in range(k):
        for g in range(h):
            squares[h, g], squares[g, h] = squares[g, h], squares[h, g]
    for h in range(k):
        _times_factor(traits, squares[h])


@step
def _times_factor(traits: Correlations, vector: np.ndarray) -> None:
    for h in range(traits.measured - 1, -1, -1):
        total = 0.0
        for g in range(h + 1):
            total += traits.work[FACTOR, h, g] * vector[g]
        vector[h] = total


@step
def uncorrelate_slopes(state: State, traits: Correlations, slopes: np.ndarray) -> None:
    """B = ΛL, the loadings of uncorrelated scores, which must be drawn next."""
    for g in range(len(slopes)):
        for j in range(len(state.cuts)):
            total = 0.0
            for h in range(g, max(traits.measured, g + 1)):
                total += slopes[h, j] * traits.work[FACTOR, h, g]
            state.loadings[g, j] = total
