import random
import sys
from importlib.util import find_spec

import numpy as np
import pytest
from hypothesis import given

from ordim.model.polychoric import polychoric
from ordim.model.responses import Responses
from ordim.selection.ega import PENALTIES, _graphical_lasso, automatic_correlations, sparse_network
from ordim.selection.ega import exploratory_graph_analysis as ega
from tests.selection.rivals import awkward, clustered, keyed, with_idle_items

needs_extra = pytest.mark.skipif(
    not (find_spec("sklearn") and find_spec("igraph")), reason="pip install 'ordim[ega]'"
)


@needs_extra
@pytest.mark.parametrize("missing", [0, 0.2])
def test_items_land_in_their_scales_the_largest_first(missing):
    estimate = ega(with_idle_items(clustered(600, [5, 4, 6], seed=1, missing=missing)), seed=1)
    assert (estimate.n_dimensions, estimate.levels) == (3, (3,))
    assert estimate.level_clusters.tolist() == [[-1] + [1] * 5 + [2] * 4 + [0] * 6 + [-1]]


@needs_extra
def test_one_scale_is_one_community():
    assert ega(clustered(1000, [10], seed=1), seed=1).level_clusters.tolist() == [[0] * 10]


@needs_extra
def test_an_empty_network_has_no_dimension():
    estimate = ega(clustered(500, [12], seed=1, loading=0), seed=1)
    assert (estimate.n_dimensions, estimate.levels, estimate.level_clusters) == (0, None, None)


@needs_extra
@pytest.mark.parametrize("penalty", [0.05, 0.3])
def test_the_lasso_meets_its_optimality_conditions_whole_or_in_blocks(penalty):
    correlations = polychoric(clustered(300, [4, 4, 1], seed=1))
    precision = _graphical_lasso(correlations, penalty)
    gap, off = np.linalg.inv(precision) - correlations, ~np.eye(9, dtype=bool)
    edge = off & (precision != 0)
    assert 0 < edge.sum() < off.sum()
    assert gap[edge] == pytest.approx(penalty * np.sign(precision[edge]), abs=1e-3)
    assert np.abs(gap[off]).max() < penalty + 1e-3
    assert np.diag(gap) == pytest.approx(0, abs=1e-3)


@needs_extra
@pytest.mark.parametrize(("n", "loading"), [(80, 0.55), (150, 0.7), (2000, 0.7)])
def test_the_search_finds_the_network_that_the_whole_path_does(n, loading):
    correlations = polychoric(clustered(n, [4, 4], seed=2, loading=loading))
    largest = np.abs(np.triu(correlations, 1)).max()
    path = np.array([_graphical_lasso(correlations, largest * share) for share in PENALTIES])
    deviances = n * (np.trace(path @ correlations, axis1=1, axis2=2) - np.log(np.linalg.det(path)))
    edges = np.count_nonzero(np.triu(path, 1), axis=(1, 2))
    for gamma in (0.5, 0.25, 0):
        best = path[np.argmin(deviances + edges * (np.log(n) + 4 * gamma * np.log(8)))]
        if np.count_nonzero(best, axis=0).min() > 1:
            break
    partials = np.eye(8) - best / np.sqrt(np.outer(np.diag(best), np.diag(best)))
    assert sparse_network(correlations, n, 0.5) == pytest.approx(partials, abs=1e-9)


def test_items_of_over_seven_categories_get_pearsons_correlations():
    seven, eight = (clustered(500, [4], 1, cuts=np.linspace(-1, 1, cuts)) for cuts in (6, 7))
    assert automatic_correlations(seven) == pytest.approx(polychoric(seven))
    assert automatic_correlations(eight) == pytest.approx(np.corrcoef(eight.codes.T))


@needs_extra
def test_the_seed_decides_a_close_call_and_pythons_generator_is_left_alone():
    responses, state = clustered(300, [4, 4], seed=4, correlation=0.8), random.getstate()

    def counts():
        return [ega(responses, seed=seed).n_dimensions for seed in range(8)]

    first = counts()
    assert first == counts()
    assert len(set(first)) > 1
    assert random.getstate() == state


@needs_extra
@pytest.mark.filterwarnings("error")
@given(awkward())
def test_any_answers_get_communities_of_two_items_or_more(responses):
    estimate = ega(responses, seed=1)
    clusters = np.array([], int) if estimate.levels is None else estimate.level_clusters[0]
    sizes = np.bincount(clusters[clusters >= 0]).tolist()
    assert len(sizes) == estimate.n_dimensions
    assert sizes == sorted(sizes, reverse=True)
    assert min(sizes, default=2) >= 2


@pytest.mark.parametrize("library", ["sklearn", "igraph"])
def test_without_the_extra_the_error_says_what_to_install(monkeypatch, library):
    monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(ImportError, match=r"pip install 'ordim\[ega\]'"):
        ega(clustered(50, [4], seed=1))


@pytest.mark.parametrize("settings", [{"gamma": -1}, {"louvain": "all"}, {"seed": 0.5}])
def test_a_bad_setting_is_named(settings):
    with pytest.raises(ValueError, match=next(iter(settings))):
        ega(Responses.from_codes(np.eye(3, dtype=int), 2), **settings)


@needs_extra
@pytest.mark.parametrize("name", ["sf36_pf", "rse", "privacy", "ess4_welfare", "zareki", "sf12"])
def test_real_counts_are_eganets(real_data, name):
    responses, counts = keyed(real_data, name)
    assert ega(responses, seed=1).n_dimensions == counts["ega"]


@needs_extra
def test_louvains_last_pass_merges_what_its_first_leaves_apart(real_data):
    responses, counts = keyed(real_data, "rse")
    assert ega(responses, seed=1, louvain="last_pass").n_dimensions == 1 < counts["ega"]
