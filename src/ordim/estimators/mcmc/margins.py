"""What an item's own answers say of its thresholds."""

import numpy as np
from scipy.special import ndtri

from ordim.model.responses import Responses


def marginal_thresholds(responses: Responses) -> np.ndarray:
    """Normal quantiles of the cumulative shares. Half an answer keeps empty categories open."""
    exists = np.arange(responses.n_categories.max()) < responses.n_categories[:, None]
    cumulative = np.cumsum(responses.counts() + 0.5 * exists, axis=1)
    return np.where(exists[:, 1:], ndtri(cumulative[:, :-1] / cumulative[:, -1:]), np.nan)
