"""An estimate's item parameters and their draws, in the shapes that summaries need."""

from typing import Any

import numpy as np
import pandas as pd

from ordim.model.confirmatory.model import OPERATORS
from ordim.model.confirmatory.residuals import independent_form
from ordim.model.estimate import Estimate
from ordim.model.likelihood import standardize
from ordim.model.responses import Responses

INTERVAL = (0.05, 0.95)
MIN_DRAWS, MAX_DRAWS = 200, 1000
MAX_VALUES = 1_500_000  # in all the draws, as rotating them can outlast the fit


def parameters(estimate: Estimate) -> tuple[np.ndarray, np.ndarray]:
    """The loadings and thresholds."""
    if estimate.loadings is None or estimate.thresholds is None:
        raise ValueError("This method only counts dimensions. Use one that fits the items too.")
    return estimate.loadings, estimate.thresholds


def residual_pairs(estimate: Estimate) -> tuple[np.ndarray, np.ndarray]:
    """The items whose residuals correlate, pair × 2, and their correlations. Often none."""
    if not estimate.structure:
        return np.zeros((0, 2), dtype=int), np.zeros(0)
    return estimate.structure["pairs"], estimate.structure["residual_correlations"]


def independent_parameters(estimate: Estimate) -> tuple[np.ndarray, np.ndarray]:
    """`parameters`, with columns after the traits' that make the items independent."""
    return independent_form(*parameters(estimate), *residual_pairs(estimate))


def pooled(estimate: Estimate, name: str) -> np.ndarray | None:
    """The draws behind an interval, evenly spaced over the chains."""
    if name not in estimate.draws:
        return None
    chains, length = estimate.draws[name].shape[:2]
    most = np.clip(MAX_VALUES // max(estimate.draws[name][0, 0].size, 1), MIN_DRAWS, MAX_DRAWS)
    kept = np.linspace(0, chains * length - 1, min(chains * length, most)).astype(int)
    return estimate.draws[name][np.divmod(kept, length)]


def threshold_table(
    estimate: Estimate, responses: Responses, interval: tuple[float, float] = INTERVAL
) -> pd.DataFrame:
    loadings, thresholds = parameters(estimate)
    draws = pooled(estimate, "thresholds")
    bounds = np.full((2, *thresholds.shape), np.nan)
    if draws is not None:
        bounds[:] = np.quantile(draws, interval, axis=0)
    standardized = standardize(loadings, thresholds, estimate.link)[1]
    rows = [
        (item, labels[t], labels[t + 1], thresholds[j, t], *bounds[:, j, t], standardized[j, t])
        for j, (item, labels) in enumerate(zip(responses.items, responses.categories, strict=True))
        for t in range(len(labels) - 1)
    ]
    columns = ["item", "below", "above", "threshold", "lower", "upper", "standardized"]
    return pd.DataFrame(rows, columns=columns)


def to_arviz(estimate: Estimate, responses: Responses, dimensions: list[str]) -> Any:
    if not estimate.draws:
        raise ValueError("This fit has no draws. Use a Bayesian method, such as calibrated.")
    try:
        import arviz
    except ImportError as error:
        raise ImportError("to_arviz needs ArviZ: pip install 'ordim[arviz]'.") from error
    posterior = {name: draws for name, draws in estimate.draws.items() if draws.size}
    coords = {
        "item": list(responses.items),
        "dimension": dimensions,
        "threshold": np.arange(1, responses.n_categories.max()),
    }
    dims = {"loadings": ["item", "dimension"], "thresholds": ["item", "threshold"]}
    if estimate.structure:
        names = np.concatenate([responses.items, estimate.structure["names"]])
        terms = estimate.structure["terms"]
        dims["parameters"] = ["term"]
        coords["term"] = [f"{names[a]} {OPERATORS[kind]} {names[b]}" for kind, a, b, _ in terms]
    # ArviZ 1 takes its groups as one mapping.
    groups = posterior if arviz.__version__.startswith("0.") else {"posterior": posterior}
    return arviz.from_dict(groups, coords=coords, dims=dims)
