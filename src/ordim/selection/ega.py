"""Exploratory graph analysis, with the defaults of the R package EGAnet 2.5."""

import random
from functools import cache
from importlib.util import find_spec
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.sparse.csgraph import connected_components

from ordim.estimators.counting.evidence.correlations import standardized
from ordim.model.arguments import require_between, require_seed
from ordim.model.estimate import Estimate
from ordim.model.polychoric import polychoric
from ordim.model.responses import MISSING, Responses
from ordim.selection.correlations import nearest_correlations, varying_items
from ordim.selection.eigenvalues import ROUNDING, pearson

PENALTIES = np.geomspace(0.1, 1, 100)  # as shares of the largest correlation
_MOST_ORDINAL_CATEGORIES = 7
_GAMMA_STEP = 0.25
_EDGE_SLACK = 2  # a larger penalty can, though seldom, bring an edge back


def exploratory_graph_analysis(
    responses: Responses,
    *,
    seed: int | None = None,
    gamma: float = 0.5,
    louvain: str = "first_pass",
) -> Estimate:
    """Golino et al. (2020): count the communities in a sparse network of partial correlations.

    The network is the graphical lasso's with the smallest extended BIC, and Walktrap finds its
    communities. But if Louvain finds one community in the correlations themselves, the count is 1.

    Args:
        responses: The answers.
        seed: For Louvain. The same seed gives the same result. None gives a new one each time.
        gamma: The extended BIC's γ. It is lowered by 0.25 at a time while an item has no edge.
        louvain: Which of Louvain's partitions must be one community: that of its "first_pass", as
            in EGAnet 2.5, or of its "last_pass", as in EGAnet 2.0, which answers 1 more often.

    Returns:
        An `Estimate` with `n_dimensions`, and the communities as its one level. An item that is
        alone or does not vary is in none. With no community, the count is 0 and there is no level.

    Raises:
        ImportError: If scikit-learn or igraph is not installed: `pip install 'ordim[ega]'`.
        ValueError: If a setting is out of range.

    Examples:
        >>> import ordim
        >>> from ordim.methods import estimator
        >>> data = ordim.simulate(n=500, q=12, k0=2, seed=1, loadings=(0.8, 1.2))
        >>> estimate = estimator("ega")(data.responses, seed=1)
        >>> estimate.levels, estimate.level_clusters.shape
        ((2,), (1, 12))
    """
    require_seed(seed)
    require_between("gamma", gamma, 0, 1)
    if louvain not in ("first_pass", "last_pass"):
        raise ValueError(f"louvain must be 'first_pass' or 'last_pass', not {louvain!r}.")
    if not (find_spec("sklearn") and find_spec("igraph")):
        raise ImportError("ega needs scikit-learn and igraph: pip install 'ordim[ega]'.")
    varying = varying_items(responses)
    if varying.sum() < 2:
        return Estimate(n_dimensions=0)
    correlations = automatic_correlations(responses.take(columns=np.flatnonzero(varying)))
    found = _louvain(correlations, seed)[0 if louvain == "first_pass" else -1]
    if found.max() > 0:
        n = np.count_nonzero((responses.codes != MISSING).any(axis=1))
        found = _walktrap(sparse_network(correlations, int(n), gamma))
    clusters = np.full((1, responses.n_items), -1)
    clusters[0, varying] = found
    if not (k := int(found.max()) + 1):
        return Estimate(n_dimensions=0)
    return Estimate(n_dimensions=k, levels=(k,), level_clusters=clusters)


def automatic_correlations(responses: Responses) -> np.ndarray:
    """Polychoric, but Pearson's between two items of many categories; positive definite."""
    many = np.count_nonzero(responses.counts(), axis=1) > _MOST_ORDINAL_CATEGORIES
    matrix = np.where(np.outer(many, many), pearson(responses.codes), polychoric(responses))
    return nearest_correlations(matrix)


def sparse_network(correlations: np.ndarray, n: int, gamma: float) -> np.ndarray:
    """The partial correlations at the penalty with the smallest extended BIC.

    As the penalty grows the deviance rises and the edges thin out. So two fitted penalties bound
    the criterion between them, and a stretch is only halved while it could hold the minimum.
    """
    q = len(correlations)
    largest = np.abs(correlations - np.eye(q)).max()

    @cache
    def fit(index: int) -> tuple[float, int, np.ndarray]:
        precision = _graphical_lasso(correlations, largest * PENALTIES[index])
        deviance = n * (np.sum(correlations * precision) - np.linalg.slogdet(precision)[1])
        return deviance, int(np.count_nonzero(np.triu(precision, 1))), precision

    fitted = [0, len(PENALTIES) - 1]
    while True:
        price = np.log(n) + 4 * gamma * np.log(q)
        least, best = min((fit(i)[0] + price * fit(i)[1], i) for i in fitted)
        bounds = [
            (fit(low)[0] + price * (min(fit(low)[1], fit(high)[1]) - _EDGE_SLACK), low + high)
            for low, high in pairwise(fitted)
            if high - low > 1
        ]
        if bounds and min(bounds)[0] < least:
            fitted = sorted([*fitted, min(bounds)[1] // 2])
            continue
        network = -standardized(fit(best)[2])
        np.fill_diagonal(network, 0)
        if gamma == 0 or network.any(axis=0).all():
            return network
        gamma = max(gamma - _GAMMA_STEP, 0)


def _graphical_lasso(correlations: np.ndarray, penalty: float) -> np.ndarray:
    """The precision matrix. Blocks that no correlation above the penalty joins are fitted apart."""
    from sklearn.covariance import graphical_lasso

    precision = np.eye(len(correlations))
    _, blocks = connected_components(np.abs(correlations) > penalty + ROUNDING, directed=False)
    for block in np.flatnonzero(np.bincount(blocks) > 1):
        part = np.ix_(blocks == block, blocks == block)
        precision[part] = graphical_lasso(
            correlations[part], penalty, tol=1e-4, enet_tol=1e-7, max_iter=1000
        )[1]
    return precision


def _louvain(weights: np.ndarray, seed: int | None) -> list[np.ndarray]:
    """The communities after each pass."""
    import igraph

    # igraph has one generator for the process, which is Python's own unless it is told otherwise.
    igraph.set_random_number_generator(random.Random(None if seed is None else int(seed)))
    try:
        passes = _graph(weights).community_multilevel("weight", return_levels=True)
    finally:
        igraph.set_random_number_generator(random)
    return [_by_size(one.membership) for one in passes] or [np.full(len(weights), -1)]


def _walktrap(weights: np.ndarray) -> np.ndarray:
    return _by_size(_graph(weights).community_walktrap("weight").as_clustering().membership)


def _graph(weights: np.ndarray) -> Any:
    import igraph

    edges = np.nonzero(np.triu(weights, 1))
    graph = igraph.Graph(len(weights), np.transpose(edges).tolist())
    graph.es["weight"] = np.abs(weights[edges]).tolist()
    return graph


def _by_size(membership: list[int]) -> np.ndarray:
    """Communities numbered from the largest, with −1 for an item that is alone in its own."""
    sizes = np.bincount(membership)
    rank = np.argsort(np.argsort(-sizes, kind="stable"))
    return np.where(sizes > 1, rank, -1)[membership]
