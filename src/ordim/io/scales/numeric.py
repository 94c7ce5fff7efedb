"""The categories of items with numeric codes, and the codes that may be no answer."""

from collections import Counter
from collections.abc import Collection, Sequence
from itertools import pairwise
from statistics import median

from ordim.io.options import listing, option
from ordim.io.table import Column
from ordim.io.values.cells import Value
from ordim.io.values.runs import main_run, split_runs, usual_step
from ordim.io.values.words import may_be_no_answer

WELL_USED = 10  # answers: with this many expected, a category is not empty by chance
RARE = 1 / 20  # an outer code's answers over its neighbour's
FOR_NO_ANSWER = {0, 7, 8, 9}

Span = tuple[int, int]


def numeric_categories(
    columns: Sequence[Column],
) -> tuple[dict[Column, list[int]], list[str], list[str]]:
    """Each item's scale, with the categories that nobody chose. Then problems, and warnings."""
    found, warnings = _renumbered(columns)
    whole = {
        c: _without(c, [v for v in c.counts if not isinstance(v, int)])
        for c in columns
        if c not in found
    }
    outlying, problems = _outlying_codes([column for column in whole.values() if column.counts])
    clean = {c: _without(own, outlying[own]) for c, own in whole.items() if own.counts}
    scales = _even_scales(list(clean.values()))
    return (
        {c: found.get(c) or (scales[clean[c]] if c in clean else []) for c in columns},
        problems,
        warnings,
    )


def _without(column: Column, values: Collection[Value]) -> Column:
    return column.without(values) if values else column


def _pooled(columns: Sequence[Column]) -> Counter[int]:
    pooled: Counter[int] = Counter()
    for column in columns:
        pooled.update(column.counts)
    return pooled


def _renumbered(columns: Sequence[Column]) -> tuple[dict[Column, list[int]], list[str]]:
    """Items with as many codes as most, but uneven ones, as Qualtrics leaves after an edit."""
    common = Counter(frozenset(column.counts) for column in columns).most_common(1)
    usual = common[0][0] if common else frozenset()
    found: dict[Column, list[int]] = {}
    if not all(isinstance(v, int) for v in usual) or len(split_runs(usual)) > 1:
        return found, []
    for column in columns:
        codes = sorted(column.counts) if all(isinstance(v, int) for v in column.counts) else []
        own = set(codes) - usual
        is_uneven = len(codes) == len(usual) > 2 and len({b - a for a, b in pairwise(codes)}) > 1
        if not (is_uneven and own - FOR_NO_ANSWER and min(codes) >= 0 and max(codes) < 77):
            continue
        # In a small sample, a gap may be a category that nobody chose.
        if column.counts.total() >= 4 * WELL_USED and any(
            b - a > 3 or (b - a > 1 and min(column.counts[a], column.counts[b]) >= WELL_USED)
            for a, b in pairwise(codes)
        ):
            found[column] = codes
    return found, [
        f"The codes of {listing([column.name for column in found])} are uneven, as in "
        f"{listing(codes, 11)}, and were read as the {len(usual)} categories of the other items. "
        f"If one means no answer, add {option('missing')}."
        for codes in list(found.values())[:1]
    ]


def _even_scales(columns: Sequence[Column]) -> dict[Column, list[int]]:
    pooled = _pooled(columns)
    step = usual_step(pooled)
    no_middle = -1 in pooled and 1 in pooled and 0 not in pooled
    scales = {}
    for column, (low, high) in _shared_spans(columns, step).items():
        scales[column] = [code for code in range(low, high + 1, step) if code or not no_middle]
    return _offered(scales, pooled)


def _offered(scales: dict[Column, list[int]], pooled: Counter[int]) -> dict[Column, list[int]]:
    """Without an inner code that the labels skip, or that a battery skips and other items use."""
    batteries: dict[frozenset[int], list[Column]] = {}
    for column in scales:
        batteries.setdefault(frozenset(column.counts), []).append(column)
    for columns in batteries.values():
        counts = _pooled(columns)
        for column in columns:
            scale, named = scales[column], column.labels
            skipped = [
                code
                for below, code, above in zip(scale, scale[1:], scale[2:], strict=False)
                if not counts[code] and code not in named
                if min(counts[below], counts[above]) >= 3 * WELL_USED and len(columns) >= 3
                if pooled[code] or (below in named and above in named)
            ]
            scales[column] = [code for code in scale if code not in skipped]
    return scales


def _outlying_codes(columns: Sequence[Column]) -> tuple[dict[Column, set[int]], list[str]]:
    runs = split_runs(_pooled(columns))
    outlying = {c: set(c.counts) - set(main_run(c.counts, runs)) for c in columns}
    affected = [column for column in columns if outlying[column]]
    if not affected:
        return outlying, []
    codes, first = sorted(set().union(*outlying.values())), affected[0]
    scale = main_run(first.counts, runs)
    labels = "".join(f"{c} is labelled {first.labels[c]!r}. " for c in codes if c in first.labels)
    return outlying, [
        f"Some codes stand apart from the answers {scale[0]} to {scale[-1]}: {listing(codes)} "
        f"(first in {first.locate(min(outlying[first]))}; in {len(affected)} of the items). "
        f"{labels}"
        f"If they mean no answer, add {option('missing', codes)}. If they are answers, list the "
        f"whole scale with {option('categories')}."
    ]


def _shared_spans(columns: Sequence[Column], step: int) -> dict[Column, Span]:
    """Widen each item's range to that of other items, unless it is a shorter scale of its own."""
    groups: dict[Span, list[Column]] = {}
    for column in columns:
        groups.setdefault(_span(column, step), []).append(column)
    scales: list[Span] = []
    spans = {}
    for span in sorted(groups, key=lambda span: (span[0] - span[1], span)):
        wider = [scale for scale in scales if scale[0] <= span[0] and span[1] <= scale[1]]
        if wider and not _is_own_scale(span, len(groups[span]), wider[-1], groups[wider[-1]], step):
            spans[span] = wider[-1]
        else:
            spans[span] = span
            scales.append(span)
    return {column: spans[span] for span, group in groups.items() for column in group}


def _span(column: Column, step: int) -> Span:
    """From the lowest code to the highest, with labelled codes that continue the run."""
    low, high = min(column.counts), max(column.counts)
    while low - step in column.labels:
        low -= step
    while high + step in column.labels:
        high += step
    return low, high


def _is_own_scale(span: Span, n_items: int, wider: Span, others: list[Column], step: int) -> bool:
    """Whether the items stop short of the wider scale by design rather than by chance."""
    low, high = span
    if low > max(step, wider[0]):
        return False  # no scale starts at 2
    below = [sum(n for code, n in other.counts.items() if code < low) for other in others]
    above = [sum(n for code, n in other.counts.items() if code > high) for other in others]
    for beyond, distance in ((below, low - wider[0]), (above, wider[1] - high)):
        # One skewed item may lack two outer categories, and several may lack one.
        far_short = distance > (2 * step if n_items == 1 else step)
        if (far_short or high - low == step) and median(beyond) >= WELL_USED:
            return True
        if n_items >= max(3, len(others) / 4) and min(beyond) >= WELL_USED:
            return True
    return False


def doubtful_codes(scales: dict[Column, list[int]]) -> list[str]:
    """Warnings of outer codes that are read as answers, but may well be none."""
    pooled: dict[tuple[int, ...], Counter[int]] = {}
    for column, scale in scales.items():
        pooled.setdefault(tuple(scale), Counter()).update(column.counts)
    doubts: dict[int, str] = {}
    for codes, counts in pooled.items():
        doubts |= _doubtful_ends(codes, counts)
    for column, scale in scales.items():
        *_, before, top = [scale[0], *sorted(column.counts)]
        if scale.index(top) - scale.index(before) > 2 and column.counts[before] >= 2 * WELL_USED:
            doubts.setdefault(top, f"stands apart in {column.name!r}")
        for code in column.counts:
            if may_be_no_answer(column.labels.get(code)):
                doubts[code] = f"is labelled {column.labels[code]!r}"
    return [
        f"The code {code} was read as an answer, but it {why}. "
        f"If it means no answer, add {option('missing', [code])}."
        for code, why in doubts.items()
    ]


def _doubtful_ends(scale: Sequence[int], counts: Counter[int]) -> dict[int, str]:
    if len(scale) < 3:
        return {}
    doubts = {}
    for end, neighbour in ((scale[0], scale[1]), (scale[-1], scale[-2])):
        # Scales of 1 to 5 and 1 to 7 are so common that a 0 below them needs less to be doubted.
        rare = 1 / 2 if end == 0 and scale[-1] in (5, 7) else RARE
        if end == scale[0] == -1:
            doubts[end] = "is the only negative one"
        elif counts[end] and not counts[neighbour]:
            doubts[end] = f"stands apart, as nobody chose {neighbour}"
        elif 0 < counts[end] < rare * counts[neighbour] and end != 1:
            doubts[end] = f"is rare ({counts[end]:,} against {counts[neighbour]:,} for {neighbour})"
    return doubts
