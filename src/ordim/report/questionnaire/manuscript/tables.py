"""The manuscript's tables, in the order in which its text cites them."""

from typing import Any

import numpy as np
import pandas as pd

from ordim.posterior.scales.agreement import SALIENT
from ordim.report.questionnaire.manuscript.document import Line, Run, Table, line, paragraph
from ordim.report.questionnaire.review import GUIDES, Review
from ordim.report.wording import ABSENT, apa, number

ROTATED = {
    "oblimin": "rotated by direct oblimin",
    "geomin": "rotated by oblique geomin (ε = .01)",
    "varimax": "rotated by varimax",
    "promax": "rotated by promax (power 4)",
    "bifactor": "rotated by orthogonal bi-quartimin",
    "target": "rotated obliquely toward the scoring key",
}
HEAD_LETTERS = 64  # across the loadings' heads; longer names are numbered and told in the note


def tables(review: Review) -> dict[str, Table]:
    made, traits = {"items": _items(review)}, review.traits
    if review.has_rivals:
        made["solutions"] = _solutions(review)
    if traits.names:
        made["loadings"] = _loadings(review)
        if review.further_terms is not None and len(review.further_terms):
            made["terms"] = _terms(review.further_terms, traits.level)
        made["reliability"] = _reliability(review)
    if review.correlated:
        made["correlations"] = _correlations(review)
    return made


def _items(review: Review) -> Table:
    figures = review.fit.item_statistics.join(review.traits.item_table["item_rest"])
    rows = [
        _cells(
            row.Index,
            f"{row.n:,}",
            *(number(value, 2) for value in (row.mean, row.sd, row.skewness, row.kurtosis)),
            apa(row.item_rest),
        )
        for row in figures.itertuples()
    ]
    header = [*map(line, ("Item", "*n*", "*M*", "*SD*", "Skewness", "Kurtosis", "*r*~ir~"))]
    note = line(
        "Answers are as coded, before any reversal. Kurtosis is excess kurtosis. *r*~ir~ = "
        "correlation with the sum of the other items of the scale, after reversal."
    )
    if review.fit.responses.edges:
        note += line(" A continuous item's answers are replaced by the means of their intervals.")
    return Table("Descriptive Statistics of the Items", header, rows, note)


def _solutions(review: Review) -> Table:
    table = review.solutions
    rows = [
        _cells(
            row.Index,
            *(apa(value, 3) for value in (row.cfi, row.tli, row.rmsea, row.srmr)),
            f"{100 * row.explained:.1f}",
            row.smallest,
        )
        for row in table.itertuples()
    ]
    if review.confirmatory:
        own = (apa(review.fit.fit_indices[name], 3) for name in GUIDES)
        rows.insert(0, _cells("Model", *own, f"{100 * review.traits.shares.sum():.1f}", ABSENT))
    header = _cells("Factors", "CFI", "TLI", "RMSEA", "SRMR", "% variance", "Smallest factor")
    note = line(
        "The rivals of the reported solution are exploratory, fitted by diagonally weighted least "
        "squares and rotated by oblimin. Smallest factor = its number of items with a primary "
        "loading of at least {}.",
        apa(SALIENT),
    )
    return Table("Fit of Solutions With Different Numbers of Factors", header, rows, note)


def _loadings(review: Review) -> Table:
    traits, loadings = review.traits, review.sorted_loadings
    turned, communalities = traits.item_table["reversed"], traits.communalities
    rows = []
    for item, values in zip(loadings.index, loadings.to_numpy(), strict=True):
        name = f"{item}. {review.texts[item]}" if item in review.texts else item
        name += " (R)" * bool(turned[item]) + " †" * (item in traits.remarks)
        cells = [[Run(apa(x) if x else "", "bold" * bool(abs(x) >= SALIENT))] for x in values]
        rows.append([[Run(name)], *cells, [Run(apa(communalities[item]))]])
    shares = traits.shares[review.measured]
    rows.append(_cells("% variance", *(f"{100 * share:.1f}" for share in shares), ""))
    heads, legend = _heads(review.measured, HEAD_LETTERS // (2 if review.texts else 1))
    rotated = f", {ROTATED[traits.rotation]}" if review.rotated else ""
    note = [
        line("Standardized loadings{}. Those of {} or more are in bold.", rotated, apa(SALIENT)),
        *[line("Blanks were fixed at zero.")] * bool((loadings == 0).any(axis=None)),
        *legend,
        line("*h*² = communality."),
        *[line("(R) = reverse-scored in the sum score.")] * bool(turned.any()),
        *(line("† {}: {}", item, remark) for item, remark in traits.remarks.items()),
    ]
    header = [line("Item"), *heads, line("*h*²")]
    return Table("Factor Loadings", header, rows, paragraph(note))


def _terms(terms: pd.DataFrame, level: float) -> Table:
    def name(term: Any) -> str:
        words = f"{term.rhs} on {term.lhs}" if term.op == "=~" else f"{term.lhs} with {term.rhs}"
        return words + {"found": " (added)", "fixed": " (fixed)"}.get(term.status, "")

    rows = [
        _cells(name(term), apa(term.estimate), apa(term.sd), _interval(term.lower, term.upper))
        for term in terms.itertuples()
    ]
    kinds = {
        "=~": ("Second-Order Loadings", "On = a factor's loading on a second-order factor."),
        "~~": ("Residual Correlations", "With = the correlation of two items' residuals."),
    }
    titles, notes = zip(*(kinds[op] for op in terms["op"].unique()), strict=True)
    added = " Added = found in these data, and not stated in advance."
    note = line(
        "Standardized posterior means and standard deviations. CrI = credible interval. {}{}",
        " ".join(notes),
        added * bool((terms["status"] == "found").any()),
    )
    header = [*map(line, ("Term", "Estimate", "*SD*")), line("{}% CrI", f"{100 * level:g}")]
    return Table(" and ".join(titles), header, rows, note)


def _reliability(review: Review) -> Table:
    traits = review.traits
    rows = [
        _cells(
            row.Index,
            row.n_items,
            apa(row.alpha),
            _interval(row.alpha_lower, row.alpha_upper),
            apa(row.omega),
            _interval(row.omega_lower, row.omega_upper),
            apa(row.ave),
            apa(row.reliability),
        )
        for row in traits.scale_table.itertuples()
        if row.n_items or traits.roles[row.Index] != "method"
    ]
    interval = f"{100 * traits.level:g}% CI"
    header = _cells("Factor", "Items", "α", interval, "ω", interval, "AVE", "Marginal")
    note = line(
        "α and ω are the reliability of the sum score. AVE = average variance extracted. Marginal "
        "= reliability of the model's factor scores."
    )
    return Table("Reliability and Average Variance Extracted", header, rows, note)


def _correlations(review: Review) -> Table:
    traits, k = review.traits, len(review.traits.names)
    values = np.where(np.tri(k), traits.correlations, traits.htmt)
    rows = [
        _cells(f"{a + 1}. {name}", *("—" if a == b else apa(values[a, b]) for b in range(k)))
        for a, name in enumerate(traits.names)
    ]
    note = line(
        "Factor correlations are below the diagonal, and heterotrait–monotrait ratios above it."
    )
    title = "Factor Correlations and Discriminant Validity"
    return Table(title, _cells("Factor", *range(1, k + 1)), rows, note)


def _heads(names: list[str], room: int) -> tuple[list[Line], list[Line]]:
    if max(map(len, names)) <= 3 or sum(len(name) + 4 for name in names) <= room:
        return _cells(*names), []
    legend = "; ".join(f"{h} = {name}" for h, name in enumerate(names, 1))
    return _cells(*range(1, len(names) + 1)), [line("{}.", legend)]


def _interval(lower: float, upper: float) -> str:
    return ABSENT if np.isnan(lower) else f"[{apa(lower)}, {apa(upper)}]"


def _cells(*values: object) -> list[Line]:
    return [[Run(str(value))] for value in values]
