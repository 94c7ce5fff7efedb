"""An `Estimate` from the draws of a model's terms: on uncorrelated axes, as every method's is."""

from typing import Any

import numpy as np

from ordim.model.confirmatory.model import CORRELATION, FREE, LEAST_NOISE, PAIR, PATH, Model
from ordim.model.confirmatory.residuals import independent_form
from ordim.model.marginal import score_posteriors
from ordim.model.responses import Responses

ALIKE, BOUND, WEAK = 0.9, 0.97, 0.2


def estimate_fields(
    model: Model, values: np.ndarray, cuts: np.ndarray, responses: Responses, syntax: str
) -> dict[str, Any]:
    """From chain × draw × ...: the terms' values and the standardized thresholds."""
    drawn, means = model.matrices(values), values.mean(axis=(0, 1), dtype=float)
    means = np.where(model.places < 0, np.where(model.kinds == PAIR, means, model.given), means)
    mean, each = model.matrices(means), drawn.correlations.astype(float)
    correlations, reported = each.mean(axis=(0, 1)), values / model.units(values)
    residual = reported[..., model.kinds == PAIR].mean(axis=(0, 1), dtype=float)
    loadings, thresholds = _on_axes(mean.pattern, correlations, cuts.mean(axis=(0, 1), dtype=float))
    loading_draws, threshold_draws = _on_axes(drawn.pattern, each, cuts)
    k = len(model.traits)
    scores = score_posteriors(
        responses.codes, *independent_form(loadings, thresholds, model.pairs, residual)
    )
    return {
        "n_dimensions": k,
        "loadings": loadings,
        "thresholds": thresholds,
        "scores": scores.means[:, :k],
        "score_covariances": scores.covariances[:, :k, :k],
        "draws": {"thresholds": threshold_draws, "loadings": loading_draws, "parameters": reported},
        "structure": {
            "syntax": np.array(syntax),
            "names": np.array(model.traits),
            "pattern": mean.pattern,
            "correlations": correlations,
            "paths": mean.paths,
            "pairs": model.pairs,
            "residual_correlations": residual,
            "terms": model.terms,
            "given": np.where(model.places < 0, means, model.given),
            "values": means,
        },
    }


def doubts(model: Model, structure: dict[str, np.ndarray]) -> list[str]:
    """Where a maximum-likelihood fit would tend to fail, and a posterior would say nothing."""
    values, pattern, correlations = (structure[n] for n in ("values", "pattern", "correlations"))
    free, warnings = model.statuses == FREE, []
    for t in np.flatnonzero(free & (model.kinds == CORRELATION) & (np.abs(values) > ALIKE)):
        one, _, other = model.label(t)
        warnings.append(
            f"{one} and {other} correlate {values[t]:.2f}, so the answers hardly tell them apart. "
            "Compare a model that merges them."
        )
    for t in np.flatnonzero(free & (model.kinds == PATH) & (np.abs(values) > BOUND - 0.02)):
        higher, _, lower = model.label(t)
        warnings.append(f"{lower} loads {values[t]:.2f} on {higher}, so the two are nearly one.")
    explained = np.sum(pattern @ correlations * pattern, axis=1)
    if at_bound := [model.items[j] for j in np.flatnonzero(explained > BOUND)]:
        warnings.append(
            f"The model leaves almost no noise in {', '.join(at_bound)} (a Heywood case). Look for "
            "items that repeat each other, or a trait that rests on one item."
        )
    sizes = np.abs(np.vstack([pattern, structure["paths"]]))
    tied = model.terms[~free & (model.given != 0), 1] - len(model.items)
    for h in np.setdiff1d(np.flatnonzero(np.sum(sizes >= WEAK, axis=0) < 2), tied):
        warnings.append(
            f"{model.traits[h]} has under two loadings of {WEAK} or more, so its scores and "
            "correlations say little. Compare a model without it."
        )
    return warnings


def _on_axes(
    pattern: np.ndarray, correlations: np.ndarray, cuts: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    # The ridge is for a draw at the edge of the positive definite, which float32 may round past.
    ridge = 1e-5 * np.eye(pattern.shape[-1]) * (pattern.dtype == np.float32)
    loadings = pattern @ np.linalg.cholesky(correlations + ridge).astype(pattern.dtype)
    sds = np.sqrt(np.maximum(1 - np.sum(loadings**2, axis=-1, keepdims=True), LEAST_NOISE))
    return loadings / sds, cuts / sds
