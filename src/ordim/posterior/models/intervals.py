"""Draws of the traits' loadings and correlations, whose quantiles are intervals that cover.

A rotation takes noise in the loadings for cross-loadings, and answers with less oblique axes. That
biases the estimate, and a draw, which has the noise twice over, twice as much. So the rotated draws
are moved back, as in the bootstrap's bias correction.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from ordim.model.estimate import Estimate
from ordim.model.likelihood import standardize
from ordim.model.rotation import Rotated
from ordim.posterior.models.summaries import correlation_model
from ordim.posterior.parameters import parameters, pooled

BLOCK = 200_000  # loadings rotated at a time
# The correction is itself an estimate. With this SD for each unit of it, a 90% interval reaches
# from no correction to twice as much, and so holds the estimate.
DOUBT = 1 / ndtri(0.95)

Turn = Callable[[np.ndarray, np.ndarray], Rotated]  # standardized loadings, and axes to start from


class TraitDraws(NamedTuple):
    pattern: np.ndarray  # draw × item × trait
    correlations: np.ndarray  # draw × trait × trait


def trait_draws(estimate: Estimate, rotated: Rotated, turn: Turn) -> TraitDraws | None:
    """For intervals of single loadings and correlations: a draw's two parts need not agree."""
    if estimate.structure and np.array_equal(rotated.pattern, estimate.structure["pattern"]):
        return _model_draws(estimate)
    draws = pooled(estimate, "loadings")
    if draws is None:
        return None

    def turned(loadings: np.ndarray) -> Rotated:
        # From the mean's axes, so that the traits keep their places.
        return turn(standardize(loadings, np.empty(0), estimate.link)[0], rotated.axes)

    blocks = np.array_split(draws, min(draws.size // BLOCK + 1, len(draws)))
    drawn = Rotated(*map(np.concatenate, zip(*map(turned, blocks), strict=True)))
    k = draws.shape[2]
    if k < 2:
        return TraitDraws(drawn.pattern, drawn.correlations)

    # The prior shrinks each principal axis to this share, which is little for the axes that tell
    # correlated traits apart. The floor is for an axis of nothing but noise.
    mean = parameters(estimate)[0]
    signal = np.sum(mean**2, axis=0)
    kept = np.maximum(signal / (signal + draws.var(axis=0).sum(axis=0) + 1e-12), 0.5)
    pattern = _corrected(drawn.pattern, rotated.pattern, turned(mean / kept).pattern, kept.mean())
    drawn_z, own_z = (
        np.arctanh(np.clip(part.correlations, -0.9999, 0.9999)) for part in (drawn, rotated)
    )
    correlations = np.tanh(_corrected(drawn_z, own_z, own_z, kept.mean()))
    return TraitDraws(pattern, np.where(np.eye(k), 1, correlations))


def _model_draws(estimate: Estimate) -> TraitDraws:
    """A confirmatory model's own traits need no rotation, and so no correction."""
    model, _ = correlation_model(estimate)
    matrices = model.matrices(np.asarray(pooled(estimate, "parameters"), dtype=float))
    # The draws hold correlations of what second-order loadings leave over, not covariances.
    explained = matrices.paths @ matrices.covariances * matrices.paths
    sds = np.sqrt(np.maximum(1 - explained.sum(axis=2), 0))
    covariances = matrices.covariances * sds[:, :, None] * sds[:, None]
    return TraitDraws(matrices.pattern, matrices._replace(covariances=covariances).correlations)


def _corrected(
    drawn: np.ndarray, estimate: np.ndarray, unshrunk: np.ndarray, kept: float
) -> np.ndarray:
    middle = drawn.mean(axis=0)
    centre = unshrunk - (middle - estimate)
    doubt = (DOUBT * (centre - estimate)) ** 2 / (drawn.var(axis=0) + 1e-12)
    return centre + (drawn - middle) * np.sqrt(1 / kept + doubt)
