"""An estimate's arrays as labelled tables: the part of a `Fit` that needs no further analysis."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ordim.model.estimate import Estimate
from ordim.model.responses import Responses
from ordim.posterior.models import summaries
from ordim.posterior.parameters import threshold_table, to_arviz
from ordim.posterior.scoring import fitted_scores, score_respondents


@dataclass(frozen=True, eq=False, repr=False)
class Estimates:
    """The base of `Fit`, which describes the fields, and from whose example these go on."""

    estimate: Estimate
    responses: Responses
    method: str
    settings: dict[str, Any] = field(default_factory=dict)

    @property
    def n_dimensions(self) -> int:
        """The number of traits: the one chosen, or the one given.

        Examples:
            >>> fit.n_dimensions
            2
        """
        return int(self.estimate.n_dimensions)

    @property
    def confidence(self) -> float | None:
        """The probability that the method gives to `n_dimensions`. None if that was given.

        Examples:
            >>> fit.confidence > 0.5
            True
        """
        return self.estimate.confidence

    @property
    def runner_up(self) -> int | None:
        """The next most probable number of dimensions. None if no other has any probability.

        Examples:
            >>> fit.runner_up != fit.n_dimensions
            True
        """
        return self.estimate.runner_up

    @property
    def dimension_probabilities(self) -> pd.Series | None:
        """The probability of each number of traits, from 0. None if the number was given.

        Examples:
            >>> int(fit.dimension_probabilities.idxmax())
            2
        """
        return _distribution(self.estimate.dimension_probabilities, "n_dimensions")

    @property
    def levels(self) -> tuple[int, ...] | None:
        """The counts at which the items cluster well, from coarse to fine, such as (5, 15).

        `n_dimensions` is one of them, unless it is 0. None if the method does not look for them.

        Examples:
            >>> fit.levels
            (2,)
        """
        return self.estimate.levels

    @property
    def level_clusters(self) -> pd.DataFrame | None:
        """Each item's cluster, item × level: from 1, the largest first, and 0 for none.

        A finer level's clusters need not lie within those of a coarser one. None without `levels`.

        Examples:
            >>> fit.level_clusters[2].tolist()
            [1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 2, 2]
        """
        clusters = self.estimate.level_clusters
        if clusters is None:
            return None
        return pd.DataFrame(clusters.T + 1, self._items, pd.Index(self.levels, name="level"))

    @property
    def n_detectable(self) -> int | None:
        """How many dimensions stand out from noise, minor ones included.

        None if the number of dimensions was given.

        Examples:
            >>> fit.n_detectable
            2
        """
        return self.estimate.n_detectable

    @property
    def detectable_posterior(self) -> pd.Series | None:
        """The posterior probability of each number of detectable dimensions, from 0.

        None if the number of dimensions was given.

        Examples:
            >>> int(fit.detectable_posterior.idxmax()) == fit.n_detectable
            True
        """
        return _distribution(self.estimate.detectable_posterior, "n_detectable")

    @property
    def trace(self) -> np.ndarray | None:
        """The number of detectable dimensions: chain × sweep, burn-in included.

        None if the number of dimensions was given.

        Examples:
            >>> fit.trace.shape
            (2, 350)
        """
        return self.estimate.trace

    @property
    def profile(self) -> pd.DataFrame | None:
        """The scree: each dimension's share of the latent answers' variance, with a 90% interval.

        From "calibrated" it includes the minor dimensions that were detected. None from "coss",
        "gibbs" and "mhrm".

        Examples:
            >>> list(fit.profile.columns)
            ['share', 'lower', 'upper']
        """
        shares = self.estimate.profile
        if shares is None:
            return None
        index = pd.RangeIndex(1, len(shares) + 1, name="dimension")
        return pd.DataFrame(shares, index=index, columns=["share", "lower", "upper"])

    @property
    def link(self) -> str:
        """The link, "probit" or "logit", which sets the scale of `loadings` and `thresholds`.

        Examples:
            >>> fit.link
            'probit'
        """
        return self.estimate.link

    @property
    def loadings(self) -> pd.DataFrame:
        """The unrotated loadings β, item × dimension, on the link's own scale.

        The columns are principal axes, not traits. To see which items go together, use `rotate`.

        Examples:
            >>> list(fit.loadings.columns)
            ['D1', 'D2']
            >>> list(fit.rotate().loadings.columns)
            ['F1', 'F2']
        """
        return pd.DataFrame(self.estimate.loadings, self._items, self._dimensions)

    @property
    def thresholds(self) -> pd.DataFrame:
        """The thresholds γ, item × threshold, on the link's own scale. NaN past an item's last.

        Columns name the codes on either side, or are t1, t2, ... where the items' codes differ.

        Examples:
            >>> list(fit.thresholds.columns)
            ['1|2', '2|3', '3|4', '4|5']
        """
        table = pd.DataFrame(self.estimate.thresholds, self._items)
        labels = max(self.responses.categories, key=len)
        if all(own == labels[: len(own)] for own in self.responses.categories):
            return table.rename(columns=lambda t: f"{labels[t]}|{labels[t + 1]}")
        return table.rename(columns=lambda t: f"t{t + 1}")

    @cached_property
    def scores(self) -> pd.DataFrame:
        """Posterior means of the scores, respondent × dimension, on the axes of `loadings`.

        They are unrotated: `rotate().scores` gives the scores on the traits.

        Examples:
            >>> fit.scores.shape
            (500, 2)
        """
        means, _ = fitted_scores(self.estimate, self.responses)
        return pd.DataFrame(means, columns=self._dimensions)

    @property
    def draws(self) -> dict[str, np.ndarray]:
        """The kept draws of "loadings" and "thresholds", each chain × draw × item × column.

        The loadings are unrotated, and aligned with their mean. "coss" adds "n_active", which is
        chain × draw. Empty from "mhrm", which draws nothing.

        Examples:
            >>> sorted(fit.draws)
            ['loadings', 'thresholds']
            >>> fit.draws["loadings"].shape[2:]
            (12, 2)
        """
        return self.estimate.draws

    @property
    def converged(self) -> bool | None:
        """Whether the fit met its test of convergence. None from "coss" and "gibbs", with no test.

        Chains need an R-hat of at most 1.01 and an effective sample size of at least 400, or the
        `rhat_limit` and `ess_floor` in `diagnostics`. "mhrm" needs steady, bounded estimates.

        Examples:
            >>> fit.converged
            True
        """
        return self.estimate.converged

    @property
    def diagnostics(self) -> dict[str, float]:
        """Figures about the run, by name. `help()` on the method's estimator lists them.

        Examples:
            >>> fit.diagnostics["rhat_max"] <= 1.05
            True
        """
        return self.estimate.diagnostics

    @property
    def log_likelihood(self) -> float | None:
        """The log-likelihood with the scores integrated out. None unless the method is "mhrm".

        Examples:
            >>> ordim.fit(data, method="mhrm", n_dimensions=2, seed=1).log_likelihood < 0
            True
        """
        return self.estimate.log_likelihood

    @property
    def warnings(self) -> tuple[str, ...]:
        """Reasons for caution, as sentences: about the data, then about the fit.

        Examples:
            >>> fit.warnings
            ()
        """
        return tuple(dict.fromkeys([*self.responses.warnings, *self.estimate.warnings]))

    def score(self, responses: Any, missing: Any = None) -> pd.DataFrame:
        """Score new respondents on the unrotated axes. `Traits.score` scores them on the traits.

        Args:
            responses: `Responses`, a table or a file, coded like the answers that were fitted.
                Items are matched by name, and an absent one counts as unanswered, with a warning.
            missing: The codes that stand for no answer. By default, those of the fitted answers.

        Returns:
            Posterior means, respondent × dimension, with the items held at their estimates.

        Raises:
            ValueError: If the answers cannot be read, have none of the items, or hold a code that
                is not among its item's categories.

        Examples:
            >>> import pandas as pd
            >>> fit.score(pd.DataFrame({item: [1, 3, 5] for item in fit.responses.items})).shape
            (3, 2)
        """
        means, _ = score_respondents(self.estimate, self.responses, responses, missing)
        return pd.DataFrame(means, columns=self._dimensions)

    @cached_property
    def threshold_table(self) -> pd.DataFrame:
        """A row for each threshold, with the codes on either side and a 90% interval.

        The interval is NaN where there are no draws. `standardized` is the threshold for a latent
        answer of variance 1.

        Examples:
            >>> list(fit.threshold_table.columns)
            ['item', 'below', 'above', 'threshold', 'lower', 'upper', 'standardized']
        """
        return threshold_table(self.estimate, self.responses)

    @cached_property
    def parameters(self) -> pd.DataFrame | None:
        """Each term of a confirmatory model, standardized, with a 90% interval. Otherwise None.

        Examples:
            >>> stated = ordim.fit(data, model="A =~ I1 + I2 + I3; B =~ I7 + I8 + I9", seed=1)
            >>> list(stated.parameters.columns)
            ['lhs', 'op', 'rhs', 'estimate', 'sd', 'lower', 'upper', 'status']
        """
        if not self.estimate.structure:
            return None
        return summaries.parameter_table(self.estimate, self.responses)

    def to_arviz(self) -> Any:
        """Hand the draws to ArviZ, for its plots and diagnostics.

        Returns:
            A DataTree, or InferenceData before ArviZ 1, whose posterior group holds `draws`.

        Raises:
            ValueError: If the fit has no draws.
            ImportError: If ArviZ is not installed: `pip install 'ordim[arviz]'`.

        Examples:
            >>> fit.to_arviz().posterior["loadings"].dims
            ('chain', 'draw', 'item', 'dimension')
        """
        return to_arviz(self.estimate, self.responses, self._dimensions)

    @property
    def _items(self) -> pd.Index:
        return pd.Index(self.responses.items, name="item")

    @property
    def _dimensions(self) -> list[str]:
        return [f"D{h + 1}" for h in range(self.n_dimensions)]


def _distribution(probabilities: np.ndarray | None, name: str) -> pd.Series | None:
    if probabilities is None:
        return None
    return pd.Series(probabilities, name="probability").rename_axis(name)
