"""A fitted model, with its items' names: what `ordim.fit` returns."""

from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ordim.model.estimate import Estimate
from ordim.model.responses import Responses
from ordim.posterior import storage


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

    @property
    def scores(self) -> pd.DataFrame:
        return pd.DataFrame(self.estimate.scores, columns=self._dimensions)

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
