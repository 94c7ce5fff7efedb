"""Columns that the user names as continuous, cut into ordered intervals."""

from collections.abc import Sequence

import numpy as np

from ordim.io.options import option
from ordim.io.table import Column
from ordim.io.values.cells import Value, Word, label, parse
from ordim.io.values.words import is_blank, is_non_answer, is_symbol

Edges = tuple[float, ...]


def cut(
    column: Column, missing: Sequence[Value], fitted: tuple[Edges, Sequence[Value]] | None = None
) -> Column:
    """Each interval's mean stands for its answers. `fitted` gives a fit's edges and means."""
    from ordim.model.continuous import interval_codes, interval_edges  # it imports SciPy

    values = dict.fromkeys(map(parse, column.cells())) if column.overflows else column.counts
    for word in values:
        if (
            isinstance(word, Word)
            and word not in missing
            and not (is_blank(word) or is_symbol(word) or is_non_answer(word))
        ):
            raise ValueError(
                f"Column {column.name!r} is to be continuous, but holds {word!r}. Correct that, or "
                f"if it means no answer add {option('missing', [label(word)])}."
            )
    numbers = column.numbers()
    numbers[np.isin(numbers, [code for code in missing if not isinstance(code, Word)])] = np.nan
    edges = fitted[0] if fitted else interval_edges(numbers)
    codes = interval_codes(numbers, edges)
    means = (
        fitted[1]
        if fitted
        else _rounded([numbers[codes == k].mean() for k in np.unique(codes[codes >= 0])], edges)
    )
    return Column(
        column.name,
        [None, *means],
        (codes + 1).astype(np.uint8),
        tuple(means),
        edges=edges,
        rows=column.rows,
    )


def _rounded(means: list[float], edges: Edges) -> list[Value]:
    """To the fewest digits, from 3, that leave each in its interval."""
    for digits in range(3, 18):
        rounded = [float(f"{mean:.{digits}g}") for mean in means]
        if np.searchsorted(edges, rounded).tolist() == list(range(len(means))):
            break
    return [int(mean) if mean.is_integer() else mean for mean in rounded]
