"""What the user declares: the codes that mean no answer, and the categories in order."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from ordim.io.options import listing, option, split_list
from ordim.io.table import Column
from ordim.io.values.cells import Value, in_order, parse_all
from ordim.model.responses import MAX_CATEGORIES

GivenScales = Sequence[Sequence[Value]]


class Declared(NamedTuple):
    missing: tuple[Value, ...]
    scales: GivenScales


def parse_declared(missing: Any, categories: Any) -> Declared:
    missing, scales = parse_values(missing), _parse_scales(categories)
    if both := set(missing).intersection(value for scale in scales for value in scale):
        raise ValueError(
            f"{listing(in_order(both))} is in both {option('missing')} and "
            f"{option('categories')}. Keep it in one."
        )
    return Declared(missing, scales)


def given_scale(column: Column, scales: GivenScales) -> Sequence[Value]:
    """The shortest of the scales that have the most of the column's values; () if none has any."""
    fitting = [scale for scale in scales if not column.counts.keys().isdisjoint(scale)]
    return max(fitting, key=lambda s: (len(column.counts.keys() & set(s)), -len(s)), default=())


def parse_values(given: Any) -> tuple[Value, ...]:
    if isinstance(given, Mapping):
        raise ValueError("missing and categories are lists for all items, not mappings by item.")
    if isinstance(given, str):
        return parse_all(split_list(given))
    return parse_all(given if isinstance(given, Iterable) else [given])


def _parse_scales(categories: Any) -> GivenScales:
    if categories is None:
        return []
    is_list = isinstance(categories, Iterable) and not isinstance(categories, str | Mapping)
    parts = list(categories) if is_list else [categories]
    several = not is_list or all(isinstance(part, list | tuple | range) for part in parts)
    scales = [parse_values(part) for part in parts] if several else [parse_values(parts)]
    for scale in scales:
        if not 2 <= len(scale) == len(set(scale)) <= MAX_CATEGORIES:
            raise ValueError(
                f"{option('categories')} must list 2 to {MAX_CATEGORIES} different answers from "
                f"lowest to highest, as in {option('categories', ['Never', 'Rarely', 'Often'])}."
            )
    return scales
