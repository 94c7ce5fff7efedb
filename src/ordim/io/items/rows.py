"""The rows of a table that are not respondents.

Titles, extra headers and totals never reach the table: see `Table.skipped_lines`.
"""

from collections.abc import Iterable

import numpy as np

from ordim.io.table import Table
from ordim.io.values.cells import fold

EMPTY_ROWS = "Empty rows"


def rows_to_leave_out(table: Table, items: Iterable[str]) -> dict[str, np.ndarray]:
    """Their positions by reason. A table in memory keeps all, so that scores line up with it."""
    if table.from_file and (empty := _empty_rows(table, items)).any():
        return {EMPTY_ROWS: np.flatnonzero(empty)}
    return {}


def _empty_rows(table: Table, items: Iterable[str]) -> np.ndarray:
    """The empty rows that are not respondents who gave no answers.

    Where some other column, such as an ID, is filled for everybody, that is all of them.
    Otherwise it is only a run of them at the end, as spreadsheets leave.
    """
    empty = np.ones(len(table.columns[0].codes), dtype=bool)
    for column in table.columns:
        empty &= column.holds([None])
        if not empty.any():
            return empty
    names = set(map(fold, items))
    others = (column for column in table.columns if fold(column.name) not in names)
    if any(np.array_equal(column.holds([None]), empty) for column in others):
        return empty
    last = np.logical_and.accumulate(empty[::-1])[::-1]
    return last & (last.sum() > 1)
