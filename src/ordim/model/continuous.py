"""Continuous answers, such as a slider's, as ordered intervals.

An item enters the model through its ranks, as in a Gaussian copula, so its scale, its skew and its
heaps at the ends need no model of their own.
"""

import numpy as np
from scipy.special import ndtr, ndtri

INTERVALS = 10
# Cuts this much wider than the deciles are near Lloyd and Max's best for a normal variable: the
# intervals keep 97.7% of its variance.
_SPREAD = 1.57


def interval_edges(values: np.ndarray) -> tuple[float, ...]:
    """The rising edges between an item's intervals, each midway between two of its answers.

    NaN is no answer. An item with few different answers keeps them all apart, and no interval is
    empty.
    """
    distinct, counts = np.unique(values[~np.isnan(values)], return_counts=True)
    edges = (distinct[:-1] + distinct[1:]) / 2
    if len(distinct) > INTERVALS:
        below = np.cumsum(counts)[:-1] / counts.sum()
        wanted = ndtr(_SPREAD * ndtri(np.arange(1, INTERVALS) / INTERVALS))
        # The floor and the ceiling of a slider can hold several of the wanted cuts. Those are lost.
        edges = edges[np.unique(np.abs(below[:, None] - wanted).argmin(axis=0))]
    return tuple(edges.tolist())


def interval_codes(values: np.ndarray, edges: tuple[float, ...]) -> np.ndarray:
    """Each answer's interval, from 0, and −1 for NaN. The outer intervals have no ends."""
    return np.where(np.isnan(values), -1, np.searchsorted(edges, values))
