"""A model as the kernels hold it, and their draws as standardized values of its terms.

Residual pairs have columns of their own, on which only their items load. Only the correlations that
these give are identified and reported.
"""

import numpy as np

from ordim.estimators.confirmatory.signs import oriented
from ordim.estimators.mcmc.averages import stacked
from ordim.estimators.mcmc.chains import Chain, Runner
from ordim.estimators.mcmc.spectrum import Spectrum
from ordim.kernels.chain.state import Draws, State, new_state
from ordim.kernels.confirmatory.correlations import MATRICES, Correlations
from ordim.kernels.confirmatory.pattern import Pattern
from ordim.kernels.confirmatory.sweep import run_sweeps
from ordim.kernels.probit.item_moves import slide_only_where_sparse
from ordim.kernels.probit.stretch import ROWS
from ordim.kernels.probit.threshold_prior import ThresholdPrior, new_threshold_prior
from ordim.model.confirmatory.model import (
    CORRELATION,
    FIXED,
    FREE,
    LOADING,
    PAIR,
    PATH,
    SHRUNK,
    TIED,
    Model,
)
from ordim.model.confirmatory.residuals import residual_columns, residual_matrix

# u's shape and scale. A lone standardized loading then has the density 1 − λ², which avoids ±1.
ITEM_SCALES = 2.0, 0.5
THRESHOLD_VARIANCE = 6.0  # times u: about 1.5 for a standardized threshold
SHRUNK_VARIANCE = 0.02  # of a slope: 0.01 for a standardized loading, at a communality of 0.5
PAIR_VARIANCE = 1.0
MOST_EXPLAINED = 0.85  # of an item's variance, at the start


def new_chain(
    model: Model, start: np.ndarray, spectrum: Spectrum, runner: Runner, chains: int
) -> Chain:
    responses, rng = spectrum.responses, runner.generator()
    jitter = rng.standard_normal(model.n_parameters) / np.sqrt(len(responses) + 100)
    values = np.where(model.kinds == LOADING, model.values(model.theta(start) + jitter), start)
    pattern, traits = new_pattern(model, values), new_correlations(model, values)
    k, measured = len(pattern.slopes), model.n_measured
    root = np.eye(k)
    root[:measured, :measured] = np.linalg.cholesky(model.matrices(values).correlations)[
        :measured, :measured
    ]
    loadings = pattern.slopes.T @ root
    sds = np.sqrt(1 + np.sum(loadings**2, axis=1, keepdims=True))
    scores = spectrum.scores_given(rng, loadings / sds)
    state = new_state(
        rng,
        responses.codes,
        responses.n_categories,
        loadings,
        spectrum.thresholds * sds,
        scores,
        threads=runner.threads_per_chain(chains),
    )
    thresholds, counts = threshold_prior(state), responses.counts()
    slide_only_where_sparse(state, counts)
    work = np.zeros((ROWS, state.cuts.shape[1]))

    def sweeps(done: int, thin: int, trace: np.ndarray, draws: Draws) -> None:
        kept = np.zeros((len(draws.n_active), len(traits.values)), dtype=np.float32)
        run_sweeps(state, pattern, traits, thresholds, counts, work, len(trace), thin, draws, kept)
        chain.averages.keep(among_traits=kept)

    chain = Chain(state, sweeps, with_scores=False)
    return chain


def threshold_prior(state: State) -> ThresholdPrior:
    prior = new_threshold_prior(state)
    prior.centres[:], prior.variances[:] = 0, THRESHOLD_VARIANCE
    prior.variances[:, 0] = 0  # no item has an offset
    return prior


def new_pattern(model: Model, values: np.ndarray) -> Pattern:
    """With slopes near those standardized values, and at them where they are fixed."""
    q, measured, columns = len(model.items), model.n_measured, residual_columns(model.pairs)
    matrices, at = model.matrices(values), model.kinds == LOADING
    explained = np.sum(matrices.pattern @ matrices.correlations * matrices.pattern, axis=1)
    rest = 1 - np.minimum(explained, MOST_EXPLAINED)
    slopes = np.zeros((measured + len(columns), q))
    statuses = np.full(slopes.shape, -1)
    excess = np.maximum(explained / MOST_EXPLAINED, 1)
    slopes[:measured] = matrices.pattern.T[:measured] / np.sqrt(excess * rest)
    ties, places = np.zeros(slopes.shape), (model.terms[at, 1] - q, model.terms[at, 2])
    statuses[places] = model.statuses[at]
    ties[places] = np.where(model.statuses[at] == TIED, model.given[at], 0)
    common = np.sum(ties * slopes, axis=1) / np.maximum(np.abs(ties).sum(axis=1), 1)
    slopes = np.where(ties, ties * common[:, None], slopes)
    for t in np.flatnonzero(at & (model.statuses == FIXED)):
        slopes[model.terms[t, 1] - q, model.terms[t, 2]] = values[t] / np.sqrt(1 - values[t] ** 2)
    variances = np.select([statuses == FREE, statuses == SHRUNK], [1.0, SHRUNK_VARIANCE])
    scaled = statuses == FREE

    paired = model.kinds == PAIR
    covariances = residual_matrix(q, model.pairs, values[paired])
    fixed_items = model.pairs[model.statuses[paired] == FIXED]
    for h, (first, *others) in enumerate(columns, measured):
        items, fixed, row = [first, *others], first in fixed_items, covariances[first, others]
        size = np.mean(np.abs(row) / np.sqrt(1 if fixed else rest[first] * rest[others]))
        if not fixed:  # a column starts small where an earlier one has all its items
            size = min(size, 0.6) * (0.1 if slopes[measured:, items].all(axis=1).any() else 1)
        slopes[h, items] = np.sqrt(size / (1 - size)) * np.append(1, np.sign(row))
        statuses[h, items] = FIXED if fixed else FREE
        variances[h, items] = 0 if fixed else PAIR_VARIANCE

    shears = (statuses >= 0).astype(int) @ (variances == 0).T == 0
    np.fill_diagonal(shears, False)
    held = np.any((statuses == FIXED) | (statuses == TIED), axis=0)
    scalable = np.all(statuses != FIXED, axis=1)
    return Pattern(slopes, variances, scaled, ties, held, scalable, shears, *ITEM_SCALES)


def new_correlations(model: Model, values: np.ndarray) -> Correlations:
    at, q = _among_traits(model), len(model.items)
    part = model.only(at)
    terms = [part.kinds == PATH, part.terms[:, 2] - q, part.terms[:, 1] - q, part.places]
    room = max(len(model.traits), model.n_measured + len(residual_columns(model.pairs)))
    return Correlations(
        model.n_measured,
        len(model.traits),
        np.column_stack(terms).astype(np.int64),
        part.weights,
        part.theta(values[at]),
        np.zeros((MATRICES, room, room)),
    )


def drawn_values(model: Model, chains: list[Chain]) -> tuple[np.ndarray, np.ndarray]:
    """Chain × draw × ...: the terms' values, and the standardized thresholds."""
    averages, q, measured = [chain.averages for chain in chains], len(model.items), model.n_measured
    slopes, among_traits = stacked(averages, "loadings"), stacked(averages, "among_traits")
    values, at = np.zeros((*slopes.shape[:2], len(model.terms)), np.float32), _among_traits(model)
    values[..., at] = model.only(at).values(among_traits)
    correlations = model.matrices(values).correlations[..., :measured, :measured]
    own, paired = slopes[..., :measured], slopes[..., measured:]
    sds = np.sqrt(1 + np.sum(own @ correlations * own, axis=-1) + np.sum(paired**2, axis=-1))
    slopes = slopes / sds[..., None]
    _, left, right, _ = model.terms[model.kinds == LOADING].T
    values[..., model.kinds == LOADING] = slopes[..., right, left - q]
    one, other = (slopes[..., items, measured:] for items in model.pairs.T)
    values[..., model.kinds == PAIR] = np.sum(one * other, axis=-1)
    return oriented(model, values), stacked(averages, "thresholds") / sds[..., None]


def _among_traits(model: Model) -> np.ndarray:
    """The correlations and then the paths, as the kernel needs them."""
    return np.concatenate([np.flatnonzero(model.kinds == kind) for kind in (CORRELATION, PATH)])
