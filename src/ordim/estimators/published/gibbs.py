"""The paper's Gibbs sampler at a fixed dimension."""

from ordim.estimators.mcmc.averages import posterior_means
from ordim.estimators.mcmc.chains import Progress, Runner, Schedule, one_blas_thread
from ordim.estimators.published.start import Bounds, run_paper_chains
from ordim.kernels.probit.paper_sweep import no_shrinkage
from ordim.model.arguments import require_dimensions, require_positive
from ordim.model.estimate import Estimate
from ordim.model.responses import Responses


def gibbs(
    responses: Responses,
    *,
    n_dimensions: int,
    seed: int | None = None,
    iterations: int = 20_000,
    burn_in: int | None = None,
    thin: int = 10,
    chains: int = 1,
    threshold_bounds: Bounds | None = None,
    triangular: bool = True,
    loading_variance: float = 1.0,
    threads: int = 1,
    progress: Progress | None = None,
) -> Estimate:
    """Fit a given dimension by the steps of `coss`, with independent normal loadings.

    Args:
        responses: The answers.
        n_dimensions: The fixed dimension, from 0 to the number of items. In a study's config,
            `truth` gives the generator's own (an oracle).
        seed: The same seed gives the same result. None gives a new one each time.
        iterations: Sweeps in each chain, burn-in included.
        burn_in: Sweeps to discard. By default, half of them.
        thin: Keep one in this many sweeps after the burn-in.
        chains: Independent chains, whose draws are pooled.
        threshold_bounds: An interval (low, high) for each threshold, in rising order, within which
            its prior is flat. By default ±6. In a study's config, `truth` gives the intervals that
            the thresholds were drawn from (an oracle; inferred, as the paper gives no bounds).
        triangular: Whether item j loads on the first j columns only.
        loading_variance: The variance of the loadings' normal prior.
        threads: The most threads to use in this fit. It has no effect on the result.
        progress: Called as `progress(done, total)`, in sweeps over all chains.

    Returns:
        An `Estimate` with posterior means and `draws`. Its `diagnostics` are `iterations` and
        `chains`. Convergence is not tested.

    Raises:
        ValueError: If a setting is out of range, or there are under two respondents.

    Examples:
        >>> import ordim
        >>> from ordim.methods import estimator
        >>> data = ordim.simulate(n=500, q=12, k0=2, seed=1, loadings=(0.8, 1.2))
        >>> estimate = estimator("gibbs")(data.responses, n_dimensions=2, seed=1, iterations=1000)
        >>> estimate.draws["loadings"].shape
        (1, 50, 12, 2)
    """
    schedule = Schedule.of(iterations, burn_in, thin, chains, parts=2)
    require_dimensions(n_dimensions, responses.n_items)
    require_positive(loading_variance=loading_variance)
    runner, k = Runner(responses, seed, threads, progress), int(n_dimensions)
    with one_blas_thread():
        done = run_paper_chains(
            responses,
            runner,
            schedule,
            threshold_bounds,
            triangular,
            k,
            loading_variance,
            no_shrinkage,
        )
        means = posterior_means([chain.averages for chain in done], k)
    return Estimate(**means, diagnostics={"iterations": int(iterations), "chains": int(chains)})
