"""Rotation by gradient projection (Jennrich, 2001 and 2002), for a whole stack of matrices."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

GEOMIN_FLOOR = 0.01  # ε, added to each squared loading
TOLERANCE = 1e-6  # of the gradient's norm, for each unit of the loadings' sum of squares
MAX_STEPS = 2000
ORTHOGONAL = ("varimax", "bifactor")
PROMAX_POWER = 4

# From a stack of patterns to each one's value and gradient.
Criterion = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]


class Rotated(NamedTuple):
    """Loadings B and scores Z become the `pattern` B T⁻ᵀ and Z T, with T the `axes`."""

    pattern: np.ndarray  # ... × item × k
    axes: np.ndarray  # ... × k × k, with columns of length 1

    @property
    def correlations(self) -> np.ndarray:
        return self.axes.mT @ self.axes


def rotate(
    loadings: np.ndarray,
    method: str = "oblimin",
    *,
    zeros: np.ndarray | None = None,
    start: np.ndarray | None = None,
    starts: int = 1,
) -> Rotated:
    """Rotate each item × k matrix in `loadings`, with no Kaiser normalization.

    method: "oblimin" (γ = 0), "geomin" and "target" are oblique; "varimax" is orthogonal, and so
        is "bifactor", whose first column is the general factor. "promax" is as in R's stats.
    zeros: for "target", an item × k mask of the loadings to bring near zero.
    start: the axes to start from, one matrix or one for each. The default is the identity.
    starts: the best of this many is kept. All but the first are random, and always the same.
    """
    loadings = np.asarray(loadings, dtype=float)
    if method == "promax":
        return _promax(loadings, start, starts)
    criterion = _criterion(method, zeros)
    *stack, q, k = loadings.shape
    first = np.broadcast_to(np.eye(k) if start is None or k < 2 else start, (*stack, k, k))
    if k < 2:
        return Rotated(loadings, first.copy())
    first = first.reshape(1, -1, k, k)
    count = first.shape[1]
    others = np.linalg.qr(np.random.default_rng(0).standard_normal((starts - 1, 1, k, k))).Q
    axes, values = _descend(
        np.tile(loadings.reshape(count, q, k), (starts, 1, 1)),
        np.concatenate([first, others.repeat(count, axis=1)]).reshape(-1, k, k),
        criterion,
        oblique=method not in ORTHOGONAL,
    )
    best = values.reshape(starts, count).argmin(axis=0)
    axes = axes.reshape(starts, count, k, k)[best, np.arange(count)].reshape(*stack, k, k)
    return Rotated(loadings @ np.linalg.inv(axes).mT, axes)


def procrustes(loadings: np.ndarray, target: np.ndarray) -> np.ndarray:
    """The matrices R with orthonormal columns that bring loadings @ R nearest to the target."""
    left, _, right = np.linalg.svd(loadings.mT @ target, full_matrices=False)
    return left @ right


def _criterion(method: str, zeros: np.ndarray | None) -> Criterion:
    if method == "target" and zeros is not None:
        return partial(_target, zeros=zeros)
    criteria = {"oblimin": _oblimin, "varimax": _varimax, "geomin": _geomin, "bifactor": _bifactor}
    if method not in criteria:
        raise ValueError(
            f"Cannot rotate by {method!r}. Choose from {', '.join(criteria)}, or give a target."
        )
    return criteria[method]


def _oblimin(pattern: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    gradient = pattern * (pattern**2 @ (1 - np.eye(pattern.shape[2])))
    return _inner(pattern, gradient) / 4, gradient


def _varimax(pattern: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    squares = pattern**2
    squares -= squares.mean(axis=1, keepdims=True)
    return -_inner(squares, squares) / 4, -pattern * squares


def _geomin(pattern: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    squares = pattern**2 + GEOMIN_FLOOR
    means = np.exp(np.log(squares).mean(axis=2, keepdims=True))
    return means.sum(axis=(1, 2)), 2 / pattern.shape[2] * means * pattern / squares


def _bifactor(pattern: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Quartimin of all but the first column (Jennrich and Bentler, 2011)."""
    return _oblimin(pattern * (np.arange(pattern.shape[2]) > 0))


def _promax(loadings: np.ndarray, start: np.ndarray | None, starts: int) -> Rotated:
    """Varimax with Kaiser's normalization, then the least-squares fit to a power of it."""
    if loadings.shape[-1] < 2:
        return rotate(loadings)
    rows = loadings / (np.linalg.norm(loadings, axis=-1, keepdims=True) + 1e-12)
    start = None if start is None else _project(start, oblique=False)
    varimax = loadings @ rotate(rows, "varimax", start=start, starts=starts).axes
    target = varimax * np.abs(varimax) ** (PROMAX_POWER - 1)
    axes = np.linalg.inv(np.linalg.pinv(loadings) @ target).mT
    axes /= np.linalg.norm(axes, axis=-2, keepdims=True)
    return Rotated(loadings @ np.linalg.inv(axes).mT, axes)


def _target(pattern: np.ndarray, zeros: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    misses = pattern * zeros
    return _inner(misses, misses), 2 * misses


def _descend(
    loadings: np.ndarray, axes: np.ndarray, criterion: Criterion, oblique: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Each matrix's best axes and criterion. Each takes its own steps, and leaves when done."""
    size = _inner(loadings, loadings) + 1e-12
    values, gradients = _evaluate(loadings, axes, criterion, oblique)
    steps = 1 / size
    for _ in range(MAX_STEPS):
        slopes = _inner(gradients, gradients)
        at = np.flatnonzero((slopes > (TOLERANCE * size) ** 2) & (steps * size > 1e-10))
        if not at.size:
            break
        trial = _project(axes[at] - steps[at, None, None] * gradients[at], oblique)
        value, gradient = _evaluate(loadings[at], trial, criterion, oblique)
        better = value < values[at] - 1e-4 * steps[at] * slopes[at]
        # The Barzilai-Borwein step needs a fraction of the iterations that doubling does.
        moved, change = trial - axes[at], gradient - gradients[at]
        secant = np.abs(_inner(moved, change)) / (_inner(change, change) + 1e-300)
        steps[at] = np.where(better, np.clip(secant, steps[at] / 10, steps[at] * 10), steps[at] / 2)
        kept = at[better]
        axes[kept], values[kept], gradients[kept] = trial[better], value[better], gradient[better]
    return axes, values


def _evaluate(
    loadings: np.ndarray, axes: np.ndarray, criterion: Criterion, oblique: bool
) -> tuple[np.ndarray, np.ndarray]:
    """The criterion, and its gradient along the axes that are allowed."""
    inverse = np.linalg.inv(axes).mT if oblique else axes
    pattern = loadings @ inverse
    value, gradient = criterion(pattern)
    if oblique:
        gradient = -inverse @ (gradient.mT @ pattern)
        return value, gradient - axes * (axes * gradient).sum(axis=1, keepdims=True)
    turn = pattern.mT @ gradient
    return value, axes @ (turn - turn.mT) / 2


def _project(axes: np.ndarray, oblique: bool) -> np.ndarray:
    if oblique:
        return axes / np.linalg.norm(axes, axis=1, keepdims=True)
    left, _, right = np.linalg.svd(axes)
    return left @ right


def _inner(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.einsum("mij,mij->m", first, second)
