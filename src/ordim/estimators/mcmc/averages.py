"""Posterior means of parameters that rotation leaves undetermined.

Each draw is rotated to the running mean of the loadings (orthogonal Procrustes) before it is
added, and draws are kept apart by their number of active columns. Of Z, only sums are kept.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ordim.model.rotation import procrustes


@dataclass
class _Sums:
    count: int
    loadings: np.ndarray  # item × k
    thresholds: np.ndarray
    scores: np.ndarray  # k × respondent
    products: np.ndarray  # k × k × respondent

    def absorb(self, other: "_Sums") -> None:
        self.count += other.count
        self.loadings += other.loadings
        self.thresholds += other.thresholds
        self.scores += other.scores
        self.products += other.products

    def turned(self, turn: np.ndarray) -> "_Sums":
        products = np.einsum("gh,gfi,fe->hei", turn, self.products, turn, optimize=True)
        return _Sums(
            self.count, self.loadings @ turn, self.thresholds.copy(), turn.T @ self.scores, products
        )


class Averages:
    """What one chain keeps: every draw of B and γ, and aligned sums."""

    def __init__(self) -> None:
        self.sums: dict[int, _Sums] = {}
        self._batches: dict[str, list[np.ndarray]] = {}

    def keep(self, **batches: np.ndarray) -> None:
        for name, batch in batches.items():
            self._batches.setdefault(name, []).append(batch)

    def add(
        self, n_active: np.ndarray, loadings: np.ndarray, thresholds: np.ndarray, scores: np.ndarray
    ) -> None:
        """A batch: loadings are draw × item × column, and scores draw × column × respondent."""
        self.keep(n_active=n_active, loadings=loadings, thresholds=thresholds)
        if scores.shape[2] == 0:
            return
        for k in np.unique(n_active).tolist():
            chosen = slice(None) if np.all(n_active == k) else n_active == k
            slopes = loadings[chosen, :, :k].astype(float)
            if k in self.sums:
                target = self.sums[k].loadings
            else:
                target = np.sum(slopes @ procrustes(slopes, slopes[-1]), axis=0)
            turns = procrustes(slopes, target)
            turned = turns.mT.astype(np.float32) @ scores[chosen, :k]
            sums = _Sums(
                len(slopes),
                np.sum(slopes @ turns, axis=0),
                thresholds[chosen].sum(axis=0, dtype=float),
                turned.sum(axis=0).astype(float),
                np.einsum("dgi,dhi->ghi", turned, turned).astype(float),
            )
            if k in self.sums:
                self.sums[k].absorb(sums)
            else:
                self.sums[k] = sums

    def draws(self, name: str) -> np.ndarray:
        if len(self._batches[name]) > 1:
            self._batches[name] = [np.concatenate(self._batches[name])]
        return self._batches[name][0]

    def halve(self) -> None:
        """Keep every second draw, so that a chain can run on in the same memory."""
        self._batches = {name: [self.draws(name)[1::2].copy()] for name in self._batches}


def stacked(chains: Sequence[Averages], name: str) -> np.ndarray:
    return np.stack([chain.draws(name) for chain in chains])


def posterior_means(chains: Sequence[Averages], k: int) -> dict[str, Any]:
    """The fields of an `Estimate` from the draws with k active columns, on their principal axes."""
    first, *others = (chain.sums[k] for chain in chains if k in chain.sums)
    sums = first.turned(np.eye(k))
    for other in others:
        sums.absorb(other.turned(procrustes(other.loadings, sums.loadings)))
    axes = np.linalg.svd(sums.loadings, full_matrices=k > len(sums.loadings))[2].T
    sums = sums.turned(axes * np.where((sums.loadings @ axes).sum(axis=0) < 0, -1, 1))
    loadings, scores = sums.loadings / sums.count, sums.scores.T / sums.count
    covariances = (
        sums.products.transpose(2, 0, 1) / sums.count - scores[:, :, None] * scores[:, None]
    )
    drawn = stacked(chains, "loadings")
    return {
        "n_dimensions": k,
        "loadings": loadings,
        "thresholds": sums.thresholds / sums.count,
        "scores": scores,
        "score_covariances": covariances,
        "draws": {
            "thresholds": stacked(chains, "thresholds"),
            "loadings": drawn @ procrustes(drawn, loadings.astype(np.float32)),
        },
    }
