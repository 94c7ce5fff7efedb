"""Warnings of categories whose order the answers or their labels contradict."""

from collections.abc import Mapping, Sequence

from ordim.io.evidence.order import better_order, moved_ends, unordered
from ordim.io.options import listing, option
from ordim.io.table import Column
from ordim.io.values.cells import Value, Word, label
from ordim.io.values.words import LETTERS, nearest_scale, off_scale

_ONE_BY_ONE = "Give an item its own order in a codebook (see `ordim inspect`)"


def order_doubts(scales: Mapping[Column, Sequence[Value]], given: set[Column]) -> list[str]:
    """The user's own order of numbers is final. A list of words may have been pasted unsorted."""
    groups: dict[tuple[Value, ...], list[Column]] = {}
    for column, scale in scales.items():
        if column not in given or isinstance(scale[0], Word):
            groups.setdefault(tuple(scale), []).append(column)
    orders = {scale: better_order(columns, scale) for scale, columns in groups.items()}
    disordered = (
        set(unordered(list(scales), list(scales.values()))) - given
        if scales.keys() - given
        else set()
    )
    doubts = []
    for scale, columns in groups.items():
        order, odd = orders[scale], [column for column in columns if column in disordered]
        if order and odd and unordered(columns, [order] * len(columns)):
            order = None  # no one order serves them all
        if order:
            doubts.append(_wrong_order(columns, scale, order, len(columns) == len(scales)))
        elif odd:
            own = better_order(odd, scale)  # as where one battery alone was renumbered
            shared = _supported(odd, own) if own and not unordered(odd, [own] * len(odd)) else ""
            doubts.append(
                f"The categories of {listing([column.name for column in odd])} seem to be out of "
                "order: a higher code does not go with higher answers to related items. "
                f"{shared}If they are multiple-choice options, score them as 0 and 1 first. If "
                f"they are nominal, leave them out of {option('items')}. {_ONE_BY_ONE}, or "
                f"confirm the present one with {option('categories', list(map(label, scale)))}."
            )
        elif columns[0] not in given:
            doubts += _odd_labels(columns, scale)
    return doubts


def _wrong_order(
    columns: list[Column], scale: Sequence[Value], order: list[Value], is_all: bool
) -> str:
    ends = moved_ends(scale, order)
    fix = f"To use that order, add {option('categories', [label(value) for value in order])}"
    if not is_all:
        fix += f" and name all items with {option('items')}"
    fixes = [fix]
    if ends:
        # A label that is on the scale would have been put in its place, so this one is likely off.
        fixes.insert(
            ends[-1] not in columns[0].labels,
            f"If {ends[-1]} means no answer, add only {option('missing', [label(ends[-1])])}",
        )
    return (
        f"The categories of {listing([column.name for column in columns], 3)} seem to be out of "
        f"order. {_supported(columns, order)}{'. '.join(fixes)}."
    )


def _supported(columns: list[Column], order: list[Value]) -> str:
    labels = columns[0].labels
    shown = " < ".join(f"{v} ({labels[v]})" if v in labels else str(v) for v in order)
    return f"The answers support {shown}, or its reverse. "


def _odd_labels(columns: list[Column], scale: Sequence[Value]) -> list[str]:
    if nearest_scale(scale) == LETTERS:
        return [
            f"The letters in {listing([column.name for column in columns], 3)} were put in the "
            "order of the alphabet. If they are multiple-choice options, score them as 0 and 1 "
            f"first. Otherwise confirm them with {option('categories', list(map(label, scale)))}."
        ]
    labels = {
        code: text
        for c in columns
        for code, text in c.labels.items()
        if code in scale and code in c.counts
    }
    strange = off_scale(list(labels.values())) if len(labels) > 3 else []
    # Where only a scale's ends have labels, a labelled code beyond one of them is not on it.
    named = labels.keys() & set(scale)
    ends = ((scale[0], scale[1], scale[-1]), (scale[-1], scale[-2], scale[0]))
    return [
        f"The code {end} was read as an answer, but its label {labels[end]!r} is not on the scale "
        f"of the others. If it means no answer, add {option('missing', [end])}."
        for end, neighbour, other in ends
        if strange == [labels.get(end)]
        or (len(scale) > 4 and named in ({end}, {end, neighbour, other}))
    ]
