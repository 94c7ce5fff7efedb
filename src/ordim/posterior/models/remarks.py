"""Where the prior, not the data, holds an item's loadings back.

`fast` pools the items' thresholds and slopes on the probit scale. Both grow without bound as a
communality nears 1, so the prior resists an item that is far sharper than the rest.
"""

import numpy as np
import pandas as pd
from scipy.special import ndtr

from ordim.model.estimate import Estimate
from ordim.model.likelihood import standardize
from ordim.model.marginal import score_posteriors
from ordim.model.responses import MISSING, Responses
from ordim.posterior.parameters import independent_parameters, parameters, residual_pairs

# The communalities that are checked. A large sample outweighs the prior of all but the highest.
MOST_ITEMS, HIGH, HIGHER, LARGE_SAMPLE = 10, 0.6, 0.75, 1000
LEAST_GAP = 0.04  # in a communality, which is about 0.02 in a loading
LEAST_GAIN = 1.35  # in log-likelihood: the estimate is then outside the data's own 90% interval
POINTS, STEPS = 64, 40


def loading_remarks(estimate: Estimate, responses: Responses) -> pd.Series:
    """A sentence for each item whose answers ask for a clearly higher communality."""
    remarks = {}
    if estimate.draws and responses.n_items > 2:
        communalities = np.sum(standardize(*parameters(estimate))[0] ** 2, axis=1)
        high = HIGH if len(responses) < LARGE_SAMPLE else HIGHER
        for j in np.sort(np.argsort(-communalities)[:MOST_ITEMS]):
            if communalities[j] > high and j not in residual_pairs(estimate)[0]:
                best, gain = _likeliest_communality(estimate, responses, j)
                if best - communalities[j] >= LEAST_GAP and gain >= LEAST_GAIN:
                    remarks[responses.items[j]] = (
                        f"The prior holds this item's loadings back: its communality is "
                        f"{communalities[j]:.2f} here, and about {best:.2f} by its answers alone."
                    )
    return pd.Series(remarks, dtype=object, name="remark").rename_axis("item")


def _likeliest_communality(estimate: Estimate, responses: Responses, j: int) -> tuple[float, float]:
    """The best at or above the estimate, and its gain in log-likelihood over that.

    The item is predicted from the scores that the other items give, taken as normal.
    """
    loadings, thresholds = independent_parameters(estimate)
    direction, cuts = standardize(loadings[j], thresholds[j])
    codes = responses.codes[responses.codes[:, j] != MISSING]
    answers = codes[:, j].copy()
    codes[:, j] = MISSING
    scores = score_posteriors(codes, loadings, thresholds, points=POINTS)
    means, variances = scores.means @ direction, scores.covariances @ direction @ direction
    cuts = np.concatenate([[-np.inf], np.nan_to_num(cuts, nan=np.inf), [np.inf]])
    grid = np.linspace(direction @ direction, 1, STEPS)[:, None]
    growth = grid / grid[0]
    sds = np.sqrt(1 - grid + growth * variances)
    below, above = (ndtr((cuts[answers + side] - np.sqrt(growth) * means) / sds) for side in (0, 1))
    heights = np.log(np.maximum(above - below, 1e-12)).sum(axis=1)
    return float(grid[heights.argmax(), 0]), float(heights.max() - heights[0])
