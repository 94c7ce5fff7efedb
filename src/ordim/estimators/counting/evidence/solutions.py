"""Factor solutions for several counts at once, stacked and padded with columns of zeros.

Nothing here is random, or depends on the order of the items or the direction of their scoring.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import qr

from ordim.estimators.counting.evidence.correlations import (
    LEAST_UNIQUENESS,
    Correlations,
    standardized,
)
from ordim.model.rotation import procrustes

TINY = 1e-9


@dataclass(frozen=True, eq=False)
class Model:
    """R ≈ ΛΦΛ' + Ψ, for each count."""

    loadings: np.ndarray  # count × item × factor
    correlations: np.ndarray  # count × factor × factor
    uniqueness: np.ndarray  # count × item
    log_likelihood: np.ndarray  # of one respondent, over that of independent items

    @property
    def common(self) -> np.ndarray:
        return self.loadings @ self.correlations @ self.loadings.mT


@dataclass(frozen=True, eq=False)
class Solutions:
    counts: np.ndarray
    used: np.ndarray  # count × factor: which columns are not padding
    varimax: np.ndarray
    promax: np.ndarray
    members: np.ndarray  # count × item × factor: each item's cluster
    free: Model  # every item loads on every factor
    clustered: Model  # every item loads on its cluster's factor alone


def solve(data: Correlations, counts: np.ndarray) -> Solutions:
    used = np.arange(counts.max()) < counts[:, None]
    axes = data.axes[:, : counts.max()] * used[:, None]
    varimax = _varimax(axes, counts) * used[:, None]
    promax = _promax(varimax, used)
    members, weights = _cluster(data.reduced, promax, used)
    free, clustered = _fit(data.matrix, axes), _fit(data.matrix, weights, members)
    return Solutions(counts, used, varimax, promax, members, free, clustered)


def largest(sizes: np.ndarray) -> np.ndarray:
    """A mask of the largest entry in each row."""
    return np.arange(sizes.shape[-1]) == sizes.argmax(axis=-1)[..., None]


def diagonal(matrices: np.ndarray) -> np.ndarray:
    return np.diagonal(matrices, axis1=-2, axis2=-1)


def _varimax(axes: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """From axes through items that point different ways, so that a few steps are enough."""
    lengths = np.sqrt(np.sum(axes**2, axis=2, keepdims=True) + 0.05)  # Kaiser's, bounded below
    rotated = axes / lengths
    for loadings, k in zip(rotated, counts, strict=True):
        pivots = qr(loadings[:, :k].T, mode="r", pivoting=True, check_finite=False)[1][:k]
        loadings[:, :k] = loadings[:, :k] @ procrustes(loadings[pivots, :k], np.eye(k))
    for _ in range(8):
        squares = rotated**2
        means = squares.mean(axis=1, keepdims=True)
        # Adding a multiple of the loadings damps the step, which otherwise swings with two factors.
        target = rotated * (squares - means + means.max(axis=2, keepdims=True) / 2)
        rotated = rotated @ procrustes(rotated, target)
    return rotated * lengths


def _promax(varimax: np.ndarray, used: np.ndarray) -> np.ndarray:
    padding = np.eye(used.shape[1]) * (~used[:, None] + TINY)
    turn = np.linalg.solve(varimax.mT @ varimax + padding, varimax.mT @ (varimax**2 * varimax))
    turn /= np.linalg.norm(turn, axis=1, keepdims=True) + TINY**2
    scale = diagonal(np.linalg.inv(turn.mT @ turn + padding))
    return varimax @ turn * np.sqrt(np.abs(scale))[:, None]


def _cluster(
    reduced: np.ndarray, pattern: np.ndarray, used: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Move each item to the cluster whose factor it correlates with most, as k-means would."""
    members = largest(np.abs(pattern))
    weights = pattern * members
    for _ in range(5):
        covariances = reduced @ weights
        variances = np.sum(weights * covariances, axis=1, keepdims=True)
        structure = covariances / np.sqrt(np.maximum(variances, TINY))
        members = largest(np.abs(structure) + used[:, None])
        weights = np.clip(structure, -0.95, 0.95) * members
    return members, weights


def _fit(observed: np.ndarray, loadings: np.ndarray, members: np.ndarray | None = None) -> Model:
    """A few steps of EM toward the maximum likelihood (Rubin and Thayer, 1982)."""
    identity = np.eye(loadings.shape[2])
    correlations = np.tile(identity, (len(loadings), 1, 1))
    uniqueness = np.maximum(1 - np.sum(loadings**2, axis=2), LEAST_UNIQUENESS)
    for steps_left in range(12 if members is not None else 6, -1, -1):
        weights = loadings / uniqueness[:, :, None]
        gain = identity + correlations @ (loadings.mT @ weights)
        posterior = np.linalg.solve(gain, correlations)
        regression = weights @ posterior
        cross = observed @ regression
        if not steps_left:
            break
        moments = posterior + regression.mT @ cross
        # The factors' variances are free within a step, which speeds EM (Liu, Rubin and Wu, 1998).
        if members is None:
            loadings = cross @ np.linalg.inv(np.linalg.cholesky(moments)).mT
        else:
            loadings = members * cross / np.sqrt(diagonal(moments))[:, None]
            correlations = standardized(moments)
        uniqueness = np.maximum(1 - np.sum(loadings**2, axis=2), LEAST_UNIQUENESS)
    deviance = np.sum(np.log(uniqueness) + 1 / uniqueness - 1, axis=1)
    deviance += np.linalg.slogdet(gain)[1] - np.sum(weights * cross, axis=(1, 2))
    return Model(loadings, correlations, uniqueness, -deviance / 2)
