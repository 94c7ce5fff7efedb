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
from ordim.posterior.arranging import STARTS, arrange, keyed_zeros, order_and_sign, shares_of
from ordim.posterior.checks.respondents import analyzed
from ordim.posterior.key import read_key
from ordim.posterior.models import summaries
from ordim.posterior.models.intervals import TraitDraws, trait_draws
from ordim.posterior.models.remarks import loading_remarks
from ordim.posterior.parameters import parameters, residual_pairs
from ordim.posterior.scales.agreement import SALIENT, homes
from ordim.posterior.scales.sums import SumScore
from ordim.posterior.scales.validity import general_share, htmt, second_order
from ordim.posterior.scoring import _match, fitted_scores, score_respondents
from ordim.selection.eigenvalues import pearson

ROTATIONS = ("oblimin", "varimax", "geomin", "promax", "bifactor", "target")


@dataclass(frozen=True, eq=False, repr=False)
class Traits:
    """What `Fit.rotate` returns. Loadings are standardized, and scores have a prior variance of 1.

    Intervals of loadings and correlations are None where the method has no draws. The examples of
    the methods and properties go on from the one below.

    Attributes:
        estimate: The unrotated `Estimate`.
        responses: The answers that were fitted.
        rotation: "oblimin", "varimax", "geomin", "promax", "bifactor" or "target". It is
            "confirmatory" for a model's own traits, which are not rotated.
        key: Each keyed item's trait, or None if no key was given.
        names: The traits' names, the largest trait first, or in the model's order.
        rotated: The arrays `pattern` and `axes`. Unrotated scores times `axes` are `scores`.
        level: What the intervals cover.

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
    level: float = 0.9

    def __post_init__(self) -> None:
        quantiles(self.level)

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
        """The lower and the upper ends of the intervals for `loadings`. None without draws.

        Examples:
            >>> lower, upper = traits.loading_intervals
            >>> bool((lower < upper).all(axis=None))
            True
        """
        if self._draws is None:
            return None
        lower, upper = np.quantile(self._draws.pattern, quantiles(self.level), axis=0)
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
        pattern = self.rotated.pattern
        values = np.sum(pattern @ self.rotated.correlations * pattern, axis=1)
        return pd.Series(values, self.loadings.index, name="communality")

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
        """The lower and the upper ends of the intervals for `correlations`. None without draws.

        Examples:
            >>> lower, upper = traits.correlation_intervals
            >>> bool(lower.loc["F1", "F2"] < upper.loc["F1", "F2"])
            True
        """
        if self._draws is None:
            return None
        lower, upper = np.quantile(self._draws.correlations, quantiles(self.level), axis=0)
        return self._by_trait(lower), self._by_trait(upper)

    @property
    def shares(self) -> pd.Series:
        """Each trait's share of the latent answers' variance. They sum to the mean communality.

        Examples:
            >>> bool(abs(traits.shares.sum() - traits.communalities.mean()) < 1e-6)
            True
        """
        return pd.Series(shares_of(self.rotated), self.names, name="share")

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

    def score_table(self, responses: Any = None, missing: Any = None) -> pd.DataFrame:
        """The table of scores.csv, indexed by the respondents' IDs or their DataFrame's index.

        Args:
            responses: New respondents, as for `score`. By default, those who were fitted.
            missing: The codes that stand for no answer. By default, those of the fitted answers.

        Returns:
            The row in the source, the scores, their SDs, the number of answers and any ID.

        Examples:
            >>> list(traits.score_table().columns)
            ['row', 'F1', 'F2', 'F1_sd', 'F2_sd', 'n_answers']
        """
        scored = self.responses if responses is None else _match(self.responses, responses, missing)
        scores, sds = self._scored if responses is None else self.score(scored)
        who = scored.respondents
        answers = pd.Series(np.sum(scored.codes != MISSING, axis=1), name="n_answers")
        parts = [who.iloc[:, :1], scores, sds.add_suffix("_sd"), answers, who.iloc[:, 1:]]
        return pd.concat(parts, axis=1).set_axis(scored.index)

    @property
    def reliability(self) -> pd.Series:
        """The share of each trait's variance that `scores` capture. For sum scores, see `omega`.

        Examples:
            >>> bool(traits.reliability.between(0.7, 1).all())
            True
        """
        answered = (self.responses.codes != MISSING).any(axis=1)
        if self.estimate.set_aside is not None:
            answered &= ~self.estimate.set_aside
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
    def remarks(self) -> pd.Series:
        """A sentence for each item whose loadings the prior, not the data, holds back.

        Examples:
            >>> traits.remarks.empty
            True
        """
        return loading_remarks(self.estimate, self._analyzed)

    @cached_property
    def roles(self) -> dict[str, str]:
        """What each trait is: "trait", or a "general", "method" or "higher" (second-order) factor.

        Examples:
            >>> traits.roles
            {'F1': 'trait', 'F2': 'trait'}
        """
        if self.estimate.structure:
            return summaries.roles(self.estimate, self.responses)
        general = self.names[:1] if self.rotation == "bifactor" and len(self.names) > 1 else []
        return {name: "general" if name in general else "trait" for name in self.names}

    @property
    def substantive(self) -> list[str]:
        """The names of the traits proper: no general, method or second-order factor.

        Examples:
            >>> traits.substantive
            ['F1', 'F2']
        """
        return self._named("trait")

    @cached_property
    def scoring_key(self) -> pd.DataFrame:
        """The items of each trait's sum score, item × trait: 1, −1 if reversed, or 0 if left out.

        An item goes to its traits in the model or the key, or else to the one that it loads on
        most. It is reversed if it runs against the first principal component of the trait's items.

        Examples:
            >>> traits.scoring_key.abs().sum().tolist()
            [6, 6]
        """
        signs = np.zeros(self._members.shape, dtype=int)
        for column, members, total in zip(signs.T, self._members.T, self._sums, strict=True):
            column[members] = total.signs
        return self._by_item(signs)

    @cached_property
    def scale_table(self) -> pd.DataFrame:
        """A row for each trait: `alpha` and `omega` with their intervals, and what goes with them.

        Examples:
            >>> list(traits.scale_table.columns[:4])
            ['n_items', 'alpha', 'alpha_lower', 'alpha_upper']
        """
        paired = np.zeros((self.responses.n_items,) * 2, dtype=bool)
        paired[*residual_pairs(self.estimate)[0].T] = True
        rows = [
            (s.size, *s.alpha(self.level), *s.omega(self.level, (paired | paired.T)[own][:, own]))
            for s, own in zip(self._sums, self._members.T, strict=True)
        ]
        ends = [name + end for name in ("alpha", "omega") for end in ("", "_lower", "_upper")]
        table = pd.DataFrame(rows, pd.Index(self.names, name="trait"), ["n_items", *ends])
        return table.assign(ave=self.ave, share=self.shares, reliability=self.reliability)

    @property
    def alpha(self) -> pd.Series:
        """Cronbach's α of each trait's sum score, by `scoring_key`. NaN with under two items.

        Examples:
            >>> bool(traits.alpha.between(0.7, 0.9).all())
            True
        """
        return self.scale_table["alpha"]

    @property
    def omega(self) -> pd.Series:
        """McDonald's ω of each trait's sum score, from one factor. NaN with under three items.

        Examples:
            >>> bool(traits.omega.between(0.7, 0.9).all())
            True
        """
        return self.scale_table["omega"]

    @cached_property
    def omega_hierarchical(self) -> float | None:
        """The share of the variance of the sum of all the items that a general factor explains.

        The factor is a bifactor or second-order solution's own, or else one above traits that all
        load 0.5 or more on it (Schmid and Leiman's transformation). Two traits must correlate 0.5.
        None without just one such factor.

        Examples:
            >>> traits.omega_hierarchical is None  # these two traits are unrelated
            True
        """
        if general := [*self._named("general"), *self._named("higher")]:
            structure = self._structure[:, self.names.index(general[0])]
            return general_share(self._analyzed, structure) if len(general) == 1 else None
        own = self._named("trait")
        above = second_order(self.correlations.loc[own, own].to_numpy())
        if above is None:
            return None
        return general_share(self._analyzed, self.loadings[own].to_numpy() @ above)

    @property
    def ave(self) -> pd.Series:
        """The average variance extracted: the mean squared loading of each trait's own items.

        Examples:
            >>> bool(traits.ave.between(0.4, 0.6).all())
            True
        """
        squares = (self.loadings**2).where(self._members & self.rotated.pattern.any(axis=0))
        return squares.mean().rename("ave")

    @cached_property
    def htmt(self) -> pd.DataFrame:
        """Heterotrait-monotrait ratios, trait × trait. Over 0.85, two scales are nearly one.

        NaN on the diagonal, for a trait with one item, and for traits that share an item.

        Examples:
            >>> bool(traits.htmt.loc["F1", "F2"] < 0.3)
            True
        """
        return self._by_trait(htmt(pearson(self._analyzed.codes), self._members))

    @cached_property
    def item_table(self) -> pd.DataFrame:
        """Each item in its trait's sum score: its correlation with the rest, and α without it.

        Examples:
            >>> list(traits.item_table.columns)
            ['trait', 'reversed', 'item_rest', 'alpha', 'alpha_without']
        """
        rows, items = {}, np.array(self.responses.items, dtype=object)
        for name in (*self._named("general"), *self._named("trait")):  # the narrower scale wins
            h = self.names.index(name)
            total, alpha = self._sums[h], self.alpha[name]
            figures = items[self._members[:, h]], total.signs, total.item_rest()
            for item, sign, rest, without in zip(*figures, total.alpha_without(), strict=True):
                rows[item] = (name, bool(sign < 0), rest, alpha, without)
        filled = [rows.get(item, ("", False, np.nan, np.nan, np.nan)) for item in items]
        columns = ["trait", "reversed", "item_rest", "alpha", "alpha_without"]
        return pd.DataFrame(filled, self.loadings.index, columns)

    def _named(self, role: str) -> list[str]:
        return [name for name in self.names if self.roles[name] == role]

    @cached_property
    def _analyzed(self) -> Responses:
        return analyzed(self.estimate, self.responses)

    @cached_property
    def _members(self) -> np.ndarray:
        """A mask of each sum score's items."""
        if self.estimate.structure:
            return self._stated()
        general = self._named("general")
        # In a bifactor solution, many an item has no group factor.
        key = self.key or homes(self.loadings[self._named("trait")], SALIENT if general else 0)
        own = [[n in general or key.get(i) == n for n in self.names] for i in self.responses.items]
        return np.array(own, dtype=bool)

    def _stated(self) -> np.ndarray:
        """A second-order factor's items are those of its traits. A method factor has no sum."""
        terms = summaries.parameter_table(self.estimate, self.responses)
        terms = terms[
            (terms["op"] == "=~") & (terms["status"] != "shrunk") & (terms["estimate"] != 0)
        ]
        below = {name: set(terms["rhs"][terms["lhs"] == name]) for name in self.names}
        for name in self._named("higher"):
            below[name] = set().union(*(below[lower] for lower in below[name]))
        below |= {name: set() for name in self._named("method")}
        return np.array([[i in below[name] for name in self.names] for i in self.responses.items])

    @property
    def _structure(self) -> np.ndarray:
        """Each item's correlation with each trait."""
        return self.rotated.pattern @ self.rotated.correlations

    @cached_property
    def _sums(self) -> list[SumScore]:
        columns = zip(self._members.T, self._structure.T, strict=True)
        return [SumScore(self._analyzed.take(columns=own), toward[own]) for own, toward in columns]

    @cached_property
    def _draws(self) -> TraitDraws | None:
        zeros = (
            None if self.key is None else keyed_zeros(self.key, self.responses.items, self.names)
        )
        return trait_draws(
            self.estimate,
            self.rotated,
            lambda loadings, axes: rotate(loadings, self.rotation, zeros=zeros, start=axes),
        )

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


def find_traits(
    estimate: Estimate, responses: Responses, rotation: str, key: Any, level: float = 0.9
) -> Traits:
    if rotation not in ROTATIONS:
        raise ValueError(f"Unknown rotation {rotation!r}. Choose from {', '.join(ROTATIONS)}.")
    if estimate.structure:
        names, own, rotated = summaries.model_traits(estimate, responses)
        if rotation != "oblimin" or (key is not None and read_key(key, responses.items) != own):
            raise ValueError(
                "A confirmatory fit has its model's traits, in fit.traits, and is not rotated. To "
                "rotate, fit without the model."
            )
        return Traits(estimate, responses, "confirmatory", own, names, rotated, level)
    loadings, _ = standardize(*parameters(estimate), estimate.link)
    k = loadings.shape[1]
    if key is None:
        if rotation == "target":
            raise ValueError("Rotating toward a target needs a key, which gives each item's trait.")
        names = [f"F{h + 1}" for h in range(k)]
        names = ["G", *names[:-1]] if rotation == "bifactor" and k > 1 else names
        rotated = arrange(loadings, rotation)
        return Traits(estimate, responses, rotation, None, names, rotated, level)

    key = read_key(key, responses.items)
    names = list(dict.fromkeys(key.values()))
    if len(names) != k:
        raise ValueError(
            f"The key has {len(names)} traits and the fit has {k}. To rotate toward the key, fit "
            f"with --dimensions {len(names)} (n_dimensions={len(names)} in Python)."
        )
    zeros = keyed_zeros(key, responses.items, names)
    rotated, order = order_and_sign(rotate(loadings, "target", zeros=zeros, starts=STARTS))
    return Traits(estimate, responses, "target", key, [names[h] for h in order], rotated, level)


def quantiles(level: float) -> tuple[float, float]:
    """The ends of a central interval."""
    if not isinstance(level, float) or not 0.5 <= level < 1:
        raise ValueError(f"level is a share from 0.5 to under 1, such as 0.95, and not {level!r}.")
    return round((1 - level) / 2, 12), round((1 + level) / 2, 12)
