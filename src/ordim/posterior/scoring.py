"""Respondents' unrotated scores, as posterior means and covariances."""

import warnings
from typing import Any

import numpy as np

from ordim.io.reading import read_like
from ordim.model.estimate import Estimate
from ordim.model.marginal import score_posteriors
from ordim.model.responses import MISSING, Responses
from ordim.posterior.parameters import independent_parameters


def fitted_scores(estimate: Estimate, fitted: Responses) -> tuple[np.ndarray, np.ndarray]:
    """The estimate's own. One who gave no answer gets the prior, free of Monte Carlo error."""
    if estimate.scores is None or estimate.score_covariances is None:
        return score_respondents(estimate, fitted, fitted)
    means, covariances = estimate.scores.copy(), estimate.score_covariances.copy()
    silent = (fitted.codes == MISSING).all(axis=1)
    means[silent], covariances[silent] = 0, np.eye(estimate.n_dimensions)
    return means, covariances


def score_respondents(
    estimate: Estimate, fitted: Responses, source: Any, missing: Any = None
) -> tuple[np.ndarray, np.ndarray]:
    """Those of the respondents in `source`, with the item parameters held at their estimates."""
    codes = _match(fitted, source, missing).codes
    posteriors = score_posteriors(codes, *independent_parameters(estimate), estimate.link)
    k = estimate.n_dimensions
    return posteriors.means[:, :k], posteriors.covariances[:, :k, :k]


def _match(fitted: Responses, source: Any, missing: Any) -> Responses:
    if (
        isinstance(source, Responses)
        and (source.items, source.categories) == (fitted.items, fitted.categories)
        and source.edges == fitted.edges
        and missing is None
    ):
        return source
    missing = fitted.missing if missing is None else missing
    matched = read_like(source, fitted.items, fitted.categories, missing, edges=fitted.edges)
    for warning in matched.warnings:
        warnings.warn(warning, stacklevel=4)
    return matched
