"""Whether a fit puts each item with the trait that it was made to measure."""

import math

import numpy as np
from scipy.optimize import linear_sum_assignment

from ordim.model.estimate import Estimate
from ordim.model.likelihood import standardize
from ordim.model.rotation import rotate
from ordim.model.simulation import Dataset

STARTS = 10


def assignment(estimate: Estimate, dataset: Dataset) -> dict[str, float]:
    """An item belongs to the trait on which it loads most. Items that measure none are left out."""
    if estimate.loadings is None or not dataset.n_dimensions:
        return {}
    true = dataset.pattern
    if true is None:
        true = _pattern(dataset.loadings, dataset.link)
    measuring = true.any(axis=1)
    return agreement(largest_loadings(estimate)[measuring], np.abs(true).argmax(axis=1)[measuring])


def largest_loadings(estimate: Estimate) -> np.ndarray:
    """Each item's factor after oblimin rotation; −1 where the fit has none."""
    loadings = np.asarray(estimate.loadings, dtype=float)
    if not loadings.shape[1]:
        return np.full(len(loadings), -1)
    return np.abs(_pattern(loadings, estimate.link)).argmax(axis=1)


def agreement(found: np.ndarray, true: np.ndarray) -> dict[str, float]:
    """The share of items placed under the best one-to-one match, and the adjusted Rand index."""
    table = np.zeros((found.max() + 2, true.max() + 1))
    np.add.at(table, (found + 1, true), 1)
    placed = table[1:][linear_sum_assignment(table[1:], maximize=True)].sum() / len(true)
    both, ours, theirs, every = (
        np.sum(counts * (counts - 1) / 2)
        for counts in (table, table.sum(axis=1), table.sum(axis=0), table.sum())
    )
    chance = ours * theirs / max(every, 1)
    room = (
        ours + theirs
    ) / 2 - chance  # none where both have one cluster (Hubert and Arabie, 1985)
    return {"items_placed": placed, "item_ari": (both - chance) / room if room else math.nan}


def _pattern(loadings: np.ndarray, link: str) -> np.ndarray:
    return rotate(standardize(loadings, np.empty(0), link)[0], starts=STARTS).pattern
