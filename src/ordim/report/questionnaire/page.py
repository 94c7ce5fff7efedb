"""report.html: gathers what each section shows. The words are in the templates."""

from functools import cache
from pathlib import PurePath
from typing import Any

import numpy as np
from jinja2 import Environment
from markupsafe import Markup

from ordim.posterior.checks import residuals
from ordim.posterior.checks.indices import VARIANT
from ordim.posterior.fit import Fit
from ordim.posterior.scales.agreement import SALIENT
from ordim.posterior.scales.sums import SumScore
from ordim.report.escaping import templates
from ordim.report.questionnaire.convergence import AIMS
from ordim.report.questionnaire.figures import charts
from ordim.report.questionnaire.figures.chart import Chart
from ordim.report.questionnaire.figures.svg import to_svg
from ordim.report.questionnaire.manuscript.document import Document
from ordim.report.questionnaire.review import GUIDES, NAMED_ITEMS, Review
from ordim.report.wording import counted, listed, number, percent

CLOSE_CALL = 0.8  # as in the count's cautions, whose import would slow a saved fit's report
LISTED = 10  # rows in the lists of the worst items and pairs


@cache
def environment() -> Environment:
    pages = templates("ordim.report.questionnaire")
    pages.filters.update(
        number=lambda value, digits=2: number(value, digits),
        percent=percent,
        counted=counted,
        listed=listed,
        svg=lambda chart: Markup(to_svg(chart)),
    )
    pages.tests["known"] = lambda value: value is not None and not np.isnan(value)
    pages.globals.update(
        AIMS=AIMS,
        CLOSE_CALL=CLOSE_CALL,
        GUIDES=GUIDES,
        LISTED=LISTED,
        MIN_TOGETHER=residuals.MIN_TOGETHER,
        NAMED_ITEMS=NAMED_ITEMS,
        SALIENT=SALIENT,
        VARIANT=VARIANT,
    )
    return pages


def render_page(
    review: Review, summary: dict[str, Any], figures: dict[str, Chart], document: Document
) -> str:
    fit = review.fit
    template = environment().get_template("report.html")
    return template.render(
        review=review,
        fit=fit,
        traits=review.traits,
        summary=summary,
        title=PurePath(summary["source"]).name if summary["source"] else "Questionnaire",
        figures=figures | _sampler_charts(fit),
        document=document,
        rows=_loading_rows(review),
        keyed=_keyed_alphas(review),
        cards=_item_cards(review),
        worded=not all(map(charts.are_short, fit.responses.categories)),
        tested=fit.item_fit.dropna().sort_values("rmsea", ascending=False, kind="stable"),
        pairs=_largest_residuals(fit),
    )


def _sampler_charts(fit: Fit) -> dict[str, Chart]:
    figures = {}
    if fit.detectable_posterior is not None and fit.n_detectable is not None:
        figures["detectable"] = charts.probabilities(
            fit.detectable_posterior, fit.n_detectable, "Number of detectable dimensions"
        )
    if fit.profile is not None and len(fit.profile):
        figures["shares"] = charts.shares(fit.profile, fit.n_dimensions)
    if fit.trace is not None and fit.trace.size:
        figures["trace"] = charts.trace(fit.trace)
    return figures


def _loading_rows(review: Review) -> dict[str, tuple[list[list[float]], float]]:
    """For each item, each loading with its interval, and the communality."""
    traits = review.traits
    pattern = traits.loadings.to_numpy()
    lower, upper = np.array(traits.loading_intervals or np.full((2, *pattern.shape), None))
    cells = np.stack([pattern, lower, upper], axis=2)
    cells = cells[:, np.isin(traits.names, review.measured)].tolist()
    rows = zip(cells, traits.communalities, strict=True)
    return dict(zip(traits.responses.items, rows, strict=True))


def _keyed_alphas(review: Review) -> list[float]:
    """Of the key's scales as they were written, which need not be the traits."""
    responses = review.fit._analyzed
    members = (np.isin(responses.items, scale.items) for scale in review.scales)
    return [SumScore(responses.take(columns=own)).alpha().value for own in members]


def _item_cards(review: Review) -> list[dict[str, Any]]:
    """Each item's curves, and its thresholds on the same scale. With no trait, on the link's."""
    curves, column = review.curves(), "location" if review.traits.names else "threshold"
    places = iter(review.thresholds[column])
    responses = review.fit.responses
    return [
        {
            "item": item,
            "labels": labels,
            "chart": curves[item]() if curves else None,
            "thresholds": [next(places) for _ in labels[1:]],
        }
        for item, labels in zip(responses.items, responses.categories, strict=True)
    ]


def _largest_residuals(fit: Fit) -> list[tuple[str, str, float]]:
    matrix, items = fit.residual_correlations.to_numpy(), fit.responses.items
    first, second = np.nonzero(np.triu(~np.isnan(matrix)))
    largest = np.argsort(-np.abs(matrix[first, second]))[:LISTED]
    pairs = zip(first[largest], second[largest], strict=True)
    return [(items[a], items[b], matrix[a, b]) for a, b in pairs]
