"""The Results, filled in from the fit. `numbers` gives each table's place."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ordim.report.questionnaire import findings
from ordim.report.questionnaire.manuscript.document import Line, line
from ordim.report.questionnaire.review import Review
from ordim.report.wording import apa, listed, number, spelled

FAULTS = {
    "weak": "loaded weakly",
    "stray": "loaded outside the intended scale",
    "cross-loading": "cross-loaded",
    "redundant": "overlapped with another item",
    "misfit": "departed from the model's response curves",
}
MOST_NAMED = 15  # items with faults; more are only counted


def results(review: Review, numbers: dict[str, int]) -> list[list[Line]]:
    count = [*_count(review, numbers), *_fit(review)]
    if not review.traits.names:
        return [count]
    return [count, [*_loadings(review, numbers), *_faults(review)], [*_scales(review, numbers)]]


def _count(review: Review, numbers: dict[str, int]) -> Iterator[Line]:
    fit = review.fit
    yield line("Table {} describes the items.", numbers["items"])
    if not np.isnan(fit.kmo):
        yield line("The KMO was {}.", apa(fit.kmo))
    if (chances := fit.dimension_probabilities) is not None:
        k, second = fit.n_dimensions, fit.runner_up
        rival = ""
        if second is not None and chances[second] >= 0.01:
            rival = f", followed by {_number(second)} ({_chance(chances[second])})"
        yield line(
            "The most probable number of factors was {} (probability {}){}.",
            _number(k),
            _chance(chances[k]),
            rival,
        )
    first, *others = review.rules.values()
    yield line(
        "Parallel analysis suggested {} factor{}, the MAP test {}, and the empirical Kaiser "
        "criterion {}.",
        _number(first),
        "s" * (first != 1),
        *map(_number, others),
    )
    if "solutions" in numbers:
        yield line("Table {} compares the rival solutions.", numbers["solutions"])
    if review.levels:
        yield line("The items formed a hierarchy of {}.", findings.hierarchy(review))


def _fit(review: Review) -> Iterator[Line]:
    fit, indices = review.fit, review.fit.fit_indices
    if review.convergence:
        verdict, rhat, ess = review.convergence
        words = {"yes": "converged", "roughly": "converged only roughly", "no": "did not converge"}
        figures = f" (largest R-hat = {rhat}, smallest effective sample size = {ess})"
        yield line("The estimation {}{}.", words[verdict], figures * bool(rhat))
    if not np.isnan(indices["rmsea"]):
        shown = [apa(indices[name], 3) for name in ("rmsea", "rmsea_lower", "rmsea_upper", "srmr")]
        relative = f"CFI = {apa(indices['cfi'], 3)}, TLI = {apa(indices['tli'], 3)}, "
        yield line(
            "The fit of the {} model was χ²({}) = {}, *p* {}, {}RMSEA = {}, 90% CI [{}, {}], "
            "SRMR = {}.",
            "confirmatory" if review.confirmatory else f"{_number(fit.n_dimensions)}-factor",
            indices["df"],
            number(indices["chi_square"], 2),
            "< .001" if indices["p_value"] < 0.001 else f"= {apa(indices['p_value'], 3)}",
            relative * (not np.isnan(indices["cfi"])),
            *shown,
        )


def _loadings(review: Review, numbers: dict[str, int]) -> Iterator[Line]:
    traits = review.traits
    sizes, several = traits.loadings.abs(), len(review.measured) > 1
    general = [name for name, role in traits.roles.items() if role == "general"]
    own = sizes[traits.substantive].where(traits.scoring_key != 0).max(axis=1).dropna()
    spans = [f"{'group' if general else 'primary'} " * several + f"loadings {_span(own, 'were')}"]
    spans = spans * bool(len(own))
    if general:
        loaded = sizes[general].where(traits.scoring_key != 0).max(axis=1)
        spans.insert(0, f"general loadings {_span(loaded, 'were')}")
    yield line(
        "The factor{} explained {} of the variance of the latent responses. In absolute value, {} "
        "(Table {}).",
        "s" * several,
        f"{traits.shares.sum():.1%}",
        " and ".join(spans),
        numbers["loadings"],
    )
    if len(general) == 1:
        share = traits.shares[general[0]] / traits.shares.sum()
        yield line("The general factor accounted for {} of the common variance.", f"{share:.1%}")
    if review.fit.settings.get("local_dependence"):
        added = len(review.found_pairs)
        yield line("The search added {} residual correlation{}.", spelled(added), "s" * (added > 1))
    if (terms := review.further_terms) is not None and len(terms):
        kinds = {"=~": "second-order loading", "~~": "residual correlation"}
        parts = [
            f"{kinds[op]}{'s' * (len(own) > 1)} {_span(own, 'were' if len(own) > 1 else 'was')}"
            for op, own in terms["estimate"].groupby(terms["op"])
        ]
        yield line("The {} (Table {}).", ", and the ".join(parts), numbers["terms"])


def _faults(review: Review) -> Iterator[Line]:
    for sentence in (*findings.against_key(review, True), *findings.weak_factors(review, True)):
        yield line("{}", sentence)
    if len(review.advice):
        kinds, many = review.advice["faults"].str.split(", "), len(review.advice) > MOST_NAMED
        parts = []
        for kind, words in FAULTS.items():
            if items := [item for item, own in kinds.items() if kind in own]:
                who = spelled(len(items)) if many else listed(items, MOST_NAMED, serial=True)
                parts.append(f"{who} {words}")
        yield line("Among the items, {}.", "; ".join(parts))
    if (wanted := review.fit.modifications) is not None and len(wanted):
        kinds = {"=~": "loading", "~~": "residual correlation"}
        counts = wanted["op"].value_counts().items()
        yield line(
            "A search of the omitted terms pointed to {}. The model does not include them.",
            " and ".join(f"{spelled(n)} {kinds[op]}{'s' * (n > 1)}" for op, n in counts),
        )


def _scales(review: Review, numbers: dict[str, int]) -> Iterator[Line]:
    traits = review.traits
    table = traits.scale_table.loc[traits.substantive]
    spans = {"α": table["alpha"], "ω": table["omega"]}
    if "general" not in traits.roles.values():  # a group factor's AVE is only what is left over
        spans["the AVE"] = table["ave"]
    parts = [f"{name} {_span(values)}" for name, values in spans.items() if values.notna().any()]
    if parts:
        scales, figures = "s" * (len(table) > 1), listed(parts, serial=True)
        yield line("For the scale{}, {} (Table {}).", scales, figures, numbers["reliability"])
    else:
        yield line("Table {} gives the reliabilities.", numbers["reliability"])
    if traits.omega_hierarchical is not None:
        yield line("For the total score, ω~h~ was {}.", apa(traits.omega_hierarchical))
    if "correlations" in numbers:
        names = traits.substantive if len(table) > 1 else traits.names
        below = np.tril_indices(len(names), -1)
        values, ratios = (
            pd.Series(square.loc[names, names].to_numpy()[below])
            for square in (traits.correlations, traits.htmt)
        )
        yield line(
            "The factors' correlation{} {}{} (Table {}).",
            "s" * (len(values) > 1),
            _span(values, "were" if len(values) > 1 else "was"),
            f", and the {'largest ' * (len(values) > 1)}HTMT was {apa(ratios.max())}"
            * bool(ratios.notna().any()),
            numbers["correlations"],
        )


def _number(count: int) -> str:
    return spelled(count) if count else "zero"


def _span(values: pd.Series, verb: str = "was") -> str:
    low, high = apa(values.min()), apa(values.max())
    return f"{verb} {low}" if low == high else f"ranged from {low} to {high}"


def _chance(value: float) -> str:
    return "> .99" if value > 0.99 else apa(value)
