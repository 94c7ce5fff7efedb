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
    """The steps of `coss`, with independent normal loadings in the place of its shrinkage prior."""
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
