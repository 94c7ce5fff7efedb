"""From a file, a DataFrame or an array to `Responses`.

Five stages run once each: bytes, table, verdicts on rows and columns, scales, `Responses`.
None changes an earlier one's result, and `files`, `items` and `scales` do not import each other.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from ordim.io.codebook import with_codebook
from ordim.io.declared import Declared, parse_declared
from ordim.io.encoding import Reading, encode
from ordim.io.files.reshaping import reshape
from ordim.io.files.sources import read_table
from ordim.io.files.unpacking import Progress, unpack
from ordim.io.items.judging import judge, judge_like
from ordim.io.options import listing
from ordim.io.scales.categories import find_scales, fitted_scales
from ordim.io.table import Table
from ordim.io.values.cells import parse_all
from ordim.model.responses import Label, Responses


def read_responses(
    source: Any,
    items: Any = None,
    missing: Any = None,
    categories: Any = None,
    *,
    sheet: str | None = None,
    id: str | None = None,
    continuous: Any = None,
    codebook: Any = None,
    where: Any = None,
    long: Any = None,
    counts: str | None = None,
    split: str | None = None,
    all_rows: bool = False,
    progress: Progress | None = None,
) -> Responses:
    """Read ordinal answers, one respondent to a row.

    Args:
        source: The path of a CSV, TSV, Excel, OpenDocument, SPSS, Stata, Parquet or R file, which
            may be compressed. Or a DataFrame, a mapping of names to columns, an array with NaN for
            missing, or `Responses`.
        items: The columns to read: names, ranges ("A1:O5"), patterns ("Q5_*") or positions from 1
            ("16:29"), in a list or separated by commas. By default, the columns that look like
            items, or all the columns of an array.
        missing: The codes or words that mean no answer, in a list or separated by commas. Empty
            cells and the likes of "NA" and "Don't know" are missing without it.
        categories: The answers from lowest to highest, or several such lists if scales differ. By
            default, the order that the source declares, or that of the codes or of known words.
        sheet: The name of a sheet, of a file in an archive or of an object in an R workspace. By
            default, the one with the data.
        id: The column of respondents' IDs. By default, a DataFrame's index, or a column that
            looks like one.
        continuous: Items such as sliders, named as in `items`. Each is cut into up to 10 intervals.
        codebook: A CSV file that `ordim inspect` wrote, or such a table. It gives each column's
            role, categories and missing codes, in place of `items`, `categories` and `continuous`.
        where: The rows to read, as in {"wave": 1}, {"site": ["A", "B"]} or "wave=1".
        long: For a row to each answer: the columns of the respondent, the item and the answer.
        counts: For a row to each pattern of answers: the column that says how many gave it.
        split: A column that holds several answers in a cell, as JSON or as a string of digits.
        all_rows: Take every row for a respondent, also one that looks like a preview, a summary or
            a repeat.
        progress: Called as `progress(done, total)`, in bytes, on each pass through a file. The
            total is 0 until it is known.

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
        >>> responses.ids.tolist()
        [101, 102, 103, 104]
    """
    layout = {"where": where, "long": long, "counts": counts, "split": split, "all_rows": all_rows}
    declared = parse_declared(
        missing, categories, sheet=sheet, id=id, continuous=continuous, **layout
    )
    return encode(examine(source, items, declared, codebook, progress))


def examine(
    source: Any,
    items: Any,
    declared: Declared,
    codebook: Any = None,
    progress: Progress | None = None,
) -> Reading:
    """Every stage but the last. What would stop a fit is in the result, and is not raised."""
    if codebook is not None:
        declared, items = with_codebook(declared, items, codebook)
    table = _table(source, declared, progress)
    verdicts = judge(table, items, declared)
    scales = find_scales([item.answers for item in verdicts.items], declared)
    return Reading(declared, table, verdicts, scales)


def read_like(
    source: Any,
    items: Sequence[str],
    categories: Sequence[Sequence[Label]],
    missing: Any = None,
    *,
    edges: Mapping[str, tuple[float, ...]] | None = None,
    id_name: str | None = None,
    codebook: Any = None,
    progress: Progress | None = None,
    **options: Any,
) -> Responses:
    """Read new respondents with a fit's own items and categories. Absent items are missing."""
    declared, fitted = parse_declared(missing, None, **options), list(map(parse_all, categories))
    if codebook is not None:
        declared, _ = with_codebook(declared, None, codebook)
        for item, scale in zip(items, fitted, strict=True):
            if any(tuple(own) != scale for own in declared.of(item)[1]):
                raise ValueError(
                    f"The codebook gives {item!r} other categories than the fit has "
                    f"({listing(scale, 11)}). Give the codebook that was fitted, or fit again."
                )
    table = _table(source, declared, progress)
    if declared.id is None and any(column.name == id_name for column in table.columns):
        declared = replace(declared, id=id_name)
    verdicts = judge_like(table, items, fitted, declared, edges)
    scales = fitted_scales([item.answers for item in verdicts.items], categories)
    return encode(Reading(declared, table, verdicts, scales))


def _table(source: Any, declared: Declared, progress: Progress | None) -> Table:
    return reshape(read_table(unpack(source, declared.sheet, progress), declared.sheet), declared)
