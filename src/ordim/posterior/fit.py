"""What `ordim.fit` returns: estimates, and the ways to interpret, check and report them."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ordim.model.likelihood import standardize
from ordim.model.responses import Responses
from ordim.posterior import storage
from ordim.posterior.checks import solutions
from ordim.posterior.checks.indices import fit_indices
from ordim.posterior.checks.item_fit import item_fit
from ordim.posterior.checks.least_squares import Structure
from ordim.posterior.checks.residuals import known_polychorics, style_loadings, with_style
from ordim.posterior.checks.respondents import analyzed
from ordim.posterior.checks.sampling import Polychorics, sample_polychorics
from ordim.posterior.estimates import Estimates
from ordim.posterior.key import read_key
from ordim.posterior.models import summaries
from ordim.posterior.scales import advice, agreement
from ordim.posterior.scales.validity import describe, sampling_adequacy
from ordim.posterior.traits import Traits, find_traits
from ordim.selection.eigenvalues import pearson

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Checks of fit use everyone, or as many respondents as these allow, whichever is more.
CHECKED_RESPONDENTS = 5000
CHECKED_ANSWERS = 2_000_000


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Estimates):
    """The model P(Y ≤ t) = F(γ_t − z'β), fitted to `responses`: what `ordim.fit` returns.

    `loadings`, `thresholds` and `scores` are unrotated, on the link's own scale: `rotate` gives
    the traits to interpret. What the method does not give is None. The examples of the methods
    and properties go on from the one below.

    Attributes:
        estimate: The `Estimate` that the method returned, in plain arrays.
        responses: The answers that were fitted.
        method: The method's name.
        settings: The settings that were given, and the seed. They repeat the fit, as in
            `ordim.fit(fit.responses, method=fit.method, **fit.settings)`.

    Examples:
        >>> import ordim
        >>> data = ordim.simulate(n=500, q=12, k0=2, seed=1, loadings=(0.8, 1.2))
        >>> fit = ordim.fit(data.responses, seed=1)
        >>> fit
        Fit(calibrated, Responses(500 respondents, 12 items), n_dimensions=2)
    """

    @cached_property
    def traits(self) -> Traits:
        """The traits to interpret: a confirmatory model's own, or else those of `rotate()`.

        Examples:
            >>> fit.traits
            Traits(oblimin: F1, F2)
        """
        return self.rotate()

    def rotate(self, rotation: str = "oblimin", *, key: Any = None, level: float = 0.9) -> Traits:
        """Rotate the loadings to traits that can be interpreted. A confirmatory fit keeps its own.

        Args:
            rotation: "oblimin", "geomin" or "promax", which let traits correlate; "varimax"; or
                "bifactor", for a general factor G and uncorrelated group factors. With a `key` the
                rotation is always "target".
            key: The trait that each item was written for, to rotate toward. It is a CSV file or a
                table with the columns item and trait, or a mapping of item to trait or of trait to
                items. An item outside the key loads freely.
            level: What the intervals cover, such as 0.95.

        Returns:
            `Traits`, the largest first. They are named by the key, or else F1, F2, ...

        Raises:
            ValueError: If the rotation is unknown, or is "target" with no key. If the key cannot be
                read, gives an item two traits, or has more or fewer traits than `n_dimensions`.
                If a confirmatory fit is given another rotation or key.
            OSError: If the key's file cannot be opened.

        Examples:
            >>> fit.rotate("varimax")
            Traits(varimax: F1, F2)
            >>> items = fit.responses.items
            >>> sorted(fit.rotate(key={"calm": items[:6], "warm": items[6:]}).names)
            ['calm', 'warm']
        """
        return find_traits(self.estimate, self.responses, rotation, key, level)

    @cached_property
    def checked_responses(self) -> Responses:
        """The respondents behind `item_fit`, `residual_correlations` and `fit_indices`.

        They are everyone, or a fixed sample of a large file: 5,000 respondents or 2 million
        answers, whichever is more. Straight-liners that the fit set aside are left out.

        Examples:
            >>> fit.checked_responses
            Responses(500 respondents, 12 items)
        """
        n, q = self._analyzed.shape
        size = max(CHECKED_RESPONDENTS, CHECKED_ANSWERS // q)
        if n <= size:
            return self._analyzed
        return self._analyzed.take(np.random.default_rng(0).choice(n, size, replace=False))

    @cached_property
    def item_fit(self) -> pd.DataFrame:
        """A score test of each item's curves against its answers, `flagged` where p < 0.01.

        The test is NaN for an item with under 50 answers, and in a fit with no traits.

        Examples:
            >>> list(fit.item_fit.columns)
            ['n', 'chi_square', 'df', 'p_value', 'rmsea', 'flagged']
        """
        return item_fit(self.checked_responses, *with_style(self.estimate, self._style), self.link)

    @cached_property
    def residual_correlations(self) -> pd.DataFrame:
        """Polychoric less implied correlations, item × item.

        NaN on the diagonal, where under 20 answered both items, and for an item that is constant.

        Examples:
            >>> fit.residual_correlations.shape
            (12, 12)
        """
        residuals = self._residuals - self._style @ self._style.T
        return pd.DataFrame(residuals, self._items, self.responses.items)

    @property
    def srmr(self) -> float | None:
        """The root mean square of the residual correlations that are known. None if none is.

        Examples:
            >>> fit.srmr < 0.08
            True
        """
        squares = self.residual_correlations.to_numpy() ** 2
        return None if np.isnan(squares).all() else float(np.sqrt(np.nanmean(squares)))

    @cached_property
    def fit_indices(self) -> dict[str, float]:
        """CFI, TLI, RMSEA with its 90% interval, χ² and SRMR. NaN where there is nothing to test.

        All but the SRMR are those of WLSMV, which lavaan calls `cfi.scaled` and so on: the model is
        refitted to the polychoric correlations, each from those who answered both items. Where the
        fit kept acquiescence out of the traits, the model has one more factor for it.

        Examples:
            >>> list(fit.fit_indices)
            ['cfi', 'tli', 'rmsea', 'rmsea_lower', 'rmsea_upper', 'chi_square', 'df', 'p_value', ...
            >>> fit.fit_indices["cfi"] > 0.95 and fit.fit_indices["srmr"] < 0.08
            True
        """
        if self.estimate.structure:
            model, theta = summaries.correlation_model(self.estimate, self.responses)
            structure = Structure(theta, model.implied, model.jacobian)
        else:
            loadings, _ = standardize(*with_style(self.estimate, self._style), self.link)
            structure = Structure.exploratory(loadings)
        indices, _ = fit_indices(structure, self._polychorics)
        return indices | {"srmr": np.nan if self.srmr is None else self.srmr}

    @property
    def kmo(self) -> float:
        """Kaiser, Meyer and Olkin's measure of sampling adequacy, from Pearson correlations.

        NaN where those are not positive definite, as with more items than respondents.

        Examples:
            >>> fit.kmo > 0.7
            True
        """
        return self._adequacy[0]

    @cached_property
    def item_statistics(self) -> pd.DataFrame:
        """Each item's answers, in their own codes, and its own `kmo`.

        `kurtosis` is 0 for a normal variable. `floor` and `ceiling` are the end categories' shares.

        Examples:
            >>> list(fit.item_statistics.columns)
            ['n', 'missing', 'mean', 'sd', 'skewness', 'kurtosis', 'floor', 'ceiling', 'kmo']
        """
        return describe(self._analyzed).assign(kmo=self._adequacy[1])

    @cached_property
    def modifications(self) -> pd.DataFrame | None:
        """The loadings and residual pairs that a confirmatory model lacks and the data ask for.

        The likeliest comes first, with its `expected` value. None for an exploratory fit.

        Examples:
            >>> wrong = ordim.fit(data, model="A =~ I1 + I2 + I3 + I7 + I8", seed=1)
            >>> wrong.modifications.loc[0, ["lhs", "op", "rhs"]].tolist()
            ['I7', '~~', 'I8']
        """
        if not self.estimate.structure:
            return None
        return summaries.modifications(self.estimate, self.responses)

    def solutions(
        self, counts: Sequence[int] | None = None, traits: Traits | None = None
    ) -> pd.DataFrame:
        """This solution beside its rivals, which are fitted by least squares and oblimin.

        A confirmatory model has no row: all are exploratory, to set against its `fit_indices`.

        Args:
            counts: The rivals' numbers of traits. By default the probable ones, the levels and the
                neighbours.
            traits: The traits whose merges and splits are told. By default, `traits`.

        Returns:
            A row for each count: its probability, its fit, the share of variance `explained`, the
            items that load 0.3 or more on its `smallest` factor, and the `change` from this one.

        Raises:
            ValueError: If a count is not between 1 and the number of items.

        Examples:
            >>> fit.solutions([1])["cfi"].idxmax().item()
            2
        """
        traits, q = traits or self.traits, self.responses.n_items
        own = traits.loadings[traits.substantive]
        if counts is None:
            counts = solutions.rival_counts(self.estimate, own.shape[1], q, ())
        if any(count not in range(1, q) for count in counts):
            raise ValueError(f"Each count must be a whole number from 1 to {q - 1}.")
        rows = {}
        if not self.estimate.structure:
            rows[self.n_dimensions] = solutions.describe(self.fit_indices, traits.shares.sum(), own)
        for count in set(counts) - set(rows) if len(self._polychorics.values) else ():
            row, other = solutions.explore(self._polychorics, int(count), self._items, self._style)
            rows[count] = row | {"change": solutions.change(own, other)}
        index = pd.Index(list(rows), name="n_dimensions")
        table = pd.DataFrame(list(rows.values()), index, solutions.COLUMNS)
        if (known := self.dimension_probabilities) is not None:
            table["probability"] = known.reindex(index, fill_value=0)
        return table.sort_index()

    def compare_key(self, key: Any = None) -> pd.DataFrame:
        """What became of each scale of a key, in the factors that oblimin finds without it.

        Args:
            key: As for `rotate`, with any number of traits. By default, a confirmatory model's, or
                the one that names such as A1, A2, C1 suggest.

        Returns:
            A row for each scale: its `items`, the `verdict` ("found", "merged", "split" or
            "scattered"), its `factors`, and its `strays`, each with the factor that it went to.

        Raises:
            ValueError: If the key cannot be read, or there is none and the names suggest none.

        Examples:
            >>> items = fit.responses.items
            >>> key = {"calm": items[:3], "cool": items[3:6], "warm": items[6:]}
            >>> fit.compare_key(key)["verdict"].tolist()
            ['merged', 'merged', 'found']
        """
        if not (scales := self._scales(key)):
            raise ValueError("The items' names suggest no scales. Give a key of item and trait.")
        return pd.DataFrame(map(asdict, scales)).set_index("name").rename_axis("scale")

    def item_advice(self, traits: Traits | None = None, key: Any = None) -> pd.DataFrame:
        """The weak, stray, cross-loading, redundant and misfitting items, the gravest first.

        Args:
            traits: By default, `traits`.
            key: For the strays, as in `compare_key`. By default, that of `traits`.

        Returns:
            A row for each such item: its `faults`, the `evidence`, a `severity` from 1, and its
            `trait`'s `alpha` with and without it.

        Examples:
            >>> fit.item_advice().empty
            True
        """
        traits, faults = traits or self.traits, []
        if traits.names:
            key = traits.key if key is None and traits.rotation == "target" else key
            strays = agreement.stray_words(self._scales(key))
            faults = [
                *advice.loading_faults(traits.loadings, traits.substantive, strays),
                *advice.redundancies(
                    self._polychorics,
                    self.residual_correlations,
                    traits.item_table.join(traits.communalities),
                    advice.facets(self.estimate),
                ),
                *advice.misfits(self.item_fit),
            ]
        return advice.ranked(faults, traits.item_table)

    def summary(self, *, rotation: str = "oblimin", key: Any = None) -> str:
        """What `ordim fit` prints: the count, the fit, the reliabilities, the findings, the doubts.

        Args:
            rotation: As for `rotate`.
            key: As for `report`.

        Returns:
            Text, which shows without quotation marks.

        Examples:
            >>> fit.summary()
            Dimensions: 2, with probability ...
        """
        from ordim.report.questionnaire.notebook import summary_text

        return summary_text(self, rotation, key)

    def report(
        self,
        folder: str | PathLike[str],
        *,
        rotation: str = "oblimin",
        key: Any = None,
        level: float = 0.9,
        figures: str = "svg",
    ) -> Path:
        """Write what `ordim fit` writes: the page, the manuscript, tables, figures and the fit.

        Args:
            folder: It is made if need be. The files of an earlier report are replaced.
            rotation: As for `rotate`.
            key: It is compared with the data, and rotated toward if it has as many traits.
            level: What the intervals cover, such as 0.95.
            figures: The format of the figures' files: "svg", "pdf" or "png".

        Returns:
            The path of report.html.

        Raises:
            ValueError: If the folder cannot be written, or a file that ordim did not write, or a
                manuscript that has been edited, would be replaced.

        Examples:
            >>> fit.report("my_report").name
            'report.html'
        """
        from ordim.report.questionnaire.folder import REPORT, write_results

        write_results(self, folder, rotation=rotation, key=key, level=level, figures=figures)
        return Path(folder, REPORT)

    def plot(
        self,
        kind: str = "loadings",
        *,
        item: str | None = None,
        traits: Traits | None = None,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """Draw one of the report's figures with Matplotlib.

        Args:
            kind: "loadings", "scree" (with parallel analysis), "probabilities" of each count,
                "levels", "information", or the category "curves" of one item.
            item: The item, for "curves".
            traits: By default, `traits`.
            ax: Where to draw. By default, in a new figure of pyplot's.

        Returns:
            The axes.

        Raises:
            ValueError: If the kind or the item is unknown, or this fit has nothing of that kind.

        Examples:
            >>> from matplotlib.figure import Figure
            >>> fit.plot("scree", ax=Figure().subplots()).get_ylabel()
            'Eigenvalue'
        """
        from ordim.report.questionnaire.notebook import plot

        return plot(self, kind, item, traits, ax)

    def save(self, folder: str | PathLike[str]) -> None:
        """Write the fit, the answers included, to `folder`/fit.npz, for `ordim.load`.

        Args:
            folder: It is made if need be. A fit that is already there is replaced.

        Raises:
            OSError: If the folder cannot be written.

        Examples:
            >>> fit.save("my_fit")
            >>> ordim.load("my_fit").settings
            {'seed': 1}
        """
        storage.write(Path(folder), self.estimate, self.responses, self.method, self.settings)

    @cached_property
    def _analyzed(self) -> Responses:
        return analyzed(self.estimate, self.responses)

    @cached_property
    def _correlations(self) -> np.ndarray:
        return known_polychorics(self.checked_responses)

    @cached_property
    def _residuals(self) -> np.ndarray:
        return self._correlations - summaries.implied_correlations(self.estimate)

    @cached_property
    def _style(self) -> np.ndarray:
        return style_loadings(self.estimate, self._residuals)

    @cached_property
    def _polychorics(self) -> Polychorics:
        return sample_polychorics(self.checked_responses, self._correlations)

    @cached_property
    def _adequacy(self) -> tuple[float, np.ndarray]:
        return sampling_adequacy(pearson(self._analyzed.codes))

    def _scales(self, key: Any) -> list[agreement.Scale]:
        items = self.responses.items
        key = self._own_key() if key is None else read_key(key, items)
        return agreement.compare(key, self._unsteered) if self._unsteered.shape[1] else []

    def _own_key(self) -> dict[str, str]:
        if key := self.traits.key:
            return {item: name for item, name in key.items() if name in self.traits.substantive}
        return agreement.key_from_names(self.responses.items) or {}

    @cached_property
    def _unsteered(self) -> pd.DataFrame:
        """The loadings of as many factors as there are traits, found with no key or model."""
        if not self.estimate.structure:
            return self.traits.loadings
        k, q = len(self.traits.substantive), self.responses.n_items
        if k in solutions.rival_counts(self.estimate, k, q, ()) and len(self._polychorics.values):
            return solutions.explore(self._polychorics, k, self._items, self._style)[1]
        return pd.DataFrame(index=self._items)

    def _repr_html_(self) -> str:
        from ordim.report.questionnaire.notebook import summary_html

        return summary_html(self)

    def __repr__(self) -> str:
        return f"Fit({self.method}, {self.responses!r}, n_dimensions={self.n_dimensions})"


def load(folder: str | PathLike[str]) -> Fit:
    """Read what `Fit.save` or `ordim fit` wrote.

    Args:
        folder: The folder that holds fit.npz, or that file itself.

    Returns:
        The `Fit`, with its answers and draws.

    Raises:
        ValueError: If there is no saved fit, it is damaged, or its format needs a newer ordim.

    Examples:
        >>> import ordim
        >>> data = ordim.simulate(n=500, q=12, k0=2, seed=1, loadings=(0.8, 1.2))
        >>> ordim.fit(data.responses, n_dimensions=2, seed=1).save("my_fit")
        >>> ordim.load("my_fit")
        Fit(fast, Responses(500 respondents, 12 items), n_dimensions=2)
    """
    return Fit(*storage.read(Path(folder)))
