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
LEAST_ITEMS = 3  # that load on a trait more than on any other
STARTS = 30
BLOCK = 200_000  # loadings rotated at a time


@dataclass(frozen=True, eq=False, repr=False)
class Traits:
    """What `Fit.rotate` returns. Loadings are standardized, and scores have a prior variance of 1.

    Intervals hold 90% of the posterior, and are None where the method has no draws. The examples
    of the methods and properties go on from the one below.

    Attributes:
        estimate: The unrotated `Estimate`.
        responses: The answers that were fitted.
        rotation: "oblimin", "varimax", "geomin" or "target".
        key: Each keyed item's trait, or None if no key was given.
        names: The traits' names, the largest trait first.
        rotated: The arrays `pattern` and `axes`. Unrotated scores times `axes` are `scores`.

    Examples:
        >>> import ordim
        >>> data = ordim.simulate(n=500, q=12, k0=2, seed=1, loadings=(0.8, 1.2))
        >>> traits = ordim.fit(data.responses, n_dimensions=2, seed=1).rotate()
        >>> traits.names
        ['F1', 'F2']
    """

    estimate: Estimate
    responses: Responses
    rotation: str
    key: dict[str, str] | None
    names: list[str]
    rotated: Rotated

    @property
    def loadings(self) -> pd.DataFrame:
        """The pattern matrix, item × trait, for latent answers of variance 1.

        Examples:
            >>> traits.loadings.abs().idxmax(axis=1).value_counts().tolist()  # items a trait
            [6, 6]
        """
        return self._by_item(self.rotated.pattern)

    @cached_property
    def loading_intervals(self) -> tuple[pd.DataFrame, pd.DataFrame] | None:
        """The lower and the upper ends of 90% intervals for `loadings`. None without draws.

        Examples:
            >>> lower, upper = traits.loading_intervals
            >>> bool((lower < upper).all(axis=None))
            True
        """
        if self._draws is None:
            return None
        lower, upper = np.quantile(self._draws.pattern, INTERVAL, axis=0)
        return self._by_item(lower), self._by_item(upper)

    @property
    def slopes(self) -> pd.DataFrame:
        """The rotated loadings on the link's own scale, item × trait, to go with `Fit.thresholds`.

        Examples:
            >>> traits.slopes.shape
            (12, 2)
        """
        return self._by_item(self.estimate.loadings @ np.linalg.inv(self.rotated.axes).T)

    @property
    def communalities(self) -> pd.Series:
        """For each item, the share of its latent answer's variance that the traits explain.

        Examples:
            >>> bool(traits.communalities.between(0, 1).all())
            True
        """
        pattern = self.loadings
        return (pattern @ self.correlations * pattern).sum(axis=1).rename("communality")

    @property
    def correlations(self) -> pd.DataFrame:
        """The traits' correlations, trait × trait.

        Examples:
            >>> bool(abs(traits.correlations.loc["F1", "F2"]) < 0.3)
            True
        """
        return self._by_trait(self.rotated.correlations)

    @property
    def correlation_intervals(self) -> tuple[pd.DataFrame, pd.DataFrame] | None:
        """The lower and the upper ends of 90% intervals for `correlations`. None without draws.

        Examples:
            >>> lower, upper = traits.correlation_intervals
            >>> bool(lower.loc["F1", "F2"] < upper.loc["F1", "F2"])
            True
        """
        if self._draws is None:
            return None
        lower, upper = np.quantile(self._draws.correlations, INTERVAL, axis=0)
        return self._by_trait(lower), self._by_trait(upper)

    @property
    def shares(self) -> pd.Series:
        """Each trait's share of the latent answers' variance. They sum to the mean communality.

        Examples:
            >>> bool(abs(traits.shares.sum() - traits.communalities.mean()) < 1e-6)
            True
        """
        return pd.Series(_shares(self.rotated), self.names, name="share")

    @property
    def scores(self) -> pd.DataFrame:
        """Posterior means of the scores, respondent × trait. One who gave no answer gets 0.

        Examples:
            >>> traits.scores.shape
            (500, 2)
        """
        return self._scored[0]

    @property
    def score_sds(self) -> pd.DataFrame:
        """The posterior SDs of `scores`, respondent × trait. One who gave no answer gets 1.

        Examples:
            >>> bool((traits.score_sds.mean() < 0.6).all())
            True
        """
        return self._scored[1]

    def score(self, responses: Any, missing: Any = None) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Score new respondents on the traits, with the items held at their estimates.

        Args:
            responses: `Responses`, a table or a file, coded like the answers that were fitted.
                Items are matched by name, and an absent one counts as unanswered, with a warning.
            missing: The codes that stand for no answer. By default, those of the fitted answers.

        Returns:
            The posterior means and the posterior SDs, each respondent × trait.

        Raises:
            ValueError: If the answers cannot be read, have none of the items, or hold a code that
                is not among its item's categories.

        Examples:
            >>> import pandas as pd
            >>> new = pd.DataFrame({item: [1, 5] for item in data.responses.items})
            >>> scores, sds = traits.score(new)
            >>> (scores["F1"] > 0).tolist()
            [False, True]
        """
        return self._turn(*score_respondents(self.estimate, self.responses, responses, missing))

    @property
    def reliability(self) -> pd.Series:
        """The share of each trait's variance that its scores capture, in those who answered.

        Examples:
            >>> bool(traits.reliability.between(0.7, 1).all())
            True
        """
        answered = (self.responses.codes != MISSING).any(axis=1)
        signal, noise = self.scores[answered].var(ddof=0), (self.score_sds[answered] ** 2).mean()
        return (signal / (signal + noise)).rename("reliability")

    def information(self, levels: Sequence[float] | np.ndarray | None = None) -> pd.DataFrame:
        """All the items' Fisher information about each trait, with the other traits at 0.

        Args:
            levels: The trait's values at which to compute it. By default −4 to 4, in steps of 0.1.

        Returns:
            A table of level × trait.

        Examples:
            >>> traits.information([-1, 0, 1]).shape
            (3, 2)
        """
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


def thin_traits(estimate: Estimate) -> list[str]:
    """A warning that names the traits, after the default rotation, with hardly any items."""
    if not estimate.n_dimensions:
        return []
    sizes = np.abs(arrange(standardize(*parameters(estimate), estimate.link)[0]).pattern)
    # Below SALIENT, since a weak item's loading scatters on both sides of it.
    own = np.sum(sizes >= sizes.max(axis=1, keepdims=True, initial=0.2), axis=0)
    thin = [f"F{h + 1} has {own[h]}" for h in np.flatnonzero(own < min(LEAST_ITEMS, len(sizes)))]
    message = (
        f"A trait needs {LEAST_ITEMS} items of its own, and after oblimin {', '.join(thin)}. With "
        "so few items it may be only shared wording, and its scores are weak. Try fewer traits."
    )
    return [message] if thin else []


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
