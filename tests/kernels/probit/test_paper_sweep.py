import numba
import numpy as np
import pytest
from scipy import stats

from ordim.kernels.chain.state import BLOCK, new_draws, new_state
from ordim.kernels.chain.thread_pool import connect
from ordim.kernels.probit import paper_sweep
from tests.kernels import joint

BOUNDS = np.array([[-2.0, 0.5], [-1.0, 1.0], [-0.5, 2.0]])
SPIKE, SHAPE, SCALE, FIRST, LATER = 0.05, 3.0, 2.0, 0.7, 1.5


def shrinkage(weights, adapt_after=10**9):
    allocations = np.zeros(len(weights), dtype=np.int64)
    return paper_sweep.Shrinkage(
        SPIKE, SHAPE, SCALE, FIRST, LATER, adapt_after, 0.0, 0.0, weights, allocations
    )


def prior_thresholds(rng):
    thresholds = np.full(joint.EXISTS.shape, np.nan)
    for row, size in zip(thresholds, joint.SIZES, strict=True):
        while not (np.diff(drawn := rng.uniform(*BOUNDS[: size - 1].T)) > 0).all():
            pass
        row[: size - 1] = drawn
    return thresholds


def run(state, prior, sweeps, bounds=BOUNDS):
    draws = new_draws(state, 0, joint.K, False)
    paper_sweep.run_sweeps(state, bounds, prior, 0, 0, np.zeros(sweeps, np.int16), draws)


def coss_replicate(**broken):
    def replicate(rng):
        sticks = np.array([rng.beta(FIRST, 1), rng.beta(LATER, 1), 1])
        weights = sticks * np.cumprod([1, *(1 - sticks[:-1])])
        active = rng.choice(joint.K, joint.K, p=weights) > np.arange(joint.K)
        variances = np.where(active, SCALE / rng.gamma(SHAPE, size=joint.K), SPIKE)
        state, codes = joint.state_from_model(rng, variances, prior_thresholds(rng))
        state.active[: joint.K] = active
        before = [*joint.describe(state, codes), *weights]
        run(state, shrinkage(weights)._replace(**broken), 30)
        return before, [*joint.describe(state, codes), *weights]

    return replicate


def gibbs_replicate(bounds):
    def replicate(rng):
        variances = np.ones(joint.K)
        state, codes = joint.state_from_model(
            rng, variances, prior_thresholds(rng), triangular=True
        )
        before = joint.describe(state, codes)
        run(state, paper_sweep.no_shrinkage(), 30, bounds)
        assert not np.triu(state.loadings.T, 1).any()
        return before, joint.describe(state, codes)

    return replicate


def test_coss_at_a_fixed_truncation_keeps_the_joint_distribution():
    assert joint.keeps_the_distribution(coss_replicate())


@pytest.mark.parametrize("broken", [{"later_sticks": 0.7}, {"slab_scale": 2.6}])
def test_a_broken_shrinkage_step_is_caught(broken):
    assert not joint.keeps_the_distribution(coss_replicate(**broken))


def test_gibbs_with_triangular_loadings_keeps_the_joint_distribution():
    assert joint.keeps_the_distribution(gibbs_replicate(BOUNDS))


def test_a_broken_threshold_step_is_caught():
    assert not joint.keeps_the_distribution(gibbs_replicate(BOUNDS * 1.2))


@pytest.fixture(scope="module")
def prior_draws():
    """θ and β from the sampler itself: with every answer missing, its posterior is the prior."""
    rng, k = np.random.default_rng(3), 5
    thetas, betas = [], []
    for _ in range(4000):
        start = np.zeros((1, k)), np.zeros((1, 1)), np.zeros((1, k))
        state = connect(new_state(rng, np.full((1, 1), -1), np.array([2]), *start))
        run(state, shrinkage(np.full(k, 1 / k)), 100)
        thetas.append(state.variances[:k].copy())
        betas.append(state.loadings[:k, 0].copy())
    slab = np.append(1 / (1 + FIRST) / (1 + LATER) ** np.arange(k - 1), 0)
    return np.array(thetas), np.array(betas), slab


def assert_rises_as_stated(events, expected):
    shares, errors = events.mean(axis=0), np.sqrt(expected * (1 - expected) / len(events))
    assert np.all(np.abs(shares - expected) <= 4 * errors + 1e-12)
    assert np.all(np.diff(expected) > 0)
    assert shares[0] < shares[1] < shares[2] < shares[-1]
    assert np.any(np.abs(shares - expected[::-1]) > 4 * errors[::-1])


def test_proposition_1_later_variances_are_more_often_small(prior_draws):
    thetas, _, slab = prior_draws
    expected = 1 - slab * stats.invgamma.sf(0.2, SHAPE, scale=SCALE)
    assert_rises_as_stated(thetas <= 0.2, expected)


def test_corollary_1_later_loadings_are_more_often_small(prior_draws):
    _, betas, slab = prior_draws
    in_slab = 2 * stats.t.cdf(0.4 / np.sqrt(SCALE / SHAPE), 2 * SHAPE) - 1
    in_spike = 2 * stats.norm.cdf(0.4 / np.sqrt(SPIKE)) - 1
    assert_rises_as_stated(np.abs(betas) <= 0.4, slab * in_slab + (1 - slab) * in_spike)


@numba.njit
def adapt(state, prior):
    paper_sweep.adapt_truncation(state, prior)


def test_contraction_and_expansion():
    rng = np.random.default_rng(4)
    n = BLOCK + 88  # so that the scores lie in two blocks
    start = rng.normal(size=(7, 4)), np.zeros((7, 1)), rng.normal(size=(n, 4))
    state = new_state(rng, np.zeros((n, 7), int), np.full(7, 2), *start)
    state.active[:], state.variances[:] = [False, True, False, False], [SPIKE, 0.8, SPIKE, SPIKE]
    prior, scores = shrinkage(np.array([0.1, 0.2, 0.3, 0.4])), state.scores[:, 1].copy()

    adapt(state, prior)
    assert state.columns[0] == 2
    np.testing.assert_allclose(state.loadings[0, :7], start[0][:, 1], rtol=1e-6)
    np.testing.assert_array_equal(state.scores[:, 0], scores)
    np.testing.assert_allclose([*prior.weights[:2], *state.variances[:2]], [0.2, 0.8, 0.8, SPIKE])

    adapt(state, prior)
    assert state.columns[0] == 3
    assert list(state.active[:3]) == [True, False, False]
    assert prior.weights[1:3].sum() == pytest.approx(0.8)
    assert stats.kstest(state.scores[:, 2][state.free_scores > 0], "norm").pvalue > 0.001

    state.columns[0], state.active[:3] = 4, True
    adapt(state, prior)
    assert state.columns[0] == 4
