"""Which columns are no items, and why.

Items come in batteries: several columns on one scale, often with numbered names.
"""

import re
from collections import Counter
from collections.abc import Sequence

from ordim.io.declared import GivenScales, given_scale
from ordim.io.items.kinds import CONSTANT, EMPTY, kind_by_name, kind_by_values
from ordim.io.options import listing, option
from ordim.io.table import Column
from ordim.io.values.cells import Value, Word
from ordim.io.values.runs import main_run
from ordim.io.values.words import nearest_scale
from ordim.model.responses import MAX_CATEGORIES

BATTERY = 3  # the fewest columns that make one
LONGEST_USUAL_SCALE = 11  # 0 to 10

Reasons = dict[Column, str]


def columns_to_leave_out(columns: Sequence[Column], scales: GivenScales) -> Reasons:
    """Each column that is no item, and why. `scales` are the categories that the user gave."""
    reasons = {}
    for j, column in enumerate(columns):
        on_scale = any(_share_on(column, scale) > 0.5 for scale in scales)
        by_values = None if on_scale and len(column.counts) > 1 else kind_by_values(column)
        by_name = kind_by_name(column.name)
        if reason := (by_name if by_name and not _is_inside_battery(columns, j) else by_values):
            reasons[column] = reason
        elif scales and not on_scale:
            reasons[column] = "not on the scale given"
    # Words that the user has ordered mark an item by themselves, as numbers do not.
    candidates = [c for c in columns if c not in reasons and not (scales and c.is_worded)]
    return reasons | _outside_batteries(candidates)


def uninformative_items(columns: Sequence[Column], scales: GivenScales) -> Reasons:
    """Of columns given as items, those that say nothing. One that is not ordinal is an error."""
    reasons = {}
    for column in columns:
        reason = kind_by_values(column)
        if reason in (EMPTY, CONSTANT):
            reasons[column] = reason
        elif reason and (column.overflows or not given_scale(column, scales)):
            raise ValueError(
                f"Column {column.name!r} is not an ordinal item: it looks like data of another "
                f"kind ({reason}), with values {listing(column.counts, 4)}. Give the raw answers, "
                f"or leave it out of {option('items')}. If it is a scale of up to "
                f"{MAX_CATEGORIES} points, list them with {option('categories')}."
            )
    return reasons


def unnumbered(columns: Sequence[Column]) -> list[Column]:
    """The few columns with no number in their name, among many that have one."""
    plain = [column for column in columns if _stem(column.name) is None]
    return plain if len(plain) < min(BATTERY, len(columns) / 3) else []


def _is_inside_battery(columns: Sequence[Column], j: int) -> bool:
    """Whether both neighbours have its answers, as "Income" does in a list of things to rate."""
    neighbours = [*columns[max(j - 1, 0) : j], *columns[j + 1 : j + 2]]
    alike = [
        other.counts.keys() == columns[j].counts.keys()
        and not (kind_by_name(other.name) or _stem(other.name))
        for other in neighbours
    ]
    return len(columns[j].counts) > 2 and alike == [True, True]


def _share_on(column: Column, scale: Sequence[Value]) -> float:
    """The share of the answers, or of the distinct ones if greater, that are on the scale."""
    shares = [0.0]
    for counts in (column.counts, column.worded().counts):
        if found := [count for value, count in counts.items() if value in scale]:
            shares += [sum(found) / counts.total(), len(found) / len(counts)]
    return max(shares)


def _outside_batteries(columns: list[Column]) -> Reasons:
    groups = _by_scale(columns)
    largest = max(map(len, groups), default=0)
    batteries = [group for group in groups if len(group) >= min(BATTERY, largest)]
    stems = Counter(_stem(column.name) for group in batteries for column in group)
    reasons = {}
    for group in groups:
        longest = max(len(_main_values(column)) for column in group)
        plain = unnumbered(group)
        for column in group:
            stem = _stem(column.name)
            if column in plain:
                belongs = len(group) >= largest / 4 and len(_main_values(column)) >= longest - 1
            elif len(group) == largest:
                belongs = largest > 1 or _is_usual_scale(column)
            elif stem is None:
                belongs = _is_usual_scale(column) and len(group) >= max(BATTERY, largest / 4)
            else:
                belongs = _is_usual_scale(column) and (len(group) >= BATTERY or stems[stem] >= 2)
            if not belongs:
                reasons[column] = "not on the items' scale"
    return reasons


def _stem(name: str) -> str | None:
    """What precedes a name's last number: Q5_ in Q5_12r."""
    numbered = re.fullmatch(r"(.*?)\d+\D*", name)
    return numbered[1].lower() if numbered else None


def _is_usual_scale(column: Column) -> bool:
    used = _main_values(column)
    if column.is_worded:
        return bool(column.order) or nearest_scale(used) is not None
    return len(used) <= LONGEST_USUAL_SCALE and min(used) <= LONGEST_USUAL_SCALE


def _main_values(column: Column) -> frozenset:
    """The column's scale: its words or its run of numbers, whichever it mostly holds."""
    if column.is_worded:
        return frozenset(value for value in column.counts if isinstance(value, Word))
    whole = Counter({value: n for value, n in column.counts.items() if isinstance(value, int)})
    return frozenset(main_run(whole) or [v for v in column.counts if not isinstance(v, Word)])


def _by_scale(columns: list[Column]) -> list[list[Column]]:
    """Group the columns around the commonest set of answers, then the next commonest, and so on."""
    scales_used = {column: _main_values(column) for column in columns}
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
        same_words = nearest_scale(used) is not None and nearest_scale(used) == nearest_scale(scale)
        return same_words or 2 * len(used & scale) > len(used)
    answers = sum(column.counts[value] for value in used)
    inside = sum(column.counts[value] for value in used & scale)
    shorter = len(used) <= len(scale) / 2 and min(used) <= 1
    longer = len(used) > len(scale) + 1
    return inside >= 0.8 * answers and not shorter and not longer
