"""Signs that a row is not one respondent, or that a cell is not one answer."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ordim.io.evidence.sample import lookup
from ordim.io.items.kinds import A_COUNT, A_DATE, AN_ID, kind_by_name, kind_by_values
from ordim.io.options import listing, option
from ordim.io.table import Column, Table
from ordim.io.values.cells import label

LEAST_PEOPLE = 10
MOST_COLUMNS = 60  # of those that are no items
MOST_ROWS = 200_000
_IMPUTATION = re.compile(r"[._]?(imp|imputation|mi_m|mj)_?", re.IGNORECASE)
_ITEM = re.compile(r".*(item|question|variable|frage|pregunta).*|name|key", re.IGNORECASE)
_ANSWER = re.compile(r".*(resp(onse)?|answer|value|score|rating)", re.IGNORECASE)


def packed_answers(columns: Sequence[Column], strings: bool) -> str | None:
    """Advice on a column with several answers in a cell: as JSON, or perhaps as `strings`."""
    for column in columns:
        if len(column.counts) < 5 and not column.overflows:
            continue
        cells = column.take(np.flatnonzero(column.codes[:5000])[:200]).cells()
        texts = [str(cell) for cell in cells]
        objects = [
            text
            for text in texts
            if re.fullmatch(r"""\{\s*["'].*[,:].*\}|\[.*,.*\]""", text, re.DOTALL)
        ]
        if len(objects) > max(2, len(texts) / 10):
            what = "JSON, with several answers in a cell"
        elif strings and _are_answer_strings(texts):
            what = "answers run together with no separator, one character for each (fixed width)"
        else:
            continue
        fix = option("split", column.name)
        return f"Column {column.name!r} seems to hold {what}. To read them, add {fix}."
    return None


def _are_answer_strings(texts: list[str]) -> bool:
    """Unlike IDs and times, they have no constant place, and mostly lack some digits."""
    length = max(map(len, texts), default=0)
    full = [text for text in texts if len(text) == length]
    if (
        length < 5
        or len(full) < max(5, len(texts) / 10)
        or np.median(list(map(len, texts))) < length - 2
    ):
        return False
    if not all(re.fullmatch(r"[\d .*-]+|[A-Z .*-]+|[a-f .*-]+", text) for text in texts):
        return False
    if len(set(texts)) < min(10, len(texts) / 2):
        return False
    if all(re.fullmatch(r"-?\d+\.\d+", text) for text in full):
        return False
    places = [set(place) for place in zip(*full, strict=True)]
    return sum(1 < len(place) < 10 for place in places) >= max(5, 0.6 * length) and (
        sum(len(place) == 1 for place in places) <= 0.15 * length
    )


def repeated_rows(
    table: Table, items: Sequence[Column], id: Column | None
) -> tuple[str | None, bool]:
    """Advice on a table with several rows to a respondent, and whether it is in long format."""
    rows = np.flatnonzero(
        np.logical_or.reduce([c.codes > 0 for c in table.columns[:MOST_COLUMNS]])
    )[:MOST_ROWS]
    few = len(items) <= 6
    others = [c for c in table.columns if len(c.counts) > 1 and (few or c not in items)]
    keys = {c: c.take(rows).identities() for c in others[:MOST_COLUMNS] if _is_discrete(c)}
    people = [c for c, key in keys.items() if LEAST_PEOPLE <= key.max() + 1 < np.sum(key >= 0)]
    people.sort(
        key=lambda c: (
            c is not id,
            kind_by_name(c.name) != AN_ID,
            bool(_ITEM.fullmatch(c.name)),
            -keys[c].max(),
        )
    )
    repeats = None
    for person in people:
        named = person is id or kind_by_name(person.name) == AN_ID
        rest = [column for column in keys if column is not person]
        occasions = [c for c in rest if _is_crossed(keys[person], keys[c], named)]
        # With several waves in long format, each person has each item several times.
        crossed = occasions or [c for c in rest if few and _is_balanced(keys[person], keys[c])]
        if crossed and (advice := _long_format(table, rows, keys[person], person, crossed)):
            return advice, True
        if occasions or person is id or (person not in items and _are_people(person, keys[person])):
            repeats = repeats or _repeats(person, keys[person], occasions)
            if named:
                break
    return repeats or _copies(table, items, rows), False


def _is_discrete(column: Column) -> bool:
    return not any(isinstance(value, float) for value in column.counts)


def _is_crossed(people: np.ndarray, occasions: np.ndarray, named: bool) -> bool:
    """Whether each person has each occasion at most once, and a fair share of them."""
    known = (people >= 0) & (occasions >= 0)
    n, size = known.sum(), occasions.max() + 1
    pairs = len(pd.unique(people[known] * size + occasions[known]))
    repeats = n - people.max() - 1
    filled = pairs / ((people.max() + 1) * max(size, 1))
    return bool(
        n - pairs <= 0.02 * repeats
        and repeats >= 5
        and filled >= (0.2 if named else 0.6)
        and (named or repeats > n / 4)
    )


def _is_balanced(people: np.ndarray, occasions: np.ndarray) -> bool:
    """Whether nearly every person has each occasion equally often."""
    known = (people >= 0) & (occasions >= 0)
    pairs = pd.factorize(people[known] * (occasions.max() + 1) + occasions[known])[0]
    times = np.bincount(np.bincount(pairs), minlength=1)
    return bool(times.max() > 0.8 * (people.max() + 1) * (occasions.max() + 1) > 0)


def _are_people(column: Column, key: np.ndarray) -> bool:
    """Whether many values come two to five times each, as evenly as ages or scores never do."""
    times = np.bincount(np.bincount(key[key >= 0]))
    even = 2 <= times.argmax() <= 5 and times.max() >= max(20, 0.8 * times.sum())
    return bool(even) and kind_by_name(column.name) is None and kind_by_values(column) != A_DATE


def _long_format(
    table: Table, rows: np.ndarray, people: np.ndarray, person: Column, occasions: list[Column]
) -> str | None:
    item = max(occasions, key=lambda c: (bool(_ITEM.fullmatch(c.name)), c.is_worded))
    first = np.unique(people, return_index=True)[1][people + (people.min() < 0)]
    varying = [
        column
        for column in table.columns
        if column is not person and column not in occasions and not kind_by_values(column)
        if np.mean(column.codes[rows] != column.codes[rows][first]) > 0.1
    ]
    named = [column for column in varying if _ANSWER.fullmatch(column.name)]
    if len(item.counts) < 3 or not (
        1 <= len(varying) <= 2 or (named and _ITEM.fullmatch(item.name))
    ):
        return None
    names = [person.name, item.name, (named or varying[::-1])[0].name]
    return (
        "The data seem to be in long format, with one row for each answer. To read them so, name "
        f"the respondent, the item and the answer: {option('long', names)}. If each row is a "
        f"respondent, add {option('all_rows', True)}."
    )


def _repeats(person: Column, key: np.ndarray, occasions: list[Column]) -> str:
    times = np.bincount(key[key >= 0])
    example = person.cells()[~person.holds([None])][np.argmax(times[key[key >= 0]] > 1)]
    return (
        f"Respondents appear more than once: {np.sum(times > 1):,} values of {person.name!r} are "
        f"repeated, such as {listing([example])}. "
        + _each_counts(min(occasions, key=lambda c: len(c.counts), default=None))
    )


def _each_counts(occasion: Column | None) -> str:
    fix = "Remove the repeats"
    if occasion is not None:
        value = label(occasion.counts.most_common(1)[0][0])
        fix = f"Keep one row of each, as with {option('where', f'{occasion.name}={value}')}"
    return (
        "Each row counts as another person, which overstates the evidence for every trait. "
        f"{fix}, or confirm them with {option('all_rows', True)}."
    )


def _copies(table: Table, items: Sequence[Column], rows: np.ndarray) -> str | None:
    """With no ID to go by: a column that numbers imputations, or rows that come in sets."""
    imputation = next(
        (
            c
            for c in table.columns
            if _IMPUTATION.fullmatch(c.name) and len(c.counts) > 1 and c not in items
        ),
        None,
    )
    if imputation is not None:
        return (
            f"{imputation.name!r} seems to number imputations of the same respondents. "
            + _each_counts(imputation)
        )
    if len(items) < 2:
        return None
    # By chance, fewer patterns of answers occur three times than twice, and twice than once.
    with_times = np.bincount(np.bincount(_patterns(items, rows)), minlength=3)
    spikes = np.flatnonzero(with_times[2:] > 15 + 1.5 * with_times[1:-1])
    if not len(spikes):
        return None
    return (
        f"Many rows are duplicates: {with_times[spikes[0] + 2]:,} sets of answers occur "
        f"{spikes[0] + 2} times each. " + _each_counts(None)
    )


def _patterns(items: Sequence[Column], rows: np.ndarray) -> np.ndarray:
    hashes = np.zeros(len(rows), dtype=np.uint64)
    for column in items[:200]:
        hashes = hashes * np.uint64(1_000_003) + lookup(column, list(column.counts)[:127])[
            column.codes[rows]
        ].astype(np.uint64)
    return pd.factorize(hashes)[0]


def pattern_counts(
    table: Table, items: Sequence[Column], id: Column | None
) -> tuple[str | None, bool]:
    """Advice on a table with a row for each pattern of answers, and whether that is certain."""
    rows = np.flatnonzero(np.logical_or.reduce([c.codes > 0 for c in items[:MOST_COLUMNS]]))
    counts = [
        column
        for column in table.columns
        if column is not id
        and len(column.counts) > 1
        and kind_by_name(column.name) in (None, A_COUNT)
        if all(isinstance(value, int) and value >= 0 for value in column.counts)
        if column not in items or column in (table.columns[0], table.columns[-1])
    ]
    for column in sorted(
        counts, key=lambda c: (kind_by_name(c.name) != A_COUNT, c in items, -max(c.counts))
    ):
        answers = [item for item in items if item is not column]
        named = kind_by_name(column.name) == A_COUNT
        is_serial = len(column.counts) == column.counts.total() and max(column.counts) - min(
            column.counts
        ) < 2 * len(rows)
        used = {value for other in answers for value in other.counts}
        is_answer = column.counts.keys() <= used and not (named and column not in items)
        if len(answers) < 2 or len(rows) > MOST_ROWS or is_serial or is_answer:
            continue
        # The pairs of rows that independent items would make alike. Related ones make more.
        alike = np.prod(
            [sum((n / c.counts.total()) ** 2 for n in c.counts.values()) for c in answers]
        )
        chance = alike * len(rows) * (len(rows) - 1) / 2
        if not (named or chance > 7):
            continue
        distinct = _patterns(answers, rows).max() + 1 == len(rows)
        if distinct or (named and id is None and chance > 7):
            return (
                f"Each row seems to be a pattern of answers, with its frequency in "
                f"{column.name!r}. To read it so, add {option('counts', column.name)}. If each row "
                f"is a respondent, add {option('all_rows', True)}."
            ), bool(distinct and (named or column in items) and chance > 1)
    return None, False
