"""Second opinions on each count, from Ward's clustering and from partial correlations."""

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage

from ordim.estimators.counting.evidence.correlations import Correlations, standardized
from ordim.estimators.counting.evidence.solutions import TINY


def second_opinions(data: Correlations, clusters: np.ndarray) -> dict[str, np.ndarray]:
    """`clusters` is count × item, for the counts from 1."""
    most, q = clusters.shape
    cosines = np.abs(standardized(data.reduced + 0.15 * np.eye(q))).clip(0, 1)
    tree = linkage(np.sqrt(1 - cosines)[np.triu_indices(q, 1)], "ward")
    heights = np.pad(tree[::-1, 2], (1, most), mode="edge")
    partial = np.abs(standardized(np.linalg.inv(data.matrix + 0.1 * np.eye(q))))
    network = np.maximum(partial - data.n**-0.5, 1e-4) * (1 - np.eye(q))
    network /= network.sum()
    rows = []
    for k, labels in enumerate(clusters, 1):
        own, ward = _members(labels), _members(fcluster(tree, k, "maxclust"))
        shared, sizes = own.T @ ward, ward.sum(axis=0)
        overlaps = (shared / (own.sum(axis=0)[:, None] + sizes - shared)).max(axis=1)
        links = own.T @ network @ own
        degrees = links.sum(axis=1)
        across = (links - np.diag(np.diag(links))) / np.sqrt(np.outer(degrees, degrees) + TINY)
        rows.append(
            {
                "height": np.log(heights[k - 1] + 0.05),
                "next height": np.log(heights[k] + 0.05),
                "mean overlap": overlaps.mean(),
                "least overlap": overlaps.min(),
                "Ward's least size": np.log(sizes.min()),
                "Ward's spread of sizes": np.log(sizes).std(),
                "Ward's modularity": _modularity(ward.T @ network @ ward),
                "modularity": _modularity(links),
                "least contained": np.min(np.diag(links) / degrees),
                "strongest link": across.max(),
            }
        )
    named = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    best = np.maximum(named["modularity"], named["Ward's modularity"])
    return named | {"modularity under most": np.sqrt(best.max() - best)}


def _members(labels: np.ndarray) -> np.ndarray:
    return (labels[:, None] == np.unique(labels)).astype(float)


def _modularity(links: np.ndarray) -> float:
    """Newman's, from the shares of the network's weight between each two clusters."""
    return float(np.trace(links) - np.sum(links.sum(axis=1) ** 2))
