"""All that the page, the manuscript, the summary and the terminal say about one fit."""

from collections import Counter
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from ordim.posterior.checks.solutions import rival_counts
from ordim.posterior.fit import Fit
from ordim.posterior.key import facet_names, item_texts, read_key
from ordim.posterior.models.summaries import parameter_table
from ordim.posterior.parameters import parameters, threshold_table
from ordim.posterior.scales import agreement
from ordim.posterior.traits import Traits, quantiles
from ordim.report.questionnaire.convergence import Convergence, judge
from ordim.report.questionnaire.figures import charts
from ordim.report.questionnaire.figures.chart import Chart
from ordim.report.questionnaire.figures.levels import Cluster, arrange_levels, level_chart
from ordim.report.wording import counted, listed
from ordim.selection import eigenvalues

MANY_ANSWERS = 200_000  # past this, parallel analysis shuffles 20 times rather than 100
NAMED_ITEMS = 5  # on the first screen
# For each index, the usual guide (Hu and Bentler, 1999), and the sign of the better direction.
GUIDES = {"cfi": (0.95, 1), "tli": (0.95, 1), "rmsea": (0.06, -1), "srmr": (0.08, -1)}
ROLES = {"general": "general", "method": "method", "higher": "second-order"}
FIGURES = ("loadings", "scree", "probabilities", "levels", "information")


class Review:
    """Each part is computed when it is first asked for."""

    def __init__(self, fit: Fit, traits: Traits, key: Any = None) -> None:
        self.fit, self.traits = fit, traits
        self.texts = item_texts(key, fit.responses)
        self.facets = facet_names(key, fit.responses.items)
        self.confirmatory = bool(fit.estimate.structure)
        self.rotated = len(traits.names) > 1 and not self.confirmatory
        self.correlated = bool(np.abs(np.tril(traits.correlations, -1)).max(initial=0) > 1e-6)
        self.given_key = traits.key if traits.rotation == "target" else None
        if key is not None:
            self.given_key = read_key(key, fit.responses.items)
        self.key = self.given_key or fit._own_key()
        self.source = "key" if self.given_key else "model" if self.confirmatory else "names"

    @classmethod
    def of(
        cls, fit: Fit, rotation: str = "oblimin", key: Any = None, level: float = 0.9
    ) -> "Review":
        """A key with another number of traits than the fit is compared, and not rotated to."""
        toward = None if key is None else read_key(key, fit.responses.items)
        if fit.estimate.structure or (toward and len(set(toward.values())) != fit.n_dimensions):
            toward = None
            rotation = "oblimin" if rotation in ("target", "confirmatory") else rotation
        if (rotation, toward, level) == ("oblimin", None, 0.9):
            return cls(fit, fit.traits, key)
        return cls(fit, fit.rotate(rotation, key=toward, level=level), key)

    @cached_property
    def warnings(self) -> list[str]:
        if not self.given_key or self.traits.key:
            return list(self.fit.warnings)
        expected = len(set(self.given_key.values()))
        unused = (
            f"The traits were not rotated toward the key: it names {expected}, and the fit has "
            f"{self.fit.n_dimensions}. The rotation is {self.traits.rotation}. To rotate toward "
            f"the key, add --dimensions {expected}."
        )
        return [*self.fit.warnings, unused]

    @cached_property
    def free(self) -> Traits:
        """The solution that no key has steered, and in which each item has one trait."""
        steered = self.traits.key or self.traits.rotation == "bifactor"
        return self.fit.traits if steered else self.traits

    @cached_property
    def scales(self) -> list[agreement.Scale]:
        if self.confirmatory or self.free is not self.traits or not self.free.names:
            return self.fit._scales(self.given_key)
        return agreement.compare(self.key, self.free.loadings)

    @cached_property
    def weak(self) -> dict[str, list[str]]:
        """A confirmatory fit has its own warnings for these."""
        return {} if self.confirmatory else agreement.weak_factors(self.free.loadings)

    @cached_property
    def terms(self) -> pd.DataFrame | None:
        """`Fit.parameters`, with the traits' level of interval."""
        if not self.confirmatory:
            return None
        return parameter_table(self.fit.estimate, self.fit.responses, quantiles(self.traits.level))

    @property
    def further_terms(self) -> pd.DataFrame | None:
        """Second-order loadings and residual correlations, which no other table shows."""
        if (terms := self.terms) is None:
            return None
        return terms[terms["rhs"].isin(self.fit.responses.items) == (terms["op"] == "~~")]

    @property
    def found_pairs(self) -> list[str]:
        """The residual correlations that the search for local dependence added."""
        terms = self.terms
        found = [] if terms is None else terms[terms["status"] == "found"].itertuples()
        return [f"{term.lhs} with {term.rhs}" for term in found]

    @cached_property
    def measured(self) -> list[str]:
        """The factors on which items load: all but the second-order ones."""
        return [name for name, role in self.traits.roles.items() if role != "higher"]

    @property
    def extras(self) -> list[str]:
        """The factors that are no traits, as in "a general factor"."""
        counts = Counter(ROLES[role] for role in self.traits.roles.values() if role != "trait")
        return [
            f"a {kind} factor" if n == 1 else f"{n} {kind} factors" for kind, n in counts.items()
        ]

    @property
    def headline(self) -> str:
        count = len(self.traits.substantive)
        return counted(count, "trait") if count else "No common trait"

    @cached_property
    def labels(self) -> dict[str, str]:
        """For traits with no name of their own, the scales that they hold, and any weakness."""
        if self.confirmatory or self.free is not self.traits:
            return {name: ROLES[role] for name, role in self.traits.roles.items() if role in ROLES}
        words = {
            name: [scale.name for scale in self.scales if name in scale.factors]
            for name in self.traits.names
        }
        labels = {name: listed(own, 3) for name, own in words.items() if own}
        return labels | {name: f"{labels.get(name, '')} (weak)".strip() for name in self.weak}

    @cached_property
    def convergence(self) -> Convergence | None:
        return judge(self.fit)

    @cached_property
    def advice(self) -> pd.DataFrame:
        return self.fit.item_advice(self.traits, self.given_key)

    @cached_property
    def short_of_guides(self) -> list[str]:
        """The indices that miss their guides, as they are printed."""
        figures = {name: round(self.fit.fit_indices[name], 3) for name in GUIDES}
        return [name for name, (at, sign) in GUIDES.items() if sign * (figures[name] - at) < 0]

    @property
    def sampled(self) -> bool:
        """Whether the checks of fit and the other rules use only a sample."""
        return len(self.fit.checked_responses) < len(self.fit._analyzed)

    @property
    def shuffles(self) -> int:
        return 20 if self.fit.checked_responses.codes.size > MANY_ANSWERS else 100

    @cached_property
    def eigenvalues(self) -> tuple[np.ndarray, np.ndarray]:
        checked = self.fit.checked_responses
        return eigenvalues.parallel_eigenvalues(checked, seed=0, permutations=self.shuffles)

    @cached_property
    def rules(self) -> dict[str, int]:
        """What the other rules choose."""
        checked = self.fit.checked_responses
        return {
            "parallel analysis": eigenvalues.count_leading(*self.eigenvalues),
            "MAP": eigenvalues.minimum_average_partial(checked).n_dimensions,
            "the empirical Kaiser criterion": eigenvalues.empirical_kaiser(checked).n_dimensions,
        }

    @cached_property
    def solutions(self) -> pd.DataFrame:
        source = "the items' names" if self.source == "names" else f"the {self.source}"
        rules = {source: len(set(self.key.values()))} if self.key else {}
        rules |= self.rules
        traits = self.free if self.traits.rotation == "bifactor" else self.traits
        k, q = len(traits.substantive), self.fit.responses.n_items
        counts = rival_counts(self.fit.estimate, k, q, rules.values())
        table = self.fit.solutions(counts, traits)
        backers = [", ".join(name for name in rules if rules[name] == k) for k in table.index]
        return table.assign(chosen_by=backers)

    @property
    def has_rivals(self) -> bool:
        return len(self.solutions) > (0 if self.confirmatory else 1)

    @cached_property
    def groups(self) -> dict[str, list[str]]:
        """The items of each trait, in the order of the tables: the strongest first."""
        owners, sizes = self.traits.item_table["trait"], self.traits.loadings.abs()
        groups = {
            name: list(sizes.loc[owners == name, name].sort_values(ascending=False).index)
            for name in self.traits.names
        }
        groups[""] = list(owners.index[owners == ""])
        return {name: items for name, items in groups.items() if items}

    @property
    def sorted_loadings(self) -> pd.DataFrame:
        items = [item for own in self.groups.values() for item in own]
        return self.traits.loadings.loc[items, self.measured]

    @cached_property
    def thresholds(self) -> pd.DataFrame:
        """`Fit.threshold_table`, and each threshold as a level of its item's main trait."""
        responses = self.fit.responses
        table = threshold_table(self.fit.estimate, responses, quantiles(self.traits.level))
        if not self.traits.names:
            return table.assign(trait="", location=np.nan)
        names, _, places = charts.locations(self.traits)
        sizes = responses.n_categories - 1
        used = np.arange(places.shape[1]) < sizes[:, None]
        return table.assign(trait=np.repeat(names, sizes), location=places[used])

    @cached_property
    def levels(self) -> dict[int, list[Cluster]]:
        """Empty unless there are several."""
        clusters = self.fit.level_clusters
        if clusters is None or clusters.shape[1] < 2:
            return {}
        namings = [self.key, self.facets, agreement.homes(self.traits.loadings)]
        return arrange_levels(clusters, namings)

    @cached_property
    def figures(self) -> dict[str, Callable[[], Chart]]:
        """Those of `FIGURES` that this fit has."""
        fit, k = self.fit, self.fit.n_dimensions
        chances = fit.dimension_probabilities

        def scree() -> Chart:
            shown = max(k, eigenvalues.count_leading(*self.eigenvalues), 7) + 3
            return charts.scree(*self.eigenvalues, shown)

        figures: dict[str, Callable[[], Chart]] = {"scree": scree}
        if k:
            figures["loadings"] = lambda: charts.heatmap(self.sorted_loadings)
            figures["information"] = lambda: charts.information(
                self.traits.information()[self.measured]
            )
        if chances is not None:
            figures["probabilities"] = lambda: charts.probabilities(chances, k, "Number of traits")
        if self.levels:
            figures["levels"] = lambda: level_chart(self.levels)
        return figures

    def curves(self) -> dict[str, Callable[[], Chart]]:
        """For each item, its categories' curves along its main trait."""
        responses, estimate = self.fit.responses, self.fit.estimate
        if not self.traits.names:
            return {}
        names, slopes, _ = charts.locations(self.traits)
        parts = responses.items, responses.categories, names, slopes, parameters(estimate)[1]
        return {
            own[0]: partial(charts.category_curves, *own, estimate.link)
            for own in zip(*parts, strict=True)
        }
