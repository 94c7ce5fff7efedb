"""Columns that others determine: scale scores, and the places in a ranking."""

import numpy as np

from ordim.io.evidence.sample import standardized

LEAST_ROWS = 20


def sums(values: np.ndarray, order: list[int]) -> dict[int, list[int]]:
    """Each column that rises with a signed sum of some before it in `order`, with those columns.

    That covers sums and rounded means, with reverse-keyed items or without.
    """
    n, q = values.shape
    if n < max(LEAST_ROWS, 1.5 * q):
        return {}
    z = standardized(values)
    covariance = z.T @ z / n + 1e-6 * np.eye(q)
    unexplained = np.diag(np.linalg.cholesky(covariance[np.ix_(order, order)])) ** 2
    spread = np.nanstd(np.where(np.isnan(values).all(axis=0), 0, values), axis=0) + 1e-9
    found: dict[int, list[int]] = {}
    for place in np.flatnonzero(unexplained < 0.3 * np.diag(covariance)[order]):
        j, earlier = order[place], np.array([k for k in order[:place] if k not in found])
        # Rows with gaps may hold a prorated sum, or none.
        rows = ~np.isnan(values[:, j])
        whole = rows & ~np.isnan(values[:, earlier]).any(axis=1)
        rows = whole if whole.sum() > 2 * len(earlier) + LEAST_ROWS else rows
        design = z[rows][:, earlier] - z[rows][:, earlier].mean(axis=0)
        normal = design.T @ design + 1e-6 * np.eye(len(earlier))
        weights = np.linalg.solve(normal, design.T @ z[rows, j]) / spread[earlier]
        for cut in (0.5, 0.3):
            terms = np.abs(weights) > cut * np.abs(weights).max()
            total = values[:, earlier[terms]] @ np.sign(weights[terms])
            if terms.sum() > 1 and _rises_with(values[:, j], total):
                found[j] = sorted(earlier[terms].tolist())
    return found


def _rises_with(column: np.ndarray, total: np.ndarray) -> bool:
    both = ~np.isnan(column + total)
    column, total = column[both], total[both]
    if len(column) < LEAST_ROWS or np.sum(column != np.median(column)) < LEAST_ROWS / 2:
        return False
    # In the order of the total, ties from the highest down, a function of it never falls.
    ordered = column[np.lexsort((-column, total))]
    return bool(np.sum((ordered - np.sort(column)) ** 2) <= 0.02 * len(column) * column.var())


def rankings(values: np.ndarray) -> list[int]:
    """The columns in sets of three or more that never share a value in a row, though they could."""
    q = values.shape[1]
    given = (~np.isnan(values)).astype(np.float32)
    equal, chance = np.zeros((q, q)), np.zeros((q, q))
    for value in np.unique(values[~np.isnan(values)])[:60]:
        has = values == value
        some = np.flatnonzero(has.any(axis=0))
        marks = has[:, some].astype(np.float32)
        shares = marks.sum(axis=0) / given[:, some].sum(axis=0)
        equal[np.ix_(some, some)] += marks.T @ marks
        chance[np.ix_(some, some)] += np.outer(shares, shares)
    expected = chance * (given.T @ given)
    apart = ((equal <= 0.03 * expected) & (expected >= 2)).astype(np.float32)
    triangles = apart @ apart * apart
    return np.flatnonzero((triangles * expected).sum(axis=1) >= 24).tolist()
