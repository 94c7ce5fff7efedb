"""Which items deserve a second look, ranked by the size of their faults and not by a p-value.

A fault's size is 1 where it begins to matter, and about 2 where it is grave.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from ordim.model.estimate import Estimate
from ordim.posterior.checks.sampling import Polychorics
from ordim.posterior.scales.agreement import SALIENT

CROSS_RATIO = 0.75  # of the second loading to the first
RESIDUAL = 0.2
# Polychoric correlations: the least of a redundant pair, of one within a facet, and of duplicates.
ALIKE, ALIKE_IN_FACET, DUPLICATE = 0.5, 0.75, 0.9
CLOSE, CLOSER_BY = 0.8, 0.25  # a pair's correlation, and its lead on those usual in its trait
FACET_ITEMS = 4
BEYOND_CHANCE = 3.5  # standard errors, as there are many pairs
MISFIT = 0.1  # an item's RMSEA


class Fault(NamedTuple):
    item: str
    kind: str
    size: float
    evidence: str


def loading_faults(
    loadings: pd.DataFrame, competing: list[str], strays: Mapping[str, str]
) -> Iterator[Fault]:
    """`competing` names the traits of which an item should have one. `strays` gives their words."""
    largest = loadings.abs().max(axis=1)
    for item, row in zip(loadings.index, np.abs(loadings[competing].to_numpy()), strict=True):
        order = np.argsort(-row, kind="stable")
        first, second = np.r_[row[order], 0, 0][:2]
        if largest[item] < SALIENT:
            evidence = f"loads {np.floor(100 * largest[item]) / 100:.2f} at most"
            yield Fault(item, "weak", 1 + (SALIENT - largest[item]) / 0.15, evidence)
        elif item in strays:
            yield Fault(item, "stray", 1 + max(first, SALIENT), strays[item])
        elif second >= max(SALIENT, CROSS_RATIO * first):
            a, b = (competing[h] for h in order[:2])
            evidence = f"loads {first:.2f} on {a} and {second:.2f} on {b}"
            yield Fault(item, "cross-loading", second / first / CROSS_RATIO, evidence)


def facets(estimate: Estimate) -> np.ndarray | None:
    """Each item's cluster at a finer level than the fit's, and −1 where that is no facet."""
    if estimate.level_clusters is None or max(estimate.levels or [0]) <= estimate.n_dimensions:
        return None
    finest = estimate.level_clusters[-1]
    return np.where(np.sum(finest[:, None] == finest, axis=1) >= FACET_ITEMS, finest, -1)


def redundancies(
    data: Polychorics, residuals: pd.DataFrame, items: pd.DataFrame, facet: np.ndarray | None
) -> Iterator[Fault]:
    """Of two items that share more than their traits, the one that measures those less well.

    `items` gives each one's trait and communality.
    """
    excess = residuals.to_numpy()[data.first, data.second] * np.sign(data.values)
    margin, strength = BEYOND_CHANCE * data.errors, np.abs(data.values)
    alike = strength >= ALIKE
    if facet is not None:  # a facet's items are meant to share more than their trait
        apart = (facet[data.first] != facet[data.second]) | (facet[data.first] < 0)
        alike &= apart | (strength >= ALIKE_IN_FACET)
    sizes = np.maximum(
        np.where(alike & (excess > margin), 1 + (excess - RESIDUAL) / 0.3, 0),
        np.where(strength - margin > DUPLICATE - 0.1, 1 + (strength - DUPLICATE) / 0.1, 0),
    )
    # Near-duplicates can draw a factor to themselves, and then leave no residual.
    usual = _usual(data, items["trait"])
    lead = strength - np.maximum(usual[data.first], usual[data.second])
    sizes = np.maximum(sizes, np.where(strength >= CLOSE, 1 + (lead - CLOSER_BY) / 0.3, 0))
    seen, communalities = set(), items["communality"]
    for p in sorted(np.flatnonzero(sizes >= 1), key=lambda p: -sizes[p]):
        item, other = communalities.iloc[[data.first[p], data.second[p]]].sort_values().index
        if item not in seen:
            seen.add(item)
            beyond = f", {excess[p]:.2f} more than the traits explain" * int(excess[p] >= RESIDUAL)
            evidence = f"correlates {strength[p]:.2f} with {other}{beyond}"
            yield Fault(item, "redundant", sizes[p], evidence)


def _usual(data: Polychorics, owners: pd.Series) -> np.ndarray:
    """Each item's median correlation with the others of its trait, and 1 if there is none."""
    sizes, places = data.square(np.abs(data.values), np.nan), pd.factorize(owners)[0]
    within = np.ma.masked_invalid(np.where(places[:, None] == places, sizes, np.nan))
    return np.ma.median(within, axis=1).filled(1)


def misfits(item_fit: pd.DataFrame) -> Iterator[Fault]:
    sure = item_fit["p_value"] < 0.01 / len(item_fit)
    for item, rmsea in item_fit["rmsea"][sure & (item_fit["rmsea"] >= MISFIT)].items():
        evidence = f"departs from its curves (RMSEA {rmsea:.2f})"
        yield Fault(item, "misfit", 1 + (rmsea - MISFIT) / 0.2, evidence)


def ranked(faults: list[Fault], items: pd.DataFrame) -> pd.DataFrame:
    """A row for each item with a fault, the gravest first. `items` is `Traits.item_table`."""
    by_item: dict[str, list[Fault]] = {}
    for fault in sorted(faults, key=lambda fault: -fault.size):
        by_item.setdefault(fault.item, []).append(fault)
    rows = [
        (", ".join(f.kind for f in own), "; ".join(f.evidence for f in own), own[0].size)
        for own in by_item.values()
    ]
    index = pd.Index(list(by_item), name="item", dtype=items.index.dtype)
    table = pd.DataFrame(rows, index, ["faults", "evidence", "severity"])
    return table.join(items[["trait", "alpha", "alpha_without"]])
