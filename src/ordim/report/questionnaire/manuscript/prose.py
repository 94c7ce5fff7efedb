"""The Method and the Results, filled in from the fit. Each sentence appears only where it holds."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

import ordim
from ordim.model.responses import MISSING
from ordim.report.questionnaire import findings
from ordim.report.questionnaire.manuscript.document import Document, Line, line, paragraph
from ordim.report.questionnaire.manuscript.references import cited
from ordim.report.questionnaire.manuscript.tables import ROTATED, tables
from ordim.report.questionnaire.review import Review
from ordim.report.wording import apa, counted, listed, number, spelled

ROTATION_SOURCES = {"promax": "Hendrickson & White, 1964", "bifactor": "Jennrich & Bentler, 2011"}
FAULTS = {
    "weak": "loaded weakly",
    "stray": "loaded outside the intended scale",
    "cross-loading": "cross-loaded",
    "redundant": "overlapped with another item",
    "misfit": "departed from the model's response curves",
}


def manuscript(review: Review) -> Document:
    made = tables(review)
    numbers = {name: place for place, name in enumerate(made, 1)}
    method = [_model(review), _evaluation(review)]
    results = [_count(review, numbers), _factors(review, numbers)]
    sections = {
        heading: [text for part in parts if (text := paragraph(list(part)))]
        for heading, parts in (("Method", method), ("Results", results))
    }
    return Document(review.warnings, sections, cited(sections["Method"]), list(made.values()))


def _model(review: Review) -> Iterator[Line]:
    fit, traits = review.fit, review.traits
    answered = fit.responses.codes != MISSING
    answered = answered[answered.any(axis=1)]
    yield line(
        "The answers of {} to {} were analyzed with a {}graded response model (Samejima, 1969) "
        "with a {} link, in ordim (Version {}).",
        counted(len(answered), "respondent"),
        counted(fit.responses.n_items, "item"),
        "multidimensional " * (fit.n_dimensions > 1),
        fit.link,
        ordim.__version__,
    )
    if not answered.all():
        share = 1 - answered.mean()
        yield line(
            "Missing answers ({}) were taken to be missing at random, and the model used all the "
            "others.",
            f"{share:.1%}" if share >= 0.001 else "under 0.1%",
        )
    if fit.method == "mhrm":
        yield line("Parameters were estimated by marginal maximum likelihood (Cai, 2010).")
    elif fit.draws:
        chains, length = fit.draws["thresholds"].shape[:2]
        yield line(
            "Estimates are posterior means from Markov chain Monte Carlo sampling, with {} kept "
            "from {}.",
            counted(chains * length, "draw"),
            f"{spelled(chains)} chain{'s' * (chains > 1)}",
        )
    if "rhat_max" in fit.diagnostics and fit.converged is not None:
        yield line(
            "Convergence was judged by R-hat and the effective sample size (Vehtari et al., 2021)."
        )
    if fit.confidence is None:
        yield line("The number of factors was fixed at {}.", spelled(fit.n_dimensions))
    elif fit.method == "coss":
        yield line("The number of factors was the posterior mode under a shrinkage prior.")
    else:
        yield line(
            "The number of factors was chosen by ordim's default rule, which gives each number a "
            "probability{}.",
            " and was trained on simulated questionnaires" * (fit.levels is not None),
        )
    yield line(
        "It was compared with parallel analysis (Horn, 1965) of the Pearson correlations' "
        "principal components, at the 95th percentile of {} permutations, with the minimum average "
        "partial (MAP) test (Velicer, 1976), and with the empirical Kaiser criterion (Braeken & "
        "van Assen, 2017).",
        review.shuffles,
    )
    if review.rotated:
        yield line(
            "Standardized loadings were {}, {} Kaiser normalization ({}).",
            ROTATED[traits.rotation],
            "with" if traits.rotation == "promax" else "without",
            ROTATION_SOURCES.get(traits.rotation, "Browne, 2001"),
        )


def _evaluation(review: Review) -> Iterator[Line]:
    fit, traits = review.fit, review.traits
    if not np.isnan(fit.kmo):
        yield line(
            "Sampling adequacy was assessed by the Kaiser–Meyer–Olkin measure (KMO; Kaiser, 1974)."
        )
    if not np.isnan(fit.fit_indices["rmsea"]):
        checked = len(fit.checked_responses)
        yield line(
            "To assess fit, the model was refitted to the {}polychoric correlations{} by "
            "diagonally weighted least squares. "
            "The comparative fit index (CFI), the Tucker–Lewis index (TLI) "
            "and the root mean square error of approximation (RMSEA) come from its mean- and "
            "variance-adjusted test statistic (WLSMV; Asparouhov & Muthén, 2010). The standardized "
            "root mean square residual (SRMR) is that of the reported estimates.",
            "pairwise " * bool((fit.responses.codes == MISSING).any()),
            f" of a random {checked:,} respondents" * (checked < len(fit.responses)),
        )
    if not traits.names:
        return
    if len(traits.names) > 1:
        scale = "its scale in the key" if traits.key else "the factor on which it loaded most"
        yield line("For sum scores, each item was assigned to {}.", scale)
    if turned := traits.item_table.index[traits.item_table["reversed"]].size:
        yield line("{} reverse-scored.", _were(turned, "item").capitalize())
    yield line(
        "The reliability of sum scores was estimated by coefficient α (Cronbach, 1951) and by ω "
        "from a one-factor model of each scale (McDonald, 1999), with delta-method intervals."
    )
    if traits.omega_hierarchical is not None:
        yield line(
            "Omega hierarchical (ω~h~) was computed for the sum of all the items, from {}, on the "
            "scale of the observed answers (Green & Yang, 2009).",
            "the general factor" if "general" in traits.roles.values() else "a second-order factor",
        )
    yield line(
        "Convergent validity was assessed by the average variance extracted (AVE; Fornell & "
        "Larcker, 1981)."
    )
    if traits.htmt.notna().any(axis=None):
        yield line(
            "Discriminant validity was assessed by the heterotrait–monotrait ratio (HTMT; Henseler "
            "et al., 2015)."
        )


def _count(review: Review, numbers: dict[str, int]) -> Iterator[Line]:
    fit, indices = review.fit, review.fit.fit_indices
    kmo = "" if np.isnan(fit.kmo) else f", and the KMO was {apa(fit.kmo)}"
    yield line("Table {} describes the items{}.", numbers["items"], kmo)
    if (chances := fit.dimension_probabilities) is not None:
        k, second = fit.n_dimensions, fit.runner_up
        rival = ""
        if second is not None and chances[second] >= 0.01:
            rival = f", followed by {spelled(second)} ({_chance(chances[second])})"
        yield line(
            "The most probable number of factors was {} (probability {}){}.",
            spelled(k) if k else "zero",
            _chance(chances[k]),
            rival,
        )
    yield line(
        "Parallel analysis suggested {}, the MAP test {}, and the empirical Kaiser criterion {}.",
        *(spelled(count) if count else "none" for count in review.rules.values()),
    )
    if "solutions" in numbers:
        yield line("Table {} compares the rival solutions.", numbers["solutions"])
    if review.levels:
        yield line("The items clustered at several levels, in {} groups.", listed(review.levels))
    if fit.converged is not None:
        rhat, size = (fit.diagnostics.get(name, np.nan) for name in ("rhat_max", "ess_min"))
        figures = f" (largest R-hat = {rhat:.3f}, smallest effective sample size = {size:,.0f})"
        yield line(
            "The estimation {}{}.",
            "converged" if fit.converged else "did not converge",
            figures * bool(np.isfinite(rhat + size)),
        )
    if not np.isnan(indices["rmsea"]):
        shown = [apa(indices[name], 3) for name in ("rmsea", "rmsea_lower", "rmsea_upper", "srmr")]
        relative = f"CFI = {apa(indices['cfi'], 3)}, TLI = {apa(indices['tli'], 3)}, "
        yield line(
            "The fit of the {} was χ²({}) = {}, *p* {}, {}RMSEA = {}, 90% CI [{}, {}], SRMR = {}.",
            f"{spelled(fit.n_dimensions)}-factor model",
            indices["df"],
            number(indices["chi_square"], 2),
            "< .001" if indices["p_value"] < 0.001 else f"= {apa(indices['p_value'], 3)}",
            relative * (not np.isnan(indices["cfi"])),
            *shown,
        )


def _factors(review: Review, numbers: dict[str, int]) -> Iterator[Line]:
    traits, table = review.traits, review.traits.scale_table
    if not traits.names:
        return
    several = len(traits.names) > 1
    own = [abs(traits.loadings.at[i, n]) for n, items in review.groups.items() if n for i in items]
    yield line(
        "The factor{} explained {} of the variance of the latent responses, and the items' {}"
        "loadings {} in absolute value (Table {}).",
        "s" * several,
        f"{traits.shares.sum():.1%}",
        "primary " * several,
        _span(pd.Series(own), "were"),
        numbers["loadings"],
    )
    for sentence in (*findings.against_key(review), *findings.weak_factors(review, past=True)):
        yield line("{}", sentence)
    if len(review.advice):
        kinds = review.advice["faults"].str.split(", ").str[0]
        parts = [f"{listed(own.index, 8)} {FAULTS[kind]}" for kind, own in kinds.groupby(kinds)]
        yield line("Among the items, {}.", "; ".join(parts))
    spans = {"α": table["alpha"], "ω": table["omega"], "the AVE": table["ave"]}
    parts = [f"{name} {_span(values)}" for name, values in spans.items() if values.notna().any()]
    yield line(
        "For the scale{}, {} (Table {}).", "s" * several, listed(parts), numbers["reliability"]
    )
    if traits.omega_hierarchical is not None:
        yield line("For the total score, ω~h~ was {}.", apa(traits.omega_hierarchical))
    if "correlations" in numbers:
        below = np.tril_indices(len(traits.names), -1)
        ratios = pd.Series(traits.htmt.to_numpy()[below])
        yield line(
            "The factors' correlation{} {}{} (Table {}).",
            "s" * (len(ratios) > 1),
            _span(
                pd.Series(traits.correlations.to_numpy()[below]),
                "were" if len(ratios) > 1 else "was",
            ),
            f", and the largest HTMT was {apa(ratios.max())}" * bool(ratios.notna().any()),
            numbers["correlations"],
        )


def _span(values: pd.Series, verb: str = "was") -> str:
    low, high = apa(values.min()), apa(values.max())
    return f"{verb} {low}" if low == high else f"ranged from {low} to {high}"


def _chance(value: float) -> str:
    return "> .99" if value > 0.99 else apa(value)


def _were(count: int, noun: str) -> str:
    return f"one {noun} was" if count == 1 else f"a total of {spelled(count)} {noun}s were"
