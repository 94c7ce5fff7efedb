"""Correlation matrices that a likelihood can be fitted to."""

import numpy as np

from ordim.estimators.counting.evidence.correlations import standardized
from ordim.model.responses import MISSING, Responses

_SMALLEST_EIGENVALUE = 1e-8
_TOLERANCE = 1e-5  # on a correlation's change in one step
_MOST_STEPS = 200


def varying_items(responses: Responses) -> np.ndarray:
    """Which items got at least two different answers."""
    return np.count_nonzero(responses.counts(), axis=1) > 1


def nearest_correlations(matrix: np.ndarray) -> np.ndarray:
    """The nearest positive definite correlation matrix, by Higham's alternating projections."""
    if np.linalg.eigvalsh(matrix)[0] >= _SMALLEST_EIGENVALUE:
        return matrix
    correction = np.zeros_like(matrix)
    for _ in range(_MOST_STEPS):
        shifted = matrix - correction
        values, vectors = np.linalg.eigh(shifted)
        definite = (vectors * np.maximum(values, _SMALLEST_EIGENVALUE)) @ vectors.T
        correction, previous, matrix = definite - shifted, matrix, definite.copy()
        np.fill_diagonal(matrix, 1)
        if np.abs(matrix - previous).max() < _TOLERANCE:
            break
    return standardized((definite + definite.T) / 2)


def full_information(codes: np.ndarray) -> np.ndarray:
    """The correlations that maximize the normal likelihood of all the answers given, by EM.

    With no answer missing they are Pearson's. Every item must vary.
    """
    answered = codes[(codes != MISSING).any(axis=1)]
    missing = answered == MISSING
    given = np.where(missing, np.nan, answered)
    values = (given - np.nanmean(given, axis=0)) / np.nanstd(given, axis=0)
    n, q = values.shape
    # Respondents who skipped equally many items are solved as one stack.
    skipped = missing.sum(axis=1)
    stacks = [np.flatnonzero(skipped == m) for m in np.unique(skipped[skipped > 0])]
    gaps = [np.nonzero(missing[rows])[1].reshape(len(rows), -1) for rows in stacks]
    mean, covariance = np.zeros(q), np.eye(q)
    for _ in range(_MOST_STEPS):
        precision = np.linalg.inv(covariance + _SMALLEST_EIGENVALUE * np.eye(q))
        centred = np.where(missing, 0, values - mean)
        pull, unseen = centred @ precision, np.zeros((q, q))
        for rows, gap in zip(stacks, gaps, strict=True):
            block, cells = (gap[:, :, None], gap[:, None, :]), (rows[:, None], gap)
            conditional = np.linalg.inv(precision[block])
            centred[cells] = -np.einsum("ijk,ik->ij", conditional, pull[cells])
            np.add.at(unseen, block, conditional)
        shift, previous = centred.mean(axis=0), covariance
        mean = mean + shift
        covariance = (centred.T @ centred + (unseen + unseen.T) / 2) / n - np.outer(shift, shift)
        if np.abs(covariance - previous).max() < _TOLERANCE:
            break
    return standardized(covariance)
