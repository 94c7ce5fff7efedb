"""The correlations against which a model's residuals are taken, and a style that they share."""

import numpy as np

from ordim.model.estimate import Estimate
from ordim.model.likelihood import standardize
from ordim.model.polychoric import polychoric
from ordim.model.responses import MISSING, Responses
from ordim.posterior.parameters import parameters
from ordim.posterior.scales.sums import one_factor

MIN_TOGETHER = 20


def known_polychorics(responses: Responses) -> np.ndarray:
    """NaN on the diagonal, for an item that is constant, and where a pair seldom meets."""
    answered = (responses.codes != MISSING).astype(np.float32)
    varies = np.count_nonzero(responses.counts(), axis=1) > 1
    known = (answered.T @ answered >= MIN_TOGETHER) & np.outer(varies, varies)
    np.fill_diagonal(known, False)
    return np.where(known, polychoric(responses), np.nan)


def style_loadings(estimate: Estimate, residuals: np.ndarray) -> np.ndarray:
    """Item × 1: the standardized loadings on acquiescence, where the fit integrated that out.

    It is what the residuals have in common, and must not pass for misfit. Item × 0 otherwise.
    """
    if "acquiescence_sd" not in estimate.diagnostics:
        return np.empty((len(residuals), 0))
    known = ~np.isnan(residuals)
    loadings = one_factor(np.where(known, residuals, np.eye(len(known))), known.astype(float))
    room = np.sqrt(0.95 * (1 - np.sum(standardize(*parameters(estimate))[0] ** 2, axis=1)))
    return loadings.clip(-room, room)[:, None]


def with_style(estimate: Estimate, style: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The slopes and thresholds, with the style as a last dimension."""
    slopes, thresholds = parameters(estimate)
    own = style * np.sqrt(1 + np.sum(slopes**2, axis=1, keepdims=True))
    noise = np.sqrt(1 - np.sum(own**2, axis=1, keepdims=True))
    return np.hstack([slopes, own]) / noise, thresholds / noise
