"""The CSV files. Items and respondents are in the order of the input."""

from collections.abc import Callable
from pathlib import Path
from typing import TextIO

import numpy as np
import pandas as pd

from ordim.posterior.traits import Traits
from ordim.report.escaping import csv_text
from ordim.report.questionnaire.review import Review


def loading_intervals(traits: Traits) -> pd.DataFrame:
    lower, upper = traits.loading_intervals or (traits.loadings * np.nan,) * 2
    columns = {"loading": traits.loadings, "lower": lower, "upper": upper, "slope": traits.slopes}
    index = pd.MultiIndex.from_product([lower.index, lower.columns], names=["item", "trait"])
    return _flat(pd.DataFrame({name: np.ravel(table) for name, table in columns.items()}, index))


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
    "items.csv": item_table,
    "solutions.csv": lambda review: _flat(review.solutions),
    "parameters.csv": lambda review: review.terms,
    "modifications.csv": lambda review: review.fit.modifications,
}


def write_csv(table: pd.DataFrame, file: Path | TextIO, ids: bool = False) -> None:
    """With `ids`, the last column is written in full, whatever its type."""
    safe = table.rename(columns=csv_text)
    for position, dtype in enumerate(safe.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype) or (ids and position == safe.shape[1] - 1):
            cells = [_cell(value) for value in safe.iloc[:, position].tolist()]
            safe.isetitem(position, np.array(cells, dtype=object))
    safe.to_csv(file, index=False, float_format="%.6g", lineterminator="\n")


def _cell(value: object) -> str:
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return ""
    return csv_text(int(value) if isinstance(value, float) and value.is_integer() else value)


def _flat(table: pd.DataFrame) -> pd.DataFrame:
    return table.reset_index(allow_duplicates=True)
