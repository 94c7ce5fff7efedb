"""Items come in batteries: several columns on one scale, often with numbered names."""

import re
from collections import Counter
from collections.abc import Sequence

from ordim.io.table import Column
from ordim.io.values.cells import Word
from ordim.io.values.runs import main_run
from ordim.io.values.words import nearest_scale

BATTERY = 3  # the fewest columns that make one
LONGEST_USUAL_SCALE = 11  # 0 to 10


def unnumbered(columns: Sequence[Column]) -> list[Column]:
    """The few columns with no number in their name, among many that have one."""
    plain = [column for column in columns if stem(column.name) is None]
    return plain if len(plain) < min(BATTERY, len(columns) / 3) else []


def outside_batteries(columns: list[Column]) -> list[Column]:
    groups = by_scale(columns)
    largest = max(map(len, groups), default=0)
    batteries = [group for group in groups if len(group) >= min(BATTERY, largest)]
    stems = Counter(stem(column.name) for group in batteries for column in group)
    outside = []
    for group in groups:
        longest = max(len(main_values(column)) for column in group)
        plain = unnumbered(group)
        for column in group:
            name = stem(column.name)
            if column in plain:
                belongs = len(group) >= largest / 4 and len(main_values(column)) >= longest - 1
            elif len(group) == largest:
                belongs = largest > 1 or is_usual_scale(column)
            elif name is None:
                belongs = is_usual_scale(column) and len(group) >= max(BATTERY, largest / 4)
            else:
                belongs = is_usual_scale(column) and (len(group) >= BATTERY or stems[name] >= 2)
            if not belongs:
                outside.append(column)
    return outside


def shifted(columns: Sequence[Column]) -> dict[Column, Column]:
    """Stand-ins on the usual codes, for columns of a series that have as many codes, but others.

    Qualtrics gives an edited question new codes, such as 16 to 20 for 1 to 5.
    """
    series: dict[str | None, list[Column]] = {}
    for column in columns:
        if all(isinstance(value, int) for value in column.counts):
            series.setdefault(family(column.name), []).append(column)
    found = {}
    for name, group in series.items():
        codes = [tuple(sorted(column.counts)) for column in group]
        size, times = Counter(map(len, codes)).most_common(1)[0]
        if name is None or times < BATTERY or not 2 < size <= LONGEST_USUAL_SCALE:
            continue
        runs = [own for own in codes if len(own) == size and own[0] <= 1 and own[-1] <= size]
        usual = Counter(runs or [tuple(range(1, size + 1))]).most_common(1)[0][0]
        for column, own in zip(group, codes, strict=True):
            if len(own) == size and len(set(own) - set(usual)) > 1:
                new = dict(zip(own, usual, strict=True))
                values = [new.get(value) for value in column.values]
                found[column] = Column(column.name, values, column.codes)
    return found


def stem(name: str) -> str | None:
    """What precedes a name's last number: Q5_ in Q5_12r."""
    numbered = re.fullmatch(r"(.*?)\d+\D*", name)
    return numbered[1].lower() if numbered else None


def family(name: str) -> str | None:
    """The series that a name belongs to. Q21SEX is not of the series Q1, Q2r, Q3_rev."""
    series = stem(name)
    word = re.search(r"\d[\W_]?(?!rev|rec|inv)([^\W\d_]{3,})$", name, re.IGNORECASE)
    return None if series is None else f"{series}#{word[1].lower() if word else ''}"


def is_usual_scale(column: Column) -> bool:
    used = main_values(column)
    if column.is_worded:
        return bool(column.order) or nearest_scale(used) is not None
    return len(used) <= LONGEST_USUAL_SCALE and min(used) <= LONGEST_USUAL_SCALE


def main_values(column: Column) -> frozenset:
    """The column's scale: its words or its run of numbers, whichever it mostly holds."""
    if column.is_worded:
        return frozenset(value for value in column.counts if isinstance(value, Word))
    whole = Counter({value: n for value, n in column.counts.items() if isinstance(value, int)})
    return frozenset(main_run(whole) or [v for v in column.counts if not isinstance(v, Word)])


def by_scale(columns: list[Column]) -> list[list[Column]]:
    """Group the columns around the commonest set of answers, then the next commonest, and so on."""
    scales_used = {column: main_values(column) for column in columns}
    groups = []
    while scales_used:
        votes = Counter(scales_used.values())
        scale = max(votes, key=lambda used: (votes[used], len(used)))
        groups.append(
            [column for column, used in scales_used.items() if _fits(column, used, scale)]
        )
        for column in groups[-1]:
            del scales_used[column]
    return groups


def _fits(column: Column, used: frozenset, scale: frozenset) -> bool:
    """Whether the column is on the scale, but for categories that few or none chose."""
    if not used & scale:
        return False
    if column.is_worded:
        return 2 * len(used & scale) > len(used) or nearest_scale(used) == (
            nearest_scale(scale) or ""
        )
    answers = sum(column.counts[value] for value in used)
    inside = sum(column.counts[value] for value in used & scale)
    shorter = len(used) <= len(scale) / 2 and min(used) <= 1
    longer = len(used) > len(scale) + 1
    return inside >= 0.8 * answers and not shorter and not longer
