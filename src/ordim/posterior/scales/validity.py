"""Sampling adequacy, item descriptives, HTMT and the share of a general factor."""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ordim.model.polychoric import hermite_integrals
from ordim.model.responses import Responses
from ordim.posterior.scales.sums import SumScore, one_factor

GENERAL = 0.5  # the least loading of each trait on a general factor
TERMS = 30


def sampling_adequacy(correlations: np.ndarray) -> tuple[float, np.ndarray]:
    """Kaiser, Meyer and Olkin's measure, and each item's. NaN unless positive definite."""
    q = len(correlations)
    if q < 2 or np.linalg.eigvalsh(correlations)[0] < 1e-9:
        return np.nan, np.full(q, np.nan)
    inverse = np.linalg.inv(correlations)
    partials = inverse**2 / np.outer(inverse.diagonal(), inverse.diagonal())
    plain, partial = (np.sum(x * (1 - np.eye(q)), axis=1) for x in (correlations**2, partials))
    both = plain + partial
    with np.errstate(invalid="ignore"):
        return float(plain.sum() / both.sum()), plain / both


def describe(responses: Responses) -> pd.DataFrame:
    """Each item's answers, in the user's codes."""
    rows = []
    for j, counts in enumerate(responses.counts()):
        values = np.asarray(responses.take(columns=[j]))[:, 0]
        values = values[np.isfinite(values)]
        n, last = len(values), responses.n_categories[j] - 1
        with np.errstate(invalid="ignore", divide="ignore"):
            mean = values.sum() / n
            centred = values - mean
            squares = centred**2
            second, third, fourth = (x.sum() / n for x in (squares, squares * centred, squares**2))
            shape = third / second**1.5, fourth / second**2 - 3
            sd, ends = np.sqrt(second * n / (n - 1)), counts[[0, last]] / n
        rows.append((n, 1 - n / len(responses), mean, sd, *shape, *ends))
    columns = ["n", "missing", "mean", "sd", "skewness", "kurtosis", "floor", "ceiling"]
    return pd.DataFrame(rows, pd.Index(responses.items, name="item"), columns)


def htmt(correlations: np.ndarray, members: np.ndarray) -> np.ndarray:
    """The heterotrait-monotrait ratio of mean absolute correlations; NaN where scales overlap."""
    members = members.astype(float)
    sizes, shared = members.sum(axis=0), members.T @ members
    with np.errstate(invalid="ignore", divide="ignore"):
        means = (members.T @ np.abs(correlations) @ members - shared) / (
            np.outer(sizes, sizes) - shared
        )
        ratios = means / np.sqrt(np.outer(means.diagonal(), means.diagonal()))
    return np.where((shared == 0) & np.isfinite(ratios), ratios, np.nan)


def second_order(correlations: np.ndarray) -> np.ndarray | None:
    """The traits' loadings on one factor above them, if all are large. Two traits load alike."""
    if len(correlations) < 2:
        return None
    loadings = one_factor(correlations, 1 - np.eye(len(correlations))).clip(-1, 1)
    least = GENERAL if len(loadings) > 2 else np.sqrt(GENERAL)  # two cannot test the factor
    return loadings if np.abs(loadings).min() >= least else None


def general_share(responses: Responses, loadings: np.ndarray) -> float | None:
    """ω hierarchical: the share of the total score's variance that a general factor explains.

    The loadings are on the latent answers. Mehler's series takes them to the answers' own scale,
    which gives what Green and Yang's (2009) formula does. None if two items were never answered
    together.
    """
    total, counts = SumScore(responses, loadings), responses.counts()
    shares = np.pad(counts.cumsum(axis=1), ((0, 0), (1, 0))) / counts.sum(axis=1)[:, None].clip(1)
    each = np.minimum(np.arange(counts.shape[1])[:, None], responses.n_categories - 1)
    values = np.asarray(Responses(each, responses.items, responses.categories)) * total.weights
    series = np.einsum("cj,jcm->jm", values, hermite_integrals(ndtri(shares), TERMS))
    terms = np.sum(series * loadings.clip(-1, 1)[:, None] ** np.arange(1, TERMS + 1), axis=0)
    return min(float(terms @ terms / total.variance), 1.0) if total.variance > 0 else None
