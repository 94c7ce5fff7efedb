"""Other layouts, as a row for each respondent and a column for each item."""

import ast
import json
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ordim.io.declared import Declared
from ordim.io.naming import named_column
from ordim.io.options import listing, option
from ordim.io.table import MAX_ITEMS, Column, Table, column_from_series, require_size
from ordim.io.values.cells import parse


def reshape(table: Table, declared: Declared) -> Table:
    """Rows are picked first, since a long file may hold several waves."""
    for name, wanted in declared.where.items():
        table = _where(table, named_column(table, name, "where"), wanted)
    if declared.split is not None:
        table = _split(table, named_column(table, declared.split, "split"))
    if declared.long:
        table = _widen(table, *(named_column(table, name, "long") for name in declared.long))
    if declared.counts is not None:
        table = _repeat(table, named_column(table, declared.counts, "counts"))
    return table


def _where(table: Table, column: Column, wanted: tuple[Any, ...]) -> Table:
    if column.overflows:
        chosen = np.array([parse(cell) in wanted for cell in column.cells()])
    else:
        chosen = column.holds(wanted) | column.worded().holds(wanted)
    if not chosen.any():
        raise ValueError(
            f"No row has {listing(wanted)} in {column.name!r}. Give {option('where')} one of "
            f"{listing(column.counts, 12)}."
        )
    rows = np.flatnonzero(chosen)
    table = table.with_columns((each.take(rows) for each in table.columns), rows)
    table.notes.append(
        f"Rows with {listing(wanted)} in {column.name!r} were read: "
        f"{len(rows):,} of {len(chosen):,}."
    )
    return table


def _split(table: Table, column: Column) -> Table:
    """A column for each key of a JSON object, or else for each character."""
    cells = ["" if cell is None else cell for cell in column.cells()]
    records = [_record(cell) for cell in cells]
    rows = np.arange(len(cells))
    if any(records):
        rows = np.flatnonzero([bool(record) for record in records])
        parts = pd.DataFrame([records[i] for i in rows], dtype=object)
    else:
        texts = [str(cell) for cell in cells]
        length = max(map(len, texts))
        if short := [i for i, text in enumerate(texts) if 0 < len(text) < length]:
            raise ValueError(
                f"Data row {table.row_numbers[short[0]]} has {len(texts[short[0]])} characters in "
                f"{column.name!r} where others have {length}, so its answers cannot be matched to "
                "items. Mark each missing answer with a dot, and keep any leading zeros."
            )
        _require_items(length, len(texts), "split")
        stem = "I" if len(table.columns) == 1 and not table.named else f"{column.name}_"
        parts = pd.DataFrame([list(text.ljust(length)) for text in texts]).rename(
            columns=lambda j: f"{stem}{j + 1}"
        )
    others = [each.take(rows) for each in table.columns if each is not column]
    table = table.with_columns(others, rows)
    names = table.name_columns([*(each.name for each in others), *parts])[len(others) :]
    added = [column_from_series(name, parts.iloc[:, j]) for j, name in enumerate(names)]
    table.notes.append(f"{column.name!r} was split into {len(added):,} columns.")
    if len(rows) < len(cells):
        table.notes.append(f"Rows with no JSON object skipped: {len(cells) - len(rows):,}.")
    return table.with_columns([*others, *added])


def _record(cell: Any) -> dict[str, Any]:
    record = cell
    if isinstance(cell, str) and cell.startswith(("{", "[")):
        for load in (json.loads, ast.literal_eval):  # pandas saves a dict as Python prints it
            with suppress(ValueError, SyntaxError, TypeError, RecursionError):
                record = load(cell)
                break
    if isinstance(record, list | np.ndarray):
        return {f"I{j + 1}": answer for j, answer in enumerate(record)}
    flat: dict[str, Any] = {}
    for key, value in record.items() if isinstance(record, dict) else ():
        inner = value if isinstance(value, dict) else {None: value}
        flat |= {key if name is None else f"{key}.{name}": each for name, each in inner.items()}
    return flat


def _widen(table: Table, person: Column, item: Column, answer: Column) -> Table:
    people, items = person.identities(), item.identities()
    known = (people >= 0) & (items >= 0)
    if (lost := ~known & ~answer.holds([None])).any() or not known.any():
        raise ValueError(
            f"Data row {table.row_numbers[lost.argmax()]} lacks its {person.name!r} or its "
            f"{item.name!r}. Fill it in, or remove the row."
        )
    n, q = people.max() + 1, items.max() + 1
    _require_items(q, n, "long")
    rows = np.flatnonzero(known)
    places = np.full((q, n), -1, dtype=np.int32)
    places[items[rows], people[rows]] = rows
    if len(again := rows[places[items[rows], people[rows]] != rows]):
        raise ValueError(
            f"{person.name} {person.cells()[again[0]]} answers {item.name} "
            f"{item.cells()[again[0]]} more than once (data row {table.row_numbers[again[0]]}). "
            f"Keep one wave with {option('where')}, and check that {option('long')} names the "
            "respondent, the item and the answer, in that order."
        )
    first_rows, first_items = (
        np.unique(i, return_index=True)[1][-k:] for i, k in ((people, n), (items, q))
    )
    wide = replace(table, named=True, index=None).with_columns([], first_rows)
    cells = answer.cells()
    columns = []
    for name, at in zip(wide.name_columns(item.cells()[first_items]), places, strict=True):
        column = column_from_series(name, pd.Series(np.where(at < 0, np.array(None), cells[at])))
        columns.append(replace(column, order=answer.order, labels=column.labels or answer.labels))
    wide.index = person.name, person.cells()[first_rows]
    wide.notes.append(f"{len(rows):,} rows in long format were read as {n:,} respondents.")
    return wide.with_columns(columns)


def _require_items(n_items: int, n_rows: int, keyword: str) -> None:
    if n_items > MAX_ITEMS:
        raise ValueError(
            f"{option(keyword)} would make {n_items:,} items, over the limit of {MAX_ITEMS:,}. "
            "Check the columns that it names."
        )
    require_size(n_rows, n_items)


def _repeat(table: Table, column: Column) -> Table:
    if len(table.columns) == 1:
        raise ValueError(f"{option('counts')} names the only column. Give the answers beside it.")
    counts = column.numbers()
    empty = np.logical_and.reduce([each.holds([None]) for each in table.columns])
    counts[empty] = 0
    if (bad := ~(counts >= 0) | (counts % 1 != 0)).any() or not counts.any():
        raise ValueError(
            f"{option('counts')} needs whole numbers of respondents, and {column.name!r} has "
            f"{column.cells()[bad.argmax()]!r} in data row {table.row_numbers[bad.argmax()]}. "
            "Sampling weights are not supported."
        )
    require_size(int(counts.sum()), len(table.columns) + 16)  # a row's number takes room too
    rows = np.repeat(np.arange(len(counts)), counts.astype(np.int64))
    table = table.with_columns((c.take(rows) for c in table.columns if c is not column), rows)
    table.notes.append(f"{len(counts):,} patterns were read as {len(rows):,} respondents.")
    return table
