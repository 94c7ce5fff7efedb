"""Which of the levels that the networks propose are kept."""

import pytest

import ordim
from ordim.estimators.counting.evidence.candidates import find_candidates
from ordim.estimators.counting.levels import find_levels


def levels(k, coarsest, finest, **design):
    design = {"n": 2000, "q": 24, "k0": 4, "standardized": True, "loadings": (0.6, 0.7)} | design
    found = find_candidates(ordim.simulate(**design, correlation=0.1, seed=1).responses)
    scores = (found.counts[:, None] == [k, coarsest, finest]) * (found.views == 0)[:, None]
    return find_levels(found, scores.astype(float), k, 0)


@pytest.mark.parametrize("proposed", [(4, 2, 4), (2, 2, 4), (2, 1, 4), (4, 4, 4)])
def test_a_level_that_the_networks_propose_is_kept(proposed):
    assert levels(*proposed) == tuple(sorted(set(proposed)))


def test_a_level_with_a_cluster_of_two_items_is_dropped():
    assert levels(4, 4, 8, q=48, k0=8, items_per_trait=[7, 7, 7, 7, 6, 6, 6, 2]) == (4,)
    assert levels(4, 4, 8, q=48, k0=8) == (4, 8)


def test_a_level_whose_factors_lack_salient_items_is_dropped():
    assert levels(2, 2, 4, loadings=(0.25, 0.28), n=20_000) == (2,)
