"""A fitted model, with its items' names: what `ordim.fit` returns."""

from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ordim.model.estimate import Estimate
from ordim.model.likelihood import standardize
from ordim.model.responses import Responses
from ordim.posterior import storage
from ordim.posterior.item_fit import item_fit
from ordim.posterior.parameters import parameters, threshold_table, to_arviz
from ordim.posterior.residuals import residual_correlations
from ordim.posterior.scoring import fitted_scores, score_respondents
from ordim.posterior.traits import Traits, find_traits

# Checks of fit use everyone, or as many respondents as these allow, whichever is more.
CHECKED_RESPONDENTS = 5000
CHECKED_ANSWERS = 2_000_000


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """P(Y ≤ t) = F(γ_t − z'β), fitted to `responses`. `settings` repeats the fit.

    `loadings`, `thresholds` and `scores` are unrotated, on the link's own scale: `rotate` gives
    the traits to interpret. What the method does not give is None.
    """

    estimate: Estimate
    responses: Responses
    method: str
    settings: dict[str, Any] = field(default_factory=dict)

    @property
    def n_dimensions(self) -> int:
        return int(self.estimate.n_dimensions)

    @property
    def confidence(self) -> float | None:
        """The probability that the method gives to `n_dimensions`."""
        return self.estimate.confidence

    @property
    def runner_up(self) -> int | None:
        """The next most probable number of dimensions."""
        return self.estimate.runner_up

    @property
    def dimension_probabilities(self) -> pd.Series | None:
        return _distribution(self.estimate.dimension_probabilities, "n_dimensions")

    @property
    def n_detectable(self) -> int | None:
        """The dimensions that stand out from noise, minor ones included."""
        return self.estimate.n_detectable

    @property
    def detectable_posterior(self) -> pd.Series | None:
        return _distribution(self.estimate.detectable_posterior, "n_detectable")

    @property
    def trace(self) -> np.ndarray | None:
        """The number of detectable dimensions: chain × sweep, burn-in included."""
        return self.estimate.trace

    @property
    def profile(self) -> pd.DataFrame | None:
        """Each dimension's share of the latent answers' variance, with a 90% interval."""
        shares = self.estimate.profile
        if shares is None:
            return None
        index = pd.RangeIndex(1, len(shares) + 1, name="dimension")
        return pd.DataFrame(shares, index=index, columns=["share", "lower", "upper"])

    @property
    def link(self) -> str:
        return self.estimate.link

    @property
    def loadings(self) -> pd.DataFrame:
        return pd.DataFrame(self.estimate.loadings, self._items, self._dimensions)

    @property
    def thresholds(self) -> pd.DataFrame:
        """Columns name the codes on either side, as in "1|2", or count where items differ."""
        table = pd.DataFrame(self.estimate.thresholds, self._items)
        labels = max(self.responses.categories, key=len)
        if all(own == labels[: len(own)] for own in self.responses.categories):
            return table.rename(columns=lambda t: f"{labels[t]}|{labels[t + 1]}")
        return table.rename(columns=lambda t: f"t{t + 1}")

    @cached_property
    def scores(self) -> pd.DataFrame:
        means, _ = fitted_scores(self.estimate, self.responses)
        return pd.DataFrame(means, columns=self._dimensions)

    @property
    def draws(self) -> dict[str, np.ndarray]:
        """Arrays of chain × draw × item × ...; empty where the method draws nothing."""
        return self.estimate.draws

    @property
    def converged(self) -> bool | None:
        return self.estimate.converged

    @property
    def diagnostics(self) -> dict[str, float]:
        return self.estimate.diagnostics

    @property
    def log_likelihood(self) -> float | None:
        return self.estimate.log_likelihood

    @property
    def warnings(self) -> tuple[str, ...]:
        """About the data, then about the fit."""
        return tuple(dict.fromkeys([*self.responses.warnings, *self.estimate.warnings]))

    def rotate(self, rotation: str = "oblimin", *, key: Any = None) -> Traits:
        """Traits by "oblimin", "varimax" or "geomin", or toward a `key` if one is given.

        A key is a CSV file or table with the columns item and trait, or a mapping between the two.
        """
        return find_traits(self.estimate, self.responses, rotation, key)

    def score(self, responses: Any, missing: Any = None) -> pd.DataFrame:
        """New respondents' unrotated scores. Items are matched by name, and may be absent."""
        means, _ = score_respondents(self.estimate, self.responses, responses, missing)
        return pd.DataFrame(means, columns=self._dimensions)

    @cached_property
    def threshold_table(self) -> pd.DataFrame:
        """A row for each threshold, with the codes on either side and a 90% interval."""
        return threshold_table(self.estimate, self.responses)

    @cached_property
    def checked_responses(self) -> Responses:
        """The respondents behind the checks of fit: all, or a fixed sample of a large file."""
        n, q = self.responses.shape
        size = max(CHECKED_RESPONDENTS, CHECKED_ANSWERS // q)
        if n <= size:
            return self.responses
        return self.responses.take(np.random.default_rng(0).choice(n, size, replace=False))

    @cached_property
    def item_fit(self) -> pd.DataFrame:
        """A test of each item's curves against its answers."""
        return item_fit(self.checked_responses, *parameters(self.estimate), self.link)

    @cached_property
    def residual_correlations(self) -> pd.DataFrame:
        """Polychoric less implied correlations; NaN where too few answered both items."""
        loadings, _ = standardize(*parameters(self.estimate), self.link)
        residuals = residual_correlations(self.checked_responses, loadings)
        return pd.DataFrame(residuals, self._items, self.responses.items)

    @property
    def srmr(self) -> float | None:
        """The root mean square of the residual correlations that are known."""
        squares = self.residual_correlations.to_numpy() ** 2
        return None if np.isnan(squares).all() else float(np.sqrt(np.nanmean(squares)))

    def to_arviz(self) -> Any:
        """The draws for ArviZ: a DataTree, or InferenceData before its version 1."""
        return to_arviz(self.estimate, self.responses, self._dimensions)

    def save(self, folder: str | PathLike[str]) -> None:
        """Write the fit, the answers included, to `folder`/fit.npz."""
        storage.write(Path(folder), self.estimate, self.responses, self.method, self.settings)

    @property
    def _items(self) -> pd.Index:
        return pd.Index(self.responses.items, name="item")

    @property
    def _dimensions(self) -> list[str]:
        return [f"D{h + 1}" for h in range(self.n_dimensions)]

    def __repr__(self) -> str:
        return f"Fit({self.method}, {self.responses!r}, n_dimensions={self.n_dimensions})"


def load(folder: str | PathLike[str]) -> Fit:
    """Read what `Fit.save` or `ordim fit` wrote."""
    return Fit(*storage.read(Path(folder)))


def _distribution(probabilities: np.ndarray | None, name: str) -> pd.Series | None:
    if probabilities is None:
        return None
    return pd.Series(probabilities, name="probability").rename_axis(name)
