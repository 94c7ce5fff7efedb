"""Columns as they were saved, at one byte a cell, before any of them is taken for an item."""

import json
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from ordim.io.options import listing
from ordim.io.values.cells import Value, Word, label, parse, parse_all, tidy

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
    text: str = ""  # the question's wording, where the source gives it
    as_saved: Callable[[], np.ndarray] | None = None  # for `cells`

    def cells(self) -> np.ndarray:
        """Every row's cell as it was saved, such as "007", also where the column overflows."""
        if self.as_saved:
            return self.as_saved()
        return np.array([v if v is None else label(v) for v in self.values], object)[self.codes]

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
    rows: np.ndarray | None = None  # as in `Responses`
    index: tuple[str, np.ndarray] | None = None  # the name and values of IDs that are no column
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
    codes = np.minimum(codes + 1, OVERFLOW).astype(np.uint8)
    return Column(name, values, codes, order, as_saved=lambda: _series_cells(series))


def _series_cells(series: pd.Series) -> np.ndarray:
    """SPSS and pandas hold whole numbers as floats, and the ID 17 must not become 17.0."""
    if series.dtype.kind == "f" and (series.dropna() % 1 == 0).all():
        return np.array([None if pd.isna(cell) else int(cell) for cell in series])
    return series.to_numpy()


def columns_from_rows(names: Sequence[str], rows: Iterable[Sequence[str]]) -> list[Column]:
    """Rows are coded a block at a time, so that a large file is never held as strings."""
    coders = [_Coder() for _ in names]
    rows = iter(rows)
    while block := list(islice(rows, CELLS_AT_A_TIME // len(names) + 1)):
        for coder, cells in zip(coders, zip(*block, strict=True), strict=True):
            coder.add(cells)
    return [coder.column(name) for name, coder in zip(names, coders, strict=True)]


class _Coder(dict[str, int]):
    """Numbers the distinct cells of a column as they come."""

    def __init__(self) -> None:
        super().__init__({"": 0})
        self.codes = bytearray()
        self.blocks: list[str] = []  # those from the first that overflows, each as one string

    def add(self, cells: Sequence[str]) -> None:
        self.codes.extend(map(self.__getitem__, cells))
        if len(self) >= OVERFLOW:
            self.blocks.append(json.dumps(cells, separators=(",", ":")))

    def column(self, name: str) -> Column:
        codes = np.frombuffer(self.codes, dtype=np.uint8)
        return Column(name, [parse(cell) for cell in self], codes, as_saved=self._cells)

    def _cells(self) -> np.ndarray:
        later = [cell for block in self.blocks for cell in json.loads(block)]
        distinct = list(self)
        earlier = [distinct[code] for code in self.codes[: len(self.codes) - len(later)]]
        return np.array([cell.strip() for cell in earlier + later], dtype=object)

    def __missing__(self, cell: str) -> int:
        return self.setdefault(cell, len(self)) if len(self) < OVERFLOW else OVERFLOW
