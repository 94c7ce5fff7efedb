import numba
import numpy as np
import pytest

from ordim.kernels.chain import blocks, gibbs_steps
from ordim.kernels.chain.state import new_draws
from ordim.kernels.chain.thread_pool import for_all_blocks
from ordim.kernels.probit import group_moves, item_moves, spike_slab
from ordim.kernels.probit.calibrated_sweep import OVERRELAXATION, run_sweeps
from ordim.kernels.probit.spike_slab import ColumnPrior
from ordim.kernels.probit.stretch import ROWS
from ordim.kernels.probit.threshold_prior import ThresholdPrior, draw_threshold_prior
from ordim.kernels.simd.lanes import WIDTH
from ordim.kernels.simd.random import new_streams
from tests.kernels import joint
from tests.kernels.joint import EXISTS, SIZES, K, N, Q

# Light tails, so that the statistics have variances.
SELECTING = ColumnPrior(0.05, 3.0, 2.0, 0.0)
LEARNT = SELECTING._replace(spike_variance=0.0)
FIXED = LEARNT._replace(slab_shape=0.0)
HYPER = (1.0, 4.0, 2.0)


def prior_thresholds(rng):
    """By rejection, group by group: the order restricts the hyperparameters as well."""
    prior = ThresholdPrior(*HYPER, np.zeros((5, 5)), np.ones((5, 5)), np.zeros(Q), np.ones(Q))
    thresholds = np.full(EXISTS.shape, np.nan)
    for size in np.unique(SIZES):
        items, tries = np.flatnonzero(size == SIZES), 300
        centres = rng.normal(0, np.sqrt(HYPER[0]), (tries, 1, size - 1))
        variances = HYPER[2] / rng.gamma(HYPER[1], size=(tries, 1, size))
        noise = rng.standard_normal((tries, len(items), size)) * np.sqrt(variances)
        drawn = centres + noise[:, :, :1] + noise[:, :, 1:]
        first = np.flatnonzero((np.diff(drawn) > 0).all(axis=(1, 2)))[0]
        thresholds[items, : size - 1], prior.offsets[items] = drawn[first], noise[first, :, 0]
        prior.centres[size, 1:size], prior.variances[size, :size] = centres[first], variances[first]
    return prior, thresholds


def prior_variances(rng, columns):
    active = rng.random(K) < (0.5 if columns.spike_variance else 1)
    slab = columns.slab_scale / rng.gamma(3, size=K) if columns.slab_shape else [0.3, 1.0, 2.0]
    return np.where(active, slab, columns.spike_variance), active


def replicate_of(move, columns):
    def describe(state, codes, prior):
        hyper = [prior.offsets**2, prior.centres[4, 1:4], np.log(prior.variances[4, :4])]
        return np.concatenate([joint.describe(state, codes), *hyper])

    def replicate(rng):
        (prior, thresholds), (variances, active) = (
            prior_thresholds(rng),
            prior_variances(rng, columns),
        )
        state, codes = joint.state_from_model(rng, variances, thresholds)
        state.active[:K] = active
        counts = (codes[:, :, None] == np.arange(SIZES.max())).sum(axis=0)
        before = describe(state, codes, prior)
        move(state, columns, prior, counts, np.zeros((ROWS, 5)))
        return before, describe(state, codes, prior)

    return replicate


def whole_sweeps(state, *rest):
    run_sweeps(state, *rest, 0, 0, np.zeros(20, np.int16), new_draws(state, 0, K, False))


@pytest.mark.parametrize("columns", [SELECTING, LEARNT, FIXED], ids=["spike", "learnt", "fixed"])
def test_the_whole_sweep_keeps_the_joint_distribution(columns):
    assert joint.keeps_the_distribution(replicate_of(whole_sweeps, columns))


MOVES = STRETCH, SLIDE, LOADINGS, GIVEN_SCORES, WITHOUT_SCORES, TRANSLATE, HYPERPRIOR = range(7)


@numba.njit
def repeat_move(move, state, columns, prior, counts, work):
    """One move, with no more around it than the draw of X that it needs."""
    for _ in range(15):
        if move == STRETCH:
            for_all_blocks(state, blocks.AUGMENT | blocks.MOMENTS)
            item_moves.stretch_and_rescale(state, prior, counts, work)
            gibbs_steps.draw_loadings(state, 0.0)  # which goes wrong unless X has moved along
            continue
        for_all_blocks(state, blocks.AUGMENT | blocks.EXTREMES | blocks.CROSS | blocks.GRAM)
        if move == SLIDE:
            item_moves.slide_thresholds(state, prior)
        elif move == LOADINGS:
            gibbs_steps.draw_loadings(state, OVERRELAXATION)
            spike_slab.draw_slab_variances(state, columns)
        elif move == GIVEN_SCORES:
            spike_slab.select_given_scores(state, columns)
        elif move == WITHOUT_SCORES:
            state.latent[:, :, N:] = 0
            spike_slab.select_without_scores(state, columns)
            gibbs_steps.draw_scores(state, 0)
        elif move == TRANSLATE:
            item_moves.translate(state, prior)
        else:
            draw_threshold_prior(state, prior)


@pytest.mark.parametrize("move", MOVES)
def test_each_move_alone_keeps_the_joint_distribution(move):
    replicate = replicate_of(
        lambda *given: repeat_move(move, *given), LEARNT if move == LOADINGS else SELECTING
    )
    assert joint.keeps_the_distribution(replicate, count=2000)


@pytest.mark.parametrize("move", [STRETCH, WITHOUT_SCORES, TRANSLATE])
def test_a_move_that_miscounts_the_respondents_is_caught(move):
    def broken(state, *rest):
        repeat_move(move, state._replace(n=N + 2), *rest)

    assert not joint.keeps_the_distribution(replicate_of(broken, SELECTING), count=1000)


def test_a_sweep_with_a_broken_spike_and_slab_step_is_caught():
    def broken(state, columns, *rest):
        whole_sweeps(state, columns._replace(log_odds=0.7), *rest)

    assert not joint.keeps_the_distribution(replicate_of(broken, SELECTING), count=1000)


@numba.njit
def group_move(move, stream, loadings, squares, variances, n, columns):
    if move == 0:
        group_moves.scale(stream, loadings, squares, variances, K, 0, n - Q)
    elif move == 1:
        group_moves.scale_with_variance(stream, loadings, squares, variances, K, 0, n, columns)
    elif move == 2:
        group_moves.shear(stream, loadings, squares, variances, K, 0, 1)
    else:
        group_moves.rotate(stream, loadings, squares, variances, K, 0, 1)


def group_replicate(move, n=N, misread=1.0):
    """The likelihood does not change along these moves, so they must keep the prior."""

    def describe(loadings, squares, variances):
        products = loadings @ loadings.T / np.sqrt(np.outer(variances, variances))
        return np.concatenate(
            [squares**2, products**2, squares, products, [np.log(variances)]], None
        )

    def replicate(rng):
        variances, _ = prior_variances(rng, LEARNT)
        loadings = np.zeros((K, WIDTH), np.float32)
        loadings[:, :Q] = rng.standard_normal((K, Q)) * np.sqrt(variances)[:, None]
        scores = rng.standard_normal((N, K))
        squares = scores.T @ scores
        before, fitted = describe(loadings, squares, variances), loadings.T @ squares @ loadings
        variances[1] *= misread
        group_move(move, new_streams(rng, 1)[0], loadings, squares, variances, n, LEARNT)
        variances[1] /= misread
        np.testing.assert_allclose(loadings.T @ squares @ loadings, fitted, rtol=1e-3, atol=1e-3)
        return before, describe(loadings, squares, variances)

    return replicate


@pytest.mark.parametrize(
    ("move", "broken"),
    [(0, {"n": N + 1}), (1, {"n": N + 1}), (2, {"misread": 2.0}), (3, {"misread": 2.0})],
    ids=["scale", "scale with variance", "shear", "rotate"],
)
def test_each_group_move_keeps_the_prior_and_a_broken_one_does_not(move, broken):
    assert joint.keeps_the_distribution(group_replicate(move), count=4000)
    assert not joint.keeps_the_distribution(group_replicate(move, **broken), count=2000)


@pytest.mark.slow
def test_the_whole_sweep_at_high_power():
    assert joint.keeps_the_distribution(replicate_of(whole_sweeps, SELECTING), count=50_000, seed=2)
