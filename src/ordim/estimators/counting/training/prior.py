"""What questionnaires are like: the prior whose posterior the rule learns.

There are three kinds: textbook designs, invented questionnaires with the blemishes of real ones,
and new respondents to the structures of real ones. Mend a miss by making these more like life.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.linalg import block_diag

from ordim.estimators.counting.evidence.correlations import above_noise, standardized
from ordim.estimators.mcmc.spectrum import Spectrum
from ordim.model.lifelike.answering import Styles, answer, skewed, turned
from ordim.model.lifelike.instruments import instruments
from ordim.model.random_cell import random_cell
from ordim.model.responses import MISSING, Responses
from ordim.model.simulation import simulate

Generator = np.random.Generator
FOLDS = 5


@dataclass(frozen=True)
class Example:
    responses: Responses
    accepted: tuple[int, ...]  # any of these counts is right
    coarsest: tuple[int, ...]  # and likewise for the top and bottom levels of a hierarchy
    finest: tuple[int, ...]
    acquiescent: bool | None = False  # None where either answer will do
    keying: np.ndarray | None = None  # ±1: which way agreement moves each item's codes
    sample: str = ""  # the real respondents behind it


def doubtful(rng: Generator, source: Callable[[Generator], Example]) -> Example:
    """A draw with a plain scree teaches little, so three in four of those are drawn again.

    A choice that looks only at the answers leaves the source's posterior as it is.
    """
    while True:
        example = source(rng)
        spectrum, (n, q) = Spectrum(example.responses), example.responses.shape
        k = above_noise(n, spectrum.values, spectrum.vectors, q // 2)
        if k < 2 or spectrum.values[k - 1] < 1.3 * spectrum.values[k] or rng.random() < 0.25:
            return example


def cell(rng: Generator) -> Example:
    """The designs over which studies of factor retention range."""
    data = random_cell(int(rng.integers(2**63)))
    only = (data.n_dimensions,)
    return Example(data.responses, only, only, only)


def textbook(rng: Generator) -> Example:
    """Simple or dense structure and nothing else, from no trait to 32."""
    k = _pick(rng, {0: 8, 1: 10, 2: 17, 3: 18, 4: 17, 5: 10, 6: 7, 7: 4, 8: 4, 9: 3})
    k = _log_integer(rng, 9, 32) if k == 9 else k
    each = _log_integer(rng, 3, min(50, max(110 / max(k, 1), 6)))
    q = max(k, 1) * each + int(rng.integers(k + 1)) if k else _log_integer(rng, 2, 100)
    level, spread = rng.uniform(0.35, 0.8), rng.uniform(0.03, 0.15)
    categories = _pick(rng, {2: 2, 3: 1, 4: 1, 5: 5, 7: 1})
    design: dict = {"categories": categories, "threshold_range": min(categories - 1, 3)}
    if rng.random() < 0.5:
        design |= {"standardized": True, "loadings": (level - spread, level + spread)}
        design["threshold_range"] *= rng.uniform(0.4, 0.8)
    r = _pick(rng, {0: 3, rng.uniform(0, 0.75): 6, rng.uniform(0.7, 0.9): 2})
    dense = rng.random() < 0.13 and each > 5
    data = simulate(
        _respondents(rng, 100) if rng.random() < 0.95 else _log_integer(rng, 15, 100),
        q,
        k,
        int(rng.integers(2**63)),
        **design,
        correlation=0 if dense else r,
        dense=dense,
        cross_loadings=_sometimes(rng, 0.3, 0, 0.25) * (1 - r),
        imbalance=1 + _sometimes(rng, 0.2, 0, 3) * (each > 6),
        skew=_sometimes(rng, 0.25, 0, 1.3),
        minor=_sometimes(rng, 0.2, 0.02, 0.15) * (k > 0),
        missing=_sometimes(rng, 0.15, 0, 0.4),
    )
    return Example(data.responses, (k,), (k,), (k,))


def blemished(rng: Generator) -> Example:
    """A textbook design with one thing that looks like more traits, or like fewer."""
    blemish = _pick(rng, {"acquiescence": 7, "duplicates": 6, "facets": 3, "close traits": 4})
    k = _pick(rng, {1: 14 if blemish == "duplicates" else 2, 2: 5, 3: 6, 4: 3, 5: 2})
    k, each = max(k, 2 * (blemish == "close traits")), _log_integer(rng, 6, 14)
    design: dict = {"categories": _pick(rng, {4: 2, 5: 6, 7: 2})}
    design["correlation"] = rng.uniform(0, 0.55)
    if rng.random() < 0.6:
        level, spread = rng.uniform(0.5, 0.75), rng.uniform(0, 0.15)
        design |= {"standardized": True, "loadings": (level - spread, level + spread)}
        design["threshold_range"] = rng.uniform(1.2, 2.4)
    if blemish == "acquiescence":
        design |= {"acquiescence": rng.uniform(0.2, 0.55), "recoded": rng.random() < 0.6}
        design["reversed_items"] = _pick(rng, {0.5: 3, rng.uniform(0.3, 0.5): 1})
    elif blemish == "duplicates":
        each = _log_integer(rng, 9, 32 if k == 1 else 14)
        design |= {"doublets": _pick(rng, {1: 3, 2: 1}), "doublet_size": _pick(rng, {2: 1, 3: 3})}
        design["doublet_correlation"] = rng.uniform(0.45, 0.99)
    elif blemish == "facets":
        design |= {"facets": min(int(rng.integers(2, 5)), each // 2)}
        design["facet_loading"] = rng.uniform(0.25, 0.4)
    else:
        design["correlation"] = rng.uniform(0.72, 0.88)
    q, seed = k * each, int(rng.integers(2**63))
    responses, only = simulate(_respondents(rng, 300), q, k, seed, **design).responses, (k,)
    if blemish == "facets":
        return Example(responses, only, only, (k * design["facets"],))
    reverse = np.diff(np.floor(np.arange(q + 1) * design.get("reversed_items", 0))) > 0
    keying = np.where(reverse & design.get("recoded", False), -1, 1)
    return Example(responses, only, only, only, blemish == "acquiescence", keying)


def invented(rng: Generator, kind: str) -> Example:
    """Traits, perhaps with facets, and then all that is no trait."""
    mess = _pick(rng, {0: 1.2, rng.uniform(0.5, 1.3): 8.8})
    traits, facets, level = _layout(rng, kind)
    q, k = len(traits), traits.max() + 1

    between = _trait_correlations(rng, k, 0.45 if kind == "facets" else 0.82)
    primary = level + rng.normal(0, 0.07 * mess, k)[traits]
    if kind == "battery":  # scales from different hands differ more, and the shortest are tightest
        primary += (rng.uniform(-0.13, 0.13, k) + 0.05 * (4 - np.bincount(traits)))[traits]
    primary += rng.normal(0, rng.uniform(0.03, 0.06 + 0.07 * mess) * min(1, 3 - 3 * level), q)
    primary *= np.where(rng.random(q) < 0.05 * mess, rng.uniform(0.2, 0.8, q), 1)
    cross = rng.standard_t(4, (q, k)) * rng.uniform(0.03, 0.12) * mess * min(1, (4 / k) ** 0.5)
    accepted: tuple[int, ...] = (k,)
    narrow, coarsest, finest = np.zeros((q, 0)), accepted, accepted
    if kind == "facets":
        count, strength = facets.max() + 1, rng.uniform(0.28, 0.55)
        own = strength * (1 + mess * (rng.normal(0, 0.2, count)[facets] + rng.normal(0, 0.2, q)))
        narrow = np.eye(count)[facets] * own[:, None]
        narrow += rng.normal(0, 0.03 * mess, narrow.shape) * (
            traits[:, None] == traits[_firsts(facets)]
        )
        cross += (rng.standard_t(4, (count, k)) * rng.uniform(0.04, 0.13) * mess)[facets]
        primary *= 1 + rng.normal(0, 0.15 * mess, count)[facets]
        # A few distinct facets are as good an answer as their domains.
        limit = 0.8 if k == 1 or count < 2.5 * k else 0.6
        distinct = level**2 / (level**2 + strength**2) < limit and count <= 12
        finest, accepted = (count,), (k, count) if distinct else (k,)
    elif k > 2 and np.mean(np.abs(between[np.triu_indices(k, 1)])) > 0.6:
        coarsest = (1, k)
    pattern = np.where(np.eye(k, dtype=bool)[traits], primary[:, None].clip(0.1, 0.93), cross)
    loadings = np.column_stack([pattern @ np.linalg.cholesky(between), narrow])
    loadings /= np.maximum(np.linalg.norm(loadings, axis=1, keepdims=True) / 0.94, 1)

    reverse = np.zeros(q, dtype=bool)
    if kind != "ability" and rng.random() < 0.5:
        halves = rng.random() < 0.5
        reverse = np.arange(q) % 2 == 1 if halves else rng.random(q) < rng.uniform(0.15, 0.55)
    n = _respondents(rng, max(200, 1.5 * q))
    scores = rng.standard_normal((n, loadings.shape[1]))
    scores[:, :k] = skewed(scores[:, :k], _sometimes(rng, 0.25, 0, 0.7))
    # A single scale with marked themes would have been given subscales.
    themed = mess * {"ability": 0.4, "single": 0.8, "facets": 0.8}.get(kind, 1)
    residuals = _residuals(rng, n, traits, reverse, themed)
    latent = scores @ loadings.T + residuals * np.sqrt(1 - np.sum(loadings**2, axis=1))

    styles = Styles(
        acquiescence=_pick(
            rng, {0.2 * mess * rng.random(): 7, rng.uniform(0.2, 0.55): 3 * any(reverse)}
        ),
        extreme=_sometimes(rng, 0.6 if mess else 0.15, 0.1, 0.5),
        careless=_sometimes(rng, 0.15, 0, 0.15),
        straight_liners=_sometimes(rng, 0.1, 0, 0.15) * reverse.any(),
    )
    if kind == "ability":
        styles = Styles(guessing=_sometimes(rng, 0.8, 0.1, 0.3))
    thresholds = _thresholds(rng, traits, kind == "ability")
    codes = answer(rng, latent, np.ones(q), thresholds, reverse, styles)
    turn = reverse & (rng.random() < 0.6)  # not recoded
    if rng.random() < 0.25:  # scales that point opposite ways
        turn = turn ^ (rng.random(k) < 0.4)[traits]
    codes = turned(codes, thresholds.shape[1], turn)
    codes[rng.random(codes.shape) < _sometimes(rng, 0.15, 0, 0.2)] = MISSING
    acquiescent = None
    if not reverse.any() or styles.acquiescence + styles.straight_liners < 0.1:
        acquiescent = False
    elif styles.acquiescence > 0.22:
        acquiescent = True
    responses = Responses.from_codes(codes, thresholds.shape[1] + 1)
    return Example(
        responses, accepted, coarsest, finest, acquiescent, np.where(reverse ^ turn, -1, 1)
    )


def real(rng: Generator, form: str) -> Example:
    """New respondents to a real instrument: to nearly all of it or to some of its scales."""
    known = list(instruments().values())
    if form != "whole":
        known = [one for one in known if len(one.sizes) > 1 and one.kind != "ability"]
    # An instrument with more scales has more short forms, and one that is also one trait has less.
    weights = np.array([len(one.sizes) ** 0.5 / (1 + 2 * (1 in one.accepted)) for one in known])
    whole = known[rng.choice(len(known), p=None if form == "whole" else weights / weights.sum())]
    if form == "whole":
        scales, accepted = np.arange(len(whole.sizes)), whole.accepted
        lengths = np.maximum(rng.binomial(whole.sizes, rng.uniform(0.75, 1)), 4)
    else:
        k = 1 if rng.random() < 0.1 else int(rng.integers(2, min(len(whole.sizes), 8) + 1))
        scales = rng.choice(len(whole.sizes), k, replace=False)
        accepted = (1, k) if 1 in whole.accepted else (k,)
        lengths = np.full(len(whole.sizes), rng.integers(5, 13 if k > 1 else 25))
    items = [rng.permutation(np.flatnonzero(whole.scales == s))[: lengths[s]] for s in scales]
    part = whole.take(np.concatenate(items))
    q, n = len(part.scales), _log_integer(rng, 250, min(3000, 2 * whole.n))
    # Other populations would answer a little differently.
    shaken = rng.normal(0, rng.uniform(0, 0.12), (q, 3))
    for scale in range(len(scales)):
        own = part.scales == scale
        values, vectors = np.linalg.eigh(part.correlations[np.ix_(own, own)])
        shaken[own] += np.outer(vectors[:, -1] * values[-1] ** 0.5, rng.normal(0, 0.2, 3))
    varied = part.correlations + shaken @ shaken.T + np.diag(rng.exponential(0.04, q))
    latent = rng.standard_normal((n, q)) @ np.linalg.cholesky(standardized(varied)).T
    styles = Styles(extreme=_sometimes(rng, 0.7, 0.1, 0.4))
    codes = answer(rng, latent, np.ones(q), part.thresholds, np.zeros(q, dtype=bool), styles)
    responses = Responses.from_codes(codes, np.sum(~np.isnan(part.thresholds), axis=1) + 1)
    levels = accepted, accepted
    if form == "whole" and whole.kind == "hierarchical":
        levels = (min(accepted),), (max(accepted),)
    return Example(responses, accepted, *levels, sample=whole.sample)


def recombined(rng: Generator) -> Example:
    """Real scales, with their own themes and doublets, joined into a new questionnaire.

    They come from one fold of the samples, so that it can be left out of training.
    """
    dealt, fold = folds(), rng.integers(FOLDS)
    known = [one for one in instruments().values() if dealt[one.sample] == fold]
    known = [one for one in known if one.kind != "ability"]
    weights = np.array([len(one.sizes) ** 0.5 for one in known])
    k = _pick(rng, {2: 26, 3: 26, 4: 20, 5: 13, 6: 8, 7: 4, 8: 3})
    length, parts = _log_integer(rng, 5, 12 if k > 4 else 18), []
    for place in rng.choice(len(known), k, p=weights / weights.sum()):
        one = known[place]
        items = rng.permutation(np.flatnonzero(one.scales == rng.integers(len(one.sizes))))
        parts.append(one.take(items[:length]).factors(1))
    primary = np.concatenate([loadings[:, 0] for loadings, _ in parts])
    traits = np.repeat(np.arange(k), [len(loadings) for loadings, _ in parts])
    q, n = len(traits), _respondents(rng, 250)
    cross = rng.standard_t(4, (q, k)) * rng.uniform(0.03, 0.12) * min(1, (4 / k) ** 0.5)
    pattern = np.where(np.eye(k, dtype=bool)[traits], primary[:, None], cross)
    mixing = np.hstack(
        [
            pattern @ np.linalg.cholesky(_trait_correlations(rng, k, 0.75)),
            block_diag(*(rest for _, rest in parts)),
            rng.standard_normal((q, 12)) * 0.85 ** np.arange(12) * rng.uniform(0.03, 0.16),
        ]
    )
    latent = rng.standard_normal((n, q)) @ np.linalg.cholesky(standardized(mixing @ mixing.T)).T
    styles = Styles(extreme=_sometimes(rng, 0.7, 0.1, 0.4))
    thresholds = _thresholds(rng, traits, ability=False)
    codes = answer(rng, latent, np.ones(q), thresholds, np.zeros(q, dtype=bool), styles)
    responses = Responses.from_codes(codes, thresholds.shape[1] + 1)
    return Example(responses, (k,), (k,), (k,), sample=one.sample)


def folds() -> dict[str, int]:
    """The real samples are dealt to the folds in turn."""
    samples = dict.fromkeys(one.sample for one in instruments().values())
    return {sample: i % FOLDS for i, sample in enumerate(samples)}


def _layout(rng: Generator, kind: str) -> tuple[np.ndarray, np.ndarray, float]:
    """Each item's trait and facet, and the typical loading."""
    if kind == "facets":
        k = _pick(rng, {1: 8, 2: 5, 3: 6, 4: 3, 5: 2.5, 6: 1, 7: 0.3})
        each = np.maximum(_log_integer(rng, 2.5, 6) + rng.integers(-1, 2, k) * rng.integers(2), 2)
        length = _log_integer(rng, 3, np.clip(110 // each.sum(), 4, 10))
        if rng.random() < 0.035:  # a long inventory
            k, length = rng.integers(3, 8), int(rng.integers(6, 11))
            each = np.full(k, rng.integers(3, 7))
        sizes = _sizes(rng, each.sum(), length)
        facets = np.repeat(np.arange(len(sizes)), sizes)
        return np.repeat(np.arange(k), each)[facets], facets, rng.uniform(0.42, 0.72)
    k = _pick(rng, {2: 30, 3: 26, 4: 18, 5: 11, 6: 6, 7: 4, 8: 2.5, 9: 1, 10: 1, 11: 1.5})
    k = _log_integer(rng, 11, 20) if k == 11 else k
    if kind == "several":
        each = _log_integer(rng, 4, np.clip(90 / k, 6, 22 if rng.random() < 0.35 else 10))
        level = rng.uniform(0.54, 0.84) - 0.06 * np.log(each / 6)
    elif kind == "short":
        each, level = _log_integer(rng, 3, 5), rng.uniform(0.7, 0.9)
    elif kind == "battery":
        k = _pick(rng, {2: 7, 3: 7, 4: 4, 5: 2, 6: 1})
        sizes = rng.integers(2, 7, k).clip(3 * (np.arange(k) % 2 == 0))
        traits = np.repeat(np.arange(k), sizes)
        return traits, traits, rng.uniform(0.72, 0.84)
    elif kind == "single":
        k, each, level = 1, _log_integer(rng, 5, 40), rng.uniform(0.48, 0.85)
    else:
        k = _pick(rng, {1: 8, 2: 1, 3: 1})
        each, level = _log_integer(rng, 8, 50 / k), rng.uniform(0.4, 0.8)
    traits = np.repeat(np.arange(k), _sizes(rng, k, each))
    if kind == "short" and rng.random() < 0.3:  # scales of two items
        traits = np.append(traits, k + np.arange(2 * rng.integers(1, 3)) // 2)
    return traits, traits, level


def _sizes(rng: Generator, count: int, typical: int) -> np.ndarray:
    spread = _pick(rng, {0: 5, 0.2: 3, 0.45: 2})
    return np.maximum(np.rint(typical * rng.lognormal(0, spread, count)), 3).astype(int)


def _trait_correlations(rng: Generator, k: int, most: float) -> np.ndarray:
    """From a general factor, two others and perhaps a close pair, but none closer than 0.87."""
    while True:
        general = np.sqrt(most * rng.beta(1.4, 1.15)) + rng.normal(0, rng.uniform(0, 0.2), (k, 1))
        loadings = np.hstack([general, rng.normal(0, rng.uniform(0, 0.35), (k, 2))])
        shared = loadings @ loadings.T
        if k > 2 and most > 0.5 and rng.random() < 0.4:
            shared[:2, :2] += rng.uniform(0.2, 0.7) * np.maximum(1 - np.diag(shared)[:2].mean(), 0)
        between = standardized(shared + np.diag(np.maximum(1 - np.diag(shared), 0.15)))
        if np.abs(between - np.eye(k)).max() < 0.87:
            return between


def _residuals(
    rng: Generator, n: int, traits: np.ndarray, reverse: np.ndarray, mess: float
) -> np.ndarray:
    """Of variance 1, shared by items with like content or wording, and by near-duplicates."""
    q = len(traits)
    columns = [rng.standard_normal((q, 12)) * 0.85 ** np.arange(12) * rng.uniform(0, 0.2) * mess]
    columns.append(reverse[:, None] * rng.uniform(0, 0.45) * mess * rng.uniform(0.5, 1.3, (q, 1)))
    content, groups = rng.uniform(0.25, 0.6) * mess, []
    for trait in range(traits.max() + 1):
        own = np.flatnonzero(traits == trait)
        themes = rng.integers(max(2, round(len(own) / rng.uniform(2.5, 6))), size=len(own))
        mixed = content * rng.lognormal(0, 0.3)  # some scales are less of a piece than others
        groups += [(own[themes == t], mixed * rng.uniform(0.4, 1.4)) for t in np.unique(themes)]
    for _ in range(rng.poisson(q * rng.uniform(0.02, 0.16) * mess)):
        own = np.flatnonzero(traits == rng.choice(traits)) if rng.random() < 0.85 else np.arange(q)
        groups.append((rng.choice(own, 2, replace=False), rng.uniform(0.4, 1.1)))
    for items, size in groups:
        columns.append(np.isin(np.arange(q), items)[:, None] * size * rng.uniform(0.6, 1.3, (q, 1)))
    shared = np.hstack(columns)
    residuals = rng.standard_normal((n, q)) + rng.standard_normal((n, shared.shape[1])) @ shared.T
    residuals /= np.sqrt(1 + np.sum(shared**2, axis=1))
    if rng.random() < (0.1 if mess else 0.45):
        for _ in range(_pick(rng, {1: 6, 2: 2, 3: 2})):
            own, size = np.flatnonzero(traits == rng.choice(traits)), _pick(rng, {2: 5, 3: 5, 4: 1})
            if len(own) >= 2 * size + 1:
                items, r = rng.choice(own, size, replace=False), rng.uniform(0.4, 0.99)
                residuals[:, items] *= np.sqrt(1 - r)
                residuals[:, items] += np.sqrt(r) * rng.standard_normal((n, 1))
    return residuals


def _thresholds(rng: Generator, traits: np.ndarray, ability: bool) -> np.ndarray:
    q = len(traits)
    if ability:
        return rng.normal(rng.uniform(-0.7, 0.4), rng.uniform(0.4, 1), (q, 1)).clip(-2, 2)
    categories = _pick(rng, {2: 8, 3: 8, 4: 22, 5: 38, 6: 8, 7: 13, 10: 3})
    reach = rng.uniform(0.9, 1.9) * (1 - 2 / categories) / 0.6
    shift = _pick(rng, {rng.normal(0, 0.4): 3, rng.uniform(0.5, 1.3): 1})  # symptoms are rare
    shift += rng.normal(0, 0.35, traits.max() + 1)[traits] + rng.normal(0, rng.uniform(0.1, 0.6), q)
    return np.linspace(-reach, reach, categories - 1) + shift.clip(-1.8, 1.8)[:, None]


def _firsts(groups: np.ndarray) -> np.ndarray:
    return np.unique(groups, return_index=True)[1]


def _respondents(rng: Generator, least: float) -> int:
    return _log_integer(rng, least, _pick(rng, {1500: 55, 4000: 42, 10_000: 3}))


def _log_integer(rng: Generator, low: float, high: float) -> int:
    return int(np.exp(rng.uniform(np.log(low), np.log(high + 1))))


def _sometimes(rng: Generator, chance: float, low: float, high: float) -> float:
    return rng.uniform(low, high) if rng.random() < chance else 0.0


def _pick(rng: Generator, weights: dict[Any, float]) -> Any:
    shares = np.array(list(weights.values()), dtype=float)
    return list(weights)[rng.choice(len(shares), p=shares / shares.sum())]
