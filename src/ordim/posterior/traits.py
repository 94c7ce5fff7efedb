"""The rotated solution: traits to interpret, with their loadings, scores and precision."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ordim.model.estimate import Estimate
from ordim.model.likelihood import category_probabilities, standardize
from ordim.model.responses import MISSING, Responses
from ordim.model.rotation import Rotated, rotate
from ordim.posterior.key import read_key
from ordim.posterior.parameters import INTERVAL, parameters, pooled
from ordim.posterior.scoring import fitted_scores, score_respondents

ROTATIONS = ("oblimin", "varimax", "geomin", "target")
SALIENT = 0.3
STARTS = 30
BLOCK = 200_000  # loadings rotated at a time


@dataclass(frozen=True, eq=False, repr=False)
class Traits:
    """What `Fit.rotate` returns. Loadings are standardized, and scores have a prior variance of 1.

    Intervals hold 90% of the posterior, and are None where the method has no draws.
    """

    estimate: Estimate
    responses: Responses
    rotation: str
    key: dict[str, str] | None
    names: list[str]
    rotated: Rotated

    @property
    def loadings(self) -> pd.DataFrame:
        """The pattern matrix."""
        return self._by_item(self.rotated.pattern)

    @cached_property
    def loading_intervals(self) -> tuple[pd.DataFrame, pd.DataFrame] | None:
        if self._draws is None:
            return None
        lower, upper = np.quantile(self._draws.pattern, INTERVAL, axis=0)
        return self._by_item(lower), self._by_item(upper)

    @property
    def slopes(self) -> pd.DataFrame:
        """The loadings on the link's own scale."""
        return self._by_item(self.estimate.loadings @ np.linalg.inv(self.rotated.axes).T)

    @property
    def communalities(self) -> pd.Series:
        pattern = self.loadings
        return (pattern @ self.correlations * pattern).sum(axis=1).rename("communality")

    @property
    def correlations(self) -> pd.DataFrame:
        return self._by_trait(self.rotated.correlations)

    @property
    def correlation_intervals(self) -> tuple[pd.DataFrame, pd.DataFrame] | None:
        if self._draws is None:
            return None
        lower, upper = np.quantile(self._draws.correlations, INTERVAL, axis=0)
        return self._by_trait(lower), self._by_trait(upper)

    @property
    def shares(self) -> pd.Series:
        """Each trait's share of the latent answers' variance."""
        return pd.Series(_shares(self.rotated), self.names, name="share")

    @property
    def scores(self) -> pd.DataFrame:
        """Posterior means, a row for each respondent."""
        return self._scored[0]

    @property
    def score_sds(self) -> pd.DataFrame:
        return self._scored[1]

    def score(self, responses: Any, missing: Any = None) -> tuple[pd.DataFrame, pd.DataFrame]:
        """New respondents' scores and their posterior SDs. Items are matched by name."""
        return self._turn(*score_respondents(self.estimate, self.responses, responses, missing))

    @property
    def reliability(self) -> pd.Series:
        """The share of a trait's variance that its scores capture, in those who answered."""
        answered = (self.responses.codes != MISSING).any(axis=1)
        signal, noise = self.scores[answered].var(ddof=0), (self.score_sds[answered] ** 2).mean()
        return (signal / (signal + noise)).rename("reliability")

    def information(self, levels: Sequence[float] | np.ndarray | None = None) -> pd.DataFrame:
        """All the items' Fisher information about each trait, with the other traits at 0."""
        grid = np.linspace(-4, 4, 81) if levels is None else np.asarray(levels, dtype=float)
        _, thresholds = parameters(self.estimate)
        step, curves = 1e-4, {}
        for name, slopes in self.slopes.items():
            below, above = (
                category_probabilities(np.outer(at, slopes), thresholds, self.estimate.link)
                for at in (grid - step / 2, grid + step / 2)
            )
            # Σ p′²/p is 4 Σ (√p)′², which needs no division by a probability.
            change = np.sqrt(np.abs(above)) - np.sqrt(np.abs(below))
            curves[name] = 4 * np.sum(change**2, axis=(1, 2)) / step**2
        return pd.DataFrame(curves, pd.Index(grid, name="level"))

    @cached_property
    def _draws(self) -> Rotated | None:
        """Each draw rotated on its own, from the mean's axes, so the traits keep their places."""
        draws = pooled(self.estimate, "loadings")
        if draws is None:
            return None
        zeros = None if self.key is None else _zeros(self.key, self.responses.items, self.names)
        parts = []
        for block in np.array_split(draws, min(draws.size // BLOCK + 1, len(draws))):
            loadings, _ = standardize(block, np.empty(0), self.estimate.link)
            parts.append(rotate(loadings, self.rotation, zeros=zeros, start=self.rotated.axes))
        return Rotated(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))

    @cached_property
    def _scored(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        return self._turn(*fitted_scores(self.estimate, self.responses))

    def _turn(
        self, means: np.ndarray, covariances: np.ndarray
    ) -> tuple[pd.DataFrame, pd.DataFrame]:
        axes = self.rotated.axes
        sds = np.sqrt(np.sum(covariances @ axes * axes, axis=1))
        return pd.DataFrame(means @ axes, columns=self.names), pd.DataFrame(sds, columns=self.names)

    def _by_item(self, values: np.ndarray) -> pd.DataFrame:
        return pd.DataFrame(values, pd.Index(self.responses.items, name="item"), self.names)

    def _by_trait(self, values: np.ndarray) -> pd.DataFrame:
        return pd.DataFrame(values, pd.Index(self.names, name="trait"), self.names)

    def __repr__(self) -> str:
        return f"Traits({self.rotation}: {', '.join(self.names) or 'none'})"


def find_traits(estimate: Estimate, responses: Responses, rotation: str, key: Any) -> Traits:
    if rotation not in ROTATIONS:
        raise ValueError(f"Unknown rotation {rotation!r}. Choose from {', '.join(ROTATIONS)}.")
    loadings, _ = standardize(*parameters(estimate), estimate.link)
    k = loadings.shape[1]
    if key is None:
        if rotation == "target":
            raise ValueError("Rotating toward a target needs a key, which gives each item's trait.")
        names = [f"F{h + 1}" for h in range(k)]
        return Traits(estimate, responses, rotation, None, names, arrange(loadings, rotation))

    key = read_key(key, responses.items)
    names = list(dict.fromkeys(key.values()))
    if len(names) != k:
        raise ValueError(
            f"The key has {len(names)} traits and the fit has {k}. To rotate toward the key, fit "
            f"with --dimensions {len(names)} (n_dimensions={len(names)} in Python)."
        )
    zeros = _zeros(key, responses.items, names)
    rotated, order = _order_and_sign(rotate(loadings, "target", zeros=zeros, starts=STARTS))
    return Traits(estimate, responses, "target", key, [names[h] for h in order], rotated)


def arrange(loadings: np.ndarray, rotation: str = "oblimin") -> Rotated:
    """Rotate standardized loadings, with the largest trait first and most loadings positive."""
    return _order_and_sign(rotate(loadings, rotation, starts=STARTS))[0]


def _order_and_sign(rotated: Rotated) -> tuple[Rotated, np.ndarray]:
    order = np.argsort(-_shares(rotated), kind="stable")
    pattern = rotated.pattern[:, order]
    # A trait's own items vote on its sign, and the sum of its loadings breaks a tie.
    own = np.abs(pattern) >= np.abs(pattern).max(axis=1, keepdims=True, initial=SALIENT)
    majority = np.sum(np.sign(pattern) * own, axis=0)
    signs = np.where(np.where(majority, majority, pattern.sum(axis=0)) < 0, -1, 1)
    return Rotated(pattern * signs, rotated.axes[:, order] * signs), order


def _shares(rotated: Rotated) -> np.ndarray:
    return np.mean(rotated.pattern @ rotated.correlations * rotated.pattern, axis=0)


def _zeros(key: dict[str, str], items: Sequence[str], names: list[str]) -> np.ndarray:
    """The loadings that the key expects to be 0. An item outside the key loads freely."""
    return np.array([[key.get(item, name) != name for name in names] for item in items])
