"""The statistics that the networks read, against independent computations."""

import numpy as np
import pytest

import ordim
from ordim.estimators.counting.evidence.correlations import correlate
from ordim.estimators.counting.evidence.partitions import _members, _modularity
from ordim.estimators.counting.evidence.solutions import solve
from ordim.estimators.counting.evidence.statistics import gather
from ordim.estimators.mcmc.spectrum import Spectrum

DESIGN = {"n": 1000, "q": 18, "k0": 3, "seed": 3, "correlation": 0.4, "loadings": (0.7, 1.2)}


@pytest.fixture(scope="module")
def data():
    return correlate(Spectrum(ordim.simulate(**DESIGN).responses))


def test_the_likelihoods_are_those_of_the_fitted_normal_models(data):
    solved = solve(data, np.arange(1, 5))
    for model in (solved.free, solved.clustered):
        fitted = model.common + model.uniqueness[:, None] * np.eye(18)
        trace = np.trace(np.linalg.inv(fitted) @ data.matrix, axis1=1, axis2=2)
        expected = (18 - trace - np.linalg.slogdet(fitted)[1]) / 2
        np.testing.assert_allclose(model.log_likelihood, expected)


def test_both_clusterings_find_the_key_at_the_true_count_alone(data):
    evidence, key = gather(data), np.arange(18) // 6
    clusters = evidence.clusters[3]
    assert np.array_equal(clusters[:, None] == clusters, key[:, None] == key)
    assert evidence.statistic("least overlap")[3] == 1
    assert evidence.statistic("modularity").argmax() == 3


def test_modularity_is_igraphs():
    igraph, rng = pytest.importorskip("igraph"), np.random.default_rng(0)
    upper, labels = np.triu(rng.random((9, 9)), 1), rng.integers(3, size=9)
    network, members = (upper + upper.T) / (2 * upper.sum()), _members(labels)
    graph = igraph.Graph.Weighted_Adjacency(network.tolist(), mode="undirected")
    expected = graph.modularity(labels.tolist(), weights="weight")
    assert _modularity(members.T @ network @ members) == pytest.approx(expected)
