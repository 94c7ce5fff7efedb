"""The rules that practitioners use: each reads the dimension off the items' correlations.

Every correlation uses the respondents who answered both items. An item that does not vary is taken
to be uncorrelated with the others.
"""

from collections.abc import Callable

import numpy as np

from ordim.model.arguments import require_between, require_count, require_seed
from ordim.model.estimate import Estimate
from ordim.model.polychoric import Polychoric
from ordim.model.responses import MISSING, Responses

ROUNDING = 1e-9
_ROWS = 2**15  # respondents at once, to bound the memory


def parallel_analysis(
    responses: Responses,
    *,
    seed: int | None = None,
    correlations: str = "pearson",
    permutations: int = 100,
    quantile: float = 0.95,
) -> Estimate:
    """Horn (1965): keep principal components until one is no larger than in shuffled answers.

    Args:
        responses: The answers.
        seed: The same seed gives the same result. None gives a new one each time.
        correlations: Which correlations to read: "pearson", of the categories' ranks, or
            "polychoric".
        permutations: The number of shuffled data sets.
        quantile: The quantile of their eigenvalues that a dimension must exceed.

    Returns:
        An `Estimate` with `n_dimensions` alone, which may be 0.

    Raises:
        ValueError: If a setting is out of range.

    Examples:
        >>> import ordim
        >>> from ordim.methods import estimator
        >>> data = ordim.simulate(n=500, q=12, k0=2, seed=1, loadings=(0.8, 1.2))
        >>> estimator("parallel_analysis")(data.responses, seed=1, permutations=50)
        Estimate(n_dimensions=2)
    """
    observed, reference = parallel_eigenvalues(
        responses,
        seed=seed,
        correlations=correlations,
        permutations=permutations,
        quantile=quantile,
    )
    return Estimate(n_dimensions=count_leading(observed, reference))


def parallel_eigenvalues(
    responses: Responses,
    *,
    seed: int | None = None,
    correlations: str = "pearson",
    permutations: int = 100,
    quantile: float = 0.95,
) -> tuple[np.ndarray, np.ndarray]:
    """The observed eigenvalues, largest first, and each one's `quantile` in shuffled answers.

    Each item's answers are shuffled among those who gave one, so every correlation keeps its
    sample size.
    """
    require_seed(seed)
    require_count("permutations", permutations)
    require_between("quantile", quantile, 0, 1)
    correlate = _correlator(responses, correlations)
    rng = np.random.default_rng(seed)
    shuffled = responses.codes.T.copy()
    answered = shuffled != MISSING
    answers = np.split(shuffled[answered], answered.sum(axis=1).cumsum()[:-1])
    by_chance = []
    for _ in range(permutations):
        shuffled[answered] = np.concatenate([item[rng.permutation(len(item))] for item in answers])
        by_chance.append(_eigenvalues(correlate(shuffled.T)))
    return _eigenvalues(correlate(responses.codes)), np.quantile(by_chance, quantile, axis=0)


def count_leading(observed: np.ndarray, reference: np.ndarray) -> int:
    """How many eigenvalues exceed their reference, before the first that does not."""
    return int(np.cumprod(observed > reference + ROUNDING).sum())


def minimum_average_partial(
    responses: Responses, *, seed: int | None = None, correlations: str = "pearson"
) -> Estimate:
    """Velicer (1976): remove as many components as leave the smallest partial correlations.

    Args:
        responses: The answers.
        seed: Unused, as nothing is random. Every estimator takes one.
        correlations: Which correlations to read: "pearson", of the categories' ranks, or
            "polychoric".

    Returns:
        An `Estimate` with `n_dimensions` alone, which may be 0.

    Raises:
        ValueError: If `correlations` is neither of the two.

    Examples:
        >>> import ordim
        >>> from ordim.methods import estimator
        >>> data = ordim.simulate(n=500, q=12, k0=2, seed=1, loadings=(0.8, 1.2))
        >>> estimator("map")(data.responses)
        Estimate(n_dimensions=2)
    """
    matrix = _correlator(responses, correlations)(responses.codes)
    return Estimate(n_dimensions=int(np.argmin(average_partials(matrix))))


def average_partials(correlations: np.ndarray) -> np.ndarray:
    """The mean squared partial correlation after removing 0, 1, ... principal components."""
    q = len(correlations)
    values, vectors = np.linalg.eigh(correlations)
    # Polychoric and pairwise matrices can have negative eigenvalues, which no variance can be.
    components = (vectors * np.sqrt(np.maximum(values, 0))).T[::-1]
    residual = components.T @ components
    averages = []
    for component in components:
        variances = np.diag(residual)
        if variances.min() < ROUNDING:
            break
        squares = residual**2 / np.outer(variances, variances)
        averages.append((squares.sum() - q) / max(q * (q - 1), 1))
        residual -= np.outer(component, component)
    return np.array(averages)


def empirical_kaiser(responses: Responses, *, seed: int | None = None) -> Estimate:
    """Braeken and van Assen (2017): keep eigenvalues above 1 and above the largest by chance.

    The j-th reference is the upper edge of the Marchenko-Pastur law, (1 + √(q/n))², times the mean
    of the eigenvalues from the j-th on. With missing answers, 1/n is its mean over the pairs.

    Args:
        responses: The answers.
        seed: Unused, as nothing is random. Every estimator takes one.

    Returns:
        An `Estimate` with `n_dimensions` alone, which may be 0.

    Examples:
        >>> import ordim
        >>> from ordim.methods import estimator
        >>> data = ordim.simulate(n=500, q=12, k0=2, seed=1, loadings=(0.8, 1.2))
        >>> estimator("ekc")(data.responses)
        Estimate(n_dimensions=2)
    """
    q = responses.n_items
    observed = _eigenvalues(pearson(responses.codes))
    inverse_n = inverse_sample_size(responses.codes)
    remaining = observed[::-1].cumsum()[::-1] / np.arange(q, 0, -1)
    reference = np.maximum((1 + np.sqrt(q * inverse_n)) ** 2 * remaining, 1)
    return Estimate(n_dimensions=count_leading(observed, reference))


def inverse_sample_size(codes: np.ndarray) -> float:
    """1/n, averaged over the pairs of items. A pair that nobody answered adds nothing."""
    answered = (codes != MISSING).astype(float)
    together = (answered.T @ answered)[np.triu_indices(codes.shape[1], 1)]
    return np.sum(1 / together[together > 0]) / max(len(together), 1)


def pearson(codes: np.ndarray) -> np.ndarray:
    """Product-moment correlations of the categories' ranks; 0 where a pair's do not vary."""
    n, sums, squares, products = np.zeros((4, codes.shape[1], codes.shape[1]))
    for start in range(0, len(codes), _ROWS):
        answered = codes[start : start + _ROWS] != MISSING
        values = np.maximum(codes[start : start + _ROWS], 0).astype(float)
        mask = np.ones((1, len(values))) if answered.all() else answered.T.astype(float)
        n += mask @ mask.T
        sums += mask @ values
        squares += mask @ values**2
        products += values.T @ values
    spread = np.sqrt(n * squares - sums**2)
    scale = spread * spread.T
    correlations = (n * products - sums * sums.T) / np.where(scale > 0, scale, np.inf)
    np.fill_diagonal(correlations, 1)
    return correlations


def _correlator(responses: Responses, correlations: str) -> Callable[[np.ndarray], np.ndarray]:
    if correlations not in ("pearson", "polychoric"):
        raise ValueError(f"correlations must be 'pearson' or 'polychoric', not {correlations!r}.")
    return pearson if correlations == "pearson" else Polychoric(responses)


def _eigenvalues(correlations: np.ndarray) -> np.ndarray:
    return np.linalg.eigvalsh(correlations)[::-1]
