"""The rows of a table that are not respondents: summaries, previews and empty rows.

Titles, extra headers and totals never reach the table: see `Table.skipped_lines`.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from ordim.io.table import Column, Table
from ordim.io.values.cells import Word, fold, parse
from ordim.io.values.words import is_blank, is_known, is_symbol

EMPTY_ROWS, SUMMARIES, PREVIEWS = "Empty rows", "Summary rows", "Previews and tests"
MOST_SUMMARIES = 12
_PREVIEW = re.compile(
    r"(\w+ )?preview( \w+)?|survey test|spam|(umfrage ?)?vorschau|(aperçu|vista previa|anteprima"
    r"|pré visualização|voorbeeld)( (de|del|da|van)\b.*)?|предпросмотр|预览|プレビュー"
)
_TEST = re.compile(r"(test|testing|pre ?test|prueba|teste)[ _-]?(run|response|mode|link|\d{0,3})")
_RECORD = re.compile(
    r".*(status|statut|estado|channel|mode|modus|type?|tipo|source|environment|id|participant"
    r"|respondent|name|code)"
)
_STATISTIC = re.compile(
    r"(mean|average|avg|median[aeo]?|mod[ae]|m[ií]n|m[áa]x|m[ií]nim\w+|m[áa]xim\w+|sd|std|sum|count"
    r"|total|mittelwert|summe|m[ée]dia|promedio|moyenne|médiane|среднее|平均值?|中位数):?"
)
_TEST_FLAG = re.compile(r"(is ?)(test|preview)|preview|test ?(data|response|run|case|mode)")


def other_rows(table: Table) -> dict[str, np.ndarray]:
    """The positions of rows that hold something, but no respondent's answers, by reason."""
    found = {SUMMARIES: _summaries(table), PREVIEWS: _previews(table)}
    return {reason: rows for reason, rows in found.items() if len(rows)}


def empty_rows(table: Table, items: Iterable[str]) -> np.ndarray:
    """The empty rows that are not respondents who gave no answers.

    Where some other column, such as an ID, is filled for everybody, that is all of them.
    Otherwise it is only a run of them at the end, as spreadsheets leave.
    """
    empty = np.ones(len(table.columns[0].codes), dtype=bool)
    for column in table.columns:
        empty &= column.holds([None])
        if not empty.any():
            return np.flatnonzero(empty)
    names = set(map(fold, items))
    others = (column for column in table.columns if fold(column.name) not in names)
    if any(np.array_equal(column.holds([None]), empty) for column in others):
        return np.flatnonzero(empty)
    last = np.logical_and.accumulate(empty[::-1])[::-1]
    return np.flatnonzero(last & (last.sum() > 1))


def _previews(table: Table) -> np.ndarray:
    found = np.zeros(len(table.columns[0].codes), dtype=bool)
    names = {fold(column.name).replace(" ", "") for column in table.columns}
    from_qualtrics = bool(names & {"responseid", "distributionchannel", "startdate", "ipaddress"})
    for column in table.columns:
        name, worded = fold(column.name), column.worded()
        words = [value for value in worded.counts if isinstance(value, Word)]
        # Among free text, "no preview" is somebody's remark.
        few = len(words) <= MOST_SUMMARIES or _RECORD.fullmatch(name)
        marks: list = [word for word in words if few and _PREVIEW.fullmatch(word.key)]
        if _RECORD.fullmatch(name):
            tests = [word for word in words if _TEST.fullmatch(word.key)]
            tests = [] if any(word.key.startswith("post") for word in words) else tests
            # More would be a condition, beside "control" or "retest".
            marks += tests if sum(worded.counts[word] for word in tests) < len(found) / 5 else []
        if _TEST_FLAG.fullmatch(name) and len(worded.counts) <= 2:
            marks += [1, *(word for word in words if word.key in ("true", "yes"))]
        if name == "status" and from_qualtrics and 0 in worded.counts:
            marks += [1, 2, 8, 9, 17]
        if marks and not (rows := worded.holds(marks)).all():
            found |= rows
    return np.flatnonzero(found) if not found.all() else np.empty(0, dtype=int)


def _summaries(table: Table) -> np.ndarray:
    """Rows at either end that hold a statistic of the others, and are set apart from them."""
    numeric = [c for c in table.columns if not (c.overflows or c.is_worded) and len(c.counts) > 1]
    numeric = [c for c in numeric if len(c.counts) < 0.5 * c.counts.total() + 2][:40]
    filled = np.flatnonzero(np.logical_or.reduce([c.codes > 0 for c in numeric]))
    if len(numeric) < 3 or len(filled) < 10:
        return np.empty(0, dtype=int)
    labelled = _labelled(table, np.concatenate([filled[:MOST_SUMMARIES], filled[-MOST_SUMMARIES:]]))
    found: list[int] = []
    for rows in (filled, filled[::-1]):
        found += _last_summaries(table, numeric, rows, labelled)
    return np.unique(np.array(found, dtype=int))


def _last_summaries(
    table: Table, columns: list[Column], rows: np.ndarray, labelled: dict[int, bool]
) -> list[int]:
    ends = rows[-min(MOST_SUMMARIES, len(rows) // 3) :]
    size = max(len(column.values) for column in columns)
    numbers = np.full((len(columns), size), np.nan)
    for j, column in enumerate(columns):
        numbers[j, : len(column.values)] = [
            np.nan if v is None or isinstance(v, Word) else v for v in column.values
        ]
    counts = np.array([np.bincount(c.codes[rows], minlength=size) for c in columns]) * ~np.isnan(
        numbers
    )
    codes = np.array([column.codes[ends] for column in columns])
    each = np.arange(len(columns))
    best: list[int] = []
    for k in range(1, len(ends) + 1):
        counts[each, codes[:, -k]] -= counts[each, codes[:, -k]] > 0
        block = ends[-k:].tolist()
        if labelled.get(block[0]) is False:
            break  # it has an ID like everybody's
        statistics = dict(_statistics(numbers, counts))
        matches = [_matching(numbers[each, codes[:, i]], statistics) for i in range(-k, 0)]
        if not all(match or labelled.get(row) for match, row in zip(matches, block, strict=True)):
            continue
        kinds = set().union(*matches)
        gap = abs(table.row_numbers[block[0]] - table.row_numbers[rows[-k - 1]]) > 1
        # Somebody may well give the lowest answer throughout, but not the mean.
        telling = bool(kinds - {"min", "max", "mode", "median"})
        both_ends = {"min", "max"} <= kinds and k > 1 and np.median(np.sum(counts > 0, axis=1)) > 2
        distinct = len(kinds) >= sum(map(bool, matches))
        if all(labelled.get(row) for row in block):
            # Counts and percentages are numbers that nobody gave.
            unseen = (counts[each, codes[:, -k]] == 0) & ~np.isnan(numbers[each, codes[:, -k]])
            best = block if kinds or unseen.mean() > 0.5 else best
        elif distinct and (telling or (rows[0] < rows[-1] and (both_ends or (gap and k > 1)))):
            best = block
    return best


def _statistics(numbers: np.ndarray, counts: np.ndarray) -> Iterator[tuple[str, np.ndarray]]:
    """Each as a range, since rounding and the rules for ties differ."""
    order = np.argsort(numbers, axis=1)
    values = np.nan_to_num(np.take_along_axis(numbers, order, axis=1))
    counts = np.take_along_axis(counts, order, axis=1)
    n = np.maximum(counts.sum(axis=1), 2)
    below = np.cumsum(counts, axis=1)

    def at(*ranks: np.ndarray) -> np.ndarray:
        return np.array(
            [values[np.arange(len(n)), (below >= r[:, None]).argmax(axis=1)] for r in ranks]
        )

    total = np.sum(values * counts, axis=1)
    squares = np.sum((values - (total / n)[:, None]) ** 2 * counts, axis=1)
    modes = np.where(counts == counts.max(axis=1, keepdims=True), values, np.nan)
    yield from {"min": at(n * 0 + 1), "max": at(n), "median": at(n / 2, n / 2 + 1)}.items()
    yield "mode", np.array([np.nanmin(modes, axis=1), np.nanmax(modes, axis=1)])
    yield from {"count": n[None], "sum": total[None]}.items()
    variances = np.array([squares / n, squares / (n - 1)])
    for name, value in {
        "mean": np.array([total / n] * 2),
        "sd": variances**0.5,
        "variance": variances,
    }.items():
        yield name, value + np.array([[-0.051], [0.051]])


def _matching(row: np.ndarray, statistics: dict[str, np.ndarray]) -> set[str]:
    given = ~np.isnan(row)
    found = set()
    for name, ends in statistics.items():
        inside = (ends.min(axis=0) <= row) & (row <= ends.max(axis=0))
        # Whole numbers lie near the mean of a skewed item by chance.
        rounded = name in ("mean", "sd", "variance") and not np.any(row[given] % 1)
        share = 0.95 if name in ("mode", "median") else 0.8  # many answer much as most do
        if inside.sum() >= max(3, share * given.sum(), len(row) / 2) and not rounded:
            found.add(name)
    return found


def _labelled(table: Table, rows: np.ndarray) -> dict[int, bool]:
    """Whether each row has a caption where others have an ID or a number. Absent if none tells."""
    found: dict[int, bool] = {}
    for column in dict.fromkeys([*table.columns[:3], table.columns[-1]]):
        n, cells = len(column.codes), column.cells()
        is_id = column.overflows or len(column.counts) > 0.8 * column.counts.total() > n / 2
        body = cells[:: n // 200 + 1]
        form, times = Counter(map(_form, body)).most_common(1)[0]
        regular = "9" in form and times > 0.8 * len(body)  # unlike people's names
        for row, cell in zip(rows.tolist(), cells[rows], strict=True):
            value = parse(cell)
            if not isinstance(value, Word):
                caption = value is None and is_id and regular and column is table.columns[0]
            elif regular and (is_id or not column.is_worded):
                answer = is_blank(value) or is_symbol(value) or (is_known(value) and not is_id)
                caption = _form(cell) != form and not answer and not _is_token(value.key)
            else:
                caption = bool(_STATISTIC.fullmatch(value.key)) and column.counts[value] < 2
            if caption:
                found[row] = True
            elif is_id and regular and value is not None:
                found.setdefault(row, False)
    return found


def _form(cell: object) -> str:
    """Whether it has letters, spaces and digits: a9 for P017."""
    text = "" if cell is None else str(cell)
    return "a" * bool(re.search(r"[^\W\d_]", text)) + " " * (" " in text) + "9" * _has_digit(text)


def _has_digit(text: str) -> bool:
    return bool(re.search(r"\d", text))


def _is_token(text: str) -> bool:
    return _has_digit(text) and " " not in text and "%" not in text
