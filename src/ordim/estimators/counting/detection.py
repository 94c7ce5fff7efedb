"""Which dimensions the data can tell from noise: the calibrated sweep, with its spike and slab."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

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
    loadings: np.ndarray  # standardized: draw × item × column, zero past the active columns
    shares: np.ndarray  # of the variance: chain × draw × dimension

    @property
    def columns(self) -> int:
        return self.loadings.shape[2]

    @property
    def posterior(self) -> np.ndarray:
        return np.bincount(self.n_active.ravel(), minlength=self.columns + 1) / self.n_active.size

    @property
    def mode(self) -> int:
        return int(self.posterior.argmax())

    @cached_property
    def common(self) -> np.ndarray:
        """The posterior mean of LL': the latent correlations, with communalities between them."""
        side_by_side = np.concatenate(list(self.loadings), axis=1)
        return (side_by_side @ side_by_side.T).astype(float) / len(self.loadings)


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
    first = _above_noise(spectrum, columns)
    for state in (chain.state for chain in chains):
        state.active[first:], state.variances[first:], state.loadings[first:] = False, spike, 0
        spare = state.scores[:, first:]
        spare[:] = runner.generator().standard_normal(spare.shape) * (
            state.free_scores[:, None] > 0
        )
    runner.run(chains, schedule.burn_in, schedule.iterations - schedule.burn_in, schedule.thin)
    averages = [chain.averages for chain in chains]
    loadings = stacked(averages, "loadings")
    shares = variance_shares(loadings)[1]
    loadings = np.concatenate(list(loadings))
    loadings /= np.sqrt(1 + np.sum(loadings**2, axis=2, keepdims=True))
    trace = np.stack([chain.trace for chain in chains])
    return Detection(stacked(averages, "n_active"), trace, loadings, shares)


def _above_noise(spectrum: Spectrum, columns: int) -> int:
    """The eigenvalues past the edge for noise of unequal variances (Silverstein, Choi, 1995)."""
    n, q = spectrum.responses.shape
    unique = np.ones(q)
    for k in range(columns):
        noise = np.maximum(unique, 1e-3) * q / (q - k)
        x = noise.max() * (1 + np.geomspace(0.01, 100, 60))[:, None]
        edge = np.min(
            x * (1 + np.sum(noise / (x - noise), axis=1, keepdims=True) * (1 - k / q) / n)
        )
        if spectrum.values[k] < edge:
            return k
        unique -= spectrum.values[k] * spectrum.vectors[:, k] ** 2
    return columns
