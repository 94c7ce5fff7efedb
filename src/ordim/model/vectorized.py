"""The likelihood in compiled single precision, for methods that evaluate it many times."""

import numpy as np

from ordim.kernels import graded
from ordim.kernels.simd.lanes import padded
from ordim.model.likelihood import link_scale
from ordim.model.responses import MISSING


class Likelihood:
    """The likelihood of fixed answers. Scores are k × respondent, after any leading axis."""

    def __init__(self, codes: np.ndarray, link: str = "probit") -> None:
        self._n, q = codes.shape
        self._logit = link_scale(link) != 1
        self._codes = np.full((q, padded(self._n)), MISSING, dtype=np.int8)
        self._codes[:, : self._n] = codes.T

    def by_respondent(
        self, loadings: np.ndarray, thresholds: np.ndarray, scores: np.ndarray
    ) -> np.ndarray:
        """Point × respondent: log-likelihoods at each of several points of scores."""
        out = np.empty((len(scores), self._codes.shape[1]), dtype=np.float32)
        graded.sum_log_probabilities(*self._arguments(loadings, thresholds, scores), out)
        return out[:, : self._n]

    def over_draws(
        self, loadings: np.ndarray, thresholds: np.ndarray, scores: np.ndarray
    ) -> np.ndarray:
        """3 × item × respondent: Σp, Σ log p and Σ (log p)², over draws of all three arguments."""
        out = np.empty((3, *self._codes.shape), dtype=np.float32)
        graded.sum_over_draws(*self._arguments(loadings, thresholds, scores), out)
        return out[..., : self._n]

    def score_derivatives(
        self, loadings: np.ndarray, thresholds: np.ndarray, scores: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each respondent's log-likelihood, with its gradient and information in the scores."""
        q, k = loadings.shape
        out = np.empty((3, *self._codes.shape), dtype=np.float32)
        graded.differentiate_predictors(*self._arguments(loadings, thresholds, scores), out)
        values, slopes, weights = out[..., : self._n].astype(float)
        products = (loadings[:, :, None] * loadings[:, None, :]).reshape(q, k * k)
        information = (weights.T @ products).reshape(self._n, k, k)
        return values.sum(axis=0), slopes.T @ loadings, information

    def item_derivatives(
        self, loadings: np.ndarray, thresholds: np.ndarray, scores: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Each item's gradient and information in its loadings and thresholds, in that order."""
        q, size = len(loadings), loadings.shape[1] + thresholds.shape[1]
        gradient, information = np.empty((q, size)), np.zeros((q, size, size))
        scratch = np.empty((graded.SCRATCH_ROWS, self._codes.shape[1]), dtype=np.float32)
        arguments = self._arguments(loadings, thresholds, scores)
        graded.differentiate_items(*arguments, scratch, gradient, information)
        return gradient, information

    def _arguments(
        self, loadings: np.ndarray, thresholds: np.ndarray, scores: np.ndarray
    ) -> tuple[np.ndarray, bool, np.ndarray, np.ndarray, np.ndarray]:
        q, width = self._codes.shape
        # The kernels check no bounds.
        if loadings.shape[-2:] != (q, scores.shape[-2]) or thresholds.shape[-2] != q:
            raise ValueError(f"The loadings and thresholds need a row for each of {q} items.")
        wide = np.zeros((*scores.shape[:-1], width), dtype=np.float32)
        wide[..., : self._n] = scores
        bounded = np.fmin(thresholds, graded.UNBOUNDED).astype(np.float32, order="C")
        return self._codes, self._logit, loadings.astype(np.float32, order="C"), bounded, wide
