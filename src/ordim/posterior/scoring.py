"""Scores for new respondents, with the item parameters held at their estimates."""

import warnings
from typing import Any

import numpy as np

from ordim.io.reading import read_like
from ordim.model.estimate import Estimate
from ordim.model.marginal import score_posteriors
from ordim.model.responses import Responses
from ordim.posterior.parameters import parameters


def score_respondents(
    estimate: Estimate, fitted: Responses, source: Any, missing: Any = None
) -> tuple[np.ndarray, np.ndarray]:
    """The unrotated posterior means and covariances of the respondents in `source`."""
    codes = _match(fitted, source, missing).codes
    posteriors = score_posteriors(codes, *parameters(estimate), estimate.link)
    return posteriors.means, posteriors.covariances


def _match(fitted: Responses, source: Any, missing: Any) -> Responses:
    if (
        isinstance(source, Responses)
        and (source.items, source.categories) == (fitted.items, fitted.categories)
        and missing is None
    ):
        return source
    missing = fitted.missing if missing is None else missing
    matched = read_like(source, fitted.items, fitted.categories, missing)
    for warning in matched.warnings:
        warnings.warn(warning, stacklevel=4)
    return matched
