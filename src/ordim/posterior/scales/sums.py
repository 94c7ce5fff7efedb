"""The reliability of a sum of items, from their covariances among those who answered both."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from ordim.model.responses import Responses
from ordim.selection.eigenvalues import pearson

_ROWS = 2**15  # respondents at once, to bound the memory


class Coefficient(NamedTuple):
    value: float = np.nan
    lower: float = np.nan
    upper: float = np.nan


class SumScore:
    """The sum of all the items in `responses`, with those that run against the rest reversed.

    The direction is that of most items, or the one that agrees with `toward`. With a continuous
    item all are standardized, or its units would decide the sum. A coefficient is NaN where it has
    too few items, or some pair of them was never answered together.
    """

    def __init__(self, responses: Responses, toward: np.ndarray | None = None) -> None:
        self._responses, self.size = responses, responses.n_items
        self.signs = _directions(pearson(responses.codes), toward) if self.size else np.empty(0)
        self._means, self.weights = np.zeros(self.size), np.ones(self.size)
        together, sums, _ = self._moments()
        self._means = sums.diagonal() / together.diagonal().clip(1)
        together, sums, products = self._moments()
        sds = np.sqrt(products.diagonal() / together.diagonal().clip(1)) if responses.edges else 1
        self.weights = self.signs / np.where(sds > 0, sds, 1)
        self._together = np.where(together > 1, together, np.nan)
        products = (products - sums * sums.T / self._together) * np.outer(
            self.weights, self.weights
        )
        self.covariances = products / (self._together - 1)
        self.variance = self.covariances.sum()

    def alpha(self, level: float = 0.9) -> Coefficient:
        """Cronbach's α."""
        if self.size < 2 or not self.variance > 0:
            return Coefficient()
        weights = (1 - np.eye(self.size)) * self.size / (self.size - 1)
        return self._share(np.sum(weights * self.covariances), weights, level)

    def omega(self, level: float = 0.9, freed: np.ndarray | None = None) -> Coefficient:
        """McDonald's ω, from one factor. What the pairs in the mask `freed` share is error."""
        variances = self.covariances.diagonal()
        if np.sum(variances > 0) < 3 or not self.variance > 0:
            return Coefficient()
        precisions = 1 / np.where(variances > 0, variances, np.inf)
        weights = np.outer(precisions, precisions) * (1 - np.eye(self.size))
        weights *= 1 if freed is None else ~freed
        if np.count_nonzero(weights) < 2 * np.sum(variances > 0):
            return Coefficient()
        loadings = one_factor(self.covariances, weights)
        # How Σλ follows each covariance, through the least-squares equations.
        normal = np.diag(weights @ loadings**2) + weights * np.outer(loadings, loadings)
        pull = np.outer(np.linalg.lstsq(normal, np.ones(self.size))[0], loadings)
        gradient = loadings.sum() * weights * (pull + pull.T)
        heywood = np.sum(np.maximum(loadings**2 - variances, 0))  # no item is more than true score
        return self._share(loadings.sum() ** 2 - heywood, gradient, level)

    def alpha_without(self) -> np.ndarray:
        """For each item, the α of the others."""
        if self.size < 3:
            return np.full(self.size, np.nan)
        own = self.covariances.diagonal()
        return (self.size - 1) / (self.size - 2) * (1 - (own.sum() - own) / self._rest())

    def item_rest(self) -> np.ndarray:
        """Each item's correlation with the sum of the others."""
        own = self.covariances.diagonal()
        shared = self.covariances.sum(axis=1) - own
        return shared / np.sqrt(np.where(own > 0, own, np.nan) * self._rest())

    def _parts(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """The centred and weighted answers, and a 1 for each that was given, in runs of rows."""
        whole = self._responses
        for start in range(0, len(whole), _ROWS):
            part = whole if len(whole) <= _ROWS else whole.take(slice(start, start + _ROWS))
            values = np.asarray(part)
            yield np.nan_to_num(values - self._means) * self.weights, np.isfinite(values) * 1.0

    def _moments(self) -> np.ndarray:
        """For each pair of items: how many answered both, and their sums and products."""
        moments = np.zeros((3, self.size, self.size))
        for centred, answered in self._parts():
            moments += answered.T @ answered, centred.T @ answered, centred.T @ centred
        return moments

    def _rest(self) -> np.ndarray:
        rest = self.variance - 2 * self.covariances.sum(axis=1) + self.covariances.diagonal()
        return np.where(rest > 1e-12, rest, np.nan)

    def _share(self, part: float, gradient: np.ndarray, level: float) -> Coefficient:
        """`part` of the variance, with a delta-method interval that assumes no distribution."""
        value = float(part / self.variance)
        weights = (gradient - value) / self.variance / self._together
        squares = 0.0
        for centred, answered in self._parts():
            influences = np.sum(centred @ weights * centred, axis=1)
            influences -= np.sum(answered @ (weights * self.covariances) * answered, axis=1)
            squares += influences @ influences
        # On the scale of log(1 − value), which is nearer to normal and keeps the ends under 1.
        error = np.sqrt(squares) / max(1 - value, 1e-9)
        stretch = float(np.exp(min(ndtri((1 + level) / 2) * error, 20)))
        return Coefficient(value, 1 - (1 - value) * stretch, 1 - (1 - value) / stretch)


def one_factor(matrix: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The λ that minimizes Σ weight × (entry − λλ')², with its sum positive."""
    scale = np.sqrt(matrix.diagonal())
    loadings = 0.6 * scale * _directions(matrix / np.outer(scale, scale).clip(1e-12), None)
    for _ in range(500):
        step = (weights * matrix) @ loadings / (weights @ loadings**2 + 1e-300) - loadings
        loadings = loadings + step / 2  # a whole step would swing about the solution's scale
        if np.all(np.abs(step) <= 1e-6 * scale):
            break
    return loadings if loadings.sum() >= 0 else -loadings


def _directions(correlations: np.ndarray, toward: np.ndarray | None) -> np.ndarray:
    component = np.linalg.eigh(correlations)[1][:, -1]
    vote = np.sign(component).sum() or component[0] if toward is None else component @ toward
    return np.where(component * (vote or 1) < 0, -1, 1)
