"""The sparse model's sampler against its own joint distribution, drawn here in plain NumPy."""

import itertools
from functools import cache

import numpy as np
import pytest
from scipy import special, stats

from ordim.estimators.counting import structure
from ordim.kernels.sparse.items import LEAST_UNIQUENESS, MOST_UNIQUENESS
from ordim.kernels.sparse.sweep import run_sweeps
from tests.kernels import joint

N, Q, K = 12, 5, 3
ATTENUATION = np.linspace(0.6, 1, Q)
PRIOR = structure.structure_prior(Q, K)._replace(cross=0.2, log_sd=0.3, scatter=0.25)
PAIRS = np.triu_indices(K, 1)


@cache
def partitions():
    owners = np.array(list(itertools.product(range(K + 1), repeat=Q)))
    sizes = (owners[:, :, None] == np.arange(K + 1)).sum(axis=1)
    logs = PRIOR.by_size[:, sizes[:, :K]].sum(axis=2)
    logs += PRIOR.by_count[:, (sizes[:, :K] > 0).sum(axis=1), sizes[:, K]]
    return owners, special.softmax(logs).ravel()


def prior_correlations(rng):
    while True:
        typical, phi = abs(rng.normal(0, PRIOR.correlation_sd)), np.eye(K)
        phi[PAIRS] = phi.T[PAIRS] = typical + (1 - typical) * PRIOR.scatter * rng.standard_t(4, 3)
        if typical < PRIOR.most_correlation and np.linalg.eigvalsh(phi)[0] > 0:
            return typical, phi


def draw_from_model(rng):
    s = structure.new_structure(rng, N, np.eye(Q), ATTENUATION, K, 1)
    owners, probabilities = partitions()
    s.evenness[0], which = divmod(rng.choice(len(probabilities), p=probabilities), len(owners))
    s.owners[:], s.signs[:] = owners[which], rng.choice([-1, 1], Q)
    s.sizes[:] = np.bincount(s.owners, minlength=K + 1)
    typical, s.correlations[:] = prior_correlations(rng)
    while (level := rng.normal(PRIOR.level, PRIOR.level_sd)) < 0:
        pass
    s.hyper[:] = level, PRIOR.spread * rng.lognormal(0, PRIOR.log_sd), typical
    s.cross[:] = PRIOR.cross * rng.lognormal(0, PRIOR.log_sd, K)
    primary = s.signs * rng.normal(level, s.hyper[1], Q)
    drawn = np.where(
        s.owners[:, None] == np.arange(K), primary[:, None], rng.normal(0, s.cross, (Q, K))
    )
    s.loadings[:] = drawn * ATTENUATION[:, None]
    s.uniqueness[:] = rng.uniform(LEAST_UNIQUENESS, MOST_UNIQUENESS, Q)
    answers = rng.standard_normal((N, Q)) @ np.linalg.cholesky(implied(s)).T
    s.observed[:, :Q] = answers.T @ answers / N
    return s


def implied(s):
    return s.loadings @ s.correlations @ s.loadings.T + np.diag(s.uniqueness)


def describe(s):
    covariance = implied(s)
    fit = [
        np.linalg.slogdet(covariance)[1],
        np.trace(np.linalg.solve(covariance, s.observed[:, :Q])),
    ]
    counts = [np.count_nonzero(s.sizes[:K]), s.sizes.max(), s.sizes[K], s.evenness[0]]
    sizes = np.sum(s.loadings**2, axis=1)
    pairs = s.correlations[PAIRS]
    return np.concatenate([fit, counts, sizes, s.uniqueness, s.hyper, s.cross, pairs, pairs**2])


def replicate_of(prior, n=N):
    def replicate(rng):
        s = draw_from_model(rng)
        before = describe(s)
        run_sweeps(
            s._replace(n=float(n)), prior, np.zeros((40, K), np.int16), np.zeros((40, K + 1))
        )
        return before, describe(s)

    return replicate


def test_the_sweep_keeps_the_joint_distribution():
    assert joint.keeps_the_distribution(replicate_of(PRIOR), count=3000)


@pytest.mark.slow
def test_the_sweep_at_high_power():
    assert joint.keeps_the_distribution(replicate_of(PRIOR), count=30_000, seed=2)


def test_a_broken_sweep_is_caught():
    tilted = PRIOR._replace(by_count=PRIOR.by_count + 0.7 * np.arange(K + 1)[:, None])
    assert not joint.keeps_the_distribution(replicate_of(tilted), count=800)
    assert not joint.keeps_the_distribution(replicate_of(PRIOR, n=N + 6), count=800)


def test_every_evenness_gives_the_partitions_the_same_total_weight():
    """Summed over the ways to split 40 items between two columns, but for the Dirichlet tails."""
    prior, first = structure.structure_prior(40, 2), np.arange(3, 38)
    logs = prior.by_size[:, first] + prior.by_size[:, 40 - first] + prior.by_count[:, 2, :1]
    totals = np.sum(np.exp(logs) * stats.binom.pmf(first, 40, 0.5) * 2.0**40, axis=1)
    np.testing.assert_allclose(totals, totals[0], rtol=0.03)
