"""From statements to a `Model`, with an error that names the line for any that cannot be fitted."""

from collections.abc import Sequence
from difflib import get_close_matches
from itertools import combinations

import numpy as np

from ordim.model.confirmatory.identification import require_identified
from ordim.model.confirmatory.model import (
    CORRELATION,
    FIXED,
    FREE,
    LOADING,
    PAIR,
    PATH,
    SHRUNK,
    TIED,
    Model,
)
from ordim.model.confirmatory.syntax import COVARIES, LOADS, Statement

MARKER = 1000.0  # the vote of a lone 1*, which settles its trait's sign


def modelled_items(
    statements: list[Statement], items: Sequence[str], notes: Sequence[str] = ()
) -> list[int]:
    """The places of the items that the model names. The reader's `notes` may say why one lacks."""
    traits = _traits(statements)
    for each in statements:
        if each.operator == LOADS and each.lhs in items:
            raise each.error(f"{each.lhs!r} is an item. Give the trait a name of its own.")
        for name in (each.lhs, each.rhs):
            if name not in items and name not in traits:
                close = get_close_matches(name, [*items, *traits], n=1)
                hints = [note for note in notes if repr(name) in note]
                hints += [f"Is it {other!r}?" for other in close]
                raise each.error(
                    f"{name!r} is neither a trait nor among the items that were read "
                    f"({', '.join(items[:3])}, ...). {''.join(hints[:1])}".strip()
                )
    named = {name for each in statements for name in (each.lhs, each.rhs)}
    return [j for j, item in enumerate(items) if item in named]


def specify(
    statements: list[Statement], items: Sequence[str], orthogonal: bool, cross_loadings: bool
) -> tuple[Model, list[Statement]]:
    """The model of these items, and the statements that say all of it but the cross-loadings."""
    kept = modelled_items(statements, items)
    if len(kept) < len(items):
        absent = next(item for j, item in enumerate(items) if j not in kept)
        raise ValueError(f"The model leaves out the item {absent!r}. Add it, or drop its answers.")
    model, used, implicit = assemble(statements, items, orthogonal)
    _require_room_for_fixed(model, used)
    require_identified(model, used)
    if cross_loadings:
        model = model.plus(_cross_loadings(model, statements))
    return model, statements + (implicit if orthogonal else [])


def assemble(
    statements: list[Statement], items: Sequence[str], orthogonal: bool
) -> tuple[Model, list[Statement], list[Statement]]:
    """The model, identified or not; a statement for each term; and the implicit correlations."""
    _require_distinct(statements)
    traits = _traits(statements)
    loads = [each for each in statements if each.operator == LOADS and each.value != 0]
    for each in statements:
        _require_sense(each, traits, loads)
    stated = {frozenset((each.lhs, each.rhs)) for each in statements}
    children = {each.rhs for each in loads}
    implicit = [
        Statement(0, one, COVARIES, other, 0.0 if orthogonal else None)
        for one, other in combinations([trait for trait in traits if trait not in children], 2)
        if {one, other} not in stated
    ]
    used = [each for each in statements + implicit if each.lhs != each.rhs and each.value != 0]
    measured = {each.lhs for each in loads if each.rhs not in traits}
    traits.sort(key=lambda trait: trait not in measured)
    places = {name: place for place, name in enumerate([*items, *traits])}
    rows, given = [], []
    for each in used:
        kind = _kind(each, traits)
        status, value = _status(each, loads)
        rows.append((kind, places[each.lhs], places[each.rhs], status))
        given.append(value)
    return Model(tuple(items), tuple(traits), np.array(rows), np.array(given)), used, implicit


def pinned_items(model: Model) -> set[int]:
    """Those with a fixed loading or residual correlation, which another term would disturb."""
    pinned = model.terms[model.statuses == FIXED, 1:3]
    return set(pinned[pinned < len(model.items)].tolist())


def _traits(statements: list[Statement]) -> list[str]:
    return list(dict.fromkeys(each.lhs for each in statements if each.operator == LOADS))


def _kind(each: Statement, traits: list[str]) -> int:
    if each.operator == LOADS:
        return PATH if each.rhs in traits else LOADING
    return CORRELATION if each.rhs in traits else PAIR


def _status(each: Statement, loads: list[Statement]) -> tuple[int, float]:
    if each.value is None:
        # A reversed item hardly votes, since it may have been reversed already.
        return FREE, 1.0 if each.start >= 0 else -1 / MARKER
    if abs(each.value) < 1:
        return FIXED, each.value
    marked = [other for other in loads if other.lhs == each.lhs and other.value is not None]
    return (TIED, each.value) if len(marked) > 1 else (FREE, MARKER * each.value)


def _require_distinct(statements: list[Statement]) -> None:
    seen: dict[frozenset[str], Statement] = {}
    for each in statements:
        first = seen.setdefault(frozenset((each.lhs, each.rhs)), each)
        if first is not each:
            raise each.error(f"line {first.line} already joins these two ({first}). Keep one.")


def _require_sense(each: Statement, traits: list[str], loads: list[Statement]) -> None:
    size = abs(each.value or 0)
    own = [other for other in loads if other.lhs == each.lhs]
    marked = [other for other in own if abs(other.value or 0) == 1]
    is_child = any(other.rhs == each.lhs for other in loads)
    if each.operator == LOADS:
        if each.lhs == each.rhs:
            raise each.error("a trait cannot load on itself.")
        if not own:
            raise each.error(f"all the loadings of {each.lhs} are 0. Free some, or drop the trait.")
        if size > 1:
            raise each.error("a fixed loading is standardized, so it lies between -1 and 1.")
        if each.rhs in traits and is_child:
            raise each.error(f"{each.lhs} loads on a trait itself. Only two levels are fitted.")
        if 0 < size < 1 and marked:
            raise each.error(
                f"{marked[0]} leaves the scale of {each.lhs} free, so this cannot be a "
                "standardized loading. Drop one of the two numbers."
            )
        if size == 1 and any((m.rhs in traits) != (each.rhs in traits) for m in marked):
            raise each.error("1* cannot tie an item's loading to a trait's. Drop one of them.")
    elif (each.lhs in traits) != (each.rhs in traits):
        raise each.error("~~ joins two traits or two items. Use =~ for an item and a trait.")
    elif each.lhs == each.rhs:
        if each.value is not None and (each.lhs not in traits or each.value != 1 or is_child):
            raise each.error(
                "every trait and latent answer has variance 1, and what the loadings leave of it "
                "cannot be fixed. Drop this term."
            )
        if each.value == 1 and marked:
            raise each.error(
                f"with it, {marked[0]} would be a standardized loading of 1, which leaves no "
                "noise. Drop one of the two."
            )
    elif size >= 1:
        raise each.error("a fixed correlation must be above -1 and below 1.")
    elif size and any(o.rhs in (each.lhs, each.rhs) and o.rhs in traits for o in loads):
        raise each.error("below a second-order trait, a correlation is free or 0.")


def _require_room_for_fixed(model: Model, statements: list[Statement]) -> None:
    """The sampler fixes a slope, which fixes the standardized value only where it stands alone."""
    for t in np.flatnonzero((model.statuses == FIXED) & np.isin(model.kinds, (LOADING, PAIR))):
        rivals = model.terms[model.kinds == PAIR] if model.kinds[t] == PAIR else model.terms
        for j in model.terms[t, 1:3]:
            if j < len(model.items) and np.count_nonzero(rivals[:, 1:3] == j) > 1:
                other = "residual pair" if model.kinds[t] == PAIR else "loading or residual pair"
                raise statements[t].error(
                    f"this value can be fixed only if {model.items[j]} has no other {other}. "
                    "Free it, or drop the other."
                )


def _cross_loadings(model: Model, statements: list[Statement]) -> np.ndarray:
    q, pinned = len(model.items), pinned_items(model)
    stated = {frozenset((each.lhs, each.rhs)) for each in statements}
    terms = [
        (LOADING, q + h, j, SHRUNK)
        for h, trait in enumerate(model.traits[: model.n_measured])
        for j, item in enumerate(model.items)
        if {trait, item} not in stated and j not in pinned
    ]
    return np.array(terms, dtype=int).reshape(-1, 4)
