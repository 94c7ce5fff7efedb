"""From a study's replicates.csv to its summary, frequencies and paired differences."""

import math
from collections.abc import Iterator
from itertools import combinations
from pathlib import Path
from typing import Any

import pandas as pd

from ordim.study.files import write_text
from ordim.study.measures.paper import aggregate, mean_and_error
from ordim.study.results import parameters
from ordim.study.results.rows import BOOKKEEPING, MEASURED, RECORD

_NOT_AVERAGED = {*RECORD, *BOOKKEEPING, "k_hat", "k_true", "details", "data_digest", "peak_mb"}
_NOT_AVERAGED -= {"cpu_seconds", "converged"}


def summarise(folder: Path) -> None:
    # The design stays text, so that it is written back as it was.
    table = pd.read_csv(folder / "replicates.csv", dtype=str, keep_default_na=False)
    axes = list(table.columns[1 : table.columns.get_loc("replicate")])
    summaries, frequencies, differences, by_item = [], [], [], []
    for _, cell in table.groupby(axes, sort=False) if axes else [((), table)]:
        design = list(cell.iloc[0][axes])
        measured = {}
        for method, rows in cell.groupby("method", sort=False):
            good = measured[method] = measures(rows.drop(columns=axes))
            failures = len(rows) - len(good)
            summaries += [[method, *design, *line, failures] for line in summary(good)]
            each = parameters.summarise_parameters(rows.get("parameters", []))
            by_item += [[method, *design, *line] for line in each]
            frequencies += [[method, *design, *line] for line in _frequencies(good)]
        for baseline, method in combinations(measured, 2):
            lines = _differences(measured[method], measured[baseline])
            differences += [[method, baseline, *design, *line] for line in lines]
    estimate = ["metric", "value", "mcse", "replicates"]
    counts = ["true_dimensions", "n_dimensions", "count"]
    counts = [MEASURED + name if name in axes else name for name in counts]
    _write(folder / "summary.csv", summaries, ["method", *axes, *estimate, "failures"])
    _write(folder / "frequencies.csv", frequencies, ["method", *axes, *counts])
    _write(folder / "differences.csv", differences, ["method", "baseline", *axes, *estimate])
    if by_item:
        _write(folder / "parameters.csv", by_item, ["method", *axes, *parameters.COLUMNS])
    else:
        (folder / "parameters.csv").unlink(missing_ok=True)


def measures(rows: pd.DataFrame) -> pd.DataFrame:
    """The numbers of one method's successful replicates in one cell, by replicate."""
    rows = rows.rename(columns=lambda name: name.removeprefix(MEASURED)).set_index("replicate")
    rows = rows[rows["status"] == "ok"].drop(columns="method")
    kept = [name for name in rows if name not in _NOT_AVERAGED or name in ("k_hat", "k_true")]
    # The rates came with format 2, and the summaries of older rows stay as they were.
    kept = [name for name in kept if name != "converged" or "data_digest" in rows]
    numbers = {
        name: [float(text or "nan") for text in rows[name]]
        for name in kept
        if not any(text.startswith(("[", "{")) for text in rows[name])
    }
    if "k_true" in numbers:
        pairs = list(zip(numbers["k_hat"], numbers["k_true"], strict=True))
        numbers["acc"] = [float(chosen == true) for chosen, true in pairs]
        numbers["under"] = [float(chosen < true) for chosen, true in pairs]
        numbers["over"] = [float(chosen > true) for chosen, true in pairs]
    return pd.DataFrame(numbers, index=rows.index).dropna(axis="columns", how="all")


def summary(good: pd.DataFrame) -> Iterator[tuple[str, float, float, int]]:
    if good.empty:  # the cell stays in the summary, with its failures
        yield "cpu_seconds", math.nan, math.nan, 0
    papers = aggregate(good) if "k_true" in good else {}
    for metric, (value, error) in papers.items():
        yield metric, value, error, int(good[metric].count()) if metric in good else len(good)
    yield from _means(good.drop(columns=list(papers), errors="ignore"))


def _means(numbers: pd.DataFrame) -> Iterator[tuple[str, float, float, int]]:
    for metric, column in numbers.items():
        values = column.to_numpy()[column.notna().to_numpy()]
        if metric not in _NOT_AVERAGED and len(values):
            yield str(metric), *mean_and_error(values), len(values)


def _differences(
    method: pd.DataFrame, baseline: pd.DataFrame
) -> Iterator[tuple[str, float, float, int]]:
    shared = [name for name in method if name in baseline]
    return _means(method[shared] - baseline[shared].reindex(method.index))


def _frequencies(good: pd.DataFrame) -> Iterator[tuple[Any, int, int]]:
    if "k_true" in good:
        for (true, chosen), rows in good.groupby(["k_true", "k_hat"]):
            yield int(true), int(chosen), len(rows)
    elif "n_dimensions" in good:
        for chosen, rows in good.groupby("n_dimensions"):
            yield "", int(chosen), len(rows)


def _write(path: Path, lines: list[list[Any]], columns: list[str]) -> None:
    table = pd.DataFrame(lines, columns=columns)
    write_text(path, table.to_csv(index=False, float_format="%.10g", lineterminator="\n"))
