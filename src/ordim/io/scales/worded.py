"""The categories of items whose answers are words."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from ordim.io.evidence.advice import ordering_advice, suggested_order
from ordim.io.options import listing, option
from ordim.io.scales.numeric import WELL_USED
from ordim.io.table import Column
from ordim.io.values.cells import Value, in_order, label
from ordim.io.values.words import known_order, nearest_scale, off_scale


def worded_categories(
    columns: Sequence[Column],
) -> tuple[dict[Column, list[Value]], list[str], list[str]]:
    """Each item's words in order. Where that is unknown, a suggestion and a problem.

    Last come the names of the items for which the data support no suggestion.
    """
    found: dict[Column, list[Value]] = {}
    problems, unordered = [], []
    rest = sorted(columns, key=lambda column: -len(column.counts))
    while rest:
        group = _alike(rest[0], rest)
        rest = [column for column in rest if column not in group]
        group = [column for column in columns if column in group]
        shared = known_order(dict.fromkeys(value for column in group for value in column.counts))
        if shared:
            found |= _offered(group, shared)
            continue
        orders = {column: known_order(column.counts) for column in group}
        if all(orders.values()):  # as with "Neutral" in some and "Undecided" in others
            for column in group:
                wider = [o for o in orders.values() if o and column.counts.keys() <= set(o)]
                found[column] = max(wider, key=len)
        else:
            order, _, supported = suggested_order(group)
            found |= dict.fromkeys(group, order)
            unordered += [column.name for column in group if not supported]
            problems.append(_stray_words(group) or ordering_advice(group))
    return found, problems, unordered


def _stray_words(columns: Sequence[Column]) -> str | None:
    """A few cells that are off a known scale are more likely typing errors than its categories."""
    counts = sum((column.counts for column in columns), Counter())
    stray = in_order(off_scale(counts))
    rest = known_order(counts.keys() - set(stray))
    if not (stray and rest) or sum(counts[word] for word in stray) > counts.total() / 100:
        return None
    first = next(column for column in columns if stray[0] in column.counts)
    return (
        f"Among the answers {listing(rest, 11)} there is also {listing(stray)} (first in "
        f"{first.locate(stray[0])}). Correct those cells, or if they mean no answer add "
        f"{option('missing', [label(word) for word in stray])}. If they are answers, list the "
        f"whole scale in order with {option('categories')}."
    )


def _alike(first: Column, columns: Sequence[Column]) -> list[Column]:
    """Those on its scale. Only known words can tell two scales apart that share some."""
    scale, is_known = nearest_scale(first.counts), known_order(first.counts) is not None

    def is_alike(column: Column) -> bool:
        common = column.counts.keys() & first.counts.keys()
        if is_known and known_order(column.counts) is not None:
            return common == column.counts.keys() or nearest_scale(column.counts) == scale
        return 2 * len(common) > len(column.counts)

    return [column for column in columns if is_alike(column)]


def _offered(columns: Sequence[Column], shared: list[Value]) -> dict[Column, list[Value]]:
    """Items take a longer scale only where chance explains that nobody chose its other words."""
    sets: dict[frozenset[Value], list[Column]] = {}
    for column in columns:
        sets.setdefault(frozenset(column.counts), []).append(column)
    scales = [shared]
    found: dict[Column, list[Value]] = {}
    for words in sorted(sets, key=len, reverse=True):
        counts = sum((column.counts for column in sets[words]), Counter())
        fitting = [s for s in scales if words <= set(s) and not _skips(counts, s, len(sets[words]))]
        if not fitting:
            scales.append([word for word in shared if word in words])
        found |= dict.fromkeys(sets[words], (fitting or scales)[-1])
    return found


def _skips(counts: Counter[Value], scale: list[Value], n_items: int) -> bool:
    """Whether words are unused, though those on both sides are well used."""
    places = [i for i, word in enumerate(scale) if counts[word]]
    gaps = [(scale[a], scale[b]) for a, b in pairwise(places) if b - a > 1]
    skipped = places[-1] - places[0] + 1 - len(places)
    if skipped >= 2 and len(places) >= 4:
        return True  # as five points do among seven
    ends = [(scale[i],) * 2 for i in (places[0], places[-1]) if 0 < i < len(scale) - 1]
    return (n_items > 1 and any(min(counts[a], counts[b]) >= WELL_USED for a, b in gaps)) or (
        n_items > 2 and len(ends) == 2 and all(counts[a] >= 3 * WELL_USED for a, _ in ends)
    )
