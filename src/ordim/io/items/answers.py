"""A column's answers, without the values that mean no answer."""

from collections import Counter
from collections.abc import Iterable, Sequence

from ordim.io.declared import GivenScales, given_scale
from ordim.io.items.verdicts import ColumnVerdict
from ordim.io.options import listing, option
from ordim.io.table import Column
from ordim.io.values.cells import Value, Word, in_order
from ordim.io.values.words import BLANKS, NON_ANSWERS, is_among, known_order


def answers_only(column: Column, missing: Sequence[Value], scales: GivenScales) -> Column:
    """The column without what the user, a program or a respondent marked as no answer."""
    listed = {value for scale in scales for value in scale}
    unwanted = set()
    for value in [*column.counts, *column.order, *column.labels]:
        meanings = {value, column.labels.get(value, value)}
        customary = any(is_among(word, BLANKS) or is_among(word, NON_ANSWERS) for word in meanings)
        if not meanings.isdisjoint(missing) or (customary and meanings.isdisjoint(listed)):
            unwanted.add(value)
    return _labels_or_codes(column.without(unwanted), scales)


def describe_missing(
    items: Iterable[ColumnVerdict], missing: Sequence[Value]
) -> tuple[list[str], list[str]]:
    """Notes of what was read as missing, and warnings of what the user had not declared so."""
    removed: Counter[Value] = Counter()
    for item in items:
        saved = item.saved
        for before, after in dict(zip(saved.values, item.answers.values, strict=True)).items():
            if before is not None and after is None and saved.counts[before]:
                removed[saved.labels.get(before, before)] += saved.counts[before]
    notes, warnings = [], []
    if removed:
        parts = [f"{value!r} ({count:,})" for value, count in removed.most_common(10)]
        notes.append(f"Read as missing, with the number of cells: {', '.join(parts)}.")
    if guessed := [v for v in removed if is_among(v, NON_ANSWERS) and v not in missing]:
        warnings.append(
            f"Answers of {listing(guessed)} were read as missing. To give them a place on the "
            f"scale, use {option('categories')}."
        )
    return notes, warnings


def _labels_or_codes(column: Column, scales: GivenScales) -> Column:
    """Value labels in place of codes, where the user lists labels or the codes are out of order."""
    if not column.labels:
        return column
    worded = column.worded()
    if given_scale(worded, [scale for scale in scales if isinstance(scale[0], Word)]):
        return worded
    by_code = [column.labels.get(code, code) for code in in_order(column.counts)]
    # Stata's `encode` numbers words by the alphabet.
    scrambled = known_order(by_code) not in (None, by_code, by_code[::-1])
    return worded if scrambled and not given_scale(column, scales) else column
