"""The CSV files. Items and respondents are in the order of the input."""

import csv
from collections.abc import Callable
from pathlib import Path
from typing import TextIO

import numpy as np
import pandas as pd

from ordim.posterior.traits import Traits
from ordim.report.escaping import csv_text
from ordim.report.questionnaire.review import Review

BLOCK = 10_000  # rows formatted at a time


def loading_intervals(traits: Traits) -> pd.DataFrame:
    lower, upper = traits.loading_intervals or (traits.loadings * np.nan,) * 2
    columns = {"loading": traits.loadings, "lower": lower, "upper": upper, "slope": traits.slopes}
    index = pd.MultiIndex.from_product([lower.index, lower.columns], names=["item", "trait"])
    return _flat(pd.DataFrame({name: np.ravel(table) for name, table in columns.items()}, index))


def trait_pairs(traits: Traits) -> pd.DataFrame | None:
    if len(traits.names) < 2:
        return None
    lower, upper = traits.correlation_intervals or (traits.correlations * np.nan,) * 2
    tables = {
        "correlation": traits.correlations,
        "lower": lower,
        "upper": upper,
        "htmt": traits.htmt,
    }
    pairs, names = np.triu_indices(len(traits.names), 1), np.array(traits.names)
    columns = {name: table.to_numpy()[pairs] for name, table in tables.items()}
    return pd.DataFrame({"first": names[pairs[0]], "second": names[pairs[1]], **columns})


def item_table(review: Review) -> pd.DataFrame:
    traits = review.traits
    parts = [review.fit.item_statistics, traits.communalities, traits.item_table]
    table = pd.concat(parts, axis=1).join(review.advice[["faults", "evidence", "severity"]])
    return _flat(table.assign(remark=traits.remarks, text=pd.Series(review.texts, dtype=object)))


TABLES: dict[str, Callable[[Review], pd.DataFrame | None]] = {
    "loadings.csv": lambda review: _flat(review.traits.loadings),
    "loading_intervals.csv": lambda review: loading_intervals(review.traits),
    "correlations.csv": lambda review: _flat(review.traits.correlations),
    "thresholds.csv": lambda review: review.thresholds,
    "item_fit.csv": lambda review: _flat(review.fit.item_fit),
    "scores.csv": lambda review: review.traits.score_table(),
    "scales.csv": lambda review: _flat(review.traits.scale_table),
    "trait_pairs.csv": lambda review: trait_pairs(review.traits),
    "items.csv": item_table,
    "solutions.csv": lambda review: _flat(review.solutions),
    "parameters.csv": lambda review: review.terms,
    "modifications.csv": lambda review: review.fit.modifications,
}


def write_csv(table: pd.DataFrame, file: Path | TextIO, ids: bool = False) -> None:
    """With `ids`, the last column is written in full, whatever its type."""
    if isinstance(file, Path):
        with file.open("w", encoding="utf-8", errors="replace", newline="") as stream:
            return write_csv(table, stream, ids)
    writer, last = csv.writer(file, lineterminator="\n"), table.shape[1] - 1
    writer.writerow(map(csv_text, table.columns))
    for start in range(0, len(table), BLOCK):
        part = enumerate(table.iloc[start : start + BLOCK].items())
        columns = [_column(values, ids and place == last) for place, (_, values) in part]
        writer.writerows(zip(*columns, strict=True))


def _column(values: pd.Series, whole: bool) -> list[object]:
    """Several times as fast as pandas, which formats each number through Python code."""
    cells = values.tolist()
    if values.dtype == float and not whole:
        return ["" if cell != cell else f"{cell:.6g}" for cell in cells]
    return cells if values.dtype in (int, bool) else list(map(_cell, cells))


def _cell(value: object) -> str:
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return ""
    return csv_text(int(value) if isinstance(value, float) and value.is_integer() else value)


def _flat(table: pd.DataFrame) -> pd.DataFrame:
    return table.reset_index(allow_duplicates=True)
