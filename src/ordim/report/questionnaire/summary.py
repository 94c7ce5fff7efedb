"""summary.json: the fit in a few numbers, for programs, and the same as lines of text."""

import json
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import ordim
from ordim.model.responses import MISSING
from ordim.posterior.checks.indices import VARIANT
from ordim.posterior.storage import plain
from ordim.report.questionnaire.convergence import AIMS
from ordim.report.questionnaire.findings import findings
from ordim.report.questionnaire.review import GUIDES, NAMED_ITEMS, Review
from ordim.report.wording import listed, number

FORMAT = 1
_ASCII = str.maketrans("−–", "--")  # for a terminal of any encoding


def summarize(
    review: Review, source: str | None = None, command: str | None = None
) -> dict[str, Any]:
    """Plain JSON values, with None for whatever is unknown or not finite."""
    fit, traits = review.fit, review.traits
    labels = [review.labels.get(name, "") for name in traits.names]
    described = traits.scale_table.assign(role=list(traits.roles.values()), label=labels)
    summary = {
        "format": FORMAT,
        "ordim": ordim.__version__,
        "n_dimensions": fit.n_dimensions,
        "confidence": fit.confidence,
        "runner_up": fit.runner_up,
        "dimension_probabilities": fit.estimate.dimension_probabilities,
        "n_detectable": fit.n_detectable,
        "detectable_posterior": fit.estimate.detectable_posterior,
        "n_respondents": fit.responses.n_respondents,
        "n_items": fit.responses.n_items,
        "missing_share": (fit.responses.codes == MISSING).mean(),
        "items": fit.responses.items,
        "rotation": traits.rotation,
        "key": traits.key,
        "traits": described.reset_index(names="name").to_dict("records"),
        "srmr": fit.srmr,
        "flagged_items": fit.item_fit.index[fit.item_fit["flagged"]].tolist(),
        "log_likelihood": fit.log_likelihood,
        "converged": fit.converged,
        "diagnostics": fit.diagnostics,
        "warnings": review.warnings,
        "notes": fit.responses.notes,
        "method": fit.method,
        "link": fit.link,
        "settings": fit.settings,
        "source": source,
        "command": command,
        "model": str(fit.estimate.structure["syntax"]) if review.confirmatory else None,
        "levels": fit.levels,
        "level_clusters": None
        if fit.level_clusters is None
        else fit.level_clusters.to_dict("list"),
        "fit_indices": fit.fit_indices,
        "kmo": fit.kmo,
        "omega_hierarchical": traits.omega_hierarchical,
        "interval_level": traits.level,
        "scales": [asdict(scale) for scale in review.scales],
        "convergence": review.convergence and review.convergence._asdict(),
        "short_of_guides": review.short_of_guides,
        "findings": findings(review),
        "items_to_review": list(review.advice.index),
    }
    return json.loads(json.dumps(summary, default=plain), parse_constant=lambda _: None)


def as_lines(summary: dict[str, Any]) -> Iterator[str]:
    """What the terminal shows, the warnings aside."""
    k, chances = summary["n_dimensions"], summary["dimension_probabilities"]
    verdict, second = f"Dimensions: {k}", summary["runner_up"]
    if chances is None:
        verdict += f" ({'a confirmatory model' if summary['model'] else 'as given'})"
    else:
        verdict += f", with probability {_probability(chances[k])}"
        if second is not None and chances[second] >= 0.01:
            verdict += f" (next: {second}, {_probability(chances[second])})"
    yield verdict
    if (summary["n_detectable"] or 0) > k:
        yield f"Detectable dimensions, minor ones included: {summary['n_detectable']}"
    if summary["convergence"]:
        yield f"Converged: {_convergence(**summary['convergence'])}"
    indices = {name: summary["fit_indices"][name] for name in GUIDES}
    if known := [f"{name.upper()} {at:.3f}" for name, at in indices.items() if at is not None]:
        missed = listed(name.upper() for name in summary["short_of_guides"])
        missed = f" (short of the usual guides: {missed})" * bool(missed and not summary["model"])
        yield f"Fit{f' ({VARIANT})' * (len(known) > 1)}: {', '.join(known)}{missed}"
    if summary["traits"]:
        names = [" ".join(trait["name"].split()) for trait in summary["traits"]]
        width = max(map(len, ["Sum score", *names]))
        yield f"{'Sum score':{width}}  items  alpha  omega"
        for name, trait in zip(names, summary["traits"], strict=True):
            cells = trait["n_items"], *(number(trait[x], 2) for x in ("alpha", "omega"))
            figures = "".join(f"{cell:>7}" for cell in cells).translate(_ASCII)
            if trait["role"] != "method":
                yield f"{name:{width}}{figures}  {' '.join(trait['label'].split())}".rstrip()
    yield from summary["findings"]
    if items := summary["items_to_review"]:
        more = f" (and {len(items) - NAMED_ITEMS} lesser)" * (len(items) > NAMED_ITEMS)
        yield f"Items to look at: {listed(items[:NAMED_ITEMS])}{more}"


def _convergence(verdict: str, rhat: str, ess: str) -> str:
    aims = f"; the aims are {AIMS.rhat_limit} and {AIMS.ess_floor}" * (verdict != "yes")
    return verdict + f" (R-hat {rhat}, effective sample size {ess}{aims})" * bool(rhat)


def _probability(value: float) -> str:
    """No method can show certainty."""
    return "above 0.99" if value > 0.99 else f"{value:.2f}"
