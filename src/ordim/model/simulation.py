"""Simulated questionnaires: the design of the paper's section 4.1, and departures from it."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.special import log_ndtr

from ordim.model.arguments import require_between, require_count, require_seed
from ordim.model.lifelike.answering import Styles, answer, skewed, turned
from ordim.model.lifelike.dependence import with_doublets, with_facets
from ordim.model.lifelike.instruments import instrument
from ordim.model.likelihood import link_scale
from ordim.model.responses import MAX_CATEGORIES, MISSING, Responses
from ordim.model.rotation import rotate

MINOR_FACTORS = 50
MINOR_DECAY = 0.9  # each minor factor's SD, over that of the one before
MAX_COMMUNALITY = 0.9  # keeps standardized loadings short of a Heywood case
_SET_BY_STRUCTURE = (
    *("categories", "loadings", "standardized", "correlation", "cross_loadings", "dense"),
    *("imbalance", "items_per_trait", "threshold_range", "skew", "minor", "higher_order"),
    *("facets", "doublets"),
)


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
    higher_order: int = 1,
    facets: int = 1,
    facet_loading: float = 0.35,
    doublets: int = 0,
    doublet_size: int = 2,
    doublet_correlation: float = 0.8,
    trait_skew: float = 0.0,
    reversed_items: float = 0.0,
    recoded: bool = False,
    acquiescence: float = 0.0,
    extreme: float = 0.0,
    guessing: float = 0.0,
    careless: float = 0.0,
    straight_liners: float = 0.0,
    structure: str | None = None,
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
        higher_order: The traits are split among this many uncorrelated higher-order factors, and
            `correlation` holds only between the traits of one.
        facets: Each trait's items are cut into this many facets.
        facet_loading: An item's standardized loading on its facet, which is taken from its noise.
        doublets: The number of groups of near-duplicate items. The traits take them in turn.
        doublet_size: The items in such a group.
        doublet_correlation: Between the residuals of those items.
        trait_skew: The scores are log-normal with this log SD, and have mean 0 and SD 1.
        reversed_items: The share of items that are worded in reverse, spread evenly.
        recoded: Whether the answers to those items have been turned back.
        acquiescence: The SD of a respondent's leaning to agree, over that of a latent answer.
        extreme: The log SD of a factor by which a respondent stretches the scale about its middle.
        guessing: The chance that an answer is in the top category, whatever the trait.
        careless: The share of respondents who answer at random.
        straight_liners: The share of respondents who give one answer throughout.
        structure: The name of a real questionnaire, such as "dospert". Its latent correlations and
            thresholds, for `q` items from `k0` of its scales, take the place of the settings that
            describe items. The true loadings are those of its first `k0` common factors.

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
    given = dict(locals())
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
    require_count("higher_order", higher_order)
    require_between("higher_order", higher_order, 1, max(k0, 1))
    require_count("facets", facets)
    require_count("doublets", doublets, least=0)
    require_count("doublet_size", doublet_size, least=2)
    for name in ("facet_loading", "doublet_correlation", "reversed_items", "acquiescence"):
        require_between(name, given[name], 0, 1)
    for name in ("trait_skew", "extreme", "guessing", "careless", "straight_liners"):
        require_between(name, given[name], 0, 1)
    n_categories = _n_categories(q, categories)
    sizes = _trait_sizes(q, k0, imbalance, items_per_trait)

    rng = np.random.default_rng(seed)
    item_rng = rng if item_seed is None else np.random.default_rng([item_seed, 1])
    if structure is None:
        pattern = _pattern(item_rng, q, sizes, loadings, cross_loadings, dense)
        above = np.arange(k0) * higher_order // max(k0, 1)
        between = correlation * (above[:, None] == above)
        axes = np.linalg.cholesky(between + (1 - correlation) * np.eye(k0))
        thresholds = _thresholds(item_rng, n_categories, threshold_range, skew)
        if standardized:
            communality = np.sum((pattern @ axes) ** 2, axis=1, keepdims=True)
            noise = 1 - np.minimum(communality, MAX_COMMUNALITY)
            pattern /= np.sqrt(noise * np.maximum(communality / MAX_COMMUNALITY, 1))
            thresholds /= np.sqrt(noise)
        slopes = pattern @ axes
    else:
        slopes, thresholds, mixing = _real_items(item_rng, given)
        pattern, n_categories = rotate(slopes).pattern, np.sum(~np.isnan(thresholds), axis=1) + 1
    sds = np.sqrt(1 + np.sum(slopes**2, axis=1))
    scores = skewed(rng.standard_normal((n, k0)), trait_skew)
    latent = _noise(rng, n, slopes, minor)
    latent = latent if structure is None else latent @ mixing.T
    latent = with_facets(rng, latent, sizes, facets, facet_loading * sds)
    latent = with_doublets(rng, latent, sizes, doublets, doublet_size, doublet_correlation)
    if link == "logit":  # each residual keeps its rank, and so any minor factors
        latent = log_ndtr(latent) - log_ndtr(-latent)
        pattern, slopes, thresholds = scale * pattern, scale * slopes, scale * thresholds
    latent += scores @ slopes.T
    reverse = np.diff(np.floor(np.arange(q + 1) * reversed_items)) > 0
    styles = Styles(acquiescence, extreme, guessing, careless, straight_liners)
    codes = answer(rng, latent, scale * sds, thresholds, reverse, styles)
    if reverse.any() and not recoded:
        codes = turned(codes, n_categories - 1, reverse)
        pattern, slopes = (np.where(reverse[:, None], -part, part) for part in (pattern, slopes))
        thresholds[reverse] = np.sort(-thresholds[reverse], axis=1)
    if missing:
        codes[rng.random((n, q)) < missing] = MISSING
    responses = Responses.from_codes(codes, n_categories.tolist())
    return Dataset(responses, slopes, thresholds, scores, pattern, link)


def _real_items(rng: np.random.Generator, given: dict[str, Any]) -> list[np.ndarray]:
    """Loadings, thresholds, and a root of the residuals' correlations."""
    for name in _SET_BY_STRUCTURE:
        if not np.array_equal(given[name], (simulate.__kwdefaults__ or {})[name]):
            raise ValueError(f"A structure decides {name} itself. Leave out one of the two.")
    form = instrument(given["structure"]).short_form(rng, given["q"], given["k0"])
    loadings, mixing = form.factors(given["k0"])
    sds = np.linalg.norm(mixing, axis=1, keepdims=True)
    return [loadings / sds, form.thresholds / sds, mixing / sds]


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
