"""What the user declares: missing codes, categories in order, and how the file is laid out."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any, NamedTuple

from ordim.io.options import listing, option, split_list
from ordim.io.table import Column
from ordim.io.values.cells import Value, code_and_label, fold, in_order, parse_all
from ordim.io.values.words import may_be_no_answer
from ordim.model.responses import MAX_CATEGORIES

GivenScales = Sequence[Sequence[Value]]


class Entry(NamedTuple):
    """What a codebook says of one item."""

    missing: tuple[Value, ...] = ()
    scales: GivenScales = ()  # its own, or none
    text: str = ""


@dataclass(frozen=True)
class Declared:
    """`read_responses` describes the options."""

    missing: tuple[Value, ...]
    scales: GivenScales
    where: Mapping[str, tuple[Value, ...]]
    long: Sequence[str]
    sheet: str | None = None
    id: Any = None
    continuous: Any = None
    counts: Any = None
    split: Any = None
    all_rows: bool = False
    codebook: Mapping[str, Entry] = field(default_factory=dict)

    def of(self, item: str) -> tuple[tuple[Value, ...], GivenScales]:
        """An item's missing codes, and the scales that it may be on."""
        own = self._entry(item)
        listed = {value for scale in own.scales for value in scale}
        common = (value for value in self.missing if value not in listed)
        return (*common, *own.missing), own.scales or self.scales

    def text_of(self, item: str) -> str:
        return self._entry(item).text

    @property
    def missing_everywhere(self) -> list[Value]:
        """The codes to keep for new answers: with the codebook's, unless some item may use them."""
        entries = self.codebook.values()
        return [
            value
            for value in dict.fromkeys(chain(self.missing, *(entry.missing for entry in entries)))
            if value in self.missing
            or all(value in e.missing or (e.scales and value not in e.scales[0]) for e in entries)
        ]

    def _entry(self, item: str) -> Entry:
        if item in self.codebook or not self.codebook:
            return self.codebook.get(item, Entry())
        return next((e for name, e in self.codebook.items() if fold(name) == fold(item)), Entry())


def parse_declared(
    missing: Any, categories: Any, *, where: Any = None, long: Any = None, **options: Any
) -> Declared:
    missing, scales = parse_values(missing, missing=True), _parse_scales(categories)
    if both := set(missing).intersection(value for scale in scales for value in scale):
        raise ValueError(
            f"{listing(in_order(both))} is in both {option('missing')} and "
            f"{option('categories')}. Keep it in one."
        )
    names = split_list(long) if isinstance(long, str) else long
    if long is not None and not (
        isinstance(names, Sequence) and len(set(names)) == len(names) == 3
    ):
        raise ValueError(
            f"{option('long')} takes the columns of the respondent, the item and the answer, as "
            f"in {option('long', ['id', 'item', 'answer'])}."
        )
    return Declared(missing, scales, _parse_where(where), names or (), **options)


def given_scale(column: Column, scales: GivenScales) -> Sequence[Value]:
    """The shortest of the scales that have the most of the column's values; () if none has any."""
    fitting = [scale for scale in scales if not column.counts.keys().isdisjoint(scale)]
    return max(fitting, key=lambda s: (len(column.counts.keys() & set(s)), -len(s)), default=())


def parse_values(given: Any, missing: bool = False) -> tuple[Value, ...]:
    if isinstance(given, Mapping):
        raise ValueError(
            "missing and categories are lists for all items, not mappings by item. "
            "A codebook can give each item its own."
        )
    if isinstance(given, str):
        given = split_list(given)
    cells = given if isinstance(given, Iterable) else [given]
    return parse_all(map(_without_code, cells) if missing else cells)


def _without_code(cell: Any) -> Any:
    """ "6 - Don't know" must not take the answer 6 from a longer scale."""
    parts = code_and_label(cell)
    return parts[1].text if parts and may_be_no_answer(parts[1]) else cell


def _parse_where(where: Any) -> dict[str, tuple[Value, ...]]:
    if isinstance(where, Mapping):
        return {n: parse_values([v] if isinstance(v, str) else v) for n, v in where.items()}
    conditions = where if isinstance(where, list | tuple) else [] if where is None else [where]
    found: dict[str, tuple[Value, ...]] = {}
    for name, _, values in (str(condition).partition("=") for condition in conditions):
        if not (name.strip() and parse_values(values)):
            raise ValueError(f"Give a column and its values, as in {option('where', 'wave=1')}.")
        found[name] = found.get(name, ()) + parse_values(values)
    return found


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
