"""Where the names and the respondents are, among titles, extra headers and footers."""

import re
from array import array
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice, pairwise, zip_longest

import numpy as np

from ordim.io.files.text import Row
from ordim.io.options import listing
from ordim.io.table import Table, columns_from_rows, default_names
from ordim.io.values.cells import Value, Word, code_and_label, fold, parse, parse_heading, tidy
from ordim.io.values.words import is_known, is_symbol

SAMPLE_ROWS = 200
_PLACEHOLDERS = {"", "response", "open ended response"}  # SurveyMonkey's second row
_TOTAL = re.compile(r"\s*((grand )?totals?|sum|mean):?\s*", re.IGNORECASE)
_FIXED_WIDTH = " If the file has fixed-width columns, with no separator, save it as CSV."


def fill_table(table: Table, rows: Iterable[Row]) -> None:
    numbered = ((number, line, cells) for number, (line, cells) in enumerate(rows, 1) if cells)
    sample = list(islice(numbered, SAMPLE_ROWS))
    cells = [row for *_, row in sample]
    if not any(map(_filled, cells)):
        raise ValueError("The file is empty.")
    start = _first_respondent(cells)
    if start == len(cells):
        raise ValueError("The file has a header but no respondents.")
    width = Counter(len(row) for row in cells[start:]).most_common(1)[0][0]
    header = _header(cells[:start], width)
    if header is None:
        table.named = False
        table.notes.append("The file has no header, so its columns are named I1, I2, ...")
        names = default_names(width)
    else:
        names = table.name_columns(_aligned(_names(cells[:start], header), cells[start:], width))
    headings = [i for i in range(start) if _filled(cells[i])]
    skipped, numbers = [sample[i][1] for i in headings if i != header], array("q")
    body = _respondents(
        chain(sample[start:], numbered), len(names), cells[:start], skipped, numbers
    )
    table.columns = columns_from_rows(names, body)
    table.rows = np.array(numbers) - (sample[headings[-1]][0] if headings else 0)
    if header is not None:
        for j, text in enumerate(_question_row(cells[header + 1 : start], len(names))):
            table.columns[j] = replace(table.columns[j], text=tidy(text))
        if all(parse(name) in c.counts for name, c in zip(names, table.columns, strict=True)) and (
            all(name.isdecimal() for name in names)
        ):
            table.warnings.append(
                f"The first row, {', '.join(names[:6])}, was taken for the columns' names, but "
                "could be somebody's answers. If it is, add a header."
            )
    table.skipped_lines = skipped
    if skipped:
        table.notes.append(f"Skipped as titles, extra headers or totals: line {listing(skipped)}.")


def _filled(row: Sequence[str]) -> int:
    return sum(1 for cell in row if cell.strip())


def _first_respondent(rows: list[list[str]]) -> int:
    """Headers are the leading rows with rare words in columns that otherwise hold answers."""
    parsed = [[parse_heading(cell) for cell in row] for row in rows]
    rows_with = Counter(value for row in set(map(tuple, parsed)) for value in set(row))
    later = list(zip_longest(*parsed[len(parsed) // 2 :]))
    seen_later = set(chain(*later))
    rare_words = {
        value
        for value, count in rows_with.items()
        # Two header rows may share a name.
        if isinstance(value, Word) and count <= (1 if value in seen_later else 2)
        if not is_known(value) and not is_known(_label_of(value))
    }
    regular = [j for j, column in enumerate(later) if _holds_answers(column, rare_words)]
    if not regular:
        return max(range(len(rows)), key=lambda i: _filled(rows[i])) + 1

    start = 0
    for i, row in enumerate(parsed):
        judged = [row[j] for j in regular if j < len(row) and row[j] is not None]
        n_rare = sum(value in rare_words for value in judged)
        # Beside a header, a row with two rare words is one too. By itself it needs more.
        least = 1 if start else len(regular) / 3
        if (
            n_rare > max(len(judged) / 2, least)
            or (
                not start
                and (
                    _numbers_the_columns(row, rows_with) or _has_item_numbers(row, later, rows_with)
                )
            )
            or (start == i > 0 and _is_rule(row, parsed[i + 1 :]))
        ):
            start = i + 1
        elif len(judged) - n_rare > max(1, len(regular) / 3):
            break
    return start or next((i for i, row in enumerate(parsed) if set(row) - rare_words - {None}), 0)


def _label_of(word: Word) -> Word:
    return (code_and_label(word.text) or (0, word))[1]


def _is_rule(row: list[Value | None], below: list[list[Value | None]]) -> bool:
    """A row of dashes, as for units or to underline the names, and not a row of no answers."""
    marks = [value for value in row if value is not None]
    dashes = {value for value in marks if is_symbol(value) or not str(value).strip("-=:()[] ")}
    units = [value for value in marks if value not in dashes]
    if len(marks) < len(row) / 2 or len(units) > len(marks) / 2:
        return False
    # A respondent has an ID or a date like others', and dashes where others have some too.
    used = {value for other in below for value in other}
    is_unit = [isinstance(v, Word) and v not in used and not re.search(r"\d", v.key) for v in units]
    return (
        bool(dashes)
        and all(is_unit)
        and (dashes.isdisjoint(used) or (len(marks) == len(row) and _has_id(below)))
    )


def _has_id(rows: list[list[Value | None]]) -> bool:
    return len(rows) > 10 and any(
        len(set(cells)) == len(rows) for cells in zip(*rows, strict=False)
    )


def _has_item_numbers(
    row: list[Value | None], later: list[tuple[Value | None, ...]], rows_with: Counter[Value | None]
) -> bool:
    """Whether the row has a different number, and no answer, over each column of few answers."""
    few = [j for j, cells in enumerate(later[: len(row)]) if len(set(cells)) <= len(cells) / 2]
    names = [row[j] for j in few if row[j] is not None]
    strange = [row[j] for j in few if row[j] is not None and row[j] not in later[j]]
    unseen = [value for value in strange if rows_with[value] == 1 or len(later[0]) >= 25]
    return len(set(names)) >= 0.9 * len(names) and len(unseen) >= max(3, len(few) / 2)


def _holds_answers(column: Iterable[Value | None], rare_words: set[Word]) -> bool:
    values = [value for value in column if value is not None]
    # A tick box repeats its own heading, so it cannot tell a header from a respondent.
    tick_box = len(values) > 2 and len(set(values)) == 1 and isinstance(values[0], Word)
    return bool(values) and not tick_box and 2 * sum(v in rare_words for v in values) <= len(values)


def _numbers_the_columns(row: list[Value | None], rows_with: Counter[Value | None]) -> bool:
    """Whether the row is 1, 2, 3, ... and cannot be somebody's answers."""
    numbers = [value for value in row if isinstance(value, int)]
    if len(numbers) < max(3, len(row) / 2) or numbers[0] not in (0, 1):
        return False
    counts_up = all(high - low == 1 for low, high in pairwise(numbers))
    long = len(numbers) > 7 or len(numbers) == len(row) >= 5
    return counts_up and (long or any(rows_with[number] == 1 for number in numbers))


def _header(headings: list[list[str]], width: int) -> int | None:
    """The first row that tells about as many columns apart as any does."""
    distinct = [len(set(map(parse_heading, row)) - {None}) for row in headings]
    if not headings or (max(distinct) <= 1 and width > 2):
        return None
    return next(i for i, count in enumerate(distinct) if count >= 0.8 * max(distinct))


def _names(headings: list[list[str]], header: int) -> list[str]:
    """The header, with its gaps filled from the row below or above it."""
    names = [tidy(cell) for cell in headings[header]]
    for row in headings[header + 1 : header + 2] + headings[:header][-1:]:
        for j, cell in enumerate(row[: len(names)]):
            if fold(names[j]) in _PLACEHOLDERS and fold(cell) not in _PLACEHOLDERS:
                names[j] = cell
    return names


def _question_row(rows: list[list[str]], width: int) -> list[str]:
    """Of the extra headers, the first with a wording for most columns, unlike units or JSON."""
    for row in rows:
        worded = {cell for cell in row if isinstance(parse_heading(cell), Word) and cell[0] != "{"}
        if len(row) == width and len(worded) > width / 2:
            return row
    return []


def _aligned(names: list[str], body: list[list[str]], width: int) -> list[str]:
    """Allow for row names with no heading, as R writes them, and for separators at line ends."""
    if len(names) == width - 1:
        if not any(row[-1].strip() for row in body if len(row) == width):
            return [*names, ""]
        if len({row[0] for row in body}) == len(body):
            return ["row name", *names]
    return names if any(names[width:]) else names[:width]


def _respondents(
    rows: Iterable[tuple[int, int, list[str]]],
    width: int,
    headings: list[list[str]],
    skipped: list[int],
    numbers: "array[int]",
) -> Iterator[list[str]]:
    """Rows of the right width, whose numbers go to `numbers`. Other lines go to `skipped`."""
    headings = [row for row in headings if _filled(row)]
    for number, line, cells in rows:
        if cells in headings or _is_total(cells) or (width > 1 and _is_remark(cells)):
            skipped.append(line)
        elif len(cells) == width:
            numbers.append(number)
            yield cells
        elif _filled(cells):
            raise ValueError(
                f"Line {line} has {len(cells)} fields where there are {width} columns, so its "
                "answers cannot be matched to items. Look there for a lost or extra separator, "
                "a stray quotation mark or a line that was cut short."
                + (_FIXED_WIDTH if any(re.search(r"\d{6}", cell) for cell in cells) else "")
            )


def _is_total(cells: list[str]) -> bool:
    return bool(_TOTAL.fullmatch(cells[0])) and not any(
        isinstance(parse(cell), Word) for cell in cells[1:]
    )


def _is_remark(cells: list[str]) -> bool:
    """A line of prose, and not answers with another separator."""
    is_text = len(cells) == 1 and isinstance(parse_heading(cells[0]), Word)
    return is_text and not re.search(r"\d[,;\t|]\d", cells[0])
