"""The Method, filled in from the fit. Each sentence appears only where it holds."""

from collections.abc import Iterator

import numpy as np

import ordim
from ordim.model.continuous import INTERVALS
from ordim.model.responses import MISSING
from ordim.report.questionnaire.convergence import AIMS
from ordim.report.questionnaire.manuscript.document import Line, line
from ordim.report.questionnaire.manuscript.tables import ROTATED
from ordim.report.questionnaire.review import Review
from ordim.report.wording import counted, listed, spelled

ROTATION_SOURCES = {"promax": "Hendrickson & White, 1964", "bifactor": "Jennrich & Bentler, 2011"}


def method(review: Review) -> list[list[Line]]:
    factors = _stated(review) if review.confirmatory else _explored(review)
    return [[*_data(review), *_estimation(review)], [*factors], [*_fit(review), *_scales(review)]]


def _design(review: Review) -> str:
    """As in "four correlated factors and a second-order factor"."""
    traits = review.traits
    own = traits.correlations.loc[traits.substantive, traits.substantive].to_numpy()
    pairs = np.abs(own[np.triu_indices(len(own), 1)]) > 1e-6
    kind = "correlated " if pairs.all() else "" if pairs.any() else "uncorrelated "
    roles = set(traits.roles.values())
    kind = "first-order " if "higher" in roles else kind + "group " * ("general" in roles)
    factors = "one factor" if len(own) == 1 else f"{spelled(len(own))} {kind}factors"
    return listed([factors, *review.extras], serial=True)


def _data(review: Review) -> Iterator[Line]:
    fit = review.fit
    answered = fit._analyzed.codes != MISSING
    answered = answered[answered.any(axis=1)]
    yield line(
        "The answers of {} to {} were analyzed with a {}graded response model (Samejima, 1969) "
        "with a {} link, in ordim (Version {}).",
        counted(len(answered), "respondent"),
        counted(fit.responses.n_items, "item"),
        "multidimensional " * (len(review.measured) > 1),
        fit.link,
        ordim.__version__,
    )
    if aside := len(fit.responses) - len(fit._analyzed):
        yield line("Another {} gave the same answer throughout and were excluded.", f"{aside:,}")
    if edges := fit.responses.edges:
        yield line(
            "The answers to {} were continuous, and were cut into at most {} ordered intervals.",
            f"{spelled(len(edges))} item{'s' * (len(edges) > 1)}",
            INTERVALS,
        )
    if not answered.all():
        share = 1 - answered.mean()
        yield line(
            "Missing answers ({}) were taken to be missing at random, and the model used all the "
            "others.",
            f"{share:.1%}" if share >= 0.001 else "under 0.1%",
        )


def _estimation(review: Review) -> Iterator[Line]:
    fit = review.fit
    if fit.method == "mhrm":
        yield line(
            "Parameters were estimated by marginal maximum likelihood, with the "
            "Metropolis–Hastings Robbins–Monro algorithm (Cai, 2010)."
        )
    elif "thresholds" in fit.draws:
        chains, length = fit.draws["thresholds"].shape[:2]
        sweeps = fit.diagnostics.get("iterations")
        yield line(
            "Estimates are posterior means from Markov chain Monte Carlo sampling, with {} kept "
            "from {}{}.",
            counted(chains * length, "draw"),
            f"{spelled(chains)} chain{'s' * (chains > 1)}",
            f" of {sweeps:,.0f} iterations, burn-in included" if sweeps else "",
        )
    if fit.method in ("calibrated", "fast") and "loading_variance" not in fit.settings:
        yield line("Slopes and thresholds had hierarchical normal priors.")
    if review.confirmatory:
        yield line(
            "An item's slopes and thresholds had a normal prior with an inverse-gamma variance{}.",
            ", and the factors' correlations a uniform prior" * review.correlated,
        )
    if review.convergence and review.convergence.rhat:
        yield line(
            "Convergence was judged by R-hat and the effective sample size, which should be at "
            "most {} and at least {} (Vehtari et al., 2021).",
            *AIMS,
        )


def _explored(review: Review) -> Iterator[Line]:
    fit, traits = review.fit, review.traits
    if fit.confidence is None:
        fixed = spelled(fit.n_dimensions) if fit.n_dimensions else "zero"
        yield line("The analysis was exploratory, with the number of factors fixed at {}.", fixed)
    elif fit.method == "coss":
        yield line("The number of factors was the posterior mode under a shrinkage prior.")
    elif fit.levels is None:
        yield line("The number of factors was chosen by ordim's default rule.")
    else:
        yield line(
            "The number of factors was chosen by ordim's default rule: a neural network, trained "
            "on simulated questionnaires, that gives each number a probability from statistics of "
            "the item correlations."
        )
    yield _rules(review)
    if "acquiescence_sd" in fit.diagnostics:
        yield line(
            "The rule detected acquiescence, as a random intercept (Maydeu-Olivares & Coffman, "
            "2006). One more factor was therefore estimated, and the direction nearest to that "
            "intercept was integrated out. The indices of fit, also those of rival solutions, "
            "include that factor."
        )
    if review.rotated:
        yield line(
            "Standardized loadings were {}, {} Kaiser normalization ({}).",
            ROTATED[traits.rotation],
            "with" if traits.rotation == "promax" else "without",
            ROTATION_SOURCES.get(traits.rotation, "Browne, 2001"),
        )
    if review.scales and review.free is not traits:
        yield line("The intended scales were compared with the factors of direct oblimin.")


def _stated(review: Review) -> Iterator[Line]:
    settings, terms = review.fit.settings, review.further_terms
    yield line("The model was confirmatory, with {}.", _design(review))
    if settings.get("cross_loadings"):
        yield line(
            "The loadings that it did not name were shrunk toward zero by a prior with a standard "
            "deviation near 0.1 (Muthén & Asparouhov, 2012), and count as free in the indices of "
            "fit."
        )
    stated = 0 if terms is None else sum(terms["op"] == "~~") - len(review.found_pairs)
    if stated:
        pairs = f"{spelled(stated)} pair{'s' * (stated > 1)}"
        yield line("It let the residuals of {} of items correlate.", pairs)
    if settings.get("local_dependence"):
        yield line(
            "Residual correlations were searched for in these data under a spike-and-slab prior, "
            "and any that was more probable than not was added if the model stayed identified."
        )
    if review.has_rivals:
        yield line("Exploratory solutions were fitted for comparison.")
    yield _rules(review)


def _rules(review: Review) -> Line:
    return line(
        "{} parallel analysis (Horn, 1965) of the Pearson correlations' principal components, at "
        "the 95th percentile of {} permutations; the minimum average partial (MAP) test (Velicer, "
        "1976); and the empirical Kaiser criterion (Braeken & van Assen, 2017).",
        "The number of factors was also assessed by"
        if review.confirmatory
        else "It was compared with",
        review.shuffles,
    )


def _fit(review: Review) -> Iterator[Line]:
    fit = review.fit
    if not np.isnan(fit.kmo):
        yield line(
            "Sampling adequacy was assessed by the Kaiser–Meyer–Olkin measure (KMO; Kaiser, 1974) "
            "of the Pearson correlations."
        )
    if not np.isnan(fit.fit_indices["rmsea"]):
        yield line(
            "To assess fit, the model was refitted to the {}polychoric correlations by diagonally "
            "weighted least squares. The comparative fit index (CFI), the Tucker–Lewis index "
            "(TLI), and the root mean square error of approximation (RMSEA) come from its mean- "
            "and variance-adjusted test statistic (WLSMV; Asparouhov & Muthén, 2010). The "
            "standardized root mean square residual (SRMR) is that of the reported estimates.",
            "pairwise " * bool((fit._analyzed.codes == MISSING).any()),
        )
    if review.sampled:
        yield line(
            "The indices of fit and the three criteria used a random {} of the respondents.",
            f"{len(fit.checked_responses):,}",
        )


def _scales(review: Review) -> Iterator[Line]:
    traits = review.traits
    roles = set(traits.roles.values())
    if not roles:
        return
    if len(traits.names) > 1:
        if review.confirmatory:
            scale = "its factors in the model"
        elif traits.key:
            scale = "its scale in the key"
        elif "general" in roles:
            scale = "the total, and to the group factor on which it loaded most, if .30 or more"
        else:
            scale = "the factor on which it loaded most"
        yield line("For sum scores, each item was assigned to {}.", scale)
    if turned := int(traits.item_table["reversed"].sum()):
        yield line(
            "{} ran against the rest of {} reverse-scored.",
            "One item" if turned == 1 else f"A total of {spelled(turned)} items",
            "its scale and was" if turned == 1 else "their scales and were",
        )
    if review.fit.responses.edges:
        yield line("In a scale with a continuous item, all the items were standardized.")
    freed = review.further_terms is not None and (review.further_terms["op"] == "~~").any()
    yield line(
        "The reliability of sum scores was estimated by coefficient α (Cronbach, 1951) and by ω "
        "from a one-factor model of each scale's covariances (McDonald, 1999), with delta-method "
        "intervals{}.",
        "; ω counts correlated residuals as error" * bool(freed),
    )
    if traits.omega_hierarchical is not None:
        source = "the general factor" if "general" in roles else "the second-order factor"
        if not roles & {"general", "higher"}:
            source = "one factor above the correlated ones (Schmid & Leiman, 1957)"
        yield line(
            "Omega hierarchical (ω~h~) was computed for the sum of all the items, from {}, on the "
            "scale of the observed answers (Green & Yang, 2009).",
            source,
        )
    yield line(
        "The average variance extracted (AVE; Fornell & Larcker, 1981) is the mean squared loading "
        "of a factor's own items."
    )
    if traits.htmt.notna().any(axis=None):
        yield line(
            "Discriminant validity was assessed by the heterotrait–monotrait ratio (HTMT; Henseler "
            "et al., 2015) of absolute Pearson correlations."
        )
