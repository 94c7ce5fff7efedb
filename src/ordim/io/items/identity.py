"""The column that says who each respondent is."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ordim.io.items.kinds import AN_ID, kind_by_name
from ordim.io.table import Column

_TOKEN = re.compile(r"(?=.*\d)[^\s@.:/,]{1,64}")  # not an address, a date, a fraction or prose
_DATE = re.compile(r"\d{4}-\d\d-\d\d.*|\d\d?-\w{2,3}-\d{2,4}")
LEAST_ROWS = 12  # fewer can all differ by chance


def find_id(columns: Sequence[Column], first: Column) -> Column | None:
    """Among columns that are no items, one named as an ID, or else one whose values are IDs."""
    found = {}
    for column in columns:
        named = kind_by_name(column.name) == AN_ID
        if not (named or column.overflows or len(column.counts) >= LEAST_ROWS):
            continue
        cells = pd.Series(column.cells()[~column.holds([None])])
        distinct = int(column.identities().max()) + 1
        if named and distinct > min(len(column.codes) / 20, LEAST_ROWS):
            found[column] = (not _is_row_number(column), True, distinct)
        elif _are_ids(cells, distinct, len(column.codes), column is first):
            found[column] = (not _is_row_number(column), False, distinct)
    return max(found, key=found.__getitem__, default=None)


def _is_row_number(column: Column) -> bool:
    """What pandas and R add on saving, which a real ID outranks."""
    return bool(re.fullmatch(r"column 1|row name|unnamed: 0|index|x|\.\.\.1", column.name.lower()))


def _are_ids(cells: pd.Series, distinct: int, n_rows: int, is_first: bool) -> bool:
    """Up to half may be repeats, which is then for `shapes` to report."""
    if distinct < max(LEAST_ROWS, 0.5 * len(cells)) or len(cells) < n_rows / 2:
        return False
    sample = [str(cell).strip() for cell in cells[:200]]
    tokens = [cell for cell in sample if _TOKEN.fullmatch(cell) and not _DATE.fullmatch(cell)]
    if len(tokens) < 0.9 * len(sample):
        return False
    if not all(cell.isdecimal() for cell in tokens):
        return True
    # Durations, ages and incomes are distinct whole numbers too.
    if distinct < min(0.9 * len(cells), 100):
        return False
    return is_first or bool(np.all(np.diff([int(cell) for cell in tokens]) > 0))
