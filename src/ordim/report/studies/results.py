"""A folder of results, read into the form that tables and figures look things up in."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from ordim.study.files import read_json, read_table

Cell = tuple[tuple[str, str], ...]  # (axis, value) pairs, in the order of the study's axes


class Measured(NamedTuple):
    value: float
    mcse: float
    replicates: int


@dataclass(frozen=True, eq=False)
class Study:
    name: str
    spec: dict[str, Any]  # its entry in config.json
    record: dict[str, Any]  # study.json
    rows: pd.DataFrame  # replicates.csv
    summary: pd.DataFrame

    @property
    def title(self) -> str:
        return self.spec.get("title") or self.name[0].upper() + self.name[1:].replace("_", " ")

    @property
    def axes(self) -> list[str]:
        return self.record["axes"]

    @cached_property
    def methods(self) -> list[str]:
        return list(dict.fromkeys(self.summary["method"]))

    @cached_property
    def cells(self) -> list[Cell]:
        return list(dict.fromkeys(self._cells_of(self.summary)))

    def settings(self, method: str) -> dict[str, Any]:
        """The estimator and the settings behind a method, or behind one rule of several."""
        owners = (label for label, rules in self.record["rules"].items() if method in rules)
        return self.record["methods"][next(owners, method)]

    def chooses(self, method: str) -> bool:
        """Whether the method finds the dimension itself, so that its accuracy means something."""
        return "n_dimensions" not in self.settings(method)

    def measured(self, method: str, cell: Cell, metric: str) -> Measured | None:
        if metric in ("acc", "mab") and not self.chooses(method):
            return None
        return self._measured.get((method, cell, metric))

    def fits(self, method: str, cells: Iterable[Cell]) -> pd.DataFrame:
        """The successful replicates of some cells."""
        rows = self._rows(method, cells)
        return rows[rows["status"] == "ok"]

    def failures(self, method: str, cells: Iterable[Cell]) -> int:
        return int((self._rows(method, cells)["status"] != "ok").sum())

    def processors(self, method: str, cells: Iterable[Cell]) -> list[str]:
        """Those that the successful replicates of some cells were timed on."""
        return sorted(set(self.fits(method, cells)["cpu"].dropna().astype(str)))

    def misses(self, method: str, cells: Iterable[Cell]) -> pd.Series:
        """The chosen dimension minus the true one, in each successful replicate."""
        fits = self.fits(method, cells).reindex(columns=["k_hat", "k_true"])
        return fits["k_hat"] - fits["k_true"]

    def _rows(self, method: str, cells: Iterable[Cell]) -> pd.DataFrame:
        return self.rows.iloc[[i for cell in cells for i in self._index.get((method, cell), [])]]

    @cached_property
    def _index(self) -> dict[tuple[str, Cell], list[int]]:
        index: dict[tuple[str, Cell], list[int]] = {}
        for i, key in enumerate(zip(self.rows["method"], self._cells_of(self.rows), strict=True)):
            index.setdefault(key, []).append(i)
        return index

    @cached_property
    def _measured(self) -> dict[tuple[str, Cell, str], Measured]:
        known = self.summary.dropna(subset="value")
        return {
            (row.method, cell, row.metric): Measured(row.value, row.mcse, row.replicates)
            for cell, row in zip(self._cells_of(known), known.itertuples(), strict=True)
        }

    def _cells_of(self, table: pd.DataFrame) -> list[Cell]:
        return [tuple(zip(self.axes, row, strict=True)) for row in table[self.axes].to_numpy()]


def project(cells: Iterable[Cell], axes: Sequence[str]) -> list[Cell]:
    """The distinct values that the cells take on some axes, in order."""
    return list(dict.fromkeys(tuple(pair for pair in cell if pair[0] in axes) for cell in cells))


def load_studies(folder: Path) -> list[Study]:
    """The studies that the folder's config lists. Others may be left from another config."""
    return [
        Study(
            name,
            spec,
            record := _required(folder / name / "study.json"),
            rows=read_table(folder / name / "replicates.csv", ["method", *record["axes"]]),
            summary=read_table(folder / name / "summary.csv", ["method", *record["axes"]]),
        )
        for name, spec in _required(folder / "config.json")["studies"].items()
    ]


def _required(path: Path) -> dict[str, Any]:
    content = read_json(path)
    if not content:
        raise ValueError(
            f"{path} is missing or damaged. Name a folder such as results/quick, once the "
            "workflow has made it."
        )
    return content
