"""The structures of real questionnaires: latent correlations, thresholds and scoring keys.

They are figures computed from public answers, which keep their collectors' `credit`. The accepted
counts and kinds are model-labelled.
"""

import json
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np

FILE = Path(__file__).with_name("instruments.npz")
FORMAT = 1


@dataclass(frozen=True, eq=False)
class Instrument:
    name: str
    credit: str
    sample: str  # instruments that share it share respondents
    kind: str  # single, simple, hierarchical or ability
    accepted: tuple[int, ...]  # the counts that its key or literature defends
    n: int
    correlations: np.ndarray
    thresholds: np.ndarray  # item × threshold, NaN past an item's last
    scales: np.ndarray  # each item's, from 0

    @property
    def sizes(self) -> np.ndarray:
        return np.bincount(self.scales)

    def take(self, items: np.ndarray) -> "Instrument":
        return replace(
            self,
            correlations=self.correlations[np.ix_(items, items)],
            thresholds=self.thresholds[items],
            scales=np.unique(self.scales[items], return_inverse=True)[1],
        )

    def short_form(self, rng: np.random.Generator, q: int, k: int) -> "Instrument":
        """q items from k of the scales, chosen at random and as evenly as their sizes allow."""
        sizes = self.sizes
        longest = np.argsort(-sizes, kind="stable")[:k]
        if not 1 <= k <= len(sizes) or q > sizes[longest].sum():
            raise ValueError(
                f"The structure {self.name!r} has {sizes.sum()} items, in scales of "
                f"{', '.join(map(str, sizes))}. No k0 = {k} of them hold q = {q} items."
            )
        drawn = (rng.choice(len(sizes), k, replace=False) for _ in range(100))
        scales = next((some for some in drawn if sizes[some].sum() >= q), longest)
        items = [rng.permutation(np.flatnonzero(self.scales == scale)) for scale in scales]
        turns = np.concatenate([np.arange(len(own)) for own in items])
        return self.take(np.sort(np.concatenate(items)[np.argsort(turns, kind="stable")[:q]]))

    def factors(self, k: int) -> tuple[np.ndarray, np.ndarray]:
        """Standardized loadings on k common factors, and a root of the covariances they leave."""
        unique = 1 / np.diag(np.linalg.inv(self.correlations))
        for _ in range(30):
            sds = np.sqrt(unique)
            values, vectors = np.linalg.eigh(self.correlations / np.outer(sds, sds))
            shared = np.maximum(values - 1, 0) * (np.arange(len(values)) >= len(values) - k)
            loadings = sds[:, None] * vectors * np.sqrt(shared)
            unique = np.maximum(1 - np.sum(loadings**2, axis=1), 0.05)
        return loadings[:, ::-1][:, :k], sds[:, None] * vectors * np.sqrt(values - shared)


@cache
def instruments() -> dict[str, Instrument]:
    with np.load(FILE, allow_pickle=False) as arrays:
        header = json.loads(arrays["header"].item())
        if header["format"] != FORMAT:
            raise ValueError(f"{FILE} is from another version of ordim. Install ordim again.")
        found = {}
        for record in header["instruments"]:
            name, record["accepted"] = record["name"], tuple(record["accepted"])
            lower = arrays[f"{name}.correlations"].astype(float)
            found[name] = Instrument(
                **record,
                correlations=lower + lower.T + np.eye(len(lower)),
                thresholds=arrays[f"{name}.thresholds"].astype(float),
                scales=arrays[f"{name}.scales"].astype(int),
            )
    return found


def instrument(name: str) -> Instrument:
    if not isinstance(name, str) or name not in instruments():
        raise ValueError(f"Unknown structure {name!r}. Choose from {', '.join(instruments())}.")
    return instruments()[name]
