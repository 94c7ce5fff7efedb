"""Each item's categories in order, and its answers as positions among them."""

from collections.abc import Sequence
from typing import NoReturn

import numpy as np

from ordim.io.cells import Value, Word, in_order, label, may_be_no_answer
from ordim.io.options import listing, option
from ordim.io.scales.numeric import numeric_categories
from ordim.io.scales.words import known_order, likely_order, nearest_scale
from ordim.io.table import OVERFLOW, Column
from ordim.model.responses import MAX_CATEGORIES, MISSING

Categories = dict[Column, Sequence[Value]]


def find_categories(
    columns: Sequence[Column], scales: Sequence[Sequence[Value]], warnings: list[str]
) -> Categories:
    """From the user's `scales`, else the source's own order, else the codes or the words."""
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
    found |= numeric_categories(numeric, warnings)
    return {column: found[column] for column in columns}


def given_scale(column: Column, scales: Sequence[Sequence[Value]]) -> Sequence[Value]:
    """The shortest of the scales that have the most of the column's values; () if none has any."""
    fitting = [scale for scale in scales if not column.counts.keys().isdisjoint(scale)]
    return max(fitting, key=lambda s: (len(column.counts.keys() & set(s)), -len(s)), default=())


def with_best_values(column: Column, scales: Sequence[Sequence[Value]]) -> Column:
    """Value labels in place of codes, where the user lists labels or the codes are out of order."""
    if not column.labels:
        return column
    worded = column.worded()
    if given_scale(worded, [scale for scale in scales if isinstance(scale[0], Word)]):
        return worded
    by_code = [column.labels.get(code, code) for code in in_order(column.counts)]
    # Stata's `encode` numbers words by the alphabet.
    scrambled = known_order(by_code) not in (None, by_code, by_code[::-1])
    return worded if scrambled and not given_scale(column, scales) else column


def encode(categories: Categories, advice: str) -> np.ndarray:
    """Respondents by items. A value outside its item's categories is an error."""
    outside = {c: c.counts.keys() - set(scale) for c, scale in categories.items()}
    for column, scale in categories.items():
        if outside[column]:
            values = in_order(set().union(*outside.values()))
            raise ValueError(
                f"Some answers are not among the categories {listing(scale, 11)}: "
                f"{listing(values)} (first in {column.locate(in_order(outside[column])[0])}). "
                f"If they mean no answer, add {_as_missing(values)}. {advice}"
            )
    coded = []
    for column, scale in categories.items():
        positions = np.full(OVERFLOW + 1, MISSING, dtype=np.int8)
        for code, value in enumerate(column.values):
            if value in scale:
                positions[code] = scale.index(value)
        coded.append(positions[column.codes])
    return np.array(coded).T


def _as_missing(values: Sequence[Value]) -> str:
    return option("missing", [label(value) for value in values[:MAX_CATEGORIES]])


def _require_whole_numbers(columns: Sequence[Column]) -> None:
    odd = {c: [value for value in c.counts if not isinstance(value, int)] for c in columns}
    for column in columns:
        if odd[column]:
            values = in_order(set().union(*odd.values()))
            raise ValueError(
                f"Among whole-number answers there is also {listing(values)} (first in "
                f"{column.locate(odd[column][0])}). Correct those cells, or if they mean no answer "
                f"add {_as_missing(values)}. If they are answers, list the whole scale in order "
                f"with {option('categories')}."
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
        + (f" {_as_missing(others)}" if others else "")
    )
