"""The fast-mixing sampler at a fixed dimension."""

from functools import partial

import numpy as np

from ordim.estimators.mcmc.averages import posterior_means, stacked
from ordim.estimators.mcmc.chains import (
    Chain,
    Observer,
    Progress,
    Runner,
    Schedule,
    one_blas_thread,
)
from ordim.estimators.mcmc.convergence import run_to_convergence, standard_of
from ordim.estimators.mcmc.spectrum import Spectrum
from ordim.kernels.chain.state import new_state
from ordim.kernels.probit.calibrated_sweep import run_sweeps
from ordim.kernels.probit.item_moves import slide_only_where_sparse
from ordim.kernels.probit.spike_slab import ColumnPrior
from ordim.kernels.probit.stretch import ROWS
from ordim.kernels.probit.threshold_prior import new_threshold_prior
from ordim.model.arguments import require_count, require_dimensions, require_positive
from ordim.model.estimate import Estimate
from ordim.model.responses import Responses
from ordim.model.rotation import procrustes

LEARNT_VARIANCES = ColumnPrior(spike_variance=0.0, slab_shape=1.0, slab_scale=0.05, log_odds=0.0)
FIXED_VARIANCES = LEARNT_VARIANCES._replace(slab_shape=0.0)
FIRST_BURN_IN, FIRST_KEPT = 100, 500  # sweeps before convergence is first checked
MOST_ITERATIONS = 16_100
MOST_ANSWERS = 8 * 10**9  # drawn in one chain: about half a minute


def fast(
    responses: Responses,
    *,
    n_dimensions: int,
    seed: int | None = None,
    iterations: int | None = None,
    burn_in: int | None = None,
    thin: int = 1,
    chains: int = 2,
    max_iterations: int | None = None,
    convergence: str = "strict",
    loading_variance: float | None = None,
    threads: int = 1,
    progress: Progress | None = None,
    observer: Observer | None = None,
) -> Estimate:
    """Fit a given number of dimensions, with no bounds on the thresholds and no order of items.

    Args:
        responses: The answers.
        n_dimensions: The fixed dimension, from 0 to the number of items. In a study's config,
            `truth` gives the generator's own (an oracle).
        seed: The same seed gives the same result. None gives a new one each time.
        iterations: Sweeps in each chain, burn-in included. By default the chains run until they
            converge.
        burn_in: Sweeps to discard. By default a third of `iterations`, or 100 without it.
        thin: Keep one in this many sweeps after the burn-in. Chains that grow long thin further.
        chains: Independent chains, whose draws are pooled.
        max_iterations: The most sweeps in a chain that runs until it converges. By default 16,100,
            or fewer for large data. It has no effect if `iterations` is given.
        convergence: "strict" asks for an R-hat of at most 1.01 and an effective sample size of at
            least 400, of every loading, threshold, communality and share of variance. "quick", for
            studies, asks for 1.05 and 50, of all but the loadings.
        loading_variance: The variance of the loadings' normal prior. By default each column learns
            its own.
        threads: The most threads to use in this fit. It has no effect on the result.
        progress: Called as `progress(done, total)`, in sweeps over all chains.
        observer: Called with each batch of kept draws, not aligned: loadings, thresholds and
            scores, with the draws on their first axis.

    Returns:
        An `Estimate` with posterior means, `draws`, `profile` and `converged`. Its `diagnostics`
        are `rhat_max`, `ess_min`, `ess_median`, `iterations` and `chains`, with what was asked:
        `max_iterations`, `rhat_limit` and `ess_floor`.

    Raises:
        ValueError: If a setting is out of range, or there are under two respondents.

    Examples:
        >>> import ordim
        >>> from ordim.methods import estimator
        >>> data = ordim.simulate(n=500, q=12, k0=2, seed=1, loadings=(0.8, 1.2))
        >>> estimate = estimator("fast")(data.responses, n_dimensions=2, seed=1, iterations=300)
        >>> estimate.draws["loadings"].shape
        (2, 200, 12, 2)
    """
    require_dimensions(n_dimensions, responses.n_items)
    schedule, limit = plan(responses, iterations, burn_in, thin, chains, max_iterations)
    if loading_variance is not None:
        require_positive(loading_variance=loading_variance)
    runner = Runner(responses, seed, threads, progress)
    with one_blas_thread():
        spectrum, k = Spectrum(responses), int(n_dimensions)
        return fit_fixed(
            spectrum, k, runner, schedule, limit, loading_variance, observer, convergence
        )


def plan(
    responses: Responses,
    iterations: int | None,
    burn_in: int | None,
    thin: int,
    chains: int,
    max_iterations: int | None,
) -> tuple[Schedule, int]:
    """The first run of the chains, and the length to which they may grow."""
    if iterations is not None:
        return Schedule.of(iterations, burn_in, thin, chains, parts=3), iterations
    require_count("thin", thin)
    discard = FIRST_BURN_IN if burn_in is None else burn_in
    require_count("burn_in", discard, least=0)
    first = discard + FIRST_KEPT * thin
    if max_iterations is None:
        affordable = max(
            MOST_ANSWERS // max(responses.codes.size, 1), FIRST_BURN_IN + 2 * FIRST_KEPT
        )
        max_iterations = max(first, min(MOST_ITERATIONS, affordable))
    require_count("max_iterations", max_iterations)
    if max_iterations < first:
        return Schedule.of(max_iterations, burn_in, thin, chains, parts=3), max_iterations
    return Schedule(first, discard, thin, chains), max_iterations


def new_chain(
    spectrum: Spectrum,
    k: int,
    prior: ColumnPrior,
    runner: Runner,
    chains: int,
    variance: float | None = None,
) -> Chain:
    """One of several chains of the calibrated sweep. One that selects columns keeps no scores."""
    responses, rng = spectrum.responses, runner.generator()
    loadings, thresholds, scores = spectrum.start(rng, k)
    state = new_state(
        rng,
        responses.codes,
        responses.n_categories,
        loadings,
        thresholds,
        scores,
        threads=runner.threads_per_chain(chains),
    )
    state.variances[:k] = variance or np.mean(loadings**2, axis=0)
    work, counts = np.zeros((ROWS, state.cuts.shape[1])), responses.counts()
    slide_only_where_sparse(state, counts)
    sweeps = partial(run_sweeps, state, prior, new_threshold_prior(state), counts, work)
    return Chain(state, sweeps, with_scores=prior.spike_variance == 0)


def fit_fixed(
    spectrum: Spectrum,
    k: int,
    runner: Runner,
    schedule: Schedule,
    limit: int,
    loading_variance: float | None = None,
    observer: Observer | None = None,
    convergence: str = "strict",
) -> Estimate:
    standard = standard_of(convergence)
    prior = FIXED_VARIANCES if loading_variance else LEARNT_VARIANCES
    chains = [
        new_chain(spectrum, k, prior, runner, schedule.chains, loading_variance)
        for _ in range(schedule.chains)
    ]
    averages = [chain.averages for chain in chains]

    def watched() -> np.ndarray:
        loadings, thresholds = stacked(averages, "loadings"), stacked(averages, "thresholds")
        parts = [thresholds[:, :, ~np.isnan(thresholds[0, 0])]]
        if k:
            parts += variance_shares(loadings)
        if k and convergence == "strict":
            aligned = loadings @ procrustes(loadings, averages[0].sums[k].loadings)
            parts.append(aligned.reshape(*aligned.shape[:2], -1))
        return np.concatenate(parts, axis=2, dtype=np.float32)

    verdict = run_to_convergence(chains, watched, runner, schedule, limit, standard, observer)
    shares = variance_shares(stacked(averages, "loadings"))[1]
    return Estimate(**posterior_means(averages, k), profile=scree(shares), **verdict)


def means_only(
    responses: Responses,
    k: int,
    seed: int,
    schedule: Schedule,
    variance: float,
    observer: Observer | None,
) -> Estimate:
    """The posterior means of `fast`, without the cost of judging convergence."""
    runner, prior = Runner(responses, seed, 1, None), FIXED_VARIANCES
    spectrum, burn_in = Spectrum(responses), schedule.burn_in
    chain = new_chain(spectrum, k, prior, runner, 1, variance)
    runner.run([chain], burn_in, schedule.iterations - burn_in, schedule.thin, observer)
    return Estimate(**posterior_means([chain.averages], k))


def variance_shares(loadings: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """What rotation leaves alone: the communalities, and the falling eigenvalues of L'L/q."""
    squares = np.sum(loadings**2, axis=-1)
    standardized = loadings / np.sqrt(1 + squares)[..., None]
    shares = np.linalg.eigvalsh(standardized.mT @ standardized / loadings.shape[-2])[..., ::-1]
    return squares / (1 + squares), np.maximum(shares, 0)


def scree(shares: np.ndarray) -> np.ndarray:
    """Each dimension's mean share of the variance, and its 90% interval."""
    flat = np.concatenate(list(shares)).astype(float)
    return np.column_stack([flat.mean(axis=0), *np.quantile(flat, [0.05, 0.95], axis=0)])
