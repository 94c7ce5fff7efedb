"""What the paper's two samplers share: their start, their threshold bounds and their chains."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from ordim.estimators.mcmc.chains import Chain, Runner, Schedule
from ordim.estimators.mcmc.margins import marginal_thresholds
from ordim.kernels.chain.state import new_state
from ordim.kernels.probit.paper_sweep import Shrinkage, run_sweeps
from ordim.model.responses import Responses

Bounds = Sequence[Sequence[float]]

FLAT_LIMIT = 6.0  # without bounds, the thresholds' prior is flat within plus and minus this


def run_paper_chains(
    responses: Responses,
    runner: Runner,
    schedule: Schedule,
    threshold_bounds: Bounds | None,
    triangular: bool,
    columns: int,
    variance: float,
    new_prior: Callable[[], Shrinkage],
) -> list[Chain]:
    """Start from standard normal Z and B, with every θ at `variance`, and run the schedule."""
    if not isinstance(triangular, bool | np.bool_):
        raise ValueError(f"triangular must be true or false, not {triangular!r}.")
    n, q = responses.shape
    bounds = _checked_bounds(threshold_bounds, responses)
    chains = []
    for _ in range(schedule.chains):
        rng = runner.generator()
        if threshold_bounds is None:
            # These thresholds move about 1/n a sweep: from a flat start they would never arrive.
            thresholds = marginal_thresholds(responses)
        else:
            thresholds = np.sort(rng.uniform(bounds[:, 0], bounds[:, 1], (q, len(bounds))), axis=1)
            thresholds[np.arange(len(bounds)) >= responses.n_categories[:, None] - 1] = np.nan
        start = rng.standard_normal((q, columns)), thresholds, rng.standard_normal((n, columns))
        threads = runner.threads_per_chain(schedule.chains)
        state = new_state(rng, responses.codes, responses.n_categories, *start, triangular, threads)
        state.variances[:] = variance
        chains.append(Chain(state, partial(run_sweeps, state, bounds, new_prior())))
    runner.run(chains, schedule.burn_in, schedule.iterations - schedule.burn_in, schedule.thin)
    return chains


def _checked_bounds(bounds: Bounds | None, responses: Responses) -> np.ndarray:
    needed = int(responses.n_categories.max()) - 1
    if bounds is None:
        return np.tile([-FLAT_LIMIT, FLAT_LIMIT], (needed, 1))
    try:
        limits = np.array(bounds, dtype=float, order="C")
    except (TypeError, ValueError):
        limits = np.zeros(0)
    if limits.shape != (needed, 2):
        raise ValueError(
            f"threshold_bounds must be {needed} pairs (low, high), since the items have up to "
            f"{needed + 1} categories."
        )
    rising = (np.diff(limits, axis=0) >= 0).all() and (limits[:, 0] < limits[:, 1]).all()
    if not (rising and (np.abs(limits) <= 100).all()):
        raise ValueError(
            "threshold_bounds must be within ±100 and in rising order, with low < high."
        )
    return limits
