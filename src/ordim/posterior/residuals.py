"""What the traits leave unexplained between pairs of items."""

import numpy as np

from ordim.model.polychoric import polychoric
from ordim.model.responses import MISSING, Responses

MIN_TOGETHER = 20


def residual_correlations(responses: Responses, standardized: np.ndarray) -> np.ndarray:
    """Polychoric less implied correlations; NaN on the diagonal, and where a pair seldom meets."""
    answered = (responses.codes != MISSING).astype(np.float32)
    varies = np.count_nonzero(responses.counts(), axis=1) > 1
    known = (answered.T @ answered >= MIN_TOGETHER) & np.outer(varies, varies)
    np.fill_diagonal(known, False)
    return np.where(known, polychoric(responses) - standardized @ standardized.T, np.nan)
