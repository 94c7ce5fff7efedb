"""The columns that look like items, when the user names none.

Items come in batteries: several columns on one scale, often with numbered names.
"""

import re
from collections import Counter
from collections.abc import Sequence

from ordim.io.cells import Value, Word
from ordim.io.kinds import defect, role
from ordim.io.numeric import main_run
from ordim.io.table import Column
from ordim.io.words import nearest_scale

BATTERY = 3  # the fewest columns that make one
LONGEST_USUAL_SCALE = 11  # 0 to 10

Reasons = dict[Column, str]


def columns_to_leave_out(columns: Sequence[Column], scales: Sequence[Sequence[Value]]) -> Reasons:
    """Each column that is no item, and why. `scales` are the categories that the user gave."""
    reasons = {}
    for j, column in enumerate(columns):
        on_scale = any(_share_on(column, scale) > 0.5 for scale in scales)
        fault = None if on_scale and len(column.counts) > 1 else defect(column)
        named = role(column.name)
        if reason := (named if named and not _is_inside_battery(columns, j) else fault):
            reasons[column] = reason
        elif scales and not on_scale:
            reasons[column] = "not on the scale given"
    candidates = [column for column in columns if column not in reasons]
    return reasons | _outside_batteries(candidates)


def _is_inside_battery(columns: Sequence[Column], j: int) -> bool:
    """Whether its neighbours vouch for it, as for "Income" in a list of things to rate."""
    neighbours = [*columns[max(j - 1, 0) : j], *columns[j + 1 : j + 2]]
    alike = [
        other.counts.keys() == columns[j].counts.keys()
        and not (role(other.name) or _stem(other.name))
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
    stems = Counter(_stem(column.name) for column in columns)
    reasons = {}
    for group in groups:
        numbered = sum(_stem(column.name) is not None for column in group)
        for column in group:
            stem = _stem(column.name)
            usual = _is_usual_scale(column)
            if len(group) == largest:
                shared = True
            elif stem is None:
                shared = usual and len(group) >= max(BATTERY, largest / 4)
            else:
                shared = usual and (len(group) >= BATTERY or 2 * stems[stem] > len(columns))
            if not shared:
                reasons[column] = "not on the items' scale"
            elif stem is None and len(group) - numbered < min(BATTERY, numbered / 2):
                reasons[column] = "not numbered as the items are"
    return reasons


def _stem(name: str) -> str | None:
    """What precedes a name's last number: Q5_ in Q5_12r."""
    numbered = re.fullmatch(r"(.*?)\d+\D*", name)
    return numbered[1].lower() if numbered else None


def _is_usual_scale(column: Column) -> bool:
    core = _core(column)
    if column.is_worded:
        return bool(column.order) or nearest_scale(core) is not None
    return len(core) <= LONGEST_USUAL_SCALE and min(core) < LONGEST_USUAL_SCALE + 1


def _core(column: Column) -> frozenset:
    """The column's scale: its words or its run of numbers, whichever it mostly holds."""
    if column.is_worded:
        return frozenset(value for value in column.counts if isinstance(value, Word))
    whole = Counter({value: n for value, n in column.counts.items() if isinstance(value, int)})
    return frozenset(main_run(whole) or [v for v in column.counts if not isinstance(v, Word)])


def _by_scale(columns: list[Column]) -> list[list[Column]]:
    """Group the columns around the commonest set of answers, then the next commonest, and so on."""
    cores = {column: _core(column) for column in columns}
    groups = []
    while cores:
        votes = Counter(cores.values())
        scale = max(votes, key=lambda core: (votes[core], len(core)))
        groups.append([column for column, core in cores.items() if _fits(column, core, scale)])
        for column in groups[-1]:
            del cores[column]
    return groups


def _fits(column: Column, core: frozenset, scale: frozenset) -> bool:
    """Whether the column is on the scale, but for categories that few or none chose."""
    if not core & scale:
        return False
    if column.is_worded:
        same_words = nearest_scale(core) is not None and nearest_scale(core) == nearest_scale(scale)
        return same_words or 2 * len(core & scale) > len(core)
    answers = sum(column.counts[value] for value in core)
    inside = sum(column.counts[value] for value in core & scale)
    shorter = len(core) <= len(scale) / 2 and min(core) <= 1
    longer = len(core) > len(scale) + 1
    return inside >= 0.8 * answers and not shorter and not longer
