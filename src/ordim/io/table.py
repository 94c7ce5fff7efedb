"""Columns as they were saved, at one byte a cell, before any of them is taken for an item."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from ordim.io.options import listing
from ordim.io.values.cells import Value, Word, parse, parse_all, tidy

MAX_CELLS = 500_000_000
MAX_ITEMS = 5_000
# A column's first distinct cells are kept. One with more is no item, so the rest share this code.
OVERFLOW = 255
CELLS_AT_A_TIME = 500_000


@dataclass(frozen=True, eq=False)
class Column:
    """Row i holds `values[codes[i]]`, which is None where the cell is empty."""

    name: str
    values: Sequence[Value | None]
    codes: np.ndarray
    order: tuple[Value, ...] = ()  # the categories, where the source declares them
    labels: Mapping[Value, Value] = field(default_factory=dict)  # value labels, by code

    @cached_property
    def counts(self) -> Counter[Any]:
        """How often each value occurs."""
        counts: Counter[Any] = Counter()
        for value, count in zip(self.values, np.bincount(self.codes).tolist(), strict=False):
            if value is not None and count:
                counts[value] += count
        return counts

    @property
    def overflows(self) -> bool:
        return len(self.values) >= OVERFLOW

    @property
    def is_worded(self) -> bool:
        words = sum(count for value, count in self.counts.items() if isinstance(value, Word))
        return 2 * words > self.counts.total()

    def holds(self, values: Collection[Value | None]) -> np.ndarray:
        """Whether each row has one of these values."""
        found = np.zeros(OVERFLOW + 1, dtype=bool)
        found[: len(self.values)] = [value in values for value in self.values]
        return found[self.codes]

    def locate(self, value: Value) -> str:
        return f"column {self.name!r}, data row {self.holds([value]).argmax() + 1}"

    def without(self, unwanted: Collection[Value]) -> "Column":
        return replace(
            self,
            values=[None if value in unwanted else value for value in self.values],
            order=tuple(value for value in self.order if value not in unwanted),
            labels={code: text for code, text in self.labels.items() if code not in unwanted},
        )

    def worded(self) -> "Column":
        """The value labels in place of their codes."""
        values = [None if v is None else self.labels.get(v, v) for v in self.values]
        return Column(self.name, values, self.codes)


@dataclass
class Table:
    """The columns, and what the user should be told about how they were read.

    The readers in `files` fill it. Later stages leave it as it is.
    """

    columns: list[Column] = field(default_factory=list)
    named: bool = True
    from_file: bool = True
    skipped_lines: list[int] = field(default_factory=list)  # of the file, counted from 1
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def name_columns(self, names: Iterable[Any]) -> list[str]:
        """Distinct names, one for every column."""
        given = [tidy(str(name)) or f"column {j + 1}" for j, name in enumerate(names)]
        taken, seen, distinct = set(given), Counter[str](), []
        for name in given:
            seen[name] += 1
            while seen[name] > 1 and f"{name} ({seen[name]})" in taken:
                seen[name] += 1
            distinct.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
        if renamed := [name for name in distinct if name not in taken]:
            self.notes.append(f"Duplicate column names were numbered: {listing(renamed)}.")
        return distinct


def default_names(width: int) -> list[str]:
    return [f"I{j + 1}" for j in range(width)]


def require_size(n_rows: int, n_columns: int) -> None:
    if n_rows * n_columns > MAX_CELLS:
        raise ValueError(
            f"The data are too large: {n_rows:,} rows by {n_columns:,} columns is over the limit "
            f"of {MAX_CELLS:,} cells. Use a random sample of the rows."
        )


def column_from_series(name: str, series: pd.Series) -> Column:
    try:
        codes, distinct = pd.factorize(series)
    except TypeError:  # lists, or other cells that cannot be hashed
        codes, distinct = pd.factorize(series.astype(str))
    values = [None, *map(parse, distinct[: OVERFLOW - 1])]
    ordered = isinstance(series.dtype, pd.CategoricalDtype) and series.cat.ordered
    order = parse_all(series.cat.categories) if ordered else ()
    return Column(name, values, np.minimum(codes + 1, OVERFLOW).astype(np.uint8), order)


def columns_from_rows(names: Sequence[str], rows: Iterable[Sequence[str]]) -> list[Column]:
    """Rows are coded a block at a time, so that a large file is never held as strings."""
    coders = [_Coder() for _ in names]
    coded = [bytearray() for _ in names]
    rows = iter(rows)
    while block := list(islice(rows, CELLS_AT_A_TIME // len(names) + 1)):
        for coder, codes, cells in zip(coders, coded, zip(*block, strict=True), strict=True):
            codes.extend(map(coder.__getitem__, cells))
    return [
        Column(name, [parse(cell) for cell in coder], np.frombuffer(codes, dtype=np.uint8))
        for name, coder, codes in zip(names, coders, coded, strict=True)
    ]


class _Coder(dict[str, int]):
    """Numbers the distinct cells of a column as they come."""

    def __init__(self) -> None:
        super().__init__({"": 0})

    def __missing__(self, cell: str) -> int:
        return self.setdefault(cell, len(self)) if len(self) < OVERFLOW else OVERFLOW
