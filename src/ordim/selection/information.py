"""Information criteria of one fitted candidate, as deviances: the smallest is the best.

All but the marginal BIC are conditional on the scores, as in section 4.2 of the paper.
"""

import math

import numpy as np

from ordim.model.estimate import Estimate
from ordim.model.likelihood import answer_log_probabilities
from ordim.model.marginal import score_posteriors
from ordim.model.responses import MISSING, Responses
from ordim.model.vectorized import Likelihood

Parameters = tuple[np.ndarray, np.ndarray, np.ndarray]  # loadings, thresholds and scores


def parameters_of(fit: Estimate) -> Parameters:
    if fit.loadings is None or fit.thresholds is None or fit.scores is None:
        raise ValueError("A criterion needs a fit with loadings, thresholds and scores.")
    return fit.loadings, fit.thresholds, fit.scores


def deviance(responses: Responses, means: Parameters) -> float:
    """−2 ℓ at the posterior means."""
    return -2 * float(answer_log_probabilities(responses.codes, *means).sum())


def penalties(responses: Responses, k: int) -> dict[str, float]:
    """What AIC and the two conditional BICs add to the deviance. Scores count as parameters."""
    n, q = responses.shape
    free = (n + q) * k + _n_thresholds(responses)
    answers = int(np.count_nonzero(responses.codes != MISSING))
    return {"aic": 2.0 * free, "bic": free * math.log(max(answers, 1)), "bic_n": free * math.log(n)}


def marginal_bic(responses: Responses, means: Parameters) -> float:
    """With the scores integrated out, and the k(k − 1)/2 angles of rotation not counted."""
    loadings, thresholds, _ = means
    q, k = loadings.shape
    free = q * k - k * (k - 1) // 2 + _n_thresholds(responses)
    fitted = score_posteriors(responses.codes, loadings, thresholds).log_likelihoods.sum()
    return float(-2 * fitted + free * math.log(responses.n_respondents))


class PointwiseSums:
    """What DIC and WAIC need of each answer's likelihood, summed as the chain runs."""

    def __init__(self, responses: Responses) -> None:
        self._likelihood, self._draws = Likelihood(responses.codes), 0
        self._sums = np.zeros((3, responses.n_items, responses.n_respondents))

    def add(self, loadings: np.ndarray, thresholds: np.ndarray, scores: np.ndarray) -> None:
        """A batch of draws, which run along the first axis."""
        self._sums += self._likelihood.over_draws(loadings, thresholds, scores.mT)
        self._draws += len(scores)

    def dic(self, deviance_at_means: float) -> float:
        mean_deviance = -2 * self._sums[1].sum() / self._draws
        return float(2 * mean_deviance - deviance_at_means)

    def waic(self) -> float:
        probability, log, squared_log = self._sums / self._draws
        return float(-2 * np.sum(np.log(probability) - (squared_log - log**2)))


def _n_thresholds(responses: Responses) -> int:
    return int(np.sum(responses.n_categories - 1))
