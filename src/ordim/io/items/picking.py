"""Which columns are no items, and why: by values, by name, by scale, and by how they relate."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ordim.io.declared import GivenScales
from ordim.io.evidence.order import supported_order
from ordim.io.evidence.patterns import rankings, sums
from ordim.io.evidence.sample import positions
from ordim.io.items.batteries import (
    BATTERY,
    LONGEST_USUAL_SCALE,
    by_scale,
    family,
    is_usual_scale,
    main_values,
    outside_batteries,
    shifted,
    stem,
    unnumbered,
)
from ordim.io.items.kinds import MANY_VALUES, kind_by_name, kind_by_values
from ordim.io.items.relations import ALONE, TICK_BOX, UNNUMBERED, UNRELATED, Relations
from ordim.io.options import listing
from ordim.io.table import Column
from ordim.io.values.cells import Value, Word, in_order
from ordim.io.values.words import known_order, likely_order

MOST_EXAMINED = 1500  # columns, as the work grows with their square
OFF_SCALE, NOT_GIVEN = "not on the items' scale", "not on the scale given"
UNKNOWN_WORDS, SLIDER = "words in an unknown order", "a slider, perhaps"


@dataclass
class Picking:
    left_out: dict[Column, str] = field(default_factory=dict)  # with the reason
    doubted: set[Column] = field(default_factory=set)  # those of them that could be items
    odd: dict[Column, str] = field(default_factory=dict)  # items, with what speaks against them


def pick(columns: Sequence[Column], scales: GivenScales) -> Picking:
    """`scales` are the categories that the user gave."""
    stand_ins = {} if _is_exclusive(scales) else shifted(columns)
    found = _pick([stand_ins.get(column, column) for column in columns], scales)
    for stand_in in stand_ins.values():
        if found.odd.get(stand_in) == ALONE:  # as the ages 18 to 22 would be
            del found.odd[stand_in]
            found.left_out[stand_in] = UNRELATED
            found.doubted.add(stand_in)
    own = {stand_in: column for column, stand_in in stand_ins.items()}
    return Picking(
        {own.get(column, column): reason for column, reason in found.left_out.items()},
        {own.get(column, column) for column in found.doubted},
        {own.get(column, column): reason for column, reason in found.odd.items()},
    )


def _pick(columns: Sequence[Column], scales: GivenScales) -> Picking:
    on_scale = {c for c in columns if any(_share_on(c, scale) > 0.5 for scale in scales)}
    picking, ordinal = Picking(), []
    for j, column in enumerate(columns):
        by_values = (
            None if column in on_scale and len(column.counts) > 1 else kind_by_values(column)
        )
        by_name = None if _is_inside_battery(columns, j) else kind_by_name(column.name)
        if reason := by_name or by_values:
            picking.left_out[column] = reason
        if not by_values:
            ordinal.append(column)
    _doubt_sliders(picking, ordinal)
    values = _answers(ordinal) if 1 < len(ordinal) <= MOST_EXAMINED else None
    if values is not None:
        derived = _derived(ordinal, values)
        picking.left_out |= {ordinal[j]: reason for j, reason in derived.items()}
        rest = [j for j in range(len(ordinal)) if j not in derived]
        ordinal, values = [ordinal[j] for j in rest], values[:, rest]
    _guess([c for c in ordinal if c not in picking.left_out], on_scale, scales, picking)
    kept = np.array([column not in picking.left_out for column in ordinal])
    if values is not None and kept.any():
        _revise(Relations(ordinal, values, kept), on_scale, scales, picking)
    items = [column for column in columns if column not in picking.left_out]
    for column in unnumbered(items):
        picking.odd.setdefault(column, UNNUMBERED)
    return picking


def _guess(
    columns: list[Column], on_scale: set[Column], scales: GivenScales, picking: Picking
) -> None:
    boxes = [c for c in columns if len(c.counts) == 2 and re.search(r"___\w+$|\(choice=", c.name)]
    if len(columns) - len(boxes) >= BATTERY:  # as REDCap names them
        picking.left_out |= dict.fromkeys(boxes, TICK_BOX)
        picking.doubted |= set(boxes)
    columns = [column for column in columns if column not in picking.left_out]
    if _is_exclusive(scales):
        picking.left_out |= {column: NOT_GIVEN for column in columns if column not in on_scale}
        columns = [column for column in columns if column in on_scale]
    # Words that the user has ordered mark an item by themselves, as numbers do not.
    outside = [c for c in outside_batteries(columns) if not (c.is_worded and c in on_scale)]
    picking.left_out |= dict.fromkeys(outside, OFF_SCALE)
    if scales:
        series = Counter(filter(None, (family(column.name) for column in columns)))
        alone = {c for c in columns if len(c.counts) == 2 and series[family(c.name) or ""] < 2}
        picking.left_out |= {
            column: NOT_GIVEN
            for column in columns
            if column not in on_scale and (column in alone or not is_usual_scale(column))
        }


def _is_exclusive(scales: GivenScales) -> bool:
    """A list of words says how to read those words. A list of numbers also picks the columns."""
    return any(not isinstance(scale[0], Word) for scale in scales)


def _revise(
    relations: Relations, on_scale: set[Column], scales: GivenScales, picking: Picking
) -> None:
    exclusive = _is_exclusive(scales)
    for j, column in enumerate(relations.columns):
        reason = picking.left_out.get(column)
        if reason is None:
            if column.is_worded and column in on_scale:
                continue
            if fault := relations.fault(j):
                picking.left_out[column] = fault
                picking.doubted.add(column)
            elif oddity := relations.oddity(j):
                picking.odd[column] = oddity
        elif reason != TICK_BOX and len(relations.scales[j]) <= LONGEST_USUAL_SCALE:
            by_name = reason not in (OFF_SCALE, NOT_GIVEN)
            is_item, could_be = (_despite_name if by_name else _despite_scale)(relations, j)
            unordered = column.is_worded and not (column in on_scale or is_usual_scale(column))
            if is_item and not unordered and not (exclusive and column not in on_scale):
                del picking.left_out[column]
                if by_name and not relations.is_named_like_items(j) and not stem(column.name):
                    picking.odd[column] = f"named like {reason}"
            elif is_item or could_be:
                picking.doubted.add(column)
                picking.left_out[column] = UNKNOWN_WORDS if unordered and not by_name else reason


def _despite_name(relations: Relations, j: int) -> tuple[bool, bool]:
    """Whether a column named as background is an item, and whether it could be."""
    kin, size = relations.kin(j), len(relations.scales[j])
    on_scale = relations.groups[j] is relations.groups[relations.core[0]]
    same = relations.scales[j] == relations.usual_scale
    if relations.families[j] and len(kin) >= 2:  # ID_1 to ID_4, for identification
        is_battery = relations.is_coherent(j) and (on_scale or len(kin) >= BATTERY)
        untold = on_scale and len(kin) >= BATTERY and not relations.has_power
        return is_battery or untold, on_scale or len(kin) >= BATTERY
    related = on_scale and (same or size > 2) and relations.is_related(j)
    # Background questions come before a test or after it, and not among its items.
    inside = relations.core[0] < j < relations.core[-1] and not relations.names_tell
    related |= same and (inside or (not relations.names_tell and relations.shares(j)))
    could_be = related or (same and not (relations.names_tell and relations.is_weak(j)))
    return related and (same or not relations.names_tell), could_be


def _despite_scale(relations: Relations, j: int) -> tuple[bool, bool]:
    """Whether a column on a scale of its own is an item, and whether it could be."""
    kin, size = relations.kin(j), len(relations.scales[j])
    numbered = relations.families[j] is not None
    as_long = size == len(relations.usual_scale) and not relations.columns[j].is_worded
    if as_long and size > 2 and not relations.names_tell:  # Qualtrics may have renumbered it
        return relations.shares(j) or relations.is_related(j) or relations.is_coherent(j), True
    if len(kin) >= BATTERY and (numbered or size > 2):
        coherent = relations.is_coherent(j)
        could_be = coherent or numbered or not relations.has_power
        return coherent and not relations.is_weak(j), could_be
    if relations.is_named_like_items(j):
        return (as_long and not relations.is_weak(j)) or relations.is_related(j), True
    if size == 2 and not as_long:
        return False, numbered and len(kin) > 1 and relations.is_coherent(j)
    related = relations.is_related(j) or (len(kin) > 1 and relations.is_coherent(j))
    related &= len(kin) > 1 or is_usual_scale(relations.columns[j])
    could_be = related or (numbered and len(kin) > 1)
    return related and as_long and (numbered or not relations.names_tell), could_be


def _answers(columns: list[Column]) -> np.ndarray:
    """A sample of the answers as numbers, with NaN for codes that stand apart."""
    orders: dict[Column, Sequence[Value]] = {}
    for group in by_scale([column for column in columns if column.is_worded]):
        words = frozenset().union(*map(main_values, group))
        order = known_order(words) or supported_order(group, likely_order(words))
        orders |= {c: c.order or order or likely_order(words) for c in group}
    for column in columns:
        if column not in orders:
            numbers = [value for value in column.counts if not isinstance(value, Word)]
            main = main_values(column)
            # Unlike a code for no answer, a rare sum lies not far from the rest.
            orders[column] = in_order(
                v for v in numbers if v in main or min(main) <= v <= max(main) + len(main) // 2
            )
    codes = positions(columns, [orders[column][:127] for column in columns])
    values = np.empty(codes.shape)
    for j, column in enumerate(columns):
        scores = range(len(orders[column])) if column.is_worded else orders[column]
        values[:, j] = np.array([*scores, np.nan])[codes[:, j]]
    return values


def _derived(columns: list[Column], values: np.ndarray) -> dict[int, str]:
    numeric = [j for j, column in enumerate(columns) if not column.is_worded]
    found = {numeric[j]: "a ranking or display order" for j in rankings(values[:, numeric])}
    # A score has at least as many values as its items, and a name that fewer share.
    series = Counter(family(column.name) for column in columns)
    sizes = Counter(len(column.counts) for column in columns)
    usual = sizes.most_common(1)[0][0]
    rest = [j for j in range(len(columns)) if j not in found]

    def lateness(i: int) -> tuple[int, bool]:
        name = family(columns[rest[i]].name)
        return max(len(columns[rest[i]].counts), usual), name is None or series[name] <= BATTERY

    for i, terms in sums(values[:, rest], sorted(range(len(rest)), key=lateness)).items():
        if len(columns[rest[i]].counts) == 2 and all(
            family(columns[rest[k]].name) == family(columns[rest[i]].name)
            and len(columns[rest[k]].counts) == 2
            for k in terms
        ):
            continue  # the last of some tick boxes, or the step of a Guttman scale
        found[rest[i]] = f"a score from {listing([columns[rest[k]].name for k in terms], 2)}"
    return found


def _doubt_sliders(picking: Picking, ordinal: Sequence[Column]) -> None:
    """Whole numbers from 0 to 100, in a numbered series of their own or in one with items."""
    beside = Counter(family(column.name) for column in ordinal)
    series: dict[str | None, list[Column]] = {}
    for column, reason in picking.left_out.items():
        if reason == MANY_VALUES and all(v in range(101) for v in column.counts):
            series.setdefault(family(column.name), []).append(column)
    for name, columns in series.items():
        if name and len(columns) + beside[name] >= BATTERY:
            picking.left_out |= dict.fromkeys(columns, SLIDER)
            picking.doubted |= set(columns)


def _is_inside_battery(columns: Sequence[Column], j: int) -> bool:
    """Whether both neighbours have its answers, as "Income" does in a list of things to rate."""
    neighbours = [*columns[max(j - 1, 0) : j], *columns[j + 1 : j + 2]]
    alike = [
        other.counts.keys() == columns[j].counts.keys()
        and not (kind_by_name(other.name) or stem(other.name))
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
