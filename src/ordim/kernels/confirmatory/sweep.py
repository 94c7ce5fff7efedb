"""The confirmatory sweep: that of `fast`, with other steps for the loadings.

Between sweeps the state holds uncorrelated scores and their dense loadings, so all the work on the
answers is shared. Only X'Z and Z'Z are turned to the model's own traits.
"""

import numpy as np

from ordim.kernels.chain.blocks import AUGMENT, MOMENTS, PROJECT
from ordim.kernels.chain.gibbs_steps import draw_scores, keep_draw
from ordim.kernels.chain.state import Draws, State
from ordim.kernels.chain.thread_pool import for_all_blocks
from ordim.kernels.confirmatory.correlations import (
    PRECISION,
    Correlations,
    correlate_sums,
    draw_correlations,
    factorize,
    interweave_correlations,
    uncorrelate_slopes,
)
from ordim.kernels.confirmatory.pattern import (
    Pattern,
    draw_item_scales,
    draw_slopes,
    move_items,
    move_traits,
)
from ordim.kernels.jit import kernel, step
from ordim.kernels.probit.item_moves import slide_thresholds, translate
from ordim.kernels.probit.threshold_prior import ThresholdPrior

AFFORDABLE = 2  # past this, interweaving would cost more than all the work on the answers


@kernel
def run_sweeps(
    state: State,
    pattern: Pattern,
    traits: Correlations,
    thresholds: ThresholdPrior,
    counts: np.ndarray,
    work: np.ndarray,
    sweeps: int,
    thin: int,
    draws: Draws,
    values: np.ndarray,
) -> None:
    """Keeps every `thin`-th, if that is not 0: with Λ as its loadings, and Φ's `values`."""
    factorize(traits, state.columns[0])
    for t in range(1, sweeps + 1):
        sweep(state, pattern, traits, thresholds, counts, work)
        if thin and t % thin == 0:
            slot = t // thin - 1
            keep_draw(state, draws, slot)
            for h in range(len(pattern.slopes)):
                for j in range(len(state.cuts)):
                    draws.loadings[slot, h, j] = pattern.slopes[h, j]
            for i in range(len(traits.values)):
                values[slot, i] = traits.values[i]


@step
def sweep(
    state: State,
    pattern: Pattern,
    traits: Correlations,
    thresholds: ThresholdPrior,
    counts: np.ndarray,
    work: np.ndarray,
) -> None:
    for_all_blocks(state, AUGMENT | MOMENTS)
    move_items(state, pattern, thresholds, counts, work)
    slide_thresholds(state, thresholds)
    if len(traits.values) * traits.measured**3 <= AFFORDABLE * state.n * len(state.cuts):
        interweave_correlations(state, traits, pattern.slopes)
        factorize(traits, state.columns[0])
    correlate_sums(state, traits)
    draw_slopes(state, pattern)
    draw_item_scales(state, pattern, thresholds)
    move_traits(state, pattern, traits.work[PRECISION])
    draw_correlations(state, traits)
    factorize(traits, state.columns[0])
    uncorrelate_slopes(state, traits, pattern.slopes)
    draw_scores(state, PROJECT)
    translate(state, thresholds)
