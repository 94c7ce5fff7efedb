"""Which dimensions the data can tell from noise: the calibrated sweep, with its spike and slab."""

import math
from dataclasses import dataclass

import numpy as np

from ordim.estimators.counting.evidence.correlations import above_noise
from ordim.estimators.fast import new_chain, variance_shares
from ordim.estimators.mcmc.averages import stacked
from ordim.estimators.mcmc.chains import Runner, Schedule
from ordim.estimators.mcmc.spectrum import Spectrum
from ordim.kernels.probit.spike_slab import ColumnPrior

USUAL_COLUMNS, SPARE_COLUMNS, MOST_COLUMNS = 12, 4, 100
EIGENVALUE_STEP = 1.25
SPIKE = 0.2  # θ0 is this over √(nq), so that the spike stays under the noise at any size
SLAB_SHAPE, SLAB_SCALE = 1.0, 0.05
SLAB_ODDS = 0.05  # over the number of columns


@dataclass(frozen=True)
class Detection:
    n_active: np.ndarray  # chain × draw
    trace: np.ndarray  # chain × sweep
    shares: np.ndarray  # of the variance: chain × draw × dimension

    @property
    def columns(self) -> int:
        return self.shares.shape[2]

    @property
    def posterior(self) -> np.ndarray:
        return np.bincount(self.n_active.ravel(), minlength=self.columns + 1) / self.n_active.size

    @property
    def mode(self) -> int:
        return int(self.posterior.argmax())


def columns_needed(spectrum: Spectrum) -> int:
    """The usual number, or a few more than reach the last clear step among eigenvalues above 1."""
    n, q = spectrum.responses.shape
    values = spectrum.values[: min(n // 2, MOST_COLUMNS)]
    steps = np.flatnonzero((values[:-1] > 1) & (values[:-1] > EIGENVALUE_STEP * values[1:]))
    wanted = max(USUAL_COLUMNS, int(steps.max(initial=0)) + 1 + SPARE_COLUMNS)
    return max(1, min(wanted, q // 2, n // 2))


def detect(spectrum: Spectrum, columns: int, runner: Runner, schedule: Schedule) -> Detection:
    """A column starts in the slab only if it stands out, since a false one is slow to leave."""
    spike = SPIKE / math.sqrt(spectrum.responses.codes.size)
    prior = ColumnPrior(spike, SLAB_SHAPE, SLAB_SCALE, math.log(SLAB_ODDS / columns))
    chains = [
        new_chain(spectrum, columns, prior, runner, schedule.chains) for _ in range(schedule.chains)
    ]
    first = above_noise(len(spectrum.responses), spectrum.values, spectrum.vectors, columns)
    for state in (chain.state for chain in chains):
        state.active[first:], state.variances[first:], state.loadings[first:] = False, spike, 0
        spare = state.scores[:, first:]
        spare[:] = runner.generator().standard_normal(spare.shape) * (
            state.free_scores[:, None] > 0
        )
    runner.run(chains, schedule.burn_in, schedule.iterations - schedule.burn_in, schedule.thin)
    averages = [chain.averages for chain in chains]
    shares = variance_shares(stacked(averages, "loadings"))[1]
    trace = np.stack([chain.trace for chain in chains])
    return Detection(stacked(averages, "n_active"), trace, shares)
