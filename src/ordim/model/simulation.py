"""Simulated questionnaires: the design of the paper's section 4.1, and departures from it."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.special import log_ndtr

from ordim.model.arguments import require_between, require_count, require_seed
from ordim.model.likelihood import link_scale
from ordim.model.responses import MAX_CATEGORIES, MISSING, Responses

MINOR_FACTORS = 50
MINOR_DECAY = 0.9  # each minor factor's SD, over that of the one before
MAX_COMMUNALITY = 0.9  # keeps standardized loadings short of a Heywood case


@dataclass(frozen=True, eq=False, repr=False)
class Dataset:
    """Answers, and the truth behind them: what `simulate` and a study's own generator return.

    `loadings` and `scores` are on uncorrelated axes, as a fit's are, so that BB' and ZZ' compare.

    Attributes:
        responses: The answers.
        loadings: B, item × trait.
        thresholds: γ, item × threshold, NaN past an item's last.
        scores: Z, respondent × trait.
        pattern: The loadings on the traits themselves. They differ from B where traits correlate.
        link: "probit" or "logit": the scale of the loadings and thresholds.

    Examples:
        >>> import ordim
        >>> data = ordim.simulate(n=100, q=12, k0=3, seed=1)
        >>> data.loadings.shape, data.thresholds.shape, data.scores.shape
        ((12, 3), (12, 4), (100, 3))
    """

    responses: Responses
    loadings: np.ndarray
    thresholds: np.ndarray
    scores: np.ndarray
    pattern: np.ndarray | None = None
    link: str = "probit"

    @property
    def n_dimensions(self) -> int:
        """The true number of traits, which leaves out minor factors.

        Examples:
            >>> import ordim
            >>> ordim.simulate(n=100, q=12, k0=3, seed=1, minor=0.1).n_dimensions
            3
        """
        return self.loadings.shape[1]

    def __repr__(self) -> str:
        return f"Dataset({self.responses!r}, n_dimensions={self.n_dimensions})"


def simulate(
    n: int,
    q: int,
    k0: int,
    seed: int | None = None,
    *,
    categories: int | Sequence[int] = 5,
    loadings: Sequence[float] = (0.25, 1.25),
    standardized: bool = False,
    correlation: float = 0.0,
    cross_loadings: float = 0.0,
    dense: bool = False,
    imbalance: float = 1.0,
    items_per_trait: Sequence[int] | None = None,
    threshold_range: float = 3.0,
    skew: float = 0.0,
    minor: float = 0.0,
    missing: float = 0.0,
    link: str = "probit",
    item_seed: int | None = None,
) -> Dataset:
    """Draw answers from the graded response model. The defaults are the paper's design.

    Args:
        n: The number of respondents.
        q: The number of items.
        k0: The number of traits, from 0 to `q`.
        seed: The same seed gives the same data. None gives new data each time.
        categories: One number from 2 to 30, or several that the items take in turn.
        loadings: The range of the uniform primary loadings.
        standardized: Whether the loadings and thresholds asked for are those of a latent answer
            with variance 1. Communalities are then capped at 0.9. The result is still on the
            link's own scale.
        correlation: Between every two traits.
        cross_loadings: An item's other loadings are uniform within plus and minus this.
        dense: Every item loads on every trait, with a size from `loadings` and a random sign.
        imbalance: The items of the first trait over those of the last.
        items_per_trait: `k0` counts that sum to `q`, in the place of `imbalance`.
        threshold_range: Plus and minus this is cut into equal intervals, one for each threshold.
        skew: Each item's thresholds move this far, up or down at random.
        minor: The share of each latent answer's variance that 50 minor factors take from its noise.
        missing: The chance that an answer is missing.
        link: "logit" gives logistic answers, from loadings and thresholds 1.702 times as large.
        item_seed: Draws the loadings and thresholds, so that they stay the same whatever `seed` is.

    Returns:
        A `Dataset`: the answers, with the true loadings, thresholds and scores.

    Raises:
        ValueError: If an argument is out of range. The message names it.

    Examples:
        >>> import ordim
        >>> data = ordim.simulate(n=200, q=6, k0=2, seed=1, categories=[2, 5], correlation=0.3)
        >>> data
        Dataset(Responses(200 respondents, 6 items), n_dimensions=2)
        >>> data.responses.n_categories.tolist()
        [2, 5, 2, 5, 2, 5]
    """
    require_count("n", n)
    require_count("q", q)
    require_count("k0", k0, least=0)
    require_seed(seed)
    require_seed(item_seed)
    scale = link_scale(link)
    if k0 > q:
        raise ValueError(f"k0 ({k0}) must not exceed q ({q}): every trait needs an item.")
    if np.shape(loadings) != (2,):
        raise ValueError(f"loadings must be a range, as in [0.25, 1.25], not {loadings!r}.")
    largest = 0.95 if standardized else 10
    require_between("loadings", loadings[0], -largest, largest)
    require_between("loadings", loadings[1], loadings[0], largest)
    require_between("correlation", correlation, -0.99 / max(k0 - 1, 1), 0.99)
    require_between("cross_loadings", cross_loadings, 0, largest)
    require_between("imbalance", imbalance, 1, 100)
    require_between("threshold_range", threshold_range, 0.01, 6)
    require_between("skew", skew, 0, 6)
    require_between("minor", minor, 0, 0.9)
    require_between("missing", missing, 0, 0.99)
    n_categories = _n_categories(q, categories)
    sizes = _trait_sizes(q, k0, imbalance, items_per_trait)

    rng = np.random.default_rng(seed)
    item_rng = rng if item_seed is None else np.random.default_rng([item_seed, 1])
    pattern = _pattern(item_rng, q, sizes, loadings, cross_loadings, dense)
    axes = np.linalg.cholesky(correlation + (1 - correlation) * np.eye(k0))
    thresholds = _thresholds(item_rng, n_categories, threshold_range, skew)
    if standardized:
        communality = np.sum((pattern @ axes) ** 2, axis=1, keepdims=True)
        noise = 1 - np.minimum(communality, MAX_COMMUNALITY)
        pattern /= np.sqrt(noise * np.maximum(communality / MAX_COMMUNALITY, 1))
        thresholds /= np.sqrt(noise)
    slopes = pattern @ axes
    scores = rng.standard_normal((n, k0))
    latent = _noise(rng, n, slopes, minor)
    if link == "logit":  # each residual keeps its rank, and so any minor factors
        latent = log_ndtr(latent) - log_ndtr(-latent)
        pattern, slopes, thresholds = scale * pattern, scale * slopes, scale * thresholds
    latent += scores @ slopes.T
    codes = np.zeros((n, q), dtype=np.int8)
    for threshold in thresholds.T:
        codes += latent > threshold
    if missing:
        codes[rng.random((n, q)) < missing] = MISSING
    responses = Responses.from_codes(codes, n_categories.tolist())
    return Dataset(responses, slopes, thresholds, scores, pattern, link)


def _n_categories(q: int, categories: int | Sequence[int]) -> np.ndarray:
    listed = np.ravel(categories).tolist()
    for size in listed or [None]:
        require_count("categories", size, least=2)
        require_between("categories", size, 2, MAX_CATEGORIES)
    return np.resize(listed, q)


def _trait_sizes(q: int, k0: int, imbalance: float, listed: Sequence[int] | None) -> np.ndarray:
    if listed is not None:
        for size in np.ravel(listed).tolist():
            require_count("items_per_trait", size)
        if np.shape(listed) != (k0,) or sum(listed) != q:
            raise ValueError(f"items_per_trait must list k0 = {k0} counts that sum to q = {q}.")
        return np.array(listed)
    weights = np.linspace(imbalance, 1, k0)
    sizes = np.ones(k0, dtype=int)
    for _ in range(q - k0 if k0 else 0):
        sizes[np.argmin((sizes + 0.5) / weights)] += 1
    return sizes


def _pattern(
    rng: np.random.Generator,
    q: int,
    sizes: np.ndarray,
    limits: Sequence[float],
    cross_loadings: float,
    dense: bool,
) -> np.ndarray:
    shape = (q, len(sizes))
    primary = rng.uniform(limits[0], limits[1], shape)
    if dense:
        return primary * rng.choice([-1, 1], shape)
    own = np.repeat(np.eye(len(sizes), dtype=bool), sizes, axis=0).reshape(shape)
    return np.where(own, primary, cross_loadings * rng.uniform(-1, 1, shape))


def _thresholds(
    rng: np.random.Generator, n_categories: np.ndarray, reach: float, skew: float
) -> np.ndarray:
    thresholds = np.full((len(n_categories), n_categories.max() - 1), np.nan)
    for j, size in enumerate(n_categories):
        edges = np.linspace(-reach, reach, size)
        thresholds[j, : size - 1] = [rng.uniform(low, high) for low, high in pairwise(edges)]
    return thresholds + skew * rng.choice([-1, 1], (len(n_categories), 1))


def _noise(rng: np.random.Generator, n: int, slopes: np.ndarray, minor: float) -> np.ndarray:
    """Residuals of variance 1, so that minor factors leave the true parameters as they are."""
    noise = rng.standard_normal((n, len(slopes)))
    if minor:
        share = np.minimum(minor * (1 + np.sum(slopes**2, axis=1)), 0.95)
        weights = rng.standard_normal((MINOR_FACTORS, len(slopes)))
        weights *= MINOR_DECAY ** np.arange(MINOR_FACTORS)[:, None]
        weights *= np.sqrt(share) / np.linalg.norm(weights, axis=0)
        noise *= np.sqrt(1 - share)
        noise += rng.standard_normal((n, MINOR_FACTORS)) @ weights
    return noise
