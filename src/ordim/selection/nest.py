"""Achim's (2017) next eigenvalue sufficiency test."""

import numpy as np
from scipy.optimize import minimize
from scipy.stats import hypergeom

from ordim.model.arguments import require_between, require_count, require_seed
from ordim.model.estimate import Estimate
from ordim.model.responses import Responses
from ordim.selection.correlations import (
    full_information,
    nearest_correlations,
    standardized,
    varying_items,
)
from ordim.selection.eigenvalues import ROUNDING, inverse_sample_size

_LEAST_UNIQUENESS = 0.005  # as in R's factanal
_BATCH = 50
_REVERSAL = 1e-4  # at each look, the most chance that the remaining samples would decide otherwise


def next_eigenvalue_sufficiency(
    responses: Responses, *, seed: int | None = None, resamples: int = 1000, alpha: float = 0.05
) -> Estimate:
    """Achim (2017): add factors until the next eigenvalue is no larger than they would make it.

    For k = 0, 1, ..., the (k + 1)-th eigenvalue of the items' correlations is compared with its
    values in normal samples from the k-factor model of greatest likelihood. Items that do not vary
    are left out.

    Args:
        responses: The answers.
        seed: The same seed gives the same result. None gives a new one each time.
        resamples: The samples for each test. Fewer are drawn once its outcome is settled.
        alpha: The level of each test.

    Returns:
        An `Estimate` with `n_dimensions`, which may be 0. It has a warning if even the most factors
        that the items can identify were too few.

    Raises:
        ValueError: If a setting is out of range, or `resamples` is too few to reach `alpha`.

    Examples:
        >>> import ordim
        >>> from ordim.methods import estimator
        >>> data = ordim.simulate(n=500, q=12, k0=2, seed=1, loadings=(0.8, 1.2))
        >>> estimator("nest")(data.responses, seed=1)
        Estimate(n_dimensions=2)
    """
    require_seed(seed)
    require_count("resamples", resamples)
    require_between("alpha", alpha, 0, 1)
    # A test rejects if (1 + the samples that reach the eigenvalue) / (1 + resamples) ≤ alpha.
    allowed = int(alpha * (resamples + 1) + ROUNDING) - 1
    if allowed < 0:
        raise ValueError(f"No test of {resamples} resamples can reach alpha={alpha}. Raise either.")
    codes = responses.codes[:, varying_items(responses)]
    q = codes.shape[1]
    if q < 2 or not (inverse_n := inverse_sample_size(codes)):
        return Estimate(n_dimensions=0)
    n = max(round(1 / inverse_n), 2)
    correlations = nearest_correlations(full_information(codes))
    observed = np.linalg.eigvalsh(correlations)[::-1]
    most = int((2 * q + 1 - np.sqrt(8 * q + 1)) / 2)  # Ledermann's bound
    for k, rng in enumerate(np.random.default_rng(seed).spawn(most + 1)):
        root = np.linalg.cholesky(factor_model(correlations, k))
        reached = 0
        for drawn in range(0, resamples, _BATCH):
            size = min(_BATCH, resamples - drawn)
            sampled = sample_eigenvalues(root, n, size, rng)[:, k]
            reached += int(np.sum(sampled > observed[k] - ROUNDING))
            if (rejected := verdict(reached, drawn + size, allowed, resamples)) is not None:
                break
        if not rejected:
            return Estimate(n_dimensions=k)
    warning = f"NEST found {most} factors too few, and {q} items cannot identify more."
    return Estimate(n_dimensions=most + 1, warnings=(warning,))


def verdict(reached: int, drawn: int, allowed: int, resamples: int) -> bool | None:
    """Whether at most `allowed` of all the samples will reach the eigenvalue. None if unsettled.

    The samples drawn are a random part of all, so their count is hypergeometric given the total.
    """
    if reached > allowed or hypergeom.sf(reached - 1, resamples, allowed, drawn) < _REVERSAL:
        return False
    if drawn == resamples or hypergeom.cdf(reached, resamples, allowed + 1, drawn) < _REVERSAL:
        return True
    return None


def sample_eigenvalues(root: np.ndarray, n: int, size: int, rng: np.random.Generator) -> np.ndarray:
    """The eigenvalues, largest first, of the correlations in `size` samples of n normal rows.

    Their covariance is root × root'. Bartlett's decomposition draws the Wishart matrix without the
    rows, so the cost does not grow with n.
    """
    q, rank = len(root), min(len(root), n - 1)
    below, diagonal = np.tril_indices(q, -1, rank), np.arange(rank)
    factors = np.zeros((size, q, rank))
    factors[:, *below] = rng.standard_normal((size, len(below[0])))
    factors[:, diagonal, diagonal] = np.sqrt(rng.chisquare(n - 1 - diagonal, (size, rank)))
    factors = root @ factors
    return np.linalg.eigvalsh(standardized(factors @ factors.mT))[:, ::-1]


def factor_model(correlations: np.ndarray, k: int) -> np.ndarray:
    """ΛΛ' + Ψ of the k-factor model of greatest likelihood. Given Ψ, Λ has a closed form."""
    q = len(correlations)
    if k == 0:
        return np.eye(q)

    def leading(log_uniqueness: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        scale = np.exp(-log_uniqueness / 2)
        values, vectors = np.linalg.eigh(correlations * np.outer(scale, scale))
        return np.maximum(values[-k:] - 1, 0), vectors[:, -k:]

    def discrepancy(log_uniqueness: np.ndarray) -> tuple[float, np.ndarray]:
        excess, vectors = leading(log_uniqueness)
        inverse = np.exp(-log_uniqueness)
        value = np.sum(log_uniqueness + inverse) + np.sum(np.log1p(excess) - excess)
        return value, 1 - inverse + vectors**2 @ excess

    start = (1 - k / (2 * q)) / np.diag(np.linalg.inv(correlations))
    start = np.log(np.clip(start, _LEAST_UNIQUENESS, 1))
    bounds = [(np.log(_LEAST_UNIQUENESS), 0)] * q
    best = minimize(discrepancy, start, jac=True, method="L-BFGS-B", bounds=bounds).x
    excess, vectors = leading(best)
    scale = np.exp(best / 2)
    return ((vectors * excess) @ vectors.T + np.eye(q)) * np.outer(scale, scale)
