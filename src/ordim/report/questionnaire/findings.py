"""The few sentences that a reader must see beside the count."""

from collections.abc import Iterator

from ordim.posterior.scales.agreement import STRONG, merged_groups
from ordim.report.questionnaire.review import Review
from ordim.report.wording import apa, counted, listed, spelled

ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth")
SOURCES = {
    "key": "scales of the key",
    "model": "scales of the model",
    "names": "scales in the items' names",
}
UNMODELLED = "Left out, as the model does not name"  # how `ordim.fit` opens its note
LOW_RELIABILITY = 0.7
_PAST, _PRESENT = ("was", "were", "loaded", "rested"), ("is", "are", "load", "rests")
MOST_NAMED = 3  # merges or weak factors that get a sentence each


def findings(review: Review) -> list[str]:
    return [
        *(note for note in review.fit.responses.notes if note.startswith(UNMODELLED)),
        *poor_model(review),
        *against_key(review),
        *weak_factors(review),
        *levels(review),
        *unreliable(review),
        *held_back(review),
        *found_pairs(review),
        *wanted_terms(review),
    ]


def poor_model(review: Review) -> Iterator[str]:
    """A stated model's fit is the answer to the question asked."""
    if review.confirmatory and review.short_of_guides:
        missed = listed(name.upper() for name in review.short_of_guides)
        yield f"The model's fit is short of the usual guides: {missed}."


def levels(review: Review) -> Iterator[str]:
    if review.levels:
        yield (
            f"The items form a hierarchy of {hierarchy(review)}. This report describes the level "
            f"of {spelled(review.fit.n_dimensions)}."
        )


def hierarchy(review: Review) -> str:
    first, *finer = review.levels
    splits = ", and those into ".join(map(spelled, finer))
    clusters = "cluster that splits" if first == 1 else "clusters that split"
    return f"{spelled(first)} {clusters} into {splits}"


def held_back(review: Review) -> Iterator[str]:
    if len(remarks := review.traits.remarks):
        yield f"The prior holds back the loadings of {listed(remarks.index, 4)}."


def found_pairs(review: Review) -> Iterator[str]:
    if pairs := review.found_pairs:
        yield (
            f"The search for local dependence added {counted(len(pairs), 'pair')}: "
            f"{listed(pairs, 4)}."
        )
    elif review.fit.settings.get("local_dependence"):
        yield "The search for local dependence added no pair."


def wanted_terms(review: Review) -> Iterator[str]:
    wanted = review.fit.modifications
    if wanted is not None and len(wanted):
        first = listed(map(" ".join, wanted[["lhs", "op", "rhs"]].to_numpy()[:3]))
        yield (
            f"The data ask for {counted(len(wanted), 'term')} that the model leaves out"
            f"{', led by' if len(wanted) > 3 else ':'} {first}."
        )


def against_key(review: Review, past: bool = False) -> Iterator[str]:
    scales = review.scales
    source = "intended scales" if past else SOURCES[review.source]
    where = " in an exploratory solution" * review.confirmatory
    if len(scales) < 2 and all(scale.verdict == "found" for scale in scales):
        return
    named = {
        verdict: [scale.name for scale in scales if scale.verdict == verdict]
        for verdict in ("found", "merged", "split", "scattered")
    }
    found, total = len(named["found"]), spelled(len(scales))
    if found == len(scales):
        yield f"{'Both' if found == 2 else f'All {total}'} {source} were found{where}."
    elif len(scales) > 1:
        share = spelled(found) if found else "none"
        which = f": {listed(named['found'], 4, past)}" if found else ""
        was = "were" if found > 1 else "was"
        yield f"Of the {total} {source}, {share} {was} found as written{where}{which}."
    groups = merged_groups(scales)
    if len(groups) > MOST_NAMED:
        merged = spelled(len(named["merged"])).capitalize()
        yield f"{merged} scales merged into {spelled(len(groups))} factors."
    else:
        for names in groups:
            count = spelled(len(names)).capitalize()
            yield f"{count} scales merged into one factor: {listed(names, 4, past)}."
    for verdict, words in (("split", "split in parts"), ("scattered", "formed no factor")):
        if names := named[verdict]:
            yield f"The scale{'s' * (len(names) > 1)} {listed(names, 4, past)} {words}."


def weak_factors(review: Review, past: bool = False) -> Iterator[str]:
    names, weak = review.free.names, review.weak
    verb, verbs, load, rests = _PAST if past else _PRESENT
    unsteered = "" if review.free is review.traits else " after oblimin"
    few = f"fewer than three items {load} {apa(STRONG) if past else STRONG} or more on"
    if len(weak) > MOST_NAMED:
        count = spelled(len(weak)).capitalize()
        yield f"{count} factors{unsteered} {verbs} weak ({listed(weak, 6, past)}): {few} each."
        return
    for name, items in weak.items():
        h = names.index(name)
        factor = f"The {ORDINALS[h]} factor" if h < len(ORDINALS) else f"Factor {h + 1}"
        factor = factor if len(names) > 1 else "The factor"
        basis = f" It {rests} on {listed(items, 4, past)}." if items else ""
        yield f"{factor}{unsteered} {verb} weak: {few} it.{basis}"


def unreliable(review: Review) -> Iterator[str]:
    table = review.traits.scale_table
    best = table["omega"].fillna(table["alpha"]).round(2)
    told = review.weak if review.free is review.traits else {}
    labels = {name: f"{label}: " for name, label in review.labels.items()}
    low = [
        f"{name} ({labels.get(name, '')}{best[name]:.2f})"
        for name in best.index[best < LOW_RELIABILITY]
        if name not in told
    ]
    if low:
        yield f"The sum score's reliability is under {LOW_RELIABILITY} for {listed(low, 4)}."
