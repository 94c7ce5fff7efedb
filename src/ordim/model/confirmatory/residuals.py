"""Correlated residuals as further dimensions, so that the items are independent given them all."""

import numpy as np


def residual_matrix(q: int, pairs: np.ndarray, correlations: np.ndarray) -> np.ndarray:
    matrix = np.eye(q)
    matrix[pairs[:, 0], pairs[:, 1]] = matrix[pairs[:, 1], pairs[:, 0]] = correlations
    return matrix


def residual_columns(pairs: np.ndarray) -> list[list[int]]:
    """The items of each column that the sampler needs for these pairs.

    Items that are all paired with each other get a triangle of columns. With a column for each
    pair, three of them could not correlate 0.5 or more.
    """
    linked = {frozenset(pair) for pair in pairs.tolist()}
    cliques: list[list[int]] = []
    for clique in pairs.tolist():
        if not any(set(clique) <= set(other) for other in cliques):
            for item in np.unique(pairs).tolist():
                if all({item, member} in linked for member in clique):
                    clique.append(item)
            cliques.append(clique)
    return [clique[first:] for clique in cliques for first in range(len(clique) - 1)]


def independent_form(
    loadings: np.ndarray, thresholds: np.ndarray, pairs: np.ndarray, correlations: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Loadings and thresholds of the same model. A group of m linked items adds m − 1 columns."""
    q = len(loadings)
    matrix, columns, noise = residual_matrix(q, pairs, correlations), [loadings], np.ones((q, 1))
    groups = np.arange(q)
    for one, other in pairs:
        groups[groups == groups[other]] = groups[one]
    for group in np.unique(groups[pairs]):
        items = np.flatnonzero(groups == group)
        sizes, axes = np.linalg.eigh(matrix[np.ix_(items, items)])
        axes *= np.where(axes[0] < 0, -1, 1)
        columns.append(np.zeros((q, len(items) - 1)))
        columns[-1][items] = axes[:, 1:] * np.sqrt(sizes[1:] - sizes[0])
        noise[items] = max(sizes[0], 1e-4)
    return np.hstack(columns) / np.sqrt(noise), thresholds / np.sqrt(noise)
