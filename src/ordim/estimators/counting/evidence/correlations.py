"""The correlations that the count reads, split into what items share and what is their own."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ordim.estimators.mcmc.spectrum import Spectrum

LEAST_UNIQUENESS = 0.04
MOST_RESPONDENTS = 3000  # more would show more minor dimensions, and no more traits


@dataclass(frozen=True, eq=False)
class Correlations:
    """Of the normal scores of n respondents, for items whose answers vary."""

    n: int
    matrix: np.ndarray
    attenuation: np.ndarray  # an item's loadings here, over those of its latent answer
    difficulty: np.ndarray  # the mean of an item's thresholds, weighted by the answers near them

    @cached_property
    def components(self) -> tuple[np.ndarray, np.ndarray]:
        return descending_eigen(self.matrix)

    @cached_property
    def above_noise(self) -> int:
        return above_noise(self.n, *self.components, len(self.matrix) // 2)

    @cached_property
    def axes(self) -> np.ndarray:
        """Principal axes, item × item, with the communalities of the dimensions above the noise."""
        k, (values, vectors) = max(self.above_noise, 1), self.components
        squares = np.maximum(values - values[k:].mean(), 0)
        for _ in range(3):
            communality = np.minimum(vectors[:, :k] ** 2 @ squares[:k], 1 - LEAST_UNIQUENESS)
            values, vectors = descending_eigen(self.matrix + np.diag(communality - 1))
            squares = np.maximum(values, 1e-3)
        return vectors * np.sqrt(squares)

    @cached_property
    def common(self) -> np.ndarray:
        kept = self.axes[:, : max(self.above_noise, 1)]
        return kept @ kept.T

    @cached_property
    def uniqueness(self) -> np.ndarray:
        return np.maximum(1 - np.diag(self.common), LEAST_UNIQUENESS)

    @cached_property
    def reduced(self) -> np.ndarray:
        return self.matrix - np.diag(self.uniqueness)


def correlate(spectrum: Spectrum) -> Correlations:
    """Without the factors of difficulty that skewed items seem to share."""
    n, q = min(len(spectrum.responses), MOST_RESPONDENTS), spectrum.responses.n_items
    k = max(above_noise(n, spectrum.values, spectrum.vectors, q // 2), 1)
    scale = np.outer(spectrum.attenuation, spectrum.attenuation)
    kept, matrix, latent = spectrum.vectors[:, :k], spectrum.correlations, np.zeros((q, q))
    for _ in range(30):
        projected = kept.T @ (matrix - np.diag(1 - np.diag(latent * scale))) @ kept
        # Half steps, since whole ones overshoot for rare answers.
        step = (np.clip(kept @ projected @ kept.T / scale, -0.9, 0.9) - latent) / 2
        latent += step
        matrix = spectrum.linearized(latent)
        if np.abs(step).max() < 0.003:
            break
    values, vectors = np.linalg.eigh(matrix)
    matrix = standardized((vectors * np.maximum(values, 0.01)) @ vectors.T)
    cuts = np.nan_to_num(spectrum.thresholds, nan=10)
    weights = np.exp(-(cuts**2) / 2)
    difficulty = np.sum(weights * cuts, axis=1) / weights.sum(axis=1)
    return Correlations(n, matrix, spectrum.attenuation, difficulty)


def above_noise(n: int, values: np.ndarray, vectors: np.ndarray, most: int) -> int:
    """The eigenvalues past the edge for noise of unequal variances (Silverstein, Choi, 1995)."""
    q = len(values)
    unique, spacing = np.ones(q), 1 + np.geomspace(0.01, 100, 60)[:, None]
    for k in range(most):
        noise = np.maximum(unique, 1e-3) * q / (q - k)
        x = noise.max() * spacing
        edge = np.min(
            x * (1 + np.sum(noise / (x - noise), axis=1, keepdims=True) * (1 - k / q) / n)
        )
        if values[k] < edge:
            return k
        unique -= values[k] * vectors[:, k] ** 2
    return most


def standardized(matrices: np.ndarray) -> np.ndarray:
    """One covariance matrix or a stack of them, scaled to a diagonal of ones."""
    scale = np.sqrt(np.diagonal(matrices, axis1=-2, axis2=-1))
    return matrices / (scale[..., :, None] * scale[..., None, :])


def descending_eigen(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    values, vectors = np.linalg.eigh(matrix)
    return values[..., ::-1], vectors[..., ::-1]
