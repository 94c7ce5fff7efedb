"""The correlations against which a model's residuals are taken."""

import numpy as np

from ordim.model.polychoric import polychoric
from ordim.model.responses import MISSING, Responses

MIN_TOGETHER = 20


def known_polychorics(responses: Responses) -> np.ndarray:
    """NaN on the diagonal, for an item that is constant, and where a pair seldom meets."""
    answered = (responses.codes != MISSING).astype(np.float32)
    varies = np.count_nonzero(responses.counts(), axis=1) > 1
    known = (answered.T @ answered >= MIN_TOGETHER) & np.outer(varies, varies)
    np.fill_diagonal(known, False)
    return np.where(known, polychoric(responses), np.nan)
