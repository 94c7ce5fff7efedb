"""Polychoric correlations, by Olsson's (1979) two steps.

Thresholds come from each item's own answers. Each correlation then maximizes the likelihood of its
pair's contingency table, over the respondents who answered both items.
"""

import numpy as np
from scipy.special import ndtri

from ordim.kernels.polychoric import TERMS, fit_pairs
from ordim.model.responses import Responses


def polychoric(responses: Responses) -> np.ndarray:
    """Items by items; 0 where a pair's answers say nothing. It need not be positive definite."""
    return Polychoric(responses)(responses.codes)


class Polychoric:
    """The first step, done once, for any codes with the same counts as `responses`."""

    def __init__(self, responses: Responses) -> None:
        counts = responses.counts()
        # A category that nobody chose has no width, so it goes last and is left out.
        self._categories = np.argsort(counts == 0, axis=1, kind="stable").astype(np.int8)
        self._sizes = np.count_nonzero(counts, axis=1)
        self._series = _cell_series(np.take_along_axis(counts, self._categories, axis=1))

    def __call__(self, codes: np.ndarray) -> np.ndarray:
        q, width = self._categories.shape
        by_item = np.ascontiguousarray(codes.T)
        chose = np.zeros((q, width, 8 * -(-len(codes) // 64)), dtype=np.uint8)
        for c, category in enumerate(self._categories.T):
            bits = np.packbits(by_item == category[:, None], axis=1)
            chose[:, c, : bits.shape[1]] = bits
        correlations, table = np.eye(q), np.empty((width, width))
        fit_pairs(chose.view(np.uint64), self._series, self._sizes, table, correlations)
        return correlations


def hermite_integrals(edges: np.ndarray, terms: int) -> np.ndarray:
    """The integral of φ He_m / √m! between successive edges, for m from 1 on a new last axis."""
    current = np.exp(-(edges**2) / 2) / np.sqrt(2 * np.pi)
    previous, edges = np.zeros_like(edges), np.where(np.isfinite(edges), edges, 0)
    integrals = np.empty((len(edges), edges.shape[1] - 1, terms))
    for m in range(1, terms + 1):
        integrals[..., m - 1] = (current[:, :-1] - current[:, 1:]) / m**0.5
        previous, current = current, (edges * current - (m - 1) ** 0.5 * previous) / m**0.5
    return integrals


def _cell_series(counts: np.ndarray) -> np.ndarray:
    """c[item, category, m], such that a cell's probability is Σ ρ^m c[j, a, m] c[k, b, m].

    That is Mehler's formula.
    """
    totals = np.maximum(counts.sum(axis=1, keepdims=True), 1)
    edges = ndtri(np.pad(counts.cumsum(axis=1), ((0, 0), (1, 0))) / totals)
    return np.dstack([counts / totals, hermite_integrals(edges, TERMS - 1)])
