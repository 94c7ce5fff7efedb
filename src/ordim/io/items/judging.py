"""The verdict on each row and column of a table."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ordim.io.declared import Declared, GivenScales, given_scale
from ordim.io.evidence.advice import ordering_advice, suggested_order
from ordim.io.items.answers import answers_only, describe_missing
from ordim.io.items.batteries import by_scale
from ordim.io.items.continuous import Edges, cut
from ordim.io.items.identity import find_id
from ordim.io.items.kinds import CONSTANT, CONTINUOUS, EMPTY, MANY_VALUES, kind_by_values
from ordim.io.items.picking import SLIDER, UNKNOWN_WORDS, Picking, pick
from ordim.io.items.rows import EMPTY_ROWS, empty_rows, other_rows
from ordim.io.items.shapes import packed_answers, pattern_counts, repeated_rows
from ordim.io.items.verdicts import ColumnVerdict, Role, Verdicts
from ordim.io.naming import matching_columns, named_column, named_columns
from ordim.io.options import listing, option
from ordim.io.table import MAX_ITEMS, Column, Table
from ordim.model.responses import MAX_CATEGORIES


def judge(table: Table, items: Any, declared: Declared) -> Verdicts:
    """The items are those named, or else the columns that look like items."""
    verdicts = Verdicts()
    table = _judge_rows(table, declared, verdicts)
    # An array's columns are all meant as items.
    picking = items is None and (table.named or table.from_file)
    saved, continuous = _named(table, items, declared, verdicts)
    answers = {c: answers_only(c, *declared.of(c.name)) for c in saved if c not in continuous}
    answers |= {column: cut(column, declared.of(column.name)[0]) for column in continuous}
    ordinal = [answers[column] for column in saved if column not in continuous]
    found = pick(ordinal, declared.scales) if picking else _as_given(ordinal, declared, verdicts)
    found.left_out |= {answers[c]: CONSTANT for c in continuous if not answers[c].edges}
    unknown = by_scale([c for c, why in found.left_out.items() if why == UNKNOWN_WORDS])
    kept = [column for column in ordinal if column not in found.left_out]
    suggested = {
        column: order
        for group in unknown
        for order, _, supported in [suggested_order(group, kept)]
        if supported
        for column in group
    }
    for column in saved:
        after = answers[column]
        reason = "looks like an item" if picking and not after.edges else "given as an item"
        reason += f", though {found.odd[after]}" if after in found.odd else ""
        role = Role.LEFT_OUT if after in found.left_out else Role.ITEM
        reason = found.left_out.get(after, reason)
        verdicts.columns.append(
            ColumnVerdict(
                column.name,
                role,
                reason,
                column,
                after,
                after in found.doubted,
                suggested.get(after, ()),
            )
        )
    # Other columns are expected in an export, but not among items that the user handed over.
    expected = picking and table.from_file
    _describe_columns(verdicts, found, picking, verdicts.notes if expected else verdicts.warnings)
    _complete(table, declared, verdicts)
    _judge_shape(table, declared, verdicts)
    _require_items(verdicts)
    return verdicts


def judge_like(
    table: Table,
    items: Sequence[str],
    scales: GivenScales,
    declared: Declared,
    edges: Mapping[str, Edges] | None = None,
) -> Verdicts:
    """The items are a fit's, each with its own scale. One with no column is unanswered."""
    verdicts, absent = Verdicts(), []
    table = _judge_rows(table, declared, verdicts)
    for saved, scale, item in zip(matching_columns(table, items), scales, items, strict=True):
        reason, missing = "an item of the fit", declared.of(item)[0]
        if saved is None:
            absent.append(item)
            saved = Column(item, [None], np.zeros_like(table.columns[0].codes))
            reason += ", with no column"
        own = (edges or {}).get(item, ())
        answers = (
            cut(saved, missing, (own, scale)) if own else answers_only(saved, missing, [scale])
        )
        verdicts.columns.append(ColumnVerdict(item, Role.ITEM, reason, saved, answers))
    if absent:
        verdicts.warnings.append(f"Items with no column count as unanswered: {listing(absent)}.")
    _complete(table, declared, verdicts)
    return verdicts


def _judge_rows(table: Table, declared: Declared, verdicts: Verdicts) -> Table:
    """The table with its other rows emptied, since a mean or a preview would mislead the rest."""
    found = {} if declared.all_rows else other_rows(table)
    for reason, rows in found.items():
        where = f"data row {listing(table.row_numbers[rows].tolist())}"
        verdicts.warnings.append(
            f"{reason} were left out: {where}. To keep them, add {option('all_rows', True)}."
            if table.from_file
            # A table in memory keeps all its rows, so that scores line up with it.
            else f"{reason} seem to be among the respondents: {where}. Remove them, or confirm "
            f"them with {option('all_rows', True)}."
        )
    if found and table.from_file:
        verdicts.rows_left_out |= found
        kept = np.arange(len(table.row_numbers))
        kept[np.concatenate(list(found.values()))] = -1
        table = table.with_columns(column.take(kept) for column in table.columns)
    if declared.id is not None and not (table.index and table.index[0] == declared.id):
        verdicts.id = named_column(table, declared.id, "id")
    return table


def _named(
    table: Table, items: Any, declared: Declared, verdicts: Verdicts
) -> tuple[list[Column], list[Column]]:
    """The columns to examine, and those of them that are continuous."""
    names = [column.name for column in table.columns]

    def columns(given: Any, keyword: str) -> list[Column]:
        return [table.columns[j] for j in named_columns(given, names, keyword)]

    saved = table.columns if items is None else columns(items, "items")
    continuous = [] if declared.continuous is None else columns(declared.continuous, "continuous")
    return [c for c in dict.fromkeys([*saved, *continuous]) if c is not verdicts.id], continuous


def _as_given(columns: Sequence[Column], declared: Declared, verdicts: Verdicts) -> Picking:
    """Of columns given as items, those that say nothing. One that is not ordinal is a problem."""
    found = Picking()
    for column in columns:
        reason = kind_by_values(column)
        if reason in (EMPTY, CONSTANT):
            found.left_out[column] = reason
        elif reason and (column.overflows or not given_scale(column, declared.of(column.name)[1])):
            found.left_out[column] = reason
            verdicts.problems.append(
                f"Column {column.name!r} is not an ordinal item: it looks like data of another "
                f"kind ({reason}), with values {listing(column.counts, 4)}. Give the raw answers, "
                f"or leave it out of {option('items')}. If it is a scale of up to "
                f"{MAX_CATEGORIES} points, list them with {option('categories')}."
                + ("" if column.is_worded else f" If it is a slider, use {option('continuous')}.")
            )
    return found


def _describe_columns(verdicts: Verdicts, found: Picking, picking: bool, sure: list[str]) -> None:
    choose = f" To choose, use {option('items')}." if picking else ""
    left_out = [column for column in verdicts.columns if column.role is Role.LEFT_OUT]
    if certain := [
        column for column in left_out if not column.doubted or sure is verdicts.warnings
    ]:
        sure.append(f"Left out: {_with_reasons(certain)}.{choose}")
    doubted = [column for column in left_out if column.doubted]
    if rest := [c for c in doubted if c.reason not in (UNKNOWN_WORDS, SLIDER) and c not in certain]:
        verdicts.warnings.append(
            f"Left out, though they could be items: {_with_reasons(rest)}.{choose}"
        )
    if sliders := [column.name for column in doubted if column.reason == SLIDER]:
        verdicts.warnings.append(
            f"Left out, with too many values for categories: {listing(sliders)}. If they are "
            f"sliders, add {option('continuous', sliders)}."
        )
    for group in by_scale([c.answers for c in doubted if c.reason == UNKNOWN_WORDS]):
        advice = ordering_advice(group, [item.answers for item in verdicts.items])
        verdicts.warnings.append(f"Left out, though they could be items. {advice}")
    for reason in dict.fromkeys(found.odd.values()):
        names = [column.name for column, why in found.odd.items() if why == reason]
        verdicts.warnings.append(
            f"Taken as items, though {reason}: {listing(names)}. "
            f"If that is wrong, use {option('items')}."
        )
    if names := [item.name for item in verdicts.items if item.answers.edges]:
        verdicts.notes.append(
            f"Read as continuous, and cut into up to 10 intervals: {listing(names)}."
        )


def _complete(table: Table, declared: Declared, verdicts: Verdicts) -> None:
    """With the other columns, the ID, the empty rows, and an account of what is missing."""
    seen = {column.saved for column in verdicts.columns}
    verdicts.columns += [
        ColumnVerdict(column.name, Role.IGNORED, "not among the items named", column, column)
        for column in table.columns
        if column not in seen
    ]
    # R and pandas save the old row numbers of a subset, which a column of IDs outranks.
    name, index = table.index or ("", None)
    leftover = table.from_file and name == "index" and index is not None and index.dtype.kind == "i"
    if declared.id is None and (index is None or leftover) and not declared.codebook:
        others = [column.saved for column in verdicts.columns if column.role is not Role.ITEM]
        verdicts.id = find_id(others, table.columns[0])
    if table.from_file:
        empty = empty_rows(table, [item.name for item in verdicts.items])
        for rows in verdicts.rows_left_out.values():
            empty = np.setdiff1d(empty, rows)
        verdicts.rows_left_out |= {EMPTY_ROWS: empty} if len(empty) else {}
    notes, warnings = describe_missing(verdicts.items, declared)
    verdicts.notes += notes
    verdicts.warnings += warnings


def _judge_shape(table: Table, declared: Declared, verdicts: Verdicts) -> None:
    items = [item.saved for item in verdicts.items]
    others = [
        column for column in table.columns if column not in items and column is not verdicts.id
    ]
    if declared.split is None and (
        advice := packed_answers(others if len(items) > 1 else table.columns, len(items) < 6)
    ):
        if len(items) < 2:
            verdicts.problems.insert(0, advice)
        elif any(c.role is Role.LEFT_OUT for c in verdicts.columns):
            verdicts.warnings.append(advice)
    if declared.all_rows or declared.long or declared.counts is not None:
        return
    if index := table.index_column():
        table = replace(table, columns=[*table.columns, index])
    for check in (repeated_rows, pattern_counts):
        if items or check is repeated_rows:
            advice, certain = check(table, items, verdicts.id or index)
            if advice:
                (verdicts.problems if certain else verdicts.warnings).insert(0, advice)
                return


def _with_reasons(columns: Sequence[ColumnVerdict]) -> str:
    by_reason: dict[str, list[str]] = {}
    for column in columns:
        by_reason.setdefault(column.reason, []).append(column.name)
    return "; ".join(f"{listing(names, 10)} ({why})" for why, names in by_reason.items())


def _require_items(verdicts: Verdicts) -> None:
    n_items, n_columns = len(verdicts.items), len(verdicts.columns)
    if n_items < 2:
        left_out = [column for column in verdicts.columns if column.role is Role.LEFT_OUT]
        sliders = any(c.reason in (CONTINUOUS, MANY_VALUES, SLIDER) for c in left_out)
        verdicts.problems.append(
            f"At least 2 ordinal items are needed, and there {'is 1' if n_items else 'are none'}. "
            + (f"Left out: {_with_reasons(left_out)}. " if left_out else "")
            + "Give the raw answers, with a row for each respondent and a column for each item, "
            f"and name the items with {option('items')} if need be."
            + (f" Name sliders with {option('continuous')}." if sliders else "")
            + (f" For long format, use {option('long')}." if 2 < n_columns < 8 else "")
            + (" Fixed-width columns, with no separator, must be saved as CSV." * (n_columns < 3))
        )
    if n_items > MAX_ITEMS:
        raise ValueError(
            f"The data are too large: {n_items:,} items is over the limit of {MAX_ITEMS:,}. "
            f"Choose fewer with {option('items')}."
        )
