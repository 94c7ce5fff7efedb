"""Coverage and width of 90% intervals, for the parameters that rotation leaves alone."""

from dataclasses import replace

import numpy as np

from ordim.model.estimate import Estimate
from ordim.model.likelihood import link_scale, standardize
from ordim.model.simulation import Dataset

ENDS = (0.05, 0.95)


def with_intervals(estimate: Estimate) -> Estimate:
    """Equal-tailed intervals from the draws, where the method gives none of its own."""
    draws = {name: np.asarray(estimate.draws.get(name, [])) for name in ("thresholds", "loadings")}
    pooled = {name: np.concatenate(list(own)) for name, own in draws.items() if own.ndim == 4}
    if "loadings" in pooled:
        pooled["communalities"] = _communalities(pooled.pop("loadings"), estimate.link)
    # Sorted along a contiguous axis, which is several times quicker than selecting across one.
    ordered = {name: np.sort(np.moveaxis(own, 0, -1).copy()) for name, own in pooled.items()}
    found = {name: _quantiles(own) for name, own in ordered.items() if own.size}
    return replace(estimate, intervals=found | estimate.intervals) if found else estimate


def intervals(estimate: Estimate, dataset: Dataset) -> dict[str, float]:
    """The share of the items' parameters inside their intervals, and the intervals' mean width."""
    row = {}
    if "thresholds" in estimate.intervals:
        scale = link_scale(estimate.link) / link_scale(dataset.link)
        ends = np.asarray(estimate.intervals["thresholds"]) / scale
        row["gamma_coverage"], row["gamma_width"] = _assess(ends, dataset.thresholds)
    if "communalities" in estimate.intervals:
        ends = np.asarray(estimate.intervals["communalities"])
        truth = _communalities(dataset.loadings, dataset.link)
        row["communality_coverage"], row["communality_width"] = _assess(ends, truth)
    return row


def _quantiles(ordered: np.ndarray) -> np.ndarray:
    places = np.multiply(ENDS, ordered.shape[-1] - 1)
    below, above = (ordered[..., side(places).astype(int)] for side in (np.floor, np.ceil))
    return np.moveaxis(below + (above - below) * (places % 1), -1, 0)


def _communalities(loadings: np.ndarray, link: str) -> np.ndarray:
    return np.sum(standardize(loadings, np.empty(0), link)[0] ** 2, axis=-1)


def _assess(ends: np.ndarray, truth: np.ndarray) -> tuple[float, float]:
    if ends.shape != (2, *truth.shape):
        raise ValueError(f"intervals must have the shape {(2, *truth.shape)}, not {ends.shape}.")
    exists = ~np.isnan(truth)
    (lower, upper), truth = ends[:, exists], truth[exists]
    return float(np.mean((lower <= truth) & (truth <= upper))), float(np.mean(upper - lower))
