"""A count of real answers, held against what their scoring key accepts."""

import numpy as np

from ordim.model.estimate import Estimate
from ordim.study.measures.assignment import agreement, largest_loadings
from ordim.study.spec.keyed import Form


def acceptance(estimate: Estimate, form: Form) -> dict[str, float]:
    """`k_true` is the accepted count that is nearest to the chosen one."""
    k = estimate.n_dimensions
    row: dict[str, float] = {"k_hat": k, "k_true": min(form.accepted, key=lambda a: abs(a - k))}
    if estimate.confidence is not None:
        row["confidence"] = estimate.confidence
        row["top_two"] = bool({k, estimate.runner_up} & {*form.accepted})
    if form.scales is not None and (found := _clusters(estimate)) is not None:
        row |= agreement(found, form.scales)
    return row


def _clusters(estimate: Estimate) -> np.ndarray | None:
    if estimate.loadings is not None:
        return largest_loadings(estimate)
    if estimate.level_clusters is not None and estimate.n_dimensions in (estimate.levels or ()):
        return estimate.level_clusters[list(estimate.levels or ()).index(estimate.n_dimensions)]
    return None
