"""The paper's adaptive Gibbs sampler, under the cumulative ordered spike-and-slab prior."""

import numpy as np

from ordim.estimators.mcmc.averages import posterior_means, stacked
from ordim.estimators.mcmc.chains import Progress, Runner, Schedule, one_blas_thread
from ordim.estimators.published.start import Bounds, run_paper_chains
from ordim.kernels.probit.paper_sweep import Shrinkage
from ordim.model.arguments import require_between, require_count, require_positive
from ordim.model.estimate import Estimate
from ordim.model.responses import Responses


def coss(
    responses: Responses,
    *,
    seed: int | None = None,
    iterations: int = 20_000,
    burn_in: int | None = None,
    thin: int = 10,
    chains: int = 1,
    threshold_bounds: Bounds | None = None,
    triangular: bool = True,
    max_columns: int = 8,
    spike_variance: float = 0.05,
    slab_shape: float = 2.0,
    slab_scale: float = 2.0,
    first_stick: float = 1.0,
    later_sticks: float = 2.0,
    adapt_after: int = 500,
    adapt_intercept: float = -1.0,
    adapt_slope: float = -5e-4,
    threads: int = 1,
    progress: Progress | None = None,
) -> Estimate:
    """Choose the dimension by Algorithm 1 of Zhou, Tang, Lv and Gao, whose symbols are used below.

    The dimension is the posterior mode of K*, the number of active columns of the loadings.

    Args:
        responses: The answers.
        seed: The same seed gives the same result. None gives a new one each time.
        iterations: Sweeps in each chain, burn-in included.
        burn_in: Sweeps to discard. By default, half of them.
        thin: Keep one in this many sweeps after the burn-in.
        chains: Independent chains, whose draws are pooled.
        threshold_bounds: An interval (low, high) for each threshold, in rising order, within which
            its prior is flat. By default ±6. In a study's config, `truth` gives the intervals that
            the thresholds were drawn from (an oracle; inferred, as the paper gives no bounds).
        triangular: Whether item j loads on the first j columns only.
        max_columns: K, the columns that the loadings start with, and the most that they can have.
            At most K − 1 are active.
        spike_variance: θ0, the variance of an inactive column's loadings.
        slab_shape: a_θ, the shape of the inverse gamma prior on an active column's variance.
        slab_scale: b_θ, the scale of that prior.
        first_stick: κ, in the first stick's Beta(κ, 1). Inferred, as the paper gives no value.
        later_sticks: a, in the other sticks' Beta(a, 1).
        adapt_after: t̄, the sweep after which columns are dropped and added.
        adapt_intercept: α0, at most 0. Sweep t adapts with probability exp(α0 + α1 t).
        adapt_slope: α1 in that probability, at most 0.
        threads: The most threads to use in this fit. It has no effect on the result.
        progress: Called as `progress(done, total)`, in sweeps over all chains.

    Returns:
        An `Estimate` with the posterior and the `trace` of K*, `draws`, and the posterior means of
        the draws at the mode. Its `diagnostics` are `iterations` and `chains`. Convergence is not
        tested.

    Raises:
        ValueError: If a setting is out of range, or there are under two respondents.

    Examples:
        >>> import ordim
        >>> from ordim.methods import estimator
        >>> data = ordim.simulate(n=500, q=12, k0=2, seed=1, loadings=(0.8, 1.2))
        >>> estimate = estimator("coss")(data.responses, seed=1, iterations=1000, max_columns=5)
        >>> estimate.trace.shape, estimate.dimension_probabilities.shape
        ((1, 1000), (5,))
    """
    schedule = Schedule.of(iterations, burn_in, thin, chains, parts=2)
    require_count("max_columns", max_columns, least=2)
    require_positive(spike_variance=spike_variance, slab_shape=slab_shape, slab_scale=slab_scale)
    require_positive(first_stick=first_stick, later_sticks=later_sticks)
    require_count("adapt_after", adapt_after, least=0)
    require_between("adapt_intercept", adapt_intercept, -np.inf, 0)
    require_between("adapt_slope", adapt_slope, -np.inf, 0)

    def new_prior() -> Shrinkage:
        return Shrinkage(
            spike_variance=float(spike_variance),
            slab_shape=float(slab_shape),
            slab_scale=float(slab_scale),
            first_stick=float(first_stick),
            later_sticks=float(later_sticks),
            adapt_after=int(adapt_after),
            adapt_intercept=float(adapt_intercept),
            adapt_slope=float(adapt_slope),
            weights=np.full(max_columns, 1 / max_columns),
            allocations=np.zeros(max_columns, dtype=np.int64),
        )

    runner = Runner(responses, seed, threads, progress)
    with one_blas_thread():
        done = run_paper_chains(
            responses, runner, schedule, threshold_bounds, triangular, max_columns, 1.0, new_prior
        )
        averages = [chain.averages for chain in done]
        n_active = stacked(averages, "n_active")
        posterior = np.bincount(n_active.ravel(), minlength=max_columns) / n_active.size
        mode = int(posterior.argmax())
        means = posterior_means(averages, mode)
    means["draws"]["n_active"] = n_active
    warnings = []
    if mode == max_columns - 1:
        warnings.append(
            f"All {mode} usable columns are active. Raise max_columns to look for more."
        )
    if len({int(np.bincount(chain).argmax()) for chain in n_active}) > 1:
        warnings.append("The chains settled on different numbers of dimensions.")
    return Estimate(
        **means,
        dimension_probabilities=posterior,
        n_detectable=mode,
        detectable_posterior=posterior,
        trace=np.stack([chain.trace for chain in done]),
        diagnostics={"iterations": int(iterations), "chains": int(chains)},
        warnings=tuple(warnings),
    )
