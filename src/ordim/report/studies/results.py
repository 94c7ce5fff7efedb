"""A folder of results, read into the form that tables and figures look things up in."""

import json
import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from ordim.methods import METHODS
from ordim.report.studies import names
from ordim.study.files import read_json, read_table
from ordim.study.results.precision import share_error
from ordim.study.spec import plugins

Cell = tuple[tuple[str, str], ...]  # (axis, value) pairs, in the order of the study's axes
NOT_SETTINGS = ("title", "depends", "resources")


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
    parameters: pd.DataFrame | None = None  # where the items are fixed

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

    @cached_property
    def metrics(self) -> list[str]:
        """All that have a value, times aside. A plug-in's come before the minor ones."""
        present = dict.fromkeys(metric for _, _, metric in self._measured)
        major = [m for m in names.METRICS if m not in names.MINOR_METRICS]
        own = [m for m in present if m not in names.METRICS and m != "cpu_seconds"]
        return [m for m in [*major, *own, *names.MINOR_METRICS] if m in present]

    @property
    def targets(self) -> dict[str, float]:
        return self.spec.get("target_mcse") or {}

    @property
    def doubts(self) -> list[str]:
        return self.record.get("doubts") or []

    @property
    def titles(self) -> dict[str, str]:
        """Those that the user gave to axes, metrics and rules."""
        return {key: str(title) for key, title in (self.spec.get("titles") or {}).items() if title}

    def method_name(self, method: str) -> str:
        return self._method_names[method]

    def metric_name(self, metric: str) -> str:
        return self._metric_names.get(metric, metric)

    def axis_name(self, axis: str) -> str:
        return self.titles.get(axis) or names.axis_title(axis)

    def value_name(self, axis: str, value: str) -> str:
        if axis == "scenario":
            return self._scenario_names.get(value, value)
        if (axis, value) == ("threshold_bounds", "null"):
            return "none"
        return names.VALUES.get(value, value)

    def cell_name(self, cell: Cell) -> str:
        return ", ".join(
            f"{self.axis_name(axis)} = " * (axis != "scenario") + self.value_name(axis, value)
            for axis, value in cell
        )

    def label(self, method: str) -> str:
        """The config's entry behind a method, or behind one rule of several."""
        return next((label for label, own in self.record["rules"].items() if method in own), method)

    def entry(self, method: str) -> dict[str, Any]:
        return {"estimator": self.label(method)} | self.record["methods"][self.label(method)]

    def settings(self, method: str) -> dict[str, Any]:
        """The estimator, and the settings that the config gives it."""
        return {key: value for key, value in self.entry(method).items() if key not in NOT_SETTINGS}

    def setting(self, method: str, cell: Cell, name: str) -> Any:
        """A setting in one cell: from its axis, the config, or a built-in estimator's default."""
        settings = self.settings(method)
        varied = json.loads(dict(cell).get(name, "null"))
        value = settings.get(name) if varied is None else varied
        if value is None and settings["estimator"] in METHODS:
            return plugins.defaults(settings["estimator"]).get(name)
        return value

    def chooses(self, method: str) -> bool:
        """Whether the method finds the dimension itself, so that its accuracy means something."""
        settings = self.settings(method)
        built_in = METHODS.get(settings["estimator"])
        return "n_dimensions" not in settings and (built_in is None or built_in.chooses)

    def measured(self, method: str, cell: Cell, metric: str) -> Measured | None:
        return self._measured.get((method, cell, metric))

    def pooled(self, method: str, cells: Iterable[Cell], metric: str) -> Measured | None:
        """The mean over several cells' replicates. The cells are fixed, so their errors add."""
        found = [m for cell in cells if (m := self.measured(method, cell, metric))]
        if len(found) < 2:
            return found[0] if found else None
        total = sum(m.replicates for m in found)
        error = math.hypot(*(m.mcse * m.replicates for m in found))
        return Measured(sum(m.value * m.replicates for m in found) / total, error / total, total)

    def replicates(self, cells: Iterable[Cell]) -> int:
        """The data sets of some cells, whatever became of their fits."""
        return sum(
            max(len(self._index.get((method, cell), [])) for method in self.methods)
            for cell in cells
        )

    def precision(self, method: str, cell: Cell, metric: str) -> float:
        """The MCSE to plan with, as the run does for `target_mcse`. NaN where it is unknown."""
        found = self.measured(method, cell, metric)
        if found is None:
            return math.nan
        values = self.fits(method, [cell]).reindex(columns=[metric])[metric].dropna()
        if metric not in ("acc", "under", "over") and not (len(values) and {*values} <= {0, 1}):
            return found.mcse
        return max(found.mcse, share_error(found.value, found.replicates))

    def short_of_target(self, method: str, cell: Cell, metric: str) -> bool:
        if metric not in self.targets or not self.measured(method, cell, metric):
            return False
        return not self.precision(method, cell, metric) <= self.targets[metric]

    @cached_property
    def metric_errors(self) -> Counter[tuple[str, str, str]]:
        """The fits of each method in which a metric failed, by its name and message."""
        rows = self.rows.reindex(columns=["method", "metric_errors"]).dropna().to_numpy()
        return Counter(
            (method, self.titles.get(name.rpartition(":")[2], name), message)
            for method, errors in rows
            for name, message in json.loads(errors).items()
        )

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
        """The chosen dimension minus the true one, in each replicate that has both."""
        fits = self.fits(method, cells).reindex(columns=["k_hat", "k_true"])
        return (fits["k_hat"] - fits["k_true"]).dropna()

    @cached_property
    def _method_names(self) -> dict[str, str]:
        def title(method: str) -> str:
            label = self.label(method)
            rules = len(self.record["rules"].get(label, [label]))
            return names.method_title(method, label, self.entry(method), rules, self.titles)

        return names.distinct({method: title(method) for method in self.methods})

    @cached_property
    def _metric_names(self) -> dict[str, str]:
        titles = {metric: known.title for metric, known in names.METRICS.items()} | self.titles
        return titles | names.distinct({m: titles.get(m, m) for m in self.metrics})

    @cached_property
    def _scenario_names(self) -> dict[str, str]:
        titles = {s["name"]: s.get("title") or s["name"] for s in self.spec.get("scenarios") or []}
        return names.distinct(titles | {"random": "Random cells"})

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
        fixed = known["method"].isin([m for m in self.methods if not self.chooses(m)])
        known = known[~(fixed & known["metric"].isin(["acc", "mab", "under", "over"]))]
        return {
            (row.method, cell, row.metric): Measured(row.value, row.mcse, row.replicates)
            for cell, row in zip(self._cells_of(known), known.itertuples(), strict=True)
        }

    def _cells_of(self, table: pd.DataFrame) -> list[Cell]:
        return [tuple(zip(self.axes, row, strict=True)) for row in table[self.axes].to_numpy()]


def project(cells: Iterable[Cell], axes: Sequence[str]) -> list[Cell]:
    """The distinct values that the cells take on some axes, in order."""
    return list(dict.fromkeys(tuple(pair for pair in cell if pair[0] in axes) for cell in cells))


def load_config(folder: Path) -> dict[str, Any]:
    return _required(folder / "config.json")


def load_studies(folder: Path) -> list[Study]:
    """The studies that the folder's config lists. Others may be left from another config."""
    config = load_config(folder)
    return [_load(folder / name, spec, config) for name, spec in config["studies"].items()]


def _load(folder: Path, spec: dict[str, Any], config: dict[str, Any]) -> Study:
    record = _required(folder / "study.json")
    for label, entry in record["methods"].items():
        if title := ((config.get("methods") or {}).get(label) or {}).get("title"):
            entry.setdefault("title", title)
    text, parameters = ["method", *record["axes"]], folder / "parameters.csv"
    fixed = spec.get("fixed_items") and parameters.is_file()
    return Study(
        folder.name,
        spec,
        record,
        rows=read_table(folder / "replicates.csv", [*text, "warnings"]),
        summary=read_table(folder / "summary.csv", [*text, "metric"]),
        parameters=read_table(parameters, text) if fixed else None,
    )


def _required(path: Path) -> dict[str, Any]:
    content = read_json(path)
    if not content:
        raise ValueError(
            f"{path} is missing or damaged. Name a folder such as results/quick, once the "
            "workflow has made it."
        )
    return content
