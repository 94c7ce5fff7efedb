"""The paper's Algorithm 1. Without its shrinkage steps it is the fixed-dimension sampler."""

import math
from typing import NamedTuple

import numpy as np

from ordim.kernels.chain.blocks import AUGMENT, CROSS, EXTREMES, GRAM, PROJECT
from ordim.kernels.chain.gibbs_steps import (
    add_up,
    count_active,
    draw_loadings,
    draw_scores,
    draw_threshold,
    keep_draw,
)
from ordim.kernels.chain.state import Draws, State
from ordim.kernels.chain.thread_pool import for_all_blocks
from ordim.kernels.jit import kernel, step
from ordim.kernels.simd.algebra import add_noise, blend, dot
from ordim.kernels.simd.random import beta, categorical, gamma, uniform


class Shrinkage(NamedTuple):
    """The cumulative shrinkage prior: its settings, and its part of the chain's state."""

    spike_variance: float  # θ0
    slab_shape: float  # a_θ
    slab_scale: float  # b_θ
    first_stick: float  # κ
    later_sticks: float  # a
    adapt_after: int  # t̄
    adapt_intercept: float  # α0
    adapt_slope: float  # α1
    weights: np.ndarray  # ω, with an entry for each column that may exist
    allocations: np.ndarray  # ρ, counted from 0


def no_shrinkage() -> Shrinkage:
    return Shrinkage(0.0, 0.0, 0.0, 0.0, 0.0, 0, 0.0, 0.0, np.zeros(0), np.zeros(0, dtype=np.int64))


@kernel
def run_sweeps(
    state: State,
    bounds: np.ndarray,
    prior: Shrinkage,
    done: int,
    thin: int,
    trace: np.ndarray,
    draws: Draws,
) -> None:
    """One sweep for each entry of `trace`, after `done` others. Keeps every `thin`-th if not 0."""
    for t in range(1, len(trace) + 1):
        sweep(state, bounds, prior)
        trace[t - 1] = count_active(state)
        if thin and t % thin == 0:
            keep_draw(state, draws, t // thin - 1)
        if len(prior.weights) and done + t > prior.adapt_after:
            chance = math.exp(prior.adapt_intercept + prior.adapt_slope * (done + t))
            if uniform(state.streams[-1]) < chance:
                adapt_truncation(state, prior)


@step
def sweep(state: State, bounds: np.ndarray, prior: Shrinkage) -> None:
    augment(state)
    draw_loadings(state, 0.0)
    draw_scores(state, PROJECT)
    draw_thresholds(state, bounds)
    if len(prior.weights):
        draw_allocations(state, prior)
        draw_sticks(state, prior)
        draw_variances(state, prior)


@step
def augment(state: State) -> None:
    """Draw X, and take from it what the next steps need."""
    for_all_blocks(state, AUGMENT | EXTREMES | CROSS | GRAM)
    add_up(state.cross)
    add_up(state.grams)


@step
def draw_thresholds(state: State, bounds: np.ndarray) -> None:
    for j in range(len(state.cuts)):
        for c in range(1, state.n_categories[j]):
            draw_threshold(state, j, c, bounds[c - 1, 0], bounds[c - 1, 1])


@step
def draw_allocations(state: State, prior: Shrinkage) -> None:
    """ρ_h, weighing a normal (spike) against a Student (slab) density of the column's q entries."""
    k, half, shape = state.columns[0], len(state.cuts) / 2, prior.slab_shape
    constant = math.lgamma(shape + half) - math.lgamma(shape) + shape * math.log(prior.slab_scale)
    log_weights = state.matrices[1, 0]
    for h in range(k):
        size = dot(state.loadings[h], state.loadings[h]) / 2
        spike = -half * math.log(prior.spike_variance) - size / prior.spike_variance
        slab = constant - (shape + half) * math.log(prior.slab_scale + size)
        for g in range(k):
            log_weights[g] = math.log(prior.weights[g]) + (spike if g <= h else slab)
        prior.allocations[h] = categorical(state.streams[-1], log_weights, k)
        state.active[h] = prior.allocations[h] > h


@step
def draw_sticks(state: State, prior: Shrinkage) -> None:
    """v, and from it ω. The last stick takes what is left."""
    k, left = state.columns[0], 1.0
    for g in range(k - 1):
        here, beyond = prior.later_sticks if g else prior.first_stick, 1.0
        for h in range(k):
            here += prior.allocations[h] == g
            beyond += prior.allocations[h] > g
        share = beta(state.streams[-1], here, beyond)
        prior.weights[g] = left * share
        left *= 1 - share
    prior.weights[k - 1] = left


@step
def draw_variances(state: State, prior: Shrinkage) -> None:
    shape = prior.slab_shape + len(state.cuts) / 2
    for h in range(state.columns[0]):
        state.variances[h] = prior.spike_variance
        if state.active[h]:
            scale = prior.slab_scale + dot(state.loadings[h], state.loadings[h]) / 2
            state.variances[h] = scale / gamma(state.streams[-1], shape)


@step
def adapt_truncation(state: State, prior: Shrinkage) -> None:
    """Contract to the active columns and one spare, or expand if there is no more than that."""
    k, weights = state.columns[0], prior.weights
    if count_active(state) < k - 1:
        kept, left = 0, 1.0
        for h in range(k):
            if state.active[h]:
                _move_column(state, h, kept)
                weights[kept] = weights[h]
                left -= weights[h]
                kept += 1
        weights[kept] = max(left, 0.0)
        _end_with_spike(state, kept, prior.spike_variance)
    elif k < len(weights):
        share = beta(state.streams[-1], prior.later_sticks, 1.0)
        weights[k] = weights[k - 1] * (1 - share)
        weights[k - 1] *= share
        _end_with_spike(state, k, prior.spike_variance)


@step
def _move_column(state: State, source: int, target: int) -> None:
    blend(state.loadings[target], 0.0, state.loadings[source], 1.0)
    for block in range(len(state.scores)):
        blend(state.scores[block, target], 0.0, state.scores[block, source], 1.0)
    state.variances[target], state.active[target] = state.variances[source], True


@step
def _end_with_spike(state: State, h: int, variance: float) -> None:
    stream = state.streams[-1]
    add_noise(stream, state.loadings[h], 0.0, math.sqrt(variance), state.free_loadings, h)
    for block in range(len(state.scores)):
        add_noise(stream, state.scores[block, h], 0.0, 1.0, state.free_scores[block], h)
    state.variances[h], state.active[h], state.columns[0] = variance, False, h + 1
