"""Ways of answering that are not traits: straight-lining and acquiescence."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ordim.estimators.counting.evidence.correlations import Correlations, standardized
from ordim.estimators.counting.evidence.statistics import Evidence, evenness
from ordim.model.responses import MISSING, Responses

LEAST_ITEMS = 8  # with fewer, one answer throughout is no surprise
SAME, NEAR = 0.95, 0.7  # the share of a respondent's answers that follow a pattern
LEAST_SD = 0.12  # of acquiescence, on the scale of a latent answer, to be worth trying
EVEN = 0.88  # how alike in size a leftover dimension's loadings must be to suggest a style
VERY_EVEN = 0.93  # and those of a direction that was sought for being even


def straight_liners(responses: Responses) -> np.ndarray:
    """A mask of those who give one answer throughout, also where reversed items were recoded.

    People at the floor of a symptom scale do that too, but then as many others come close to it.
    """
    codes, (n, q) = responses.codes, responses.shape
    found = np.zeros(n, dtype=bool)
    if q < LEAST_ITEMS or responses.n_categories.min() < 3:
        return found
    rows, copies = np.unique(np.ascontiguousarray(codes).view(f"V{q}"), return_counts=True)
    patterns = [np.full(q, code) for code in range(responses.n_categories.min())]
    for row in rows[copies >= max(3, n / 500)]:
        pattern = np.frombuffer(row, dtype=codes.dtype)
        if len(set(pattern)) == 2 and pattern.min() + pattern.max() == codes.max():
            patterns.append(pattern)
    answered = np.maximum(np.sum(codes != MISSING, axis=1), LEAST_ITEMS)
    for pattern in patterns:
        share = np.sum(codes == pattern, axis=1) / answered
        same = share >= SAME
        if same.sum() > 1 + 2 * np.sum(~same & (share >= NEAR)):
            found |= same
    return found if found.mean() < 0.5 else np.zeros(n, dtype=bool)


@dataclass(frozen=True, eq=False)
class Acquiescence:
    """A random intercept (Maydeu-Olivares and Coffman, 2006): a leaning to agree with any item."""

    loadings: np.ndarray  # on the latent answers; negative for an item that was recoded
    rest: Correlations  # with it partialled out
    signs: np.ndarray

    @property
    def sd(self) -> float:
        return float(np.mean(self.loadings * self.signs))


def acquiescence(data: Correlations, evidence: Evidence) -> list[Acquiescence]:
    """The intercepts that the data could have, for the rule to weigh against none."""
    q = len(data.matrix)
    if q < 6:
        return []
    directions, even = [np.ones(q)], evenness(evidence.leftover[2:])
    # If reversed items were recoded, it is a leftover dimension with loadings of one size.
    signs = np.sign(evidence.leftover[2 + even.argmax()])
    if even.max() > EVEN and _mixed(signs):
        directions.append(signs)
    return [style for signs in directions if (style := _intercept(data, signs))]


def dominant_acquiescence(data: Correlations, k: int) -> list[Acquiescence]:
    """In recoded data, one as strong as the k traits is no leftover, but lies among their axes."""
    if data.above_noise <= k:
        return []
    axes = data.axes[:, : k + 1].T / np.linalg.norm(data.axes[:, : k + 1], axis=0)[:, None]
    found = np.vstack([axes, axes[:-1] + axes[1:], axes[:-1] - axes[1:]])
    for _ in range(3):  # toward the nearest direction whose loadings have one size
        found = np.sign(found) @ axes.T @ axes
    signs = np.sign(found * found[:, :1])[evenness(found) > VERY_EVEN]
    directions = filter(_mixed, np.unique(signs, axis=0))
    return [style for signs in directions if (style := _intercept(data, signs))]


def describe(style: Acquiescence, evidence: Evidence) -> np.ndarray:
    """For each count: how large and even the intercept is, and whether clusters go both ways."""
    reduced = style.rest.reduced * np.outer(style.signs, style.signs)
    rows = []
    for clusters in evidence.clusters:
        pairs = reduced * (clusters[:, None] == clusters) * ~np.eye(len(reduced), dtype=bool)
        opposed = np.maximum(-pairs, 0).sum(axis=1) / (np.abs(pairs).sum(axis=1) + 1e-9)
        rows.append([opposed.mean(), np.quantile(opposed, 0.25)])
    spread = min(np.std(style.loadings * style.signs) / style.sd, 2)
    overall = np.array([1, style.sd, spread, np.all(style.signs > 0)])
    return np.column_stack([np.tile(overall, (len(rows), 1)), rows])


def _mixed(signs: np.ndarray) -> bool:
    return abs(signs.mean()) < 0.8


def _intercept(data: Correlations, signs: np.ndarray) -> Acquiescence | None:
    """It can be told from the traits only where most items have an opposite."""
    # The weighted mean of the answers in which the traits cancel.
    weights = np.linalg.solve(data.common + np.diag(data.uniqueness), signs * data.attenuation)
    covariances = data.common @ weights
    loadings = covariances / math.sqrt(max(weights @ covariances, 1e-9))
    if np.mean(loadings * signs / data.attenuation) < LEAST_SD or np.abs(loadings).max() > 0.9:
        return None
    shared = np.outer(loadings, loadings)
    content = (data.common - shared) * np.outer(signs, signs)
    cosines = standardized(content + 0.02 * np.eye(len(signs))) * (1 - np.eye(len(signs)))
    opposed = cosines.min(axis=1) < -0.75 * cosines.max(axis=1)
    if opposed.mean() < 0.5 or np.trace(shared) > 0.9 * np.trace(content):
        return None
    values, vectors = np.linalg.eigh(data.matrix - shared)
    rest = standardized((vectors * np.maximum(values, 0.01)) @ vectors.T)
    return Acquiescence(loadings / data.attenuation, replace(data, matrix=rest), signs)
