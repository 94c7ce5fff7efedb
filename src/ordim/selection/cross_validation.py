"""How well a fit predicts respondents that it has not seen, and the rules that use that."""

import numpy as np

from ordim.model.likelihood import answer_log_probabilities
from ordim.model.marginal import score_modes, score_posteriors

SCORE_VARIANCE = 100.0  # so vague that it only keeps an extreme respondent's scores finite


def assign_folds(rng: np.random.Generator, n: int, folds: int) -> np.ndarray:
    """Each respondent's fold. The sizes differ by one at most."""
    return rng.permutation(n) % folds


def conditional_fit(codes: np.ndarray, loadings: np.ndarray, thresholds: np.ndarray) -> float:
    """The mean log-likelihood of a respondent, at scores estimated from those same answers."""
    scores, _ = score_modes(codes, loadings, thresholds, prior_variance=SCORE_VARIANCE)
    return float(answer_log_probabilities(codes, loadings, thresholds, scores).sum(axis=1).mean())


def marginal_fit(codes: np.ndarray, loadings: np.ndarray, thresholds: np.ndarray) -> float:
    """The mean log-likelihood of a respondent, with the scores integrated out."""
    return float(score_posteriors(codes, loadings, thresholds).log_likelihoods.mean())


def spread_of_candidates(losses: np.ndarray) -> float:
    """The SD of the candidates' mean losses. `losses` is candidate × fold."""
    return float(losses.mean(axis=1).std(ddof=1)) if len(losses) > 1 else 0.0


def error_of_best(losses: np.ndarray) -> float:
    """The standard error of the best candidate's mean loss, over its folds."""
    best = losses[losses.mean(axis=1).argmin()]
    return float(best.std(ddof=1) / np.sqrt(len(best)))
