"""Polychoric correlations, by Olsson's (1979) two steps.

Thresholds come from each item's own answers. Each correlation then maximizes the likelihood of its
pair's contingency table, over the respondents who answered both items.
"""

import math

import numpy as np
from scipy.special import ndtri

from ordim.kernels.polychoric import TERMS, fit_pairs
from ordim.model.responses import Responses

_RESCALE = 2.0**100  # keeps a long series from overflow, and as a power of 2 rounds nothing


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
    density = np.exp(-(edges**2) / 2) / math.sqrt(2 * math.pi)
    edges = np.where(np.isfinite(edges), edges, 0)
    previous, current, factorial = np.zeros_like(edges), np.ones_like(edges), 1.0
    integrals = np.empty((terms, len(edges), edges.shape[1] - 1))
    for m in range(1, terms + 1):
        factorial *= m
        integrals[m - 1] = -np.diff(current * density) / math.sqrt(factorial)
        previous, current = current, current * edges - previous * (m - 1)
        if factorial > _RESCALE**2:
            previous, current = previous / _RESCALE, current / _RESCALE
            factorial /= _RESCALE**2
    return np.moveaxis(integrals, 0, -1)


def _cell_series(counts: np.ndarray) -> np.ndarray:
    """c[item, category, m], such that a cell's probability is Σ ρ^m c[j, a, m] c[k, b, m].

    That is Mehler's formula.
    """
    totals = np.maximum(counts.sum(axis=1, keepdims=True), 1)
    edges = ndtri(np.pad(counts.cumsum(axis=1), ((0, 0), (1, 0))) / totals)
    series = np.dstack([counts / totals, hermite_integrals(edges, TERMS - 1)])
    return np.ascontiguousarray(series)
