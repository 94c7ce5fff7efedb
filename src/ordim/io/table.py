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
from ordim.io.values.cells import Value, Word, code_and_label, label, parse, parse_all, tidy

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
    edges: tuple[float, ...] = ()  # between the intervals of a continuous item
    text: str = ""  # the question's wording, where the source gives it
    as_saved: Callable[[], np.ndarray] | None = None  # for `cells`
    rows: np.ndarray | None = None  # the table's

    def cells(self) -> np.ndarray:
        """Every row's cell as it was saved, such as "007", also where the column overflows."""
        if self.as_saved is None:
            return np.array([v if v is None else label(v) for v in self.values], object)[self.codes]
        cells, empty = self.as_saved(), self.holds([None])
        return np.where(empty, np.array(None), cells) if empty.any() else cells

    def identities(self) -> np.ndarray:
        """A number from 0 for each distinct cell, in order of appearance, and −1 if empty."""
        return _factorize(pd.Series(self.cells()))[0]

    def numbers(self) -> np.ndarray:
        """Every row's number, or NaN."""
        values = map(parse, self.cells()) if self.overflows else self.values
        numbers = np.array(
            [np.nan if v is None or isinstance(v, Word) else v for v in values], float
        )
        return numbers if self.overflows else numbers[self.codes]

    def take(self, positions: np.ndarray) -> "Column":
        """These rows, with an empty cell for the position −1."""
        codes = np.where(positions < 0, 0, self.codes[positions]).astype(np.uint8)
        saved = self.as_saved
        return replace(self, codes=codes, as_saved=saved and (lambda: saved()[positions]))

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

    @cached_property
    def is_worded(self) -> bool:
        words = sum(count for value, count in self.counts.items() if isinstance(value, Word))
        return 2 * words > self.counts.total()

    def holds(self, values: Collection[Value | None]) -> np.ndarray:
        """Whether each row has one of these values."""
        found = np.zeros(OVERFLOW + 1, dtype=bool)
        found[: len(self.values)] = [value in values for value in self.values]
        return found[self.codes]

    def locate(self, value: Value) -> str:
        first = self.holds([value]).argmax()
        row = first + 1 if self.rows is None else self.rows[first]
        return f"column {self.name!r}, data row {row}"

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
        return Column(self.name, values, self.codes, rows=self.rows)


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

    @property
    def row_numbers(self) -> np.ndarray:
        return np.arange(1, len(self.columns[0].codes) + 1) if self.rows is None else self.rows

    def index_column(self) -> Column | None:
        return self.index and column_from_series(self.index[0], pd.Series(self.index[1]))

    def with_columns(self, columns: Iterable[Column], positions: Any = slice(None)) -> "Table":
        """A table of other columns, whose rows stand for these rows of this one."""
        rows = self.row_numbers[positions]
        return replace(
            self,
            columns=[replace(column, rows=rows) for column in columns],
            rows=rows,
            index=self.index and (self.index[0], self.index[1][positions]),
            notes=list(self.notes),
        )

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
    codes, distinct = _factorize(series)
    labels = _labels(distinct[: OVERFLOW - 1])
    values = [None, *map(parse, distinct[: OVERFLOW - 1])]
    ordered = isinstance(series.dtype, pd.CategoricalDtype) and series.cat.ordered
    order = parse_all(series.cat.categories) if ordered else ()
    codes = np.minimum(codes + 1, OVERFLOW).astype(np.uint8)
    return Column(name, values, codes, order, labels, as_saved=lambda: _series_cells(series))


def _factorize(series: pd.Series) -> tuple[np.ndarray, Any]:
    try:
        return pd.factorize(series)
    except TypeError:  # lists, or other cells that cannot be hashed
        return pd.factorize(series.astype(str))


def _labels(cells: Iterable[Any]) -> dict[Value, Value]:
    return dict(filter(None, map(code_and_label, cells)))


def _series_cells(series: pd.Series) -> np.ndarray:
    """SPSS and pandas hold whole numbers as floats, and the ID 17 must not become 17.0."""
    if series.dtype.kind == "f" and (series.dropna() % 1 == 0).all():
        return np.array([None if pd.isna(cell) else int(cell) for cell in series])
    return series.to_numpy(None if series.dtype.kind in "iuf" and not series.hasnans else object)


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
        values = [parse(cell) for cell in self]
        return Column(name, values, codes, labels=_labels(self), as_saved=self._cells)

    def _cells(self) -> np.ndarray:
        later = [cell for block in self.blocks for cell in json.loads(block)]
        codes = np.frombuffer(self.codes, dtype=np.uint8)[: len(self.codes) - len(later)]
        earlier, rest = (np.array([c.strip() for c in each], object) for each in (self, later))
        return np.concatenate([earlier[codes], rest])

    def __missing__(self, cell: str) -> int:
        return self.setdefault(cell, len(self)) if len(self) < OVERFLOW else OVERFLOW
