"""The verdict on each row and column of a table."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ordim.io.declared import Declared, GivenScales
from ordim.io.items.answers import answers_only, describe_missing
from ordim.io.items.identity import find_id
from ordim.io.items.naming import matching_columns, named_column, named_columns
from ordim.io.items.picking import columns_to_leave_out, uninformative_items, unnumbered
from ordim.io.items.rows import rows_to_leave_out
from ordim.io.items.verdicts import ColumnVerdict, Role, Verdicts
from ordim.io.options import listing, option
from ordim.io.table import MAX_ITEMS, Column, Table
from ordim.io.values.cells import Value


def judge(table: Table, items: Any, declared: Declared, id: Any = None) -> Verdicts:
    """The items are those named, or else the columns that look like items."""
    saved = table.columns
    if not saved or not len(saved[0].codes):
        raise ValueError("The data are empty: there are no respondents or no columns.")
    if items is not None:
        saved = [saved[j] for j in named_columns(items, [column.name for column in saved])]
    named_id = None if id is None else named_column(table, id, "id")
    saved = [column for column in saved if column is not named_id]
    # An array's columns are all meant as items.
    picking = items is None and (table.named or table.from_file)
    columns = _judge_columns(saved, declared, picking)
    chosen = [column.answers for column in columns if column.role is Role.ITEM]
    left_out = _left_out(columns)
    _require_items(len(chosen), left_out)
    notes: list[str] = []
    warnings: list[str] = []
    if left_out:
        # Other columns are expected in an export, but not among items that the user handed over.
        (notes if picking and table.from_file else warnings).append(
            f"Left out: {left_out}." + (f" To choose, use {option('items')}." if picking else "")
        )
    if picking and (names := [column.name for column in unnumbered(chosen)]):
        warnings.append(
            f"Taken as items, though not numbered like the rest: {listing(names)}. "
            f"If that is wrong, use {option('items')}."
        )
    return _completed(table, columns, declared.missing, notes, warnings, named_id)


def judge_like(
    table: Table,
    items: Sequence[str],
    scales: GivenScales,
    missing: Sequence[Value],
    id: Any = None,
) -> Verdicts:
    """The items are a fit's, each with its own scale. One with no column is unanswered."""
    columns, absent = [], []
    for saved, scale, item in zip(matching_columns(table, items), scales, items, strict=True):
        reason = "an item of the fit"
        if saved is None:
            absent.append(item)
            saved = Column(item, [None], np.zeros_like(table.columns[0].codes))
            reason += ", with no column"
        answers = answers_only(saved, missing, [scale])
        columns.append(ColumnVerdict(item, Role.ITEM, reason, saved, answers))
    warnings = [f"Items with no column count as unanswered: {listing(absent)}."] if absent else []
    named_id = None if id is None else named_column(table, id, "id")
    return _completed(table, columns, missing, [], warnings, named_id)


def _judge_columns(
    saved: Sequence[Column], declared: Declared, picking: bool
) -> list[ColumnVerdict]:
    answers = [answers_only(column, declared.missing, declared.scales) for column in saved]
    reasons = (columns_to_leave_out if picking else uninformative_items)(answers, declared.scales)
    accepted = "looks like an item" if picking else "given as an item"
    verdicts = []
    for before, after in zip(saved, answers, strict=True):
        role = Role.LEFT_OUT if after in reasons else Role.ITEM
        verdicts.append(
            ColumnVerdict(before.name, role, reasons.get(after, accepted), before, after)
        )
    return verdicts


def _completed(
    table: Table,
    examined: Sequence[ColumnVerdict],
    missing: Sequence[Value],
    notes: Sequence[str],
    warnings: Sequence[str],
    id: Column | None,
) -> Verdicts:
    """With the other columns, the rows, and an account of what was read as missing."""
    seen = {column.saved for column in examined}
    ignored = [
        ColumnVerdict(column.name, Role.IGNORED, "not among the items named", column, column)
        for column in table.columns
        if column not in seen
    ]
    items = [column for column in examined if column.role is Role.ITEM]
    missing_notes, missing_warnings = describe_missing(items, missing)
    if id is None and table.index is None:
        others = [c.saved for c in (*examined, *ignored) if c.role is not Role.ITEM]
        id = find_id(others, table.columns[0])
    return Verdicts(
        id=id,
        columns=(*examined, *ignored),
        rows_left_out=rows_to_leave_out(table, [item.name for item in items]),
        notes=(*notes, *missing_notes),
        warnings=(*warnings, *missing_warnings),
    )


def _left_out(columns: Sequence[ColumnVerdict]) -> str:
    by_reason: dict[str, list[str]] = {}
    for column in columns:
        if column.role is Role.LEFT_OUT:
            by_reason.setdefault(column.reason, []).append(column.name)
    return "; ".join(f"{listing(names, 10)} ({why})" for why, names in by_reason.items())


def _require_items(n_items: int, left_out: str) -> None:
    if n_items < 2:
        raise ValueError(
            f"At least 2 ordinal items are needed, and there {'is 1' if n_items else 'are none'}. "
            + (f"Left out: {left_out}. " if left_out else "")
            + "Give the raw answers, with a row for each respondent and a column for each item, "
            f"and name the items with {option('items')} if need be."
        )
    if n_items > MAX_ITEMS:
        raise ValueError(
            f"The data are too large: {n_items:,} items is over the limit of {MAX_ITEMS:,}. "
            f"Choose fewer with {option('items')}."
        )
