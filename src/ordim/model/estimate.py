"""What every estimator returns."""

from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

_GROUPS = ("draws", "intervals")  # the fields that hold arrays by name


@dataclass(frozen=True, eq=False, repr=False)
class Estimate:
    """A number of dimensions k and, where the method gives them, the parameters.

    P(Y ≤ t) = F(γ_t − z'β), with F the `link`'s distribution and z standard normal. Loadings are
    unrotated. A rule that only chooses a dimension fills in `n_dimensions` alone.
    """

    n_dimensions: int
    loadings: np.ndarray | None = None  # B: item × k
    thresholds: np.ndarray | None = None  # γ: item × threshold, NaN past an item's last
    scores: np.ndarray | None = None  # Z: respondent × k
    score_covariances: np.ndarray | None = None  # respondent × k × k
    link: str = "probit"
    # Chain × draw × ...: "thresholds", and "loadings" after Procrustes rotation to their mean.
    draws: dict[str, np.ndarray] = field(default_factory=dict)
    dimension_probabilities: np.ndarray | None = None  # of n_dimensions = 0, 1, ...
    n_detectable: int | None = None  # the posterior mode of the active columns, K*
    detectable_posterior: np.ndarray | None = None  # of K* = 0, 1, ...
    trace: np.ndarray | None = None  # K*: chain × sweep, burn-in included
    profile: np.ndarray | None = None  # dimension × (mean, 5%, 95%) of its share of variance
    converged: bool | None = None
    diagnostics: dict[str, float] = field(default_factory=dict)
    log_likelihood: float | None = None  # marginal over the scores
    warnings: tuple[str, ...] = ()
    cpu_seconds: float | None = None  # what this rule alone would cost, where rules share fits
    # For "thresholds" or "communalities": the lower and the upper ends of 90% intervals, stacked.
    intervals: dict[str, np.ndarray] = field(default_factory=dict)

    @property
    def confidence(self) -> float | None:
        """The probability that the method gives its own `n_dimensions`."""
        if self.dimension_probabilities is None:
            return None
        return float(self.dimension_probabilities[self.n_dimensions])

    @property
    def runner_up(self) -> int | None:
        """The next most probable number of dimensions, if any other has support."""
        if self.dimension_probabilities is None:
            return None
        others = np.array(self.dimension_probabilities, dtype=float)
        others[self.n_dimensions] = 0
        return int(others.argmax()) if others.any() else None

    def __repr__(self) -> str:
        return f"Estimate(n_dimensions={self.n_dimensions})"


def flatten(estimate: Estimate) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    """For storing: an estimate's plain values, and its arrays under names like draws.loadings."""
    values = {field.name: getattr(estimate, field.name) for field in fields(estimate)}
    arrays = {f"{g}.{name}": array for g in _GROUPS for name, array in values.pop(g).items()}
    arrays |= {name: value for name, value in values.items() if isinstance(value, np.ndarray)}
    return {name: value for name, value in values.items() if name not in arrays}, arrays


def unflatten(values: dict[str, Any], arrays: dict[str, np.ndarray]) -> Estimate:
    """The inverse of `flatten`."""
    parts: dict[str, Any] = values | {"warnings": tuple(values["warnings"])}
    for name, array in arrays.items():
        group, _, member = name.partition(".")
        parts[group] = parts.get(group, {}) | {member: array} if member else array
    return Estimate(**parts)
