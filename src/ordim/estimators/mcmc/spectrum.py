"""The correlations of the answers' normal scores, and the start that their eigenvectors give."""

import math

import numpy as np
from scipy.special import ndtr

from ordim.estimators.mcmc.margins import marginal_thresholds
from ordim.model.polychoric import hermite_integrals
from ordim.model.responses import MISSING, Responses

_ROWS = 4096  # respondents at once, to bound the memory
_TERMS = 8  # of the Hermite series; the rest is under 0.01 up to correlations of 0.8
_MAX_COMMUNALITY = 0.9


class Spectrum:
    """Each answer is replaced by the mean of its latent normal, and a missing one by 0.

    Two items whose latent answers correlate ρ then correlate Σ a_m b_m ρ^m, times their overlap,
    where a and b are their scores' Hermite coefficients (Mehler's formula).
    """

    def __init__(self, responses: Responses) -> None:
        self.responses, self.thresholds = responses, marginal_thresholds(responses)
        n, q = responses.shape
        cuts = np.nan_to_num(
            np.pad(self.thresholds, ((0, 0), (1, 1)), constant_values=np.nan), nan=40
        )
        cuts[:, 0] = -40
        density = np.exp(-(cuts**2) / 2) / math.sqrt(2 * math.pi)
        means = -np.diff(density) / np.maximum(np.diff(ndtr(cuts)), 1e-300)
        counts = responses.counts()
        answered = np.maximum(counts.sum(axis=1, keepdims=True), 1)
        means -= np.sum(counts * means, axis=1, keepdims=True) / answered
        spread = np.sqrt(np.sum(counts * means**2, axis=1, keepdims=True) / answered)
        self.varies = spread[:, 0] > 1e-6
        means *= self.varies[:, None] / np.maximum(spread, 1e-6)
        self._table = np.pad(means * np.sqrt(n / answered), ((0, 0), (0, 1))).astype(np.float32)

        self._series = np.einsum("jc,jcm->mj", means, hermite_integrals(cuts, _TERMS))
        self._present = answered[:, 0] / n
        # What multiplies an item's standardized loadings in `correlations`, to first order.
        self.attenuation = np.clip(self._series[0], 0.05, 1) * np.sqrt(self._present)

        self.correlations, shared = np.zeros((q, q)), np.zeros((q, q))
        for start in range(0, n, _ROWS):
            scores = self.scores(start)
            observed = (responses.codes[start : start + _ROWS] != MISSING).astype(np.float32)
            self.correlations += scores.T @ scores / n
            shared += len(observed) if observed.all() else observed.T @ observed
        np.fill_diagonal(self.correlations, 1)
        self.together = shared  # the respondents who answered both items
        self._overlap = shared / np.sqrt(answered * answered.T)
        values, vectors = np.linalg.eigh(self.correlations)
        self.values, self.vectors = values[::-1], vectors[:, ::-1]

    def start(self, rng: np.random.Generator, k: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Loadings, thresholds and scores from the first k components, jittered for each chain."""
        n, q = self.responses.shape
        noise = max(self.values[k:].mean(), 0.0) if k < q else 0.0
        signal = np.maximum(self.values[:k] - noise, 0.01)
        loadings = self.vectors[:, :k] * np.sqrt(signal) / self.attenuation[:, None]
        loadings += rng.standard_normal((q, k)) / math.sqrt(n + 100)
        communality = np.sum(loadings**2, axis=1, keepdims=True)
        loadings /= np.sqrt(np.maximum(communality / _MAX_COMMUNALITY, 1))
        sd = np.sqrt(1 - np.minimum(communality, _MAX_COMMUNALITY))
        weights = (self.vectors[:, :k] * np.sqrt(signal) / (signal + noise)).astype(np.float32)
        scores = np.concatenate([self.scores(start) @ weights for start in range(0, n, _ROWS)])
        scores += rng.standard_normal((n, k)) * np.sqrt(noise / (signal + noise))
        return loadings / sd, self.thresholds / sd, scores

    def scores_given(self, rng: np.random.Generator, standardized: np.ndarray) -> np.ndarray:
        """Uncorrelated scores with those loadings, drawn as if the normal scores were normal."""
        loadings = standardized * self.attenuation[:, None]
        weighted = loadings / (1 - np.sum(loadings**2, axis=1, keepdims=True))
        covariance = np.linalg.inv(np.eye(loadings.shape[1]) + loadings.T @ weighted)
        starts = range(0, len(self.responses), _ROWS)
        means = np.concatenate([self.scores(start) @ weighted for start in starts]) @ covariance
        return means + rng.standard_normal(means.shape) @ np.linalg.cholesky(covariance).T

    def linearized(self, latent: np.ndarray) -> np.ndarray:
        """The correlations, less what categories and missing answers add beyond `attenuation`.

        `latent` is an estimate of the latent correlations. Without this correction, items of like
        difficulty seem to share a trait.
        """
        expected = np.zeros_like(latent)
        for coefficients in self._series[::-1]:
            expected = (expected + np.outer(coefficients, coefficients)) * latent
        linear = np.outer(self.attenuation, self.attenuation) * latent
        corrected = self.correlations - self._overlap * expected + linear
        np.fill_diagonal(corrected, 1)
        return corrected

    def scores(self, start: int) -> np.ndarray:
        codes = self.responses.codes[start : start + _ROWS]
        return self._table[np.arange(codes.shape[1]), codes]
