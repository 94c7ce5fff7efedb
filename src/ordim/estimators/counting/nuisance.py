"""Keep what is no trait out of the fit that follows the count."""

from dataclasses import replace

import numpy as np

from ordim.estimators.fast import scree, variance_shares
from ordim.model.estimate import Estimate
from ordim.model.responses import MISSING, Responses


def blanked(responses: Responses, set_aside: np.ndarray) -> Responses:
    """These respondents keep their rows, so that scores still line up with the file."""
    return replace(responses, codes=np.where(set_aside[:, None], MISSING, responses.codes))


def without_axis(fitted: Estimate, style: np.ndarray) -> Estimate:
    """Integrate out the dimension whose standardized loadings are nearest to `style`.

    It joins the noise, so each item's loadings and thresholds shrink to keep that at variance 1.
    """
    slopes, thresholds, scores = fitted.loadings, fitted.thresholds, fitted.scores
    assert slopes is not None and thresholds is not None and scores is not None
    sds = np.sqrt(1 + np.sum(slopes**2, axis=1, keepdims=True))
    axis = np.linalg.lstsq(slopes / sds, style)[0]
    axis /= np.linalg.norm(axis)
    kept = np.linalg.svd(axis[None])[2][1:].T
    noise = np.sqrt(1 + (slopes @ axis) ** 2)[:, None]
    kept = kept @ np.linalg.svd(slopes @ kept / noise, full_matrices=False)[2].T
    kept *= np.where(np.sum(slopes @ kept / noise, axis=0) < 0, -1, 1)

    drawn = fitted.draws["loadings"]
    drawn_noise = np.sqrt(1 + (drawn @ axis.astype(drawn.dtype)) ** 2)[..., None]
    draws = {
        "thresholds": fitted.draws["thresholds"] / drawn_noise,
        "loadings": drawn @ kept.astype(drawn.dtype) / drawn_noise,
    }
    return replace(
        fitted,
        n_dimensions=fitted.n_dimensions - 1,
        loadings=slopes @ kept / noise,
        thresholds=thresholds / noise,
        scores=scores @ kept,
        score_covariances=kept.T @ fitted.score_covariances @ kept,
        draws=draws,
        profile=scree(variance_shares(draws["loadings"])[1]),
    )
