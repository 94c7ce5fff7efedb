"""The joint-distribution test, on one model that has every kind of term."""

import numba
import numpy as np
import pytest

from ordim.estimators.confirmatory.chain import new_correlations, new_pattern, threshold_prior
from ordim.kernels.chain import blocks, gibbs_steps
from ordim.kernels.chain.state import new_draws, new_state
from ordim.kernels.chain.thread_pool import connect, for_all_blocks
from ordim.kernels.confirmatory import correlations, pattern
from ordim.kernels.confirmatory.sweep import AFFORDABLE, run_sweeps
from ordim.kernels.probit import item_moves
from ordim.kernels.probit.stretch import ROWS
from ordim.model.confirmatory.model import (
    CORRELATION,
    FIXED,
    FREE,
    LOADING,
    PAIR,
    PATH,
    SHRUNK,
    TIED,
    Model,
)
from tests.kernels import joint

N, SIZES = 7, np.array([2, 3, 4, 4, 3, 2])
Q, MEASURED, K = len(SIZES), 3, 4
A, B, C, G = range(Q, Q + 4)
TERMS = [
    *((LOADING, A, j, FREE, 1) for j in range(4)),
    (LOADING, A, 5, FIXED, 0.5),
    *[(LOADING, B, 0, FREE, 1), (LOADING, B, 1, FREE, 1), (LOADING, B, 2, SHRUNK, 0)],
    *[(LOADING, C, 3, TIED, 1), (LOADING, C, 4, TIED, -1)],
    *[(PATH, G, A, FREE, 1), (PATH, G, B, FREE, 1)],
    *[(CORRELATION, G, C, FREE, 1), (CORRELATION, A, C, FIXED, 0.2)],
    (PAIR, 1, 2, FREE, 1),
]
MODEL = Model(
    tuple("abcdef"),
    tuple("ABCG"),
    np.array([t[:4] for t in TERMS]),
    np.array([t[4] for t in TERMS]),
)
START = MODEL.values(np.full(MODEL.n_parameters, 0.3))
# Light tails, so that the statistics have variances.
PATTERN = new_pattern(MODEL, START)._replace(scale_shape=5.0, scale_scale=4.0)
TRAITS, THRESHOLD_VARIANCE = new_correlations(MODEL, START), 1.5
EXISTS = np.arange(SIZES.max() - 1) < SIZES[:, None] - 1


def correlations_of(values):
    """Written out, apart from the code under test. The order is that of `new_correlations`."""
    gc, ga, gb = values
    ac = 0.2 + ga * gc
    upper = np.array([[0, ga * gb, ac, ga], [0, 0, gb * gc, gb], [0, 0, 0, gc], [0, 0, 0, 0]])
    return upper + upper.T + np.eye(4)


def root_of(values):
    root = np.eye(K)
    root[:MEASURED, :MEASURED] = np.linalg.cholesky(correlations_of(values))[:MEASURED, :MEASURED]
    return root


def from_the_prior(rng):
    while np.linalg.eigvalsh(correlations_of(values := rng.uniform(-1, 1, 3)))[0] <= 0:
        pass
    scales = PATTERN.scale_scale / rng.gamma(PATTERN.scale_shape, size=Q)
    variances = np.where(PATTERN.scaled, scales, PATTERN.variances)
    slopes = np.where(variances, rng.normal(0, np.sqrt(variances)), PATTERN.slopes)
    slopes = np.where(PATTERN.ties, PATTERN.ties * rng.normal(), slopes)
    cuts = rng.normal(0, np.sqrt(THRESHOLD_VARIANCE * scales)[:, None], EXISTS.shape)
    thresholds = np.sort(np.where(EXISTS, cuts, np.nan), axis=1)
    loadings, scores = slopes.T @ root_of(values), rng.standard_normal((N, K))
    latent = scores @ loadings.T + rng.standard_normal((N, Q))
    codes = np.where(rng.random((N, Q)) < 0.1, -1, (latent[:, :, None] > thresholds).sum(axis=2))
    state = connect(new_state(rng, codes, SIZES, loadings, thresholds, scores))
    prior = threshold_prior(state)
    prior.variances[:, 1:], prior.scales[:] = THRESHOLD_VARIANCE, scales
    own = PATTERN._replace(slopes=slopes, variances=variances)
    return state, own, TRAITS._replace(values=values), prior, codes


def describe(state, own, traits, prior, codes):
    slopes, scores = own.slopes, state.scores[0, :K, :N].T @ root_of(traits.values).T
    predictor = scores @ slopes
    lower, upper = (state.cuts[np.arange(Q), codes + side] for side in (0, 1))
    distance = np.maximum(lower - predictor, 0) + np.maximum(predictor - upper, 0)
    squares, thresholds = scores.T @ scores, state.cuts[:, 1:-1][EXISTS]
    parts = [thresholds, np.log1p(thresholds**2), np.log(prior.scales), np.log1p(slopes**2)]
    parts += [traits.values, traits.values**2, squares, squares**2, slopes @ slopes.T]
    parts += [squares[:3, :3] * correlations_of(traits.values)[:3, :3], scores.sum(axis=0) ** 2]
    parts += [np.log1p(distance * (codes >= 0)).sum(axis=0), thresholds[0] ** 2 / prior.scales[0]]
    return np.concatenate(parts, axis=None).round(5)


def replicate_of(move, broken=lambda *parts: parts):
    def replicate(rng):
        *parts, codes = from_the_prior(rng)
        counts = (codes[:, :, None] == np.arange(SIZES.max())).sum(axis=0)
        before = describe(*parts, codes)
        move(*broken(*parts), counts, np.zeros((ROWS, 5)))
        return before, describe(*parts, codes)

    return replicate


def whole_sweeps(state, *rest):
    run_sweeps(state, *rest, 20, 0, new_draws(state, 0, K, False), np.zeros((0, 3), np.float32))


def miscounted(state, *rest):
    return state._replace(n=N + 2), *rest


def test_the_model_has_every_move():
    assert PATTERN.shears.sum() >= 2 and not PATTERN.scalable[0] and PATTERN.scalable[1:].all()
    assert PATTERN.held.tolist() == [False] * 3 + [True] * 3
    assert len(TRAITS.values) * MEASURED**3 <= AFFORDABLE * N * Q


def test_the_whole_sweep_keeps_the_joint_distribution_and_a_broken_one_does_not():
    assert joint.keeps_the_distribution(replicate_of(whole_sweeps), count=2000)
    assert not joint.keeps_the_distribution(replicate_of(whole_sweeps, miscounted), count=500)


STEPS = ITEMS, SLOPES, SCALES, SCALE, SHEAR, CORRELATIONS, INTERWEAVE, TRANSLATE = range(8)
MISWOVEN = -1  # with slopes twice as large


@numba.njit
def repeat_step(step, state, own, traits, prior, counts, work):
    """One step, between the draws of X and of Z that it needs."""
    for _ in range(15):
        correlations.factorize(traits, K)
        if step == ITEMS:
            for_all_blocks(state, blocks.AUGMENT | blocks.MOMENTS)
            pattern.move_items(state, own, prior, counts, work)
            item_moves.slide_thresholds(state, prior)
        else:
            for_all_blocks(state, blocks.AUGMENT | blocks.CROSS | blocks.GRAM)
            state.latent[:, :, N:] = 0
        if step in (INTERWEAVE, MISWOVEN):
            slopes = own.slopes * (1 + (step == MISWOVEN))
            correlations.interweave_correlations(state, traits, slopes)
            correlations.factorize(traits, K)
        correlations.correlate_sums(state, traits)
        if step == SLOPES:
            pattern.draw_slopes(state, own)
        elif step == SCALES:
            pattern.draw_item_scales(state, own, prior)
        elif step in (SCALE, SHEAR):
            pattern.move_traits(state, own, traits.work[correlations.PRECISION])
        elif step == CORRELATIONS:
            correlations.draw_correlations(state, traits)
        correlations.factorize(traits, K)
        correlations.uncorrelate_slopes(state, traits, own.slopes)
        gibbs_steps.draw_scores(state, blocks.PROJECT)
        if step == TRANSLATE:
            item_moves.translate(state, prior)


def alone(step):
    def move(state, own, *rest):
        only = {"shears": own.shears & (step == SHEAR), "scalable": own.scalable & (step == SCALE)}
        repeat_step(step, state, own._replace(**only), *rest)

    return move


def with_tight_slopes(state, own, *rest):
    return state, own._replace(variances=own.variances / 3), *rest


def with_a_wrong_shape(state, own, *rest):
    return state, own._replace(scale_shape=own.scale_shape + 1), *rest


def with_tight_thresholds(state, own, traits, prior):
    return state, own, traits, prior._replace(scales=prior.scales / 3)


BREAKS = {SLOPES: with_tight_slopes, SHEAR: with_tight_slopes, SCALES: with_a_wrong_shape}
BREAKS[TRANSLATE] = with_tight_thresholds


@pytest.mark.slow
@pytest.mark.parametrize("step", STEPS)
def test_each_step_alone_keeps_the_joint_distribution_and_a_broken_one_does_not(step):
    assert joint.keeps_the_distribution(replicate_of(alone(step)), count=4000)
    broken = replicate_of(alone(step), BREAKS.get(step, miscounted))
    broken = replicate_of(alone(MISWOVEN)) if step == INTERWEAVE else broken
    assert not joint.keeps_the_distribution(broken, count=1500)


@pytest.mark.slow
def test_the_whole_sweep_at_high_power():
    assert joint.keeps_the_distribution(replicate_of(whole_sweeps), count=25_000, seed=2)
