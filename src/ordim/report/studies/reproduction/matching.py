"""Which of a run's studies, methods and cells are the paper's, and what the paper got there."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import yaml

from ordim.report.studies.results import Cell, Study
from ordim.study.spec import plugins

REPLICATES = 25
IPIP_DIMENSIONS = {3: 1, 5: 24}  # dimension: runs
GRIDS = {
    "recovery": ((200, 500, 1000), (40, 60, 80, 100), (2, 3, 4)),
    "oracle_comparison": ((400, 800, 1200), (40, 60, 80, 100), (2,)),
    "selection": ((500, 1000), (40, 60, 80), (3,)),
}
_SIMULATED = {"iterations": 20_000, "spike_variance": 0.05, "max_columns": 8}
SETTINGS: dict[str, dict[str, Any]] = {  # of coss, in each of the paper's studies
    **{name: {**_SIMULATED, "threshold_bounds": "truth"} for name in GRIDS},
    "ipip": {**_SIMULATED, "max_columns": 10, "threshold_bounds": None},
}


class Design(NamedTuple):
    n: int
    q: int
    k0: int

    def __str__(self) -> str:
        return f"({self.n}, {self.q}, {self.k0})"


@dataclass(frozen=True)
class Series:
    """One method's results in those cells of a study that the paper has too."""

    study: Study
    method: str
    cells: dict[Design, Cell]

    def values(self, metric: str) -> dict[Design, float]:
        found = {d: self.study.measured(self.method, c, metric) for d, c in self.cells.items()}
        return {design: measured.value for design, measured in found.items() if measured}

    def misses(self, design: Design) -> pd.Series:
        return self.study.misses(self.method, [self.cells[design]])


class Matched:
    """The paper's studies and methods are known by the names that config/config.yaml gives them."""

    def __init__(self, studies: Iterable[Study]) -> None:
        self.studies = {study.name: study for study in studies if study.name in SETTINGS}

    def series(self, name: str, method: str) -> Series | None:
        study = self.studies.get(name)
        if study is None or method not in study.methods:
            return None
        designs = {design: cell for cell in study.cells if (design := _design(study, cell))}
        cells = {d: cell for d, cell in designs.items() if len(study.misses(method, [cell]))}
        return Series(study, method, cells)

    def values(self, name: str, method: str, metric: str) -> dict[Design, float]:
        series = self.series(name, method)
        return series.values(metric) if series else {}

    def timed_alike(self, name: str, methods: Iterable[str], design: Design) -> bool:
        """Whether one kind of processor made all these methods' fits in a cell."""
        study = self.studies[name]
        cells = [cell for cell in study.cells if _design(study, cell) == design]
        return len({kind for method in methods for kind in study.processors(method, cells)}) <= 1

    @property
    def ipip(self) -> Study | None:
        study = self.studies.get("ipip")
        return study if study and study.spec.get("key") == "ipip300" else None

    def departures(self) -> list[str]:
        """Where this run's size, or the main settings of coss, are not the paper's."""
        found = []
        for name, study in self.studies.items():
            ours, papers = {"replicates": study.spec["replicates"]}, {"replicates": REPLICATES}
            if "coss" in study.methods:
                papers |= {k: v for k, v in SETTINGS[name].items() if k not in study.axes}
                ours |= plugins.defaults("coss") | study.settings("coss")
            if name in GRIDS:
                papers["cells"] = math.prod(map(len, GRIDS[name]))
                ours["cells"] = sum(_design(study, cell) is not None for cell in study.cells)
            else:
                papers["respondents"] = 3000
                ours["respondents"] = study.spec.get("respondents", "all")
            changes = [f"{k}: {ours[k]} (paper: {v})" for k, v in papers.items() if ours[k] != v]
            found += [f"in {name}, {', '.join(changes)}"] * bool(changes)
        return found


def published(name: str) -> pd.DataFrame:
    return pd.read_csv(Path(__file__).parent / "published" / f"{name}.csv")


def fisher(right: int, fits: int, published_share: float) -> float:
    """The two-sided p-value of Fisher's test, against a share of the paper's 25 replicates."""
    from scipy.stats import fisher_exact

    theirs = round(published_share * REPLICATES)
    return float(fisher_exact([[right, fits - right], [theirs, REPLICATES - theirs]]).pvalue)


def _design(study: Study, cell: Cell) -> Design | None:
    """The cell's n, q and K0, if the paper has them and any other axis is at the paper's value."""
    settings = {axis: yaml.safe_load(text) for axis, text in cell if axis != "scenario"}
    simulated = study.spec.get("generator", "simulate") == "simulate"
    if not simulated or "scenario" in study.axes or study.name not in GRIDS:
        return None
    design = tuple(settings.pop(axis, None) for axis in Design._fields)
    papers = plugins.defaults("simulate") | plugins.defaults("coss") | SETTINGS[study.name]
    usual = all(np.array_equal(value, papers.get(axis, ...)) for axis, value in settings.items())
    return Design(*design) if usual and design in set(product(*GRIDS[study.name])) else None
