"""Marginal maximum likelihood by Metropolis-Hastings Robbins-Monro (Cai, 2010)."""

import numpy as np
from scipy import special

from ordim.estimators.mcmc.chains import Progress, one_blas_thread
from ordim.estimators.mhrm.steps import SLOPE_LIMIT, Approximation
from ordim.model.arguments import (
    require_count,
    require_dimensions,
    require_positive,
    require_seed,
)
from ordim.model.estimate import Estimate
from ordim.model.likelihood import link_scale
from ordim.model.marginal import score_posteriors
from ordim.model.responses import MISSING, Responses

EARLY_GAIN = 0.5
WINDOW = 3  # successive small changes that count as convergence


def mhrm(
    responses: Responses,
    *,
    n_dimensions: int,
    seed: int | None = None,
    link: str = "probit",
    burn_in: int = 150,
    averaged: int = 150,
    max_iterations: int = 5000,
    tolerance: float = 2e-4,
    metropolis_steps: int = 4,
    threads: int = 1,
    progress: Progress | None = None,
) -> Estimate:
    """Fit a given dimension by marginal maximum likelihood, with Cai's (2010) MH-RM algorithm.

    Args:
        responses: The answers.
        n_dimensions: The fixed dimension, from 0 to the number of items. In a study's config,
            `truth` gives the generator's own (an oracle).
        seed: The same seed gives the same result. None gives a new one each time.
        link: "probit" or "logit". The estimates are on the link's own scale.
        burn_in: The cycles of stage 1, which has a constant gain and tunes the proposal.
        averaged: The cycles of stage 2, whose mean starts stage 3. There the gain falls.
        max_iterations: The cycles, over all three stages, after which it gives up.
        tolerance: It stops when no parameter has moved this far, on the probit scale, in three
            successive cycles.
        metropolis_steps: Metropolis steps on the scores in each cycle.
        threads: It uses one thread, however many this allows.
        progress: Called as `progress(cycles, max_iterations)` in stage 3.

    Returns:
        An `Estimate` with the parameters, the scores' posterior means, `log_likelihood` and
        `converged`, and no draws. Its `diagnostics` are `iterations` and `acceptance`.

    Raises:
        ValueError: If a setting is out of range, or an item's answers do not vary.

    Examples:
        >>> import ordim
        >>> from ordim.methods import estimator
        >>> data = ordim.simulate(n=500, q=12, k0=2, seed=1, loadings=(0.8, 1.2))
        >>> estimate = estimator("mhrm")(data.responses, n_dimensions=2, seed=1, link="logit")
        >>> estimate.link, estimate.loadings.shape
        ('logit', (12, 2))
    """
    scale = link_scale(link)
    require_dimensions(n_dimensions, responses.n_items)
    require_seed(seed)
    require_count("burn_in", burn_in, least=0)
    require_count("averaged", averaged)
    require_count("max_iterations", max_iterations, least=burn_in + averaged)
    require_count("metropolis_steps", metropolis_steps)
    require_count("threads", threads)
    require_positive(tolerance=tolerance)
    used = _without_empty_categories(responses)

    with one_blas_thread():
        rng = np.random.default_rng(seed)
        state = Approximation(used, n_dimensions, link, metropolis_steps, rng)
        for _ in range(burn_in):
            state.cycle(EARLY_GAIN, tune=True)
        _average(state, averaged)
        cycles, calm = burn_in + averaged, 0
        while calm < WINDOW and cycles < max_iterations:
            if progress:
                progress(cycles, max_iterations)
            cycles += 1
            # The cycles that were averaged count as the first of the gains 1, 1/2, 1/3, ...
            change = state.cycle(1 / (cycles - burn_in))
            calm = calm + 1 if change < tolerance * scale else 0
        loadings = _principal_axes(state.loadings)
        thresholds = _restore_empty_categories(responses, loadings, state.thresholds, link)
        posteriors = score_posteriors(responses.codes, loadings, thresholds, link)
    if progress:
        progress(max_iterations, max_iterations)
    runaway = np.linalg.norm(loadings, axis=1) > 0.9 * SLOPE_LIMIT * scale
    return Estimate(
        n_dimensions=n_dimensions,
        loadings=loadings,
        thresholds=thresholds,
        scores=posteriors.means,
        score_covariances=posteriors.covariances,
        link=link,
        converged=calm == WINDOW and not runaway.any(),
        diagnostics={"iterations": cycles, "acceptance": state.accepted / cycles},
        log_likelihood=float(posteriors.log_likelihoods.sum()),
        warnings=_warnings(responses, used, runaway, settled=calm == WINDOW),
    )


def _average(state: Approximation, cycles: int) -> None:
    total = np.zeros_like(state.parameters)
    for _ in range(cycles):
        state.cycle(EARLY_GAIN)
        state.align(total[:, : state.loadings.shape[1]])
        total += state.parameters
    state.parameters = total / cycles


def _without_empty_categories(responses: Responses) -> Responses:
    """The likelihood is greatest where they have no probability, so the rest is fitted alone."""
    chosen = responses.counts() > 0
    for item, row in zip(responses.items, chosen, strict=True):
        if row.sum() < 2:
            raise ValueError(f"The answers to item {item!r} do not vary. Leave it out.")
    ranks = (chosen.cumsum(axis=1) - 1).astype(np.int8)
    codes = ranks[np.arange(responses.n_items), responses.codes]
    codes[responses.codes == MISSING] = MISSING
    return Responses.from_codes(codes, chosen.sum(axis=1).tolist())


def _matching_thresholds(counts: np.ndarray, loadings: np.ndarray, link: str) -> np.ndarray:
    """Those under which these counts are about what is expected; NaN past an item's last."""
    below = counts.cumsum(axis=1)
    shares = np.where(below < below[:, -1:], below / below[:, -1:], np.nan)[:, :-1]
    quantile = special.logit if link == "logit" else special.ndtri
    spread = np.sqrt(1 + np.sum(loadings**2, axis=1, keepdims=True) / link_scale(link) ** 2)
    return spread * quantile(shares)


def _restore_empty_categories(
    responses: Responses, loadings: np.ndarray, fitted: np.ndarray, link: str
) -> np.ndarray:
    """Move an item's thresholds as far as half an answer in each empty category would."""
    counts = responses.counts()
    exists = np.arange(counts.shape[1]) < responses.n_categories[:, None]
    thresholds = _matching_thresholds(np.maximum(counts, exists / 2), loadings, link)
    for j, row in enumerate(counts):
        plain = _matching_thresholds(row[None, row > 0], loadings[None, j], link)[0]
        nearest = np.clip(np.cumsum(row > 0)[:-1] - 1, 0, len(plain) - 1)
        thresholds[j] += fitted[j, nearest] - plain[nearest]
    return np.sort(thresholds, axis=1)


def _principal_axes(loadings: np.ndarray) -> np.ndarray:
    turned = loadings @ np.linalg.svd(loadings, full_matrices=False).Vh.T
    return turned * np.where(turned.sum(axis=0) < 0, -1, 1)


def _warnings(
    responses: Responses, used: Responses, runaway: np.ndarray, settled: bool
) -> tuple[str, ...]:
    items, warnings = np.array(responses.items), []
    if (gapped := used.n_categories < responses.n_categories).any():
        warnings.append(
            f"Nobody chose some category of {', '.join(items[gapped])}. Maximum likelihood cannot "
            "place its thresholds, so they are set as if it held half an answer."
        )
    if runaway.any():
        warnings.append(
            f"The slopes of {', '.join(items[runaway])} grew without bound and were capped. "
            "Fit fewer dimensions, or leave out items that repeat another."
        )
    if not settled:
        warnings.append("MH-RM did not converge. Raise max_iterations, or fit fewer dimensions.")
    return tuple(warnings)
