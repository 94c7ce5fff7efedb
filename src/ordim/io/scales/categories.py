"""Each item's categories in order."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NoReturn

from ordim.io.declared import Declared, given_scale
from ordim.io.options import listing, option
from ordim.io.scales.numeric import doubtful_codes, numeric_categories
from ordim.io.table import Column
from ordim.io.values.cells import Value, in_order, label, may_be_no_answer, parse_all
from ordim.io.values.words import known_order, likely_order, nearest_scale
from ordim.model.responses import MAX_CATEGORIES, Label

Categories = dict[Column, Sequence[Value]]


@dataclass(frozen=True)
class Scales:
    """Each item's categories from lowest to highest, in the order of the items."""

    values: Sequence[Sequence[Value]]  # as cells are compared with them
    labels: tuple[tuple[Label, ...], ...]  # as the user sees them
    advice: str  # what to do about an answer that is not among them
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def find_scales(columns: Sequence[Column], declared: Declared) -> Scales:
    """From the user's categories, else the source's own order, else the codes or the words."""
    scales = declared.scales
    found: Categories = {}
    numeric, worded = [], []
    for column in columns:
        if scale := given_scale(column, scales) or column.order:
            found[column] = scale
        elif column.is_worded:
            worded.append(column)
        else:
            numeric.append(column)
    if scales and not found:
        raise ValueError(
            f"No answer is among {option('categories')} {listing(scales[0])}. "
            f"The answers in {columns[0].name!r} are {listing(in_order(columns[0].counts))}."
        )
    _require_whole_numbers(numeric)
    found |= _worded_categories(worded)
    coded = numeric_categories(numeric)
    found |= coded
    values = [[v for v in found[column] if v not in declared.missing] for column in columns]
    return Scales(
        values,
        labels=tuple(tuple(map(label, scale)) for scale in values),
        advice=f"Otherwise add them to {option('categories')}.",
        notes=_describe(columns, values),
        warnings=tuple(doubtful_codes(coded)),
    )


def fitted_scales(categories: Sequence[Sequence[Label]]) -> Scales:
    return Scales(
        [parse_all(labels) for labels in categories],
        labels=tuple(map(tuple, categories)),
        advice="Otherwise code them as in the data that were fitted.",
    )


def as_missing(values: Sequence[Value]) -> str:
    """The option that would declare these values as no answer."""
    return option("missing", [label(value) for value in values[:MAX_CATEGORIES]])


def _describe(columns: Sequence[Column], scales: Sequence[Sequence[Value]]) -> tuple[str, ...]:
    items: dict[tuple[Value, ...], list[str]] = {}
    for column, scale in zip(columns, scales, strict=True):
        items.setdefault(tuple(scale), []).append(column.name)
    notes = []
    for scale, names in items.items():
        which = f"all {len(names):,} items" if len(items) == 1 else listing(names, 4)
        notes.append(f"Categories of {which}: {' < '.join(map(str, scale))}.")
    return tuple(notes)


def _require_whole_numbers(columns: Sequence[Column]) -> None:
    rest = {c: [value for value in c.counts if not isinstance(value, int)] for c in columns}
    for column in columns:
        if rest[column]:
            values = in_order(set().union(*rest.values()))
            raise ValueError(
                f"Among whole-number answers there is also {listing(values)} (first in "
                f"{column.locate(rest[column][0])}). Correct those cells, or if they mean no "
                f"answer add {as_missing(values)}. If they are answers, list the whole scale in "
                f"order with {option('categories')}."
            )


def _worded_categories(columns: Sequence[Column]) -> Categories:
    found: Categories = {}
    groups: dict[int | None, list[Column]] = {}
    for column in columns:
        order = known_order(column.counts)
        if order is None:
            _refuse_words(column, columns)
        found[column] = order
        groups.setdefault(nearest_scale(order), []).append(column)
    for group in groups.values():
        shared = known_order(dict.fromkeys(value for column in group for value in column.counts))
        for column in group:
            if shared and not _is_coarser(found[column], shared):
                found[column] = shared
    return found


def _is_coarser(own: Sequence[Value], shared: Sequence[Value]) -> bool:
    """Whether the item skips several inner words, as five points do among seven."""
    return shared.index(own[-1]) - shared.index(own[0]) + 1 - len(own) >= 2 and len(own) >= 4


def _refuse_words(column: Column, columns: Sequence[Column]) -> NoReturn:
    alike = [c for c in columns if 2 * len(c.counts.keys() & column.counts.keys()) > len(c.counts)]
    words = likely_order({value for other in alike for value in other.counts})
    answers = [label(word) for word in words if not may_be_no_answer(word)]
    others = [word for word in words if may_be_no_answer(word)]
    raise ValueError(
        f"The order of the answers in {listing([c.name for c in alike], 3)} is unknown: "
        f"{listing(words, MAX_CATEGORIES)}. Move any that mean no answer to "
        f"{option('missing')}, put the rest in order from lowest to highest, and add: "
        + option("categories", answers[:MAX_CATEGORIES])
        + (f" {as_missing(others)}" if others else "")
    )
