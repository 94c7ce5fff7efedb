"""The conditional draws that the samplers share."""

import math

import numpy as np

from ordim.kernels.chain.blocks import SCORES
from ordim.kernels.chain.state import Draws, State
from ordim.kernels.chain.thread_pool import for_all_blocks
from ordim.kernels.jit import inline, step
from ordim.kernels.simd.algebra import cholesky, draw_gaussians, gram
from ordim.kernels.simd.lanes import WIDTH, load, store
from ordim.kernels.simd.random import uniform


@step
def add_up(parts: np.ndarray) -> None:
    """Sum the blocks' partial sums into the first block's, always in the same order."""
    for block in range(1, len(parts)):
        sums, part = parts[0].flat, parts[block].flat
        for i in range(len(sums)):
            sums[i] += part[i]


@step
def draw_loadings(state: State, overrelaxation: float) -> None:
    """β_j ~ N(P⁻¹Z'x_j, P⁻¹), with P = Z'Z + diag(1/θ). Uses up the summed `cross`; needs `grams`.

    The draw correlates `overrelaxation` with the old β_j (Adler, 1981). 0 is the plain Gibbs step.
    """
    k, precision, linear = state.columns[0], state.matrices[0], state.cross[0]
    for h in range(k):
        for g in range(k):
            precision[h, g] = state.grams[0, h, g]
        precision[h, h] += 1 / state.variances[h]
        for j in range(len(linear) if overrelaxation else 0):
            linear[j, h] *= 1 - overrelaxation
            for g in range(k):
                linear[j, h] += overrelaxation * precision[h, g] * state.loadings[g, j]
    for h in range(k):
        for j in range(len(linear)):
            state.loadings[h, j] = linear[j, h]
    cholesky(precision, k)
    spread = math.sqrt(1 - overrelaxation**2)
    draw_gaussians(state.streams[-1], precision, k, state.free_loadings, state.loadings, spread)


@step
def draw_scores(state: State, first: int) -> None:
    """z_i ~ N(P⁻¹B'x_i, P⁻¹), with P = B'B + I. `first` is PROJECT, or 0 if XB is in place."""
    k, precision = state.columns[0], state.matrices[0]
    gram(state.loadings, k, precision)
    for h in range(k):
        precision[h, h] += 1
    cholesky(precision, k)
    for_all_blocks(state, first | SCORES)


@inline
def draw_threshold(state: State, j: int, c: int, low: float, high: float) -> None:
    """γ is uniform between its bounds, its neighbours, and the nearest X on either side."""
    cuts = state.cuts
    low, high = max(cuts[j, c - 1], low), min(cuts[j, c + 1], high)
    for block in range(len(state.tallies)):
        low = max(low, state.tallies[block, j, c, 0])
        high = min(high, state.tallies[block, j, c, 1])
    if low < high:
        cuts[j, c] = low + (high - low) * uniform(state.streams[-1])


@step
def count_active(state: State) -> int:
    count = 0
    for h in range(state.columns[0]):
        count += state.active[h]
    return count


@step
def keep_draw(state: State, draws: Draws, slot: int) -> None:
    q, length = len(state.cuts), state.scores.shape[2]
    kept = 0
    for h in range(state.columns[0]):
        if state.active[h]:
            for j in range(q):
                draws.loadings[slot, kept, j] = state.loadings[h, j]
            for block in range(draws.scores.shape[2] // length):
                for i in range(0, length, WIDTH):
                    scores = load(state.scores, (block, h, i))
                    store(draws.scores, (slot, kept, block * length + i), scores)
            kept += 1
    draws.n_active[slot] = kept
    for j in range(q):
        for c in range(state.cuts.shape[1]):
            draws.cuts[slot, j, c] = state.cuts[j, c]
