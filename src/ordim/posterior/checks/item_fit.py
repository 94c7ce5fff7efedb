"""Does each item's answer follow its curves? A score test against the other items' prediction.

A respondent's other answers give a normal distribution for an item's predictor z'β, and so a
probability for each category. The test asks whether, from the lowest predictions to the highest,
the answers' level bends away from these probabilities or their spread changes. It is Neyman's
C(α) test, which discounts whatever other thresholds or another slope would explain.
"""

import numpy as np
import pandas as pd
from numpy.polynomial.legendre import legvander
from scipy.special import chdtrc, ndtr

from ordim.model.responses import MISSING, Responses

ALPHA = 0.01
MIN_ANSWERS = 50
FOLDS = 8
SWEEPS = 3
BLOCK = 50_000  # answers held at a time
FAR = 1e3  # stands in for the infinite outer thresholds
TINY = 1e-12

# Each link as a mixture of normals: (weight, SD). The logistic's is Monahan and Stefanski's (1992).
MIXTURES = {
    "probit": ((1.0, 1.0),),
    "logit": ((0.25220158, 1.10140548), (0.58522506, 1.73074078), (0.16257336, 2.74696802)),
}


def item_fit(
    responses: Responses, loadings: np.ndarray, thresholds: np.ndarray, link: str
) -> pd.DataFrame:
    """A row for each item; NaN where it has too few answers, or there is no trait to follow."""
    codes, sizes = responses.codes, responses.n_categories
    answered = codes != MISSING
    cuts = np.pad(np.nan_to_num(thresholds, nan=FAR), ((0, 0), (1, 1)), constant_values=(-FAR, FAR))
    tests = np.full((responses.n_items, 2), np.nan)
    if loadings.size:
        blocks = np.array_split(codes, codes.size // BLOCK + 1)
        parts = [predict_from_others(block, loadings, cuts, link) for block in blocks]
        means, variances = np.concatenate(parts, axis=1)
        for j, rows in enumerate(answered.T):
            if rows.sum() >= MIN_ANSWERS:
                own = cuts[j, : sizes[j] + 1]
                tests[j] = _score_test(
                    codes[rows, j], means[rows, j], variances[rows, j], own, link
                )
    n, (chi_square, df) = answered.sum(axis=0), tests.T
    p_value = chdtrc(df, chi_square)
    columns = {
        "n": n,
        "chi_square": chi_square,
        "df": df,
        "p_value": p_value,
        "rmsea": np.sqrt(np.maximum(chi_square / df - 1, 0) / n),
        "flagged": p_value < ALPHA,
    }
    return pd.DataFrame(columns, index=pd.Index(responses.items, name="item"))


def predict_from_others(
    codes: np.ndarray, loadings: np.ndarray, cuts: np.ndarray, link: str
) -> tuple[np.ndarray, np.ndarray]:
    """The mean and variance of each z'β, given the respondent's answers to the other folds.

    Dividing an item out of one joint approximation is cheaper, but leaves a trace of its own
    answer, for which the test then flags the sound items of a short scale.
    """
    q = len(loadings)
    means, variances = np.empty((2, *codes.shape))
    # Shuffled, as questionnaires often take their traits in turn.
    for fold in np.array_split(np.random.default_rng(0).permutation(q), min(q, FOLDS)):
        others = np.delete(np.arange(q), fold)
        posterior = _propagate(codes[:, others], loadings[others], cuts[others], link)
        means[:, fold], variances[:, fold] = _predictors(*posterior, loadings[fold])
    return means, variances


def _propagate(
    codes: np.ndarray, loadings: np.ndarray, cuts: np.ndarray, link: str
) -> tuple[np.ndarray, np.ndarray]:
    """The scores' means and covariances, by expectation propagation (Minka, 2001).

    Each answer's likelihood is swapped for a normal one, with some precision and pull.
    """
    (n, q), k = codes.shape, loadings.shape[1]
    bounds = cuts[np.arange(q), np.stack([codes, codes + 1])]
    precision, pull = np.zeros((2, n, q))
    scores, covariances = np.zeros((n, k)), np.tile(np.eye(k), (n, 1, 1))
    for _ in range(SWEEPS):
        means, variances = _predictors(scores, covariances, loadings)
        rest = np.maximum(1 - variances * precision, TINY)
        means, variances = (means - variances * pull) / rest, variances / rest

        mass, density, bend = (high - low for low, high in _curves(bounds, means, variances, link))
        usable = (codes != MISSING) & (mass > TINY)
        mass = np.maximum(mass, TINY)
        slope = np.where(usable, -density / mass, 0)
        curvature = np.where(usable, np.maximum(slope**2 - bend / mass, 0), 0)
        shrinkage = np.maximum(1 - variances * curvature, TINY)
        precision, pull = curvature / shrinkage, (slope + means * curvature) / shrinkage

        covariances = np.linalg.inv(np.eye(k) + (precision @ _products(loadings)).reshape(n, k, k))
        scores = np.einsum("ihl,il->ih", covariances, pull @ loadings)
    return scores, covariances


def _predictors(
    scores: np.ndarray, covariances: np.ndarray, loadings: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    return scores @ loadings.T, covariances.reshape(len(scores), -1) @ _products(loadings).T


def _products(loadings: np.ndarray) -> np.ndarray:
    """Each item's ββ', as a row."""
    q, k = loadings.shape
    return (loadings[:, :, None] * loadings[:, None, :]).reshape(q, k * k)


def _curves(
    cuts: np.ndarray, means: np.ndarray, variances: np.ndarray, link: str
) -> tuple[np.ndarray, ...]:
    """A latent answer's distribution function at the cuts, and its first two derivatives."""
    terms = []
    for weight, sd in MIXTURES[link]:
        scale = np.sqrt(sd**2 + variances)
        x = (cuts - means) / scale
        density = weight / np.sqrt(2 * np.pi) / scale * np.exp(-np.minimum(x**2 / 2, 100))
        terms.append((weight * ndtr(x), density, -x * density / scale))
    return tuple(sum(parts[1:], parts[0]) for parts in zip(*terms, strict=True))


def _score_test(
    answers: np.ndarray, means: np.ndarray, variances: np.ndarray, cuts: np.ndarray, link: str
) -> tuple[float, float]:
    """The statistic and its degrees of freedom."""
    n, size = len(answers), len(cuts) - 1
    below, density, bend = _curves(cuts[:, None], means, variances, link)
    # Polynomials in the percentile are bounded, so that no one respondent decides the test.
    percentile = ndtr((means - means.mean()) / (means.std() + TINY))
    _, linear, square, cube = legvander(2 * percentile - 1, 3).T
    level, spread = np.diff(density, axis=0), np.diff(bend, axis=0)
    # How each parameter moves each probability: parameter × category × respondent.
    sides = np.eye(size - 1, size) - np.eye(size - 1, size, 1)
    fitted = [*(sides[:, :, None] * density[1:-1, None]), level * means]
    tested = [level * square, level * cube]
    if size > 2:  # with two categories, a change of spread is a change of level
        tested += [spread * linear, spread * square]
    root = np.sqrt(np.maximum(np.diff(below, axis=0), TINY))
    design = np.reshape(np.array([*fitted, *tested]) / root, (-1, size * n))
    gradient = design @ ((answers == np.arange(size)[:, None]) / root).ravel()
    information = design @ design.T

    def explained(count: int) -> tuple[float, int]:
        step, _, rank, _ = np.linalg.lstsq(information[:count, :count], gradient[:count], 1e-10)
        return step @ gradient[:count], int(rank)

    statistic, df = np.subtract(explained(len(design)), explained(len(fitted)))
    return (max(statistic, 0), df) if df > 0 else (np.nan, np.nan)
