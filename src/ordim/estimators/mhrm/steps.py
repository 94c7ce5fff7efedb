"""One cycle of MH-RM: impute the scores, then move the items' parameters."""

import numpy as np

from ordim.estimators.mcmc.spectrum import Spectrum
from ordim.model.likelihood import link_scale
from ordim.model.responses import Responses
from ordim.model.rotation import procrustes
from ordim.model.vectorized import Likelihood

SLOPE_LIMIT = 10.0  # on the probit scale, where it leaves an item 1% of noise
TARGET_ACCEPTANCE = 0.35
TUNING_RATE = 0.2
RIDGE = 1e-3  # keeps the information invertible


class Approximation:
    """The state of the stochastic approximation. A row of `parameters` is an item's (β, γ)."""

    def __init__(
        self, responses: Responses, k: int, link: str, steps: int, rng: np.random.Generator
    ) -> None:
        self._likelihood, self._scale = Likelihood(responses.codes, link), link_scale(link)
        self._k, self._steps, self._rng = k, steps, rng
        loadings, thresholds, scores = Spectrum(responses).start(rng, k)
        self.parameters, self._scores = self._scale * np.hstack([loadings, thresholds]), scores.T
        self._information = self._derivatives()[1]
        self._strides = np.full(len(scores), 2.4 / np.sqrt(max(k, 1)))
        self.accepted = 0.0  # the sum of the cycles' acceptance rates

    @property
    def loadings(self) -> np.ndarray:
        return self.parameters[:, : self._k]

    @property
    def thresholds(self) -> np.ndarray:
        return self.parameters[:, self._k :]

    def cycle(self, gain: float, tune: bool = False) -> float:
        """Returns the largest change of a parameter."""
        before = self.parameters.copy()
        acceptance = self._impute()
        self.accepted += float(acceptance.mean())
        if tune:
            self._strides *= np.exp(TUNING_RATE * (acceptance - TARGET_ACCEPTANCE))
        self._ascend(gain)
        self._standardize(gain)
        lengths = np.linalg.norm(self.loadings, axis=1, keepdims=True)
        self.parameters /= np.maximum(lengths / (SLOPE_LIMIT * self._scale), 1)
        return float(np.nanmax(np.abs(self.parameters - before)))

    def align(self, target: np.ndarray) -> None:
        """Procrustes rotation to `target`, as axes that drift would blur a mean."""
        if target.any():
            turn = procrustes(self.loadings, target)
            self.loadings[:], self._scores = self.loadings @ turn, turn.T @ self._scores

    def _impute(self) -> np.ndarray:
        """Random-walk Metropolis for the scores. Returns each respondent's acceptance rate."""
        # The steps have the shape that the posterior would have if the latent answers were seen.
        precision = np.eye(self._k) + self.loadings.T @ self.loadings / self._scale**2
        shape = np.linalg.cholesky(np.linalg.inv(precision))
        current, accepted = self._log_posterior(self._scores), np.zeros(len(self._strides))
        for _ in range(self._steps):
            noise = self._rng.standard_normal(self._scores.shape)
            proposal = self._scores + self._strides * (shape @ noise)
            proposed = self._log_posterior(proposal)
            accept = current - proposed < self._rng.standard_exponential(len(current))
            self._scores = np.where(accept, proposal, self._scores)
            current = np.where(accept, proposed, current)
            accepted += accept
        return accepted / self._steps

    def _log_posterior(self, scores: np.ndarray) -> np.ndarray:
        values = self._likelihood.by_respondent(self.loadings, self.thresholds, scores[None])[0]
        return values - np.sum(scores**2, axis=0) / 2

    def _derivatives(self) -> tuple[np.ndarray, np.ndarray]:
        return self._likelihood.item_derivatives(self.loadings, self.thresholds, self._scores)

    def _ascend(self, gain: float) -> None:
        """The Robbins-Monro step: the imputed data's gradient, over their running information."""
        gradient, information = self._derivatives()
        self._information += gain * (information - self._information)
        ridge = RIDGE * np.eye(gradient.shape[1])
        step = gain * np.linalg.solve(self._information + ridge, gradient[..., None])[..., 0]
        # An item's step is cut so that no parameter moves by over 1, and no gap halves.
        closing = -2 * np.diff(step[:, self._k :]) / np.diff(self.thresholds)
        excess = np.fmax.reduce(np.hstack([closing, np.abs(step)]), axis=1, initial=1)
        self.parameters += step / excess[:, None]

    def _standardize(self, gain: float) -> None:
        """Parameter expansion (Liu, Rubin and Wu, 1998), which keeps the same fixed point.

        The scores' mean and covariance take a step too, and the items then absorb it. Without
        this, long tests need thousands of cycles to find the location and scale of their traits.
        """
        identity, n = np.eye(self._k), self._scores.shape[1]
        mean = gain * self._scores.mean(axis=1)
        second = identity + gain * (self._scores @ self._scores.T / n - identity)
        values, vectors = np.linalg.eigh(second - np.outer(mean, mean))
        self._scores = (vectors / np.sqrt(values)) @ vectors.T @ (self._scores - mean[:, None])
        self.thresholds[:] -= (self.loadings @ mean)[:, None]
        self.loadings[:] = self.loadings @ (vectors * np.sqrt(values)) @ vectors.T
