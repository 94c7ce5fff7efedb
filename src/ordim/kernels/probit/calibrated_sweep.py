"""The calibrated sweep. Without a spike it is the fast-mixing sampler at a fixed dimension."""

import numpy as np

from ordim.kernels.chain.blocks import AUGMENT, MOMENTS, PROJECT
from ordim.kernels.chain.gibbs_steps import count_active, draw_loadings, draw_scores, keep_draw
from ordim.kernels.chain.state import Draws, State
from ordim.kernels.chain.thread_pool import for_all_blocks
from ordim.kernels.jit import kernel, step
from ordim.kernels.probit.group_moves import move_columns
from ordim.kernels.probit.item_moves import slide_thresholds, stretch_and_rescale, translate
from ordim.kernels.probit.spike_slab import (
    ColumnPrior,
    draw_slab_variances,
    select_given_scores,
    select_without_scores,
)
from ordim.kernels.probit.threshold_prior import ThresholdPrior, draw_threshold_prior

OVERRELAXATION = -0.6  # of the loadings: overshooting offsets the drag of holding X and Z


@kernel
def run_sweeps(
    state: State,
    columns: ColumnPrior,
    thresholds: ThresholdPrior,
    counts: np.ndarray,
    work: np.ndarray,
    done: int,
    thin: int,
    trace: np.ndarray,
    draws: Draws,
) -> None:
    """One sweep for each entry of `trace`. Keeps every `thin`-th, if that is not 0.

    `done` is unused: a `Chain` calls this and the paper's sweep, which adapts by it, alike.
    """
    for t in range(1, len(trace) + 1):
        sweep(state, columns, thresholds, counts, work)
        trace[t - 1] = count_active(state)
        if thin and t % thin == 0:
            keep_draw(state, draws, t // thin - 1)


@step
def sweep(
    state: State,
    columns: ColumnPrior,
    thresholds: ThresholdPrior,
    counts: np.ndarray,
    work: np.ndarray,
) -> None:
    selecting = columns.spike_variance > 0
    for_all_blocks(state, AUGMENT | MOMENTS)
    stretch_and_rescale(state, thresholds, counts, work)
    slide_thresholds(state, thresholds)
    if selecting:
        select_given_scores(state, columns)
    else:
        draw_loadings(state, OVERRELAXATION)
        if columns.slab_shape > 0:
            draw_slab_variances(state, columns)
    move_columns(state, columns)
    if selecting:
        select_without_scores(state, columns)
    draw_scores(state, 0 if selecting else PROJECT)
    translate(state, thresholds)
    draw_threshold_prior(state, thresholds)
