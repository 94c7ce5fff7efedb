"""The levels of a hierarchy, above and below the count."""

import numpy as np

from ordim.estimators.counting.evidence.candidates import Candidates
from ordim.estimators.counting.evidence.correlations import Correlations
from ordim.estimators.counting.evidence.solutions import solve
from ordim.estimators.counting.network import COARSEST, FINEST

WELL_FORMED = 0.85  # the share of a finer level's factors that have three salient items
LEAST_CLUSTER = 3  # items in each of its clusters
HIGHER_ORDER = 0.45  # the mean correlation of traits that share a factor


def find_levels(found: Candidates, scores: np.ndarray, k: int, view: int) -> tuple[int, ...]:
    """The count, and a coarser or a finer one where such a level is more likely than not."""
    if not k:
        return ()
    evidence = found.evidence[view]
    formed = evidence.statistic("share with three salient")[:-1] >= WELL_FORMED
    formed &= np.rint(np.expm1(evidence.statistic("least size")[:-1])) >= LEAST_CLUSTER
    counts, levels = np.arange(len(formed)), {k}
    for score, beyond in ((COARSEST, (counts > 0) & (counts < k)), (FINEST, counts > k)):
        shares = np.bincount(found.counts, scores[:, score])
        if np.sum(shares[:k] if score == COARSEST else shares[k + 1 :]) > 0.5:
            usable = shares[: len(counts)] * (beyond & formed)
            levels |= {int(usable.argmax())} if usable.any() else set()
    style = found.styles[view]
    if min(levels) == k and formed[higher := _higher_order(style.rest if style else found.data, k)]:
        levels.add(higher)
    return tuple(sorted(levels))


def _higher_order(data: Correlations, k: int) -> int:
    """The number of factors above the k traits, or k if those correlate too little to have any."""
    values = np.linalg.eigvalsh(solve(data, np.array([k])).clustered.correlations[0])
    above = values[values > 1]
    if not 0 < len(above) <= k / 3:
        return k
    return len(above) if (above.mean() - 1) / (k / len(above) - 1) > HIGHER_ORDER else k


def by_size(clusters: np.ndarray) -> np.ndarray:
    """Numbered from the largest, with ties in the order of their first items."""
    _, first, labels, sizes = np.unique(clusters, True, True, True)
    return np.argsort(np.lexsort((first, -sizes)))[labels]
