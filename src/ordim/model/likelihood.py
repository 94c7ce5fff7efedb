"""The graded response likelihood: P(Y ≤ t) = F(γ_t − z'β), with F normal or logistic."""

from collections.abc import Callable

import numpy as np
from scipy import special

from ordim.model.responses import MISSING

LINKS = ("probit", "logit")
LOGIT_SCALE = 1.702  # a logistic curve with its argument times this is within 0.01 of the normal


def link_scale(link: str) -> float:
    """What to divide a link's parameters by to put them on the probit scale."""
    if link not in LINKS:
        raise ValueError(f"link must be 'probit' or 'logit', not {link!r}.")
    return LOGIT_SCALE if link == "logit" else 1.0


def answer_log_probabilities(
    codes: np.ndarray,
    loadings: np.ndarray,
    thresholds: np.ndarray,
    scores: np.ndarray,
    link: str = "probit",
) -> np.ndarray:
    """log P(Y_ij | z_i), respondents by items, with 0 for a missing answer."""
    cuts, items = _cuts(thresholds), np.arange(codes.shape[1])
    predictor = scores @ loadings.T
    lower = np.where(codes == MISSING, -np.inf, cuts[items, codes]) - predictor
    upper = np.where(codes == MISSING, np.inf, cuts[items, codes + 1]) - predictor
    # Both links are symmetric, and keep their precision in the lower tail.
    log_cdf = _log_cdf(link)
    near, far = log_cdf(np.minimum(upper, -lower)), log_cdf(np.minimum(lower, -upper))
    with np.errstate(divide="ignore"):
        return near + np.log(-np.expm1(far - near))


def category_probabilities(
    predictor: np.ndarray, thresholds: np.ndarray, link: str = "probit"
) -> np.ndarray:
    """P(Y = c), with categories on a new last axis, and 0 past an item's last.

    The predictor z'β is ... × item and the thresholds item × threshold, or those of one item.
    """
    below = np.exp(_log_cdf(link)(_cuts(thresholds) - np.asarray(predictor)[..., None]))
    return np.diff(below, axis=-1)


def standardize(
    loadings: np.ndarray, thresholds: np.ndarray, link: str = "probit"
) -> tuple[np.ndarray, np.ndarray]:
    """Loadings and thresholds for latent answers of variance 1. Leading axes may hold draws."""
    sd = np.sqrt(link_scale(link) ** 2 + np.sum(loadings**2, axis=-1, keepdims=True))
    return loadings / sd, thresholds / sd


def _log_cdf(link: str) -> Callable[[np.ndarray], np.ndarray]:
    return special.log_ndtr if link_scale(link) == 1 else special.log_expit


def _cuts(thresholds: np.ndarray) -> np.ndarray:
    edge = np.full((*thresholds.shape[:-1], 1), np.inf)
    return np.concatenate([-edge, np.where(np.isnan(thresholds), np.inf, thresholds), edge], -1)
