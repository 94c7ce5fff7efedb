"""The steps of the calibrated sweep that move thresholds."""

import math

import numpy as np

from ordim.kernels.chain.blocks import CROSS, EXTREMES, GRAM, MOVE, slot
from ordim.kernels.chain.gibbs_steps import add_up, draw_threshold
from ordim.kernels.chain.state import State
from ordim.kernels.chain.thread_pool import for_all_blocks
from ordim.kernels.jit import inline, step
from ordim.kernels.probit.stretch import COUNT, CUT, PRIOR_MEAN, PRIOR_PRECISION, SHIFT, stretch
from ordim.kernels.probit.threshold_prior import ThresholdPrior
from ordim.kernels.simd.algebra import blend, cholesky, dot
from ordim.kernels.simd.random import accepts, gamma, normal, uniform

SPARSE = 30  # answers in a category, above which a slide is too short to pay


def slide_only_where_sparse(state: State, counts: np.ndarray) -> None:
    state.sliding[:, 1:] = np.minimum(counts[:, :-1], counts[:, 1:]) <= SPARSE


@step
def stretch_and_rescale(
    state: State, prior: ThresholdPrior, counts: np.ndarray, work: np.ndarray
) -> None:
    """Stretch each item's thresholds, then scale its X, γ and β together (Liu and Wu, 1999).

    Needs the tallies of `blocks.MOMENTS`. Leaves the X nearest to each cut, X'Z and Z'Z.
    """
    k = state.columns[0]
    add_up(state.tallies)
    for j in range(len(state.cuts)):
        squares = stretch_item(state, prior, counts, work, j)
        for h in range(k):
            squares += state.loadings[h, j] ** 2 / state.variances[h]
        factor = draw_factor(state, j, k, squares, work)
        move_item(state, j, factor, work)
        for h in range(k):
            state.loadings[h, j] *= factor
    move_answers(state)


@inline
def stretch_item(
    state: State, prior: ThresholdPrior, counts: np.ndarray, work: np.ndarray, j: int
) -> float:
    """Draw the shifts into `work`. Returns the residual sum of squares after them."""
    size = state.n_categories[j]
    for c in range(size):
        work[CUT, c], work[COUNT, c] = state.cuts[j, c], counts[j, c]
        work[PRIOR_MEAN, c] = prior.centres[size, c] + prior.offsets[j]
        work[PRIOR_PRECISION, c] = 1 / (prior.variances[size, c] * prior.scales[j])
    stream, tally = state.streams[-1], state.tallies[0, j]
    squares, moved = stretch(stream, tally, size, work, prior.offsets[j], prior.variances[size, 0])
    prior.offsets[j] += moved
    return squares


@inline
def move_answers(state: State) -> None:
    for_all_blocks(state, MOVE | EXTREMES | CROSS | GRAM)
    add_up(state.cross)
    add_up(state.grams)


@step
def draw_factor(state: State, j: int, slopes: int, squares: float, work: np.ndarray) -> float:
    """Its square is Gamma but for the thresholds' prior, on which it is accepted."""
    size, stream = state.n_categories[j], state.streams[-1]
    factor = math.sqrt(2 * gamma(stream, (state.n + size - 1 + slopes) / 2) / squares)
    log_ratio = 0.0
    for c in range(1, size):
        cut, mean = work[CUT, c] + work[SHIFT, c], work[PRIOR_MEAN, c]
        log_ratio += work[PRIOR_PRECISION, c] * ((cut - mean) ** 2 - (factor * cut - mean) ** 2) / 2
    return factor if accepts(stream, log_ratio) else 1.0


@step
def move_item(state: State, j: int, factor: float, work: np.ndarray) -> None:
    """Shift and scale γ, and plan the like move of X."""
    size, maps = state.n_categories[j], state.maps[j]
    maps[1, slot(-1)] = factor  # of a missing answer
    for c in range(size):
        anchor, growth = max(c, 1), 0.0
        if 0 < c < size - 1:
            growth = (work[SHIFT, c + 1] - work[SHIFT, c]) / (work[CUT, c + 1] - work[CUT, c])
        maps[0, slot(c)] = factor * (work[SHIFT, anchor] - growth * work[CUT, anchor])
        maps[1, slot(c)] = factor * (1 + growth)
    for c in range(1, size):
        state.cuts[j, c] = factor * (state.cuts[j, c] + work[SHIFT, c])


@step
def slide_thresholds(state: State, prior: ThresholdPrior) -> None:
    """Move each γ between the nearest X on either side, by a slice of its prior.

    The stretch is slowest beside a nearly empty category, and there this gap is wide.
    """
    cuts, stream = state.cuts, state.streams[-1]
    for j in range(len(cuts)):
        size = state.n_categories[j]
        for c in range(1, size):
            if not state.sliding[j, c]:
                continue
            mean = prior.centres[size, c] + prior.offsets[j]
            slack = -2 * prior.variances[size, c] * prior.scales[j] * math.log(uniform(stream))
            reach = math.sqrt((cuts[j, c] - mean) ** 2 + slack)
            draw_threshold(state, j, c, mean - reach, mean + reach)


@step
def translate(state: State, prior: ThresholdPrior) -> None:
    """Add d to every z_i and β_j'd to γ_j. X would move too, so it must be drawn next.

    Each offset a_j keeps its distance from its conditional mean, as if it were integrated out.
    """
    k, loadings, cuts = state.columns[0], state.loadings, state.cuts
    precision, shift = state.matrices[0], state.matrices[1, 0]
    present = 1 / np.float64(state.free_scores[0, 0])  # turns `free_scores` into ones
    for h in range(k):
        shift[h] = 0
        for block in range(len(state.scores)):
            shift[h] -= dot(state.scores[block, h], state.free_scores[block]) * present
        for g in range(h + 1):
            precision[h, g] = state.n * (g == h)
    for j in range(len(cuts)):
        weight, excess, _ = _pull_of_prior(state, prior, j)
        for h in range(k):
            shift[h] -= loadings[h, j] * excess
            for g in range(h + 1):
                precision[h, g] += weight * loadings[h, j] * loadings[g, j]
    cholesky(precision, k)
    for h in range(k):
        for g in range(h):
            shift[h] -= precision[h, g] * shift[g]
        shift[h] /= precision[h, h]
    for h in range(k - 1, -1, -1):
        shift[h] += normal(state.streams[-1])
        for g in range(h + 1, k):
            shift[h] -= precision[g, h] * shift[g]
        shift[h] /= precision[h, h]
        for block in range(len(state.scores)):
            blend(state.scores[block, h], 1.0, state.free_scores[block], shift[h] * present)
    for j in range(len(cuts)):
        moved = 0.0
        for h in range(k):
            moved += loadings[h, j] * shift[h]
        for c in range(1, state.n_categories[j]):
            cuts[j, c] += moved
        prior.offsets[j] += _pull_of_prior(state, prior, j)[2] * moved


@step
def _pull_of_prior(state: State, prior: ThresholdPrior, j: int) -> tuple[float, float, float]:
    """The curvature and the slope in a shift of γ_j, and the share of it that a_j follows."""
    size, weight, excess = state.n_categories[j], 0.0, 0.0
    for c in range(1, size):
        variance = prior.variances[size, c] * prior.scales[j]
        weight += 1 / variance
        excess += (state.cuts[j, c] - prior.centres[size, c]) / variance
    stays = 1 / (1 + prior.variances[size, 0] * weight)
    return stays * weight, stays * excess, 1 - stays
