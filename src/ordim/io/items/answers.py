"""A column's answers, without the values that mean no answer."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from ordim.io.declared import Declared, GivenScales, given_scale
from ordim.io.items.verdicts import ColumnVerdict
from ordim.io.options import listing, option
from ordim.io.table import Column
from ordim.io.values.cells import Value, Word, in_order, label, parse
from ordim.io.values.words import (
    beyond_poles,
    is_blank,
    is_non_answer,
    is_symbol,
    known_order,
    may_be_no_answer,
)

_NUMBERED = re.compile(r"(\d\d?) (\D+)|(\D+) (\d\d?)")


def answers_only(column: Column, missing: Sequence[Value], scales: GivenScales) -> Column:
    """The column without what the user, a program or a respondent marked as no answer."""
    listed = {value for scale in scales for value in scale}
    column = _numbered(column, listed)
    # One mark, such as *, stands for no answer. Several may be a scale, as stars are.
    marks = [value for value in column.counts if is_symbol(value) and not is_blank(value)]
    customary = {
        *marks[: len(marks) == 1 or (not column.is_worded) * len(marks)],
        *_beyond_scale(column),
    }
    # "Does not apply" is an answer where the others are "Applies a little" and so on.
    words = [column.labels.get(value, value) for value in column.counts if not is_blank(value)]
    if any(map(is_non_answer, words)) and len(words) > 2 and known_order(words):
        listed |= set(filter(is_non_answer, words))
    unwanted = set()
    for value in [*column.counts, *column.order, *column.labels]:
        meanings = {value, column.labels.get(value, value)}
        no_answer = value in customary or any(is_blank(m) or is_non_answer(m) for m in meanings)
        if not meanings.isdisjoint(missing) or (no_answer and meanings.isdisjoint(listed)):
            unwanted.add(value)
    return _labels_or_codes(column.without(unwanted), scales)


def describe_missing(
    items: Iterable[ColumnVerdict], declared: Declared
) -> tuple[list[str], list[str]]:
    """Notes of what was read as missing, and warnings of what the user had not declared so."""
    removed: Counter[Value] = Counter()
    guessed: dict[Value, Value] = {}
    for item in items:
        saved, missing = item.saved, declared.of(item.name)[0]
        for value in item.no_answers:
            meaning = saved.labels.get(value, value)
            removed[meaning] += saved.counts[value]
            if not ({value, meaning} & set(missing) or is_blank(meaning) or is_symbol(meaning)):
                guessed[meaning] = value
    notes, warnings = [], []
    if removed:
        parts = [f"{value!r} ({count:,})" for value, count in removed.most_common(10)]
        notes.append(f"Read as missing, with the number of cells: {', '.join(parts)}.")
    if guessed:
        codes = [label(value) for value in dict.fromkeys(guessed.values())]
        warnings.append(
            f"Answers of {listing(guessed)} were read as missing. Confirm that with "
            f"{option('missing', codes)}, or give them a place on the scale with "
            f"{option('categories')}."
        )
    return notes, warnings


def _numbered(column: Column, listed: set[Value]) -> Column:
    """Codes for "1 not at all" or "Agree 4", if they run on, unlike "1 hour", "30 minutes"."""
    words = [v for v in column.counts if isinstance(v, Word) and not is_blank(v)]
    found = {word: _NUMBERED.fullmatch(word.text) for word in words if word not in listed}
    codes = {word: int(parts[1] or parts[4]) for word, parts in found.items() if parts}
    used = [*codes.values(), *(value for value in column.counts if isinstance(value, int))]
    if not codes or len(codes) < len(words) or len(set(used)) < len(used):
        return column
    if not (listed.issuperset(used) or (len(used) > 1 and max(used) - min(used) <= len(used))):
        return column
    labels = {codes[word]: parse(parts[2] or parts[3]) for word, parts in found.items() if parts}
    values = [codes.get(value, value) for value in column.values]  # type: ignore[arg-type]
    return replace(column, values=values, labels={**column.labels, **labels})  # type: ignore[dict-item]


def _beyond_scale(column: Column) -> list[Value]:
    """Codes at either end, labelled as "No opinion" is. In the middle, that is an answer."""
    texts = [column.labels[code] for code in in_order(column.labels)]
    beyond = beyond_poles(texts) if len(texts) > 5 else []
    unsure = [c for c, text in column.labels.items() if may_be_no_answer(text) or text in beyond]
    rest = [
        v for v in {*column.counts, *column.labels} if not isinstance(v, Word) and v not in unsure
    ]
    is_scale = len(rest) > 2  # "Yes, No, Not sure" may have an order
    return [code for code in unsure if is_scale and not min(rest) < code < max(rest)]  # type: ignore[operator]


def _labels_or_codes(column: Column, scales: GivenScales) -> Column:
    """Value labels in place of codes, where the user lists labels or the codes are out of order."""
    if not column.labels:
        return column
    worded = column.worded()
    if given_scale(worded, [scale for scale in scales if isinstance(scale[0], Word)]):
        return worded
    by_code = [column.labels.get(code, code) for code in in_order(column.counts)]
    # Stata's `encode` numbers words by the alphabet, and Qualtrics in the order they were added.
    scrambled = known_order(by_code) not in (None, by_code, by_code[::-1])
    return worded if scrambled and not given_scale(column, scales) else column
