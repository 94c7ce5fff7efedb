"""The joint-distribution check that all the samplers share.

Parameters and answers drawn from the model are an exact posterior draw. A valid move keeps them
one, so no statistic of the two may change in expectation. Replicates are independent, which gives
each mean difference an honest standard error (Geweke, 2004, without the long chain).
"""

import numpy as np
from scipy import stats

from ordim.kernels.chain.state import new_state
from ordim.kernels.chain.thread_pool import connect

N, Q, K = 6, 4, 3
SIZES = np.array([2, 3, 4, 4])
EXISTS = np.arange(SIZES.max() - 1) < SIZES[:, None] - 1


def z_scores(replicate, count, seed):
    """`replicate(rng)` returns the statistics before and after a move."""
    rng = np.random.default_rng(seed)
    changes = np.array([np.subtract(*replicate(rng)) for _ in range(count)])
    assert np.isfinite(changes).all()
    changes = changes[:, changes.any(axis=0)]
    assert changes.size, "the move moved nothing"
    return changes.mean(axis=0) / stats.sem(changes)


def keeps_the_distribution(replicate, count=2500, seed=1):
    """At a level of 0.001 over all the statistics."""
    z = z_scores(replicate, count, seed)
    return np.abs(z).max() < stats.norm.isf(0.0005 / len(z))


def state_from_model(rng, variances, thresholds, triangular=False):
    """Draw B, Z and the answers, of which a tenth go missing."""
    loadings = rng.standard_normal((Q, K)) * np.sqrt(variances)
    loadings = np.tril(loadings) if triangular else loadings
    scores = rng.standard_normal((N, K))
    latent = scores @ loadings.T + rng.standard_normal((N, Q))
    codes = np.where(rng.random((N, Q)) < 0.1, -1, (latent[:, :, None] > thresholds).sum(axis=2))
    state = new_state(rng, codes, SIZES, loadings, thresholds, scores, triangular)
    state.variances[:K] = variances
    return connect(state), codes


def describe(state, codes):
    """Statistics of each parameter, of pairs of them, and of their agreement with the answers."""
    loadings, scores = state.loadings[:K, :Q].T.astype(float), state.scores[0, :K, :N].T
    thresholds, theta = state.cuts[:, 1:-1][EXISTS], state.variances[:K]
    predictor = scores @ loadings.T
    lower, upper = (state.cuts[np.arange(Q), codes + side] for side in (0, 1))
    distance = np.maximum(lower - predictor, 0) + np.maximum(predictor - upper, 0)
    return np.concatenate(
        [
            thresholds,
            thresholds**2,
            np.log(theta),
            state.active[:K],
            np.log1p(np.sum(loadings**2, axis=0)),
            np.log1p(np.sum(loadings**2, axis=1)),
            np.sum(loadings**2, axis=0) / theta,
            np.sum(scores**2, axis=0),
            np.sum(scores, axis=0) ** 2,
            np.tanh(predictor.mean(axis=0)) * state.cuts[:, 1],
            [(scores[:, 0] @ scores[:, 1]) ** 2, np.log1p(distance[codes >= 0]).sum()],
        ]
    )
