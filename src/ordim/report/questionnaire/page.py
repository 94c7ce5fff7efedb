"""report.html: gathers what each section shows. The words are in the templates."""

from pathlib import PurePath
from typing import Any

import numpy as np

from ordim.posterior import item_fit, residuals
from ordim.posterior.fit import Fit
from ordim.posterior.parameters import parameters
from ordim.posterior.traits import SALIENT, Traits
from ordim.report.escaping import templates
from ordim.report.questionnaire import figures
from ordim.report.wording import counted, number
from ordim.selection.eigenvalues import count_leading, parallel_eigenvalues

LISTED = 10  # rows in the lists of the worst items and pairs
MANY_ANSWERS = 200_000  # past this, parallel analysis shuffles 20 times rather than 100


def render_page(fit: Fit, traits: Traits, summary: dict[str, Any]) -> str:
    environment = templates("ordim.report.questionnaire")
    environment.filters.update(number=_number, percent=_percent, counted=counted)
    environment.globals.update(
        zip=zip,
        SALIENT=SALIENT,
        LISTED=LISTED,
        ALPHA=item_fit.ALPHA,
        MIN_ANSWERS=item_fit.MIN_ANSWERS,
        MIN_TOGETHER=residuals.MIN_TOGETHER,
    )
    return environment.get_template("report.html").render(
        fit=fit,
        traits=traits,
        summary=summary,
        title=PurePath(summary["source"]).name if summary["source"] else "Questionnaire",
        dimensions=_dimensions(fit),
        groups=_loading_groups(traits),
        information=figures.information(traits.information()),
        cards=_item_cards(fit, traits),
        worded=not all(map(figures.are_short, fit.responses.categories)),
        tested=fit.item_fit.dropna().sort_values("rmsea", ascending=False, kind="stable"),
        pairs=_largest_residuals(fit),
        trace=figures.trace(fit.trace) if fit.trace is not None and fit.trace.size else None,
    )


def _dimensions(fit: Fit) -> dict[str, Any]:
    checked, k = fit.checked_responses, fit.n_dimensions
    shuffles = 20 if checked.codes.size > MANY_ANSWERS else 100
    observed, reference = parallel_eigenvalues(checked, seed=0, permutations=shuffles)
    parallel = count_leading(observed, reference)
    section: dict[str, Any] = {
        "shuffles": shuffles,
        "parallel": parallel,
        "eigenvalues": figures.eigenvalues(observed, reference, max(k, parallel, 7) + 3),
    }
    if fit.dimension_probabilities is not None:
        section["chosen"] = figures.probabilities(
            fit.dimension_probabilities, k, "number of traits"
        )
    if fit.detectable_posterior is not None and fit.n_detectable is not None:
        section["detectable"] = figures.probabilities(
            fit.detectable_posterior, fit.n_detectable, "number of detectable dimensions"
        )
    if fit.profile is not None and len(fit.profile):
        section["scree"] = figures.scree(fit.profile, k)
    return section


def _loading_groups(traits: Traits) -> list[dict[str, Any]]:
    """Items under the trait they load on most, strongest first; the weak ones come last."""
    pattern, k = traits.loadings.to_numpy(), len(traits.names)
    if not k:
        return []
    lower, upper = np.array(traits.loading_intervals or np.full((2, *pattern.shape), None))
    communalities = traits.communalities.to_numpy()
    sizes = np.abs(pattern).max(axis=1)
    homes = np.where(sizes >= SALIENT, np.abs(pattern).argmax(axis=1), k)
    groups: list[dict[str, Any]] = [{"name": name, "rows": []} for name in (*traits.names, None)]
    for j in np.argsort(-sizes, kind="stable"):
        row = {
            "item": traits.responses.items[j],
            "cells": np.column_stack([pattern[j], lower[j], upper[j]]).tolist(),
            "communality": communalities[j],
        }
        groups[homes[j]]["rows"].append(row)
    return groups


def _item_cards(fit: Fit, traits: Traits) -> list[dict[str, Any]]:
    """Each item's thresholds, and its curves along the trait that it loads on most."""
    slopes, (_, thresholds) = traits.slopes.to_numpy(), parameters(fit.estimate)
    rows = fit.threshold_table.itertuples()
    cards = []
    for j, item in enumerate(fit.responses.items):
        labels = fit.responses.categories[j]
        card: dict[str, Any] = {"item": item, "thresholds": [next(rows) for _ in labels[1:]]}
        if traits.names:
            h = np.abs(slopes[j]).argmax()
            card["trait"] = traits.names[h]
            card["chart"] = figures.category_curves(
                item, labels, traits.names[h], slopes[j, h], thresholds[j], fit.link
            )
        cards.append(card)
    return cards


def _largest_residuals(fit: Fit) -> list[tuple[str, str, float]]:
    matrix, items = fit.residual_correlations.to_numpy(), fit.responses.items
    first, second = np.nonzero(np.triu(~np.isnan(matrix)))
    largest = np.argsort(-np.abs(matrix[first, second]))[:LISTED]
    pairs = zip(first[largest], second[largest], strict=True)
    return [(items[a], items[b], matrix[a, b]) for a, b in pairs]


def _number(value: float | None, digits: int = 2) -> str:
    return number(value, digits)


def _percent(value: float) -> str:
    """A probability, never rounded to certainty."""
    return "over 99%" if value >= 0.995 else "under 1%" if value < 0.005 else f"{value:.0%}"
