"""The eight metrics of the paper's Table 1: for one replicate, and over a cell's replicates."""

import math
from typing import TYPE_CHECKING

import numpy as np

from ordim.model.estimate import Estimate
from ordim.model.likelihood import link_scale
from ordim.model.simulation import Dataset

if TYPE_CHECKING:
    import pandas as pd

ERRORS = ("gamma_rmse", "delta_b", "delta_z", "gamma_bias", "b_bias", "z_bias")


def measure(estimate: Estimate, dataset: Dataset) -> dict[str, float]:
    return dimension(estimate, dataset) | errors(estimate, dataset)


def dimension(estimate: Estimate, dataset: Dataset) -> dict[str, float]:
    """The chosen and the true dimension, and how sure the choice is."""
    row: dict[str, float] = {"k_hat": estimate.n_dimensions, "k_true": dataset.n_dimensions}
    if estimate.confidence is not None:
        row["confidence"] = estimate.confidence
    if estimate.n_detectable is not None:
        row["n_detectable"] = estimate.n_detectable
    return row


def errors(estimate: Estimate, dataset: Dataset) -> dict[str, float]:
    """The parameters' errors, once the estimate is on the scale of the truth's link."""
    scale, row = link_scale(estimate.link) / link_scale(dataset.link), {}
    if estimate.thresholds is not None:
        misses = np.asarray(estimate.thresholds) / scale - dataset.thresholds
        misses = misses[~np.isnan(dataset.thresholds)]
        row["gamma_rmse"], row["gamma_bias"] = math.sqrt(np.mean(misses**2)), float(misses.mean())
    if estimate.loadings is not None:
        loadings = np.asarray(estimate.loadings) / scale
        row["delta_b"], row["b_bias"] = _compare(loadings, dataset.loadings)
    if estimate.scores is not None:
        row["delta_z"], row["z_bias"] = _compare(estimate.scores, dataset.scores)
    return row


def aggregate(rows: "pd.DataFrame") -> dict[str, tuple[float, float]]:
    """Each metric's value and Monte Carlo standard error, from the rows of the two above.

    `acc` is the share of replicates with the true dimension, and `mab` the mean absolute error of
    the others, or 0 if there are none.
    """
    if rows.empty:
        return {}
    misses = np.abs(rows["k_hat"].to_numpy(float) - rows["k_true"].to_numpy(float))
    accuracy = float(np.mean(misses == 0))
    summary = {
        name: mean_and_error(rows[name].dropna().to_numpy(float))
        for name in ERRORS
        if name in rows and rows[name].notna().any()
    }
    summary["acc"] = accuracy, math.sqrt(accuracy * (1 - accuracy) / len(misses))
    summary["mab"] = mean_and_error(misses[misses > 0]) if misses.any() else (0.0, 0.0)
    return summary


def mean_and_error(values: np.ndarray) -> tuple[float, float]:
    """The error of a single value is unknown: NaN."""
    spread = values.std(ddof=1) if len(values) > 1 else math.nan
    return float(values.mean()), float(spread / math.sqrt(len(values)))


def _compare(estimate: np.ndarray, truth: np.ndarray) -> tuple[float, float]:
    """The root mean square and the mean of the entries of EE' − TT', through K×K products."""
    estimate, rows = np.asarray(estimate, dtype=float), len(truth)
    own, other, shared = estimate.T @ estimate, truth.T @ truth, estimate.T @ truth
    squares = np.sum(own**2) + np.sum(other**2) - 2 * np.sum(shared**2)
    bias = np.sum(estimate.sum(axis=0) ** 2) - np.sum(truth.sum(axis=0) ** 2)
    return math.sqrt(max(squares, 0)) / rows, float(bias) / rows**2
