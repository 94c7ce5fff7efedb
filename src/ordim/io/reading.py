"""From a file, a DataFrame or an array to `Responses`."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ordim.io.cells import Value, in_order, label
from ordim.io.files.sources import load_table
from ordim.io.items.kinds import CONSTANT, EMPTY, defect
from ordim.io.items.naming import matching_columns, named_columns
from ordim.io.items.picking import Reasons, columns_to_leave_out, oddly_named
from ordim.io.options import listing, option, split_list
from ordim.io.scales.categories import (
    Categories,
    encode,
    find_categories,
    given_scale,
    with_best_values,
)
from ordim.io.scales.words import BLANKS, NON_ANSWERS, is_among
from ordim.io.table import MAX_ITEMS, Column, Table, parse_all
from ordim.model.responses import MAX_CATEGORIES, Label, Responses

Scales = Sequence[Sequence[Value]]


def read_responses(
    source: Any,
    items: Any = None,
    missing: Any = None,
    categories: Any = None,
    *,
    sheet: str | None = None,
) -> Responses:
    """Read ordinal answers, one respondent to a row.

    source: a CSV, TSV, Excel, SPSS or Stata file, a DataFrame, or an array with NaN for missing.
    items: names, ranges ("A1:O5"), patterns ("Q5_*") or positions from 1 ("16:29"), in a list or
        separated by commas. By default, the columns that look like items.
    missing: the codes or words that mean no answer.
    categories: the answers from lowest to highest, or several such lists if scales differ.
    sheet: the name of an Excel sheet. By default, the one with the data.

    The result's `notes` and `warnings` say what was left out, recoded or doubted.
    """
    missing, scales = _values(missing), _scales(categories)
    if both := set(missing).intersection(value for scale in scales for value in scale):
        raise ValueError(
            f"{listing(in_order(both))} is in both {option('missing')} and "
            f"{option('categories')}. Keep it in one."
        )
    table = load_table(source, sheet)
    columns = table.columns
    if not columns or not len(columns[0].codes):
        raise ValueError("The data are empty: there are no respondents or no columns.")
    if items is not None:
        columns = [columns[j] for j in named_columns(items, [column.name for column in columns])]
    picking = items is None and (table.named or table.from_file)
    cleaned = {_answers_only(column, missing, scales): column for column in columns}
    chosen = _choose(table, list(cleaned), scales, picking)
    _note_missing(table, {column: cleaned[column] for column in chosen}, missing)
    found = find_categories(chosen, scales, table.warnings)
    found = {c: [value for value in scale if value not in missing] for c, scale in found.items()}
    _note_scales(table, found)
    codes = encode(found, f"Otherwise add them to {option('categories')}.")
    labels = tuple(tuple(map(label, scale)) for scale in found.values())
    responses = _responses(table, codes, [column.name for column in chosen], labels)
    return replace(responses, missing=tuple(map(label, missing)))


def read_like(
    source: Any,
    items: Sequence[str],
    categories: Sequence[Sequence[Label]],
    missing: Any = None,
    *,
    sheet: str | None = None,
) -> Responses:
    """Read new respondents with a fit's own items and categories. Absent items are missing."""
    table, missing = load_table(source, sheet), _values(missing)
    columns = matching_columns(table, items)
    found: Categories = {}
    for column, labels in zip(columns, categories, strict=True):
        scale = parse_all(labels)
        found[_answers_only(column, missing, [scale])] = scale
    _note_missing(table, dict(zip(found, columns, strict=True)), missing)
    codes = encode(found, "Otherwise code them as in the data that were fitted.")
    return _responses(table, codes, items, tuple(map(tuple, categories)))


def _values(given: Any) -> tuple[Value, ...]:
    if isinstance(given, Mapping):
        raise ValueError("missing and categories are lists for all items, not mappings by item.")
    if isinstance(given, str):
        return parse_all(split_list(given))
    return parse_all(given if isinstance(given, Iterable) else [given])


def _scales(categories: Any) -> Scales:
    if categories is None:
        return []
    is_list = isinstance(categories, Iterable) and not isinstance(categories, str | Mapping)
    parts = list(categories) if is_list else [categories]
    several = not is_list or all(isinstance(part, list | tuple | range) for part in parts)
    scales = [_values(part) for part in parts] if several else [_values(parts)]
    for scale in scales:
        if not 2 <= len(scale) == len(set(scale)) <= MAX_CATEGORIES:
            raise ValueError(
                f"{option('categories')} must list 2 to {MAX_CATEGORIES} different answers from "
                f"lowest to highest, as in {option('categories', ['Never', 'Rarely', 'Often'])}."
            )
    return scales


def _answers_only(column: Column, missing: Sequence[Value], scales: Scales) -> Column:
    """The column without what the user, a program or a respondent marked as no answer."""
    listed = {value for scale in scales for value in scale}
    unwanted = set()
    for value in [*column.counts, *column.order, *column.labels]:
        meanings = {value, column.labels.get(value, value)}
        customary = any(is_among(word, BLANKS) or is_among(word, NON_ANSWERS) for word in meanings)
        if not meanings.isdisjoint(missing) or (customary and meanings.isdisjoint(listed)):
            unwanted.add(value)
    return with_best_values(column.without(unwanted), scales)


def _choose(table: Table, columns: list[Column], scales: Scales, picking: bool) -> list[Column]:
    reasons = columns_to_leave_out(columns, scales) if picking else _unusable(columns, scales)
    chosen = [column for column in columns if column not in reasons]
    by_reason: dict[str, list[str]] = {}
    for column in columns:
        if column in reasons:
            by_reason.setdefault(reasons[column], []).append(column.name)
    left_out = "; ".join(f"{listing(names, 10)} ({why})" for why, names in by_reason.items())
    if len(chosen) < 2:
        raise ValueError(
            f"At least 2 ordinal items are needed, and there {'is 1' if chosen else 'are none'}. "
            + (f"Left out: {left_out}. " if left_out else "")
            + "Give the raw answers, with a row for each respondent and a column for each item, "
            f"and name the items with {option('items')} if need be."
        )
    if len(chosen) > MAX_ITEMS:
        raise ValueError(
            f"The data are too large: {len(chosen):,} items is over the limit of {MAX_ITEMS:,}. "
            f"Choose fewer with {option('items')}."
        )
    if left_out:
        # Other columns are expected in an export, but not among items that the user handed over.
        (table.notes if picking and table.from_file else table.warnings).append(
            f"Left out: {left_out}." + (f" To choose, use {option('items')}." if picking else "")
        )
    if picking and (odd := [column.name for column in oddly_named(chosen)]):
        table.warnings.append(
            f"Taken as items, though not numbered like the rest: {listing(odd)}. "
            f"If that is wrong, use {option('items')}."
        )
    return chosen


def _unusable(columns: list[Column], scales: Scales) -> Reasons:
    """Of columns given as items, those that say nothing. One that is not ordinal is an error."""
    reasons = {}
    for column in columns:
        reason = defect(column)
        if reason in (EMPTY, CONSTANT):
            reasons[column] = reason
        elif reason and (column.overflows or not given_scale(column, scales)):
            raise ValueError(
                f"Column {column.name!r} is not an ordinal item: it looks like data of another "
                f"kind ({reason}), with values {listing(column.counts, 4)}. Give the raw answers, "
                f"or leave it out of {option('items')}. If it is a scale of up to "
                f"{MAX_CATEGORIES} points, list them with {option('categories')}."
            )
    return reasons


def _note_missing(table: Table, originals: dict[Column, Column], missing: Sequence[Value]) -> None:
    removed: Counter[Value] = Counter()
    for column, original in originals.items():
        for before, after in dict(zip(original.values, column.values, strict=True)).items():
            if before is not None and after is None and original.counts[before]:
                removed[original.labels.get(before, before)] += original.counts[before]
    if removed:
        parts = [f"{value!r} ({count:,})" for value, count in removed.most_common(10)]
        table.notes.append(f"Read as missing, with the number of cells: {', '.join(parts)}.")
    if guessed := [v for v in removed if is_among(v, NON_ANSWERS) and v not in missing]:
        table.warnings.append(
            f"Answers of {listing(guessed)} were read as missing. To give them a place on the "
            f"scale, use {option('categories')}."
        )


def _note_scales(table: Table, found: Categories) -> None:
    items: dict[tuple[Value, ...], list[str]] = {}
    for column, scale in found.items():
        items.setdefault(tuple(scale), []).append(column.name)
    for scale, names in items.items():
        which = f"all {len(names):,} items" if len(items) == 1 else listing(names, 4)
        table.notes.append(f"Categories of {which}: {' < '.join(map(str, scale))}.")


def _responses(
    table: Table, codes: np.ndarray, items: Sequence[str], labels: tuple[tuple[Label, ...], ...]
) -> Responses:
    if table.from_file:
        padding = table.padding(items)
        if padding.any():
            codes = codes[~padding]
            table.notes.append(f"Empty rows skipped: {padding.sum():,}.")
    return Responses(codes, tuple(items), labels, tuple(table.notes), tuple(table.warnings))
