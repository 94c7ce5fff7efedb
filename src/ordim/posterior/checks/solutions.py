"""Rival numbers of traits side by side, each fitted to the polychoric correlations."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd
from scipy.linalg import null_space

from ordim.model.estimate import Estimate
from ordim.model.rotation import rotate
from ordim.posterior.checks.indices import fit_indices
from ordim.posterior.checks.least_squares import Structure, principal_axes
from ordim.posterior.checks.sampling import Polychorics
from ordim.posterior.scales.agreement import SALIENT, compare, homes, merged_groups

PLAUSIBLE = 0.05  # a probability
MOST_COUNTS = 7
MAX_LOADINGS = 2100  # in a rival, whose cost grows with their cube
STARTS = 5
COLUMNS = ["probability", "cfi", "tli", "rmsea", "srmr", "explained", "smallest", "change"]


def rival_counts(estimate: Estimate, k: int, n_items: int, suggested: Iterable[int]) -> list[int]:
    """k, the likeliest rivals, its neighbours, the levels, what others suggest, and the rest."""
    probabilities = estimate.dimension_probabilities
    probable = []
    if probabilities is not None:
        probable = [int(c) for c in np.argsort(-probabilities) if probabilities[c] >= PLAUSIBLE]
    levels = estimate.levels or ()
    counts = dict.fromkeys([k, *probable[:3], k - 1, k + 1, *levels, *suggested, *probable])
    testable = [c for c in counts if 0 < c < n_items and (n_items - c) ** 2 > n_items + c]
    return [c for c in testable if c * n_items <= MAX_LOADINGS][:MOST_COUNTS]


def explore(
    data: Polychorics, count: int, items: pd.Index, style: np.ndarray
) -> tuple[dict, pd.DataFrame]:
    """A row of the table for `count` factors beside any `style`, and their oblimin loadings."""
    start = principal_axes(data, count + style.shape[1])
    indices, fitted = fit_indices(Structure.exploratory(start), data)
    loadings = fitted.parameters.reshape(start.shape)
    loadings = loadings / np.linalg.norm(loadings, axis=1, keepdims=True).clip(1)  # Heywood cases
    if style.size:
        loadings = loadings @ null_space(np.linalg.lstsq(loadings, style)[0].T)
    pattern = rotate(loadings, starts=STARTS).pattern
    pattern = pattern[:, np.argsort(-np.sum(pattern**2, axis=0))]
    table = pd.DataFrame(pattern, items, [f"F{h + 1}" for h in range(count)])
    srmr = np.sqrt(np.mean(fitted.residuals(data) ** 2))
    return describe(indices | {"srmr": srmr}, np.sum(loadings**2) / len(items), table), table


def describe(
    indices: Mapping[str, float], explained: float, loadings: pd.DataFrame
) -> dict[str, object]:
    placed = list(homes(loadings, SALIENT).values())
    smallest = min((placed.count(name) for name in loadings.columns), default=0)
    return {**indices, "explained": explained, "smallest": smallest, "change": ""}


def change(own: pd.DataFrame, other: pd.DataFrame) -> str:
    """What becomes of the traits of `own` in the other solution."""
    scales = sorted(compare(homes(own), other), key=lambda scale: own.columns.get_loc(scale.name))
    changes = [f"{' + '.join(names)} merge" for names in merged_groups(scales)]
    changes += [f"{s.name} splits in {len(s.factors)}" for s in scales if len(s.factors) > 1]
    changes += [f"{scale.name} dissolves" for scale in scales if scale.verdict == "scattered"]
    held = {factor for scale in scales for factor in scale.factors}
    placed = homes(other, SALIENT)
    new = [[item for item in placed if placed[item] == f] for f in other.columns if f not in held]
    if len(new) > 1:
        changes.append(f"{len(new)} more factors, of at most {max(map(len, new))} items each")
    elif new and new[0]:
        items = ", ".join(new[0]) if len(new[0]) < 4 else f"{len(new[0])} items"
        changes.append(f"a new factor of {items}")
    elif new:
        changes.append("a new factor with no item of its own")
    return "; ".join(changes)
