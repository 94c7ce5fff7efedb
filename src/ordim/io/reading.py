"""From a file, a DataFrame or an array to `Responses`.

Five stages run once each: bytes, table, verdicts on rows and columns, scales, `Responses`.
None changes an earlier one's result, and `files`, `items` and `scales` do not import each other.
"""

from collections.abc import Sequence
from typing import Any

from ordim.io.declared import parse_declared, parse_values
from ordim.io.encoding import encode
from ordim.io.files.sources import read_table
from ordim.io.files.unpacking import unpack
from ordim.io.items.judging import judge, judge_like
from ordim.io.scales.categories import find_scales, fitted_scales
from ordim.model.responses import Label, Responses


def read_responses(
    source: Any,
    items: Any = None,
    missing: Any = None,
    categories: Any = None,
    *,
    sheet: str | None = None,
    id: str | None = None,
) -> Responses:
    """Read ordinal answers, one respondent to a row.

    Args:
        source: The path of a CSV, TSV, Excel, SPSS or Stata file, which may be compressed. Or a
            DataFrame, a mapping of names to columns, an array with NaN for missing, or `Responses`.
        items: The columns to read: names, ranges ("A1:O5"), patterns ("Q5_*") or positions from 1
            ("16:29"), in a list or separated by commas. By default, the columns that look like
            items, or all the columns of an array.
        missing: The codes or words that mean no answer, in a list or separated by commas. Empty
            cells and the likes of "NA" and "Don't know" are missing without it.
        categories: The answers from lowest to highest, or several such lists if scales differ. By
            default, the order that the source declares, or that of the codes or of known words.
        sheet: The name of an Excel sheet. By default, the one with the data.
        id: The column of respondents' IDs. By default, a DataFrame's index, or a column that
            looks like one.

    Returns:
        The answers as `Responses`. Its `notes` and `warnings` say what was left out, recoded or
        doubted.

    Raises:
        ValueError: If the source is absent, damaged, empty or too large, there are fewer than two
            items, a named item is absent or not ordinal, an answer is off its item's scale, or the
            order of worded answers is unknown. The message gives the cause and the fix.
        OSError: If the file cannot be opened, as for lack of permission.

    Examples:
        >>> import ordim
        >>> answers = {
        ...     "id": [101, 102, 103, 104],
        ...     "Q1": ["Never", "Often", "Sometimes", "Often"],
        ...     "Q2": ["Sometimes", "Never", 99, "Often"],
        ... }
        >>> responses = ordim.read_responses(answers, items="Q*", missing=99)
        >>> responses
        Responses(4 respondents, 2 items)
        >>> responses.categories[0]
        ('Never', 'Sometimes', 'Often')
        >>> responses.codes[:, 1].tolist()
        [1, 0, -1, 2]
        >>> responses.notes[0]
        'Read as missing, with the number of cells: 99 (1).'
    """
    declared = parse_declared(missing, categories)
    table = read_table(unpack(source), sheet)
    verdicts = judge(table, items, declared, id)
    scales = find_scales([item.answers for item in verdicts.items], declared)
    return encode(table, verdicts, scales, declared.missing)


def read_like(
    source: Any,
    items: Sequence[str],
    categories: Sequence[Sequence[Label]],
    missing: Any = None,
    *,
    sheet: str | None = None,
    id: str | None = None,
) -> Responses:
    """Read new respondents with a fit's own items and categories. Absent items are missing."""
    scales = fitted_scales(categories)
    table = read_table(unpack(source), sheet)
    verdicts = judge_like(table, items, scales.values, parse_values(missing), id)
    return encode(table, verdicts, scales)
