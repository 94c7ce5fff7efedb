"""Each item's categories in order."""

from collections.abc import Sequence
from dataclasses import dataclass

from ordim.io.declared import Declared, given_scale
from ordim.io.options import listing, option
from ordim.io.scales.numeric import doubtful_codes, numeric_categories
from ordim.io.scales.ordering import order_doubts
from ordim.io.scales.worded import worded_categories
from ordim.io.table import Column
from ordim.io.values.cells import Value, in_order, label, parse_all
from ordim.model.responses import MAX_CATEGORIES, Label


@dataclass(frozen=True)
class Scales:
    """Each item's categories from lowest to highest, in the order of the items.

    Where there are `problems`, the categories are a guess, to be shown and never fitted.
    """

    values: Sequence[Sequence[Value]]  # as cells are compared with them
    labels: tuple[tuple[Label, ...], ...]  # as the user sees them
    problems: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    unordered: frozenset[str] = frozenset()  # items whose words' order not even the data show


def find_scales(columns: Sequence[Column], declared: Declared) -> Scales:
    """From the user's categories, else the source's own order, else the codes or the words."""
    found: dict[Column, Sequence[Value]] = {}
    for column in columns:
        missing, scales = declared.of(column.name)
        if scale := given_scale(column, scales) or column.order:
            found[column] = column.order if column.edges else [v for v in scale if v not in missing]
    given, problems = set(found), []
    if columns and declared.scales and not found:
        problems.append(
            f"No answer is among {option('categories')} {listing(declared.scales[0])}. "
            f"The answers in {columns[0].name!r} are {listing(in_order(columns[0].counts))}."
        )
    numeric = [column for column in columns if column not in given and not column.is_worded]
    problems += _other_than_whole_numbers(numeric)
    worded, unknown, unordered = worded_categories(
        [column for column in columns if column not in given and column.is_worded]
    )
    coded, outlying, renumbered = numeric_categories(numeric)
    for column, codes in (worded | coded).items():
        found[column] = [v for v in codes if v not in declared.of(column.name)[0]]
    values = [found[column] for column in columns]
    problems += unknown + outlying
    problems = problems or _off_scale(
        columns, values, f"Otherwise add them to {option('categories')}."
    )
    warnings = [] if problems else [*renumbered, *doubtful_codes(coded)]
    if not problems:
        warnings += order_doubts({column: found[column] for column in columns}, given)
    return Scales(
        values,
        labels=tuple(tuple(map(label, scale)) for scale in values),
        problems=tuple(problems),
        notes=_describe([c for c in columns if not (c.edges or c.name in unordered)], found),
        warnings=tuple(warnings),
        unordered=frozenset(unordered),
    )


def fitted_scales(columns: Sequence[Column], categories: Sequence[Sequence[Label]]) -> Scales:
    values = [parse_all(labels) for labels in categories]
    problems = _off_scale(columns, values, "Otherwise code them as in the data that were fitted.")
    return Scales(values, tuple(map(tuple, categories)), tuple(problems))


def _as_missing(values: Sequence[Value]) -> str:
    """The option that would declare these values as no answer."""
    return option("missing", [label(value) for value in values[:MAX_CATEGORIES]])


def _describe(columns: Sequence[Column], scales: dict[Column, Sequence[Value]]) -> tuple[str, ...]:
    items: dict[tuple[Value, ...], list[str]] = {}
    for column in columns:
        items.setdefault(tuple(scales[column]), []).append(column.name)
    notes = []
    for scale, names in items.items():
        which = f"all {len(names):,} items" if len(names) == len(scales) else listing(names, 4)
        notes.append(f"Categories of {which}: {' < '.join(map(str, scale))}.")
    return tuple(notes)


def _other_than_whole_numbers(columns: Sequence[Column]) -> list[str]:
    rest = {c: [value for value in c.counts if not isinstance(value, int)] for c in columns}
    values = in_order(set().union(*rest.values()))
    return [
        f"Among whole-number answers there is also {listing(values)} (first in "
        f"{column.locate(rest[column][0])}). Correct those cells, or if they mean no "
        f"answer add {_as_missing(values)}. If they are answers, list the whole scale in "
        f"order with {option('categories')}."
        for column in [column for column in columns if rest[column]][:1]
    ]


def _off_scale(
    columns: Sequence[Column], scales: Sequence[Sequence[Value]], advice: str
) -> list[str]:
    outside = [c.counts.keys() - set(scale) for c, scale in zip(columns, scales, strict=True)]
    for column, scale, own in zip(columns, scales, outside, strict=True):
        if own:
            values = in_order(set().union(*outside))
            return [
                f"Some answers are not among the categories {listing(scale, 11)}: "
                f"{listing(values)} (first in {column.locate(in_order(own)[0])}). "
                f"If they mean no answer, add {_as_missing(values)}. {advice}"
            ]
    return []
