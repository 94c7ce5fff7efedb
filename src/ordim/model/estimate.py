"""What every estimator returns."""

from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

_GROUPS = ("draws", "intervals", "structure")  # the fields that hold arrays by name


@dataclass(frozen=True, eq=False, repr=False)
class Estimate:
    """What an estimator returns: a number of dimensions k and, if it gives them, the parameters.

    P(Y ≤ t) = F(γ_t − z'β), with F the `link`'s distribution and z standard normal. Loadings are
    unrotated. A rule that only chooses a dimension fills in `n_dimensions` alone.

    Attributes:
        n_dimensions: The count, k.
        loadings: B, item × k.
        thresholds: γ, item × threshold, NaN past an item's last.
        scores: Z, respondent × k.
        score_covariances: The scores' posterior covariances, respondent × k × k.
        link: "probit" or "logit".
        draws: Arrays of chain × draw × ...: "thresholds", and "loadings" after Procrustes rotation
            to their mean.
        dimension_probabilities: The probabilities of k = 0, 1, ...
        n_detectable: The posterior mode of K*, the number of active columns.
        detectable_posterior: The probabilities of K* = 0, 1, ...
        trace: K*, chain × sweep, burn-in included.
        profile: The scree: dimension × (mean, 5%, 95%) of its share of the variance.
        converged: Whether the method's test of convergence was met. None if it has none.
        diagnostics: Figures about the run, by name.
        log_likelihood: With the scores integrated out.
        warnings: Reasons for caution, as sentences.
        cpu_seconds: What this rule alone would cost, where rules share fits.
        intervals: For "thresholds" or "communalities", the lower and the upper ends of 90%
            intervals, stacked.
        levels: The counts at which the items cluster well, from coarse to fine. k is one of them,
            unless it is 0.
        level_clusters: Each item's cluster at each of those, level × item. They are numbered from
            0, the largest first, with −1 for an item in none.
        structure: A confirmatory model, and empty for any other: its `syntax`, the traits' `names`,
            the standardized `pattern`, `correlations` and second-order `paths`, the items' `pairs`
            with their `residual_correlations`, and its `terms`, `given` numbers and `values`.
        set_aside: A mask of the respondents whose answers the fit left out, as straight-liners.
            None if nobody's were.

    Examples:
        >>> import ordim
        >>> ordim.Estimate(n_dimensions=3)
        Estimate(n_dimensions=3)
    """

    n_dimensions: int
    loadings: np.ndarray | None = None
    thresholds: np.ndarray | None = None
    scores: np.ndarray | None = None
    score_covariances: np.ndarray | None = None
    link: str = "probit"
    draws: dict[str, np.ndarray] = field(default_factory=dict)
    dimension_probabilities: np.ndarray | None = None
    n_detectable: int | None = None
    detectable_posterior: np.ndarray | None = None
    trace: np.ndarray | None = None
    profile: np.ndarray | None = None
    converged: bool | None = None
    diagnostics: dict[str, float] = field(default_factory=dict)
    log_likelihood: float | None = None
    warnings: tuple[str, ...] = ()
    cpu_seconds: float | None = None
    intervals: dict[str, np.ndarray] = field(default_factory=dict)
    levels: tuple[int, ...] | None = None
    level_clusters: np.ndarray | None = None
    structure: dict[str, np.ndarray] = field(default_factory=dict)
    set_aside: np.ndarray | None = None

    @property
    def confidence(self) -> float | None:
        """The probability of `n_dimensions`. None without `dimension_probabilities`.

        Examples:
            >>> import numpy as np
            >>> import ordim
            >>> ordim.Estimate(2, dimension_probabilities=np.array([0, 0.25, 0.75])).confidence
            0.75
        """
        if self.dimension_probabilities is None:
            return None
        return float(self.dimension_probabilities[self.n_dimensions])

    @property
    def runner_up(self) -> int | None:
        """The next most probable number of dimensions. None if no other has any probability.

        Examples:
            >>> import numpy as np
            >>> import ordim
            >>> ordim.Estimate(2, dimension_probabilities=np.array([0, 0.25, 0.75])).runner_up
            1
        """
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
    if parts.get("levels") is not None:
        parts["levels"] = tuple(parts["levels"])
    for name, array in arrays.items():
        group, _, member = name.partition(".")
        parts[group] = parts.get(group, {}) | {member: array} if member else array
    return Estimate(**parts)
