"""A fixed sample of the rows, which is enough for every test here and keeps them quick."""

from collections.abc import Sequence

import numpy as np

from ordim.io.table import OVERFLOW, Column
from ordim.io.values.cells import Value

MOST_ROWS = 3000
MOST_CELLS = 600_000


def positions(columns: Sequence[Column], orders: Sequence[Sequence[Value]]) -> np.ndarray:
    """Row × column: each answer's place in its column's order, and −1 for anything else."""
    rows = np.zeros(len(columns[0].codes), dtype=bool)
    for column in columns[:: len(columns) // 50 + 1]:
        rows |= column.codes > 0
    chosen = np.flatnonzero(rows)
    if len(chosen) > (size := min(MOST_ROWS, max(500, MOST_CELLS // len(columns)))):
        chosen = np.sort(np.random.default_rng(0).choice(chosen, size, replace=False))
    found = np.empty((len(chosen), len(columns)), dtype=np.int8)
    for j, (column, order) in enumerate(zip(columns, orders, strict=True)):
        found[:, j] = lookup(column, order)[column.codes[chosen]]
    return found


def lookup(column: Column, order: Sequence[Value]) -> np.ndarray:
    """The place in `order` for each of the column's codes, or −1."""
    place = {value: i for i, value in enumerate(order)}
    table = np.full(OVERFLOW + 1, -1, dtype=np.int8)
    table[: len(column.values)] = [place.get(value, -1) for value in column.values]  # type: ignore[arg-type]
    return table


def standardized(values: np.ndarray) -> np.ndarray:
    """Columns of mean 0 and variance 1, with 0 for NaN."""
    given = ~np.isnan(values)
    n = np.maximum(given.sum(axis=0), 1)
    centred = np.where(given, values - np.nansum(values, axis=0) / n, 0)
    return centred / np.sqrt(np.sum(centred**2, axis=0) / n + 1e-12)


def correlations(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Of each pair over the rows that have both, with 0 on the diagonal, and how many have."""
    given, z = (~np.isnan(values)).astype(np.float32), standardized(values).astype(np.float32)
    n = given.T @ given
    sums = z.T @ given
    squares = (z * z).T @ given - sums**2 / np.maximum(n, 1)
    products = z.T @ z - sums * sums.T / np.maximum(n, 1)
    r = products / np.sqrt(np.maximum(squares * squares.T, 1e-3))
    np.fill_diagonal(r, 0)
    return r, n
