"""The CSV files. Items and respondents are in the order of the input."""

from collections.abc import Callable
from pathlib import Path
from typing import TextIO

import numpy as np
import pandas as pd

from ordim.model.responses import MISSING, Responses
from ordim.posterior.fit import Fit
from ordim.posterior.traits import Traits
from ordim.report.escaping import csv_text


def score_table(responses: Responses, scores: pd.DataFrame, sds: pd.DataFrame) -> pd.DataFrame:
    rows = pd.Series(np.arange(1, len(responses) + 1), name="row")
    answers = pd.Series(np.sum(responses.codes != MISSING, axis=1), name="n_answers")
    return pd.concat([rows, scores, sds.add_suffix("_sd"), answers], axis=1)


def loading_intervals(traits: Traits) -> pd.DataFrame:
    lower, upper = traits.loading_intervals or (traits.loadings * np.nan,) * 2
    columns = {"loading": traits.loadings, "lower": lower, "upper": upper, "slope": traits.slopes}
    index = pd.MultiIndex.from_product([lower.index, lower.columns], names=["item", "trait"])
    return _flat(pd.DataFrame({name: np.ravel(table) for name, table in columns.items()}, index))


TABLES: dict[str, Callable[[Fit, Traits], pd.DataFrame]] = {
    "loadings.csv": lambda fit, traits: _flat(traits.loadings),
    "loading_intervals.csv": lambda fit, traits: loading_intervals(traits),
    "correlations.csv": lambda fit, traits: _flat(traits.correlations),
    "thresholds.csv": lambda fit, traits: fit.threshold_table,
    "item_fit.csv": lambda fit, traits: _flat(fit.item_fit),
    "scores.csv": lambda fit, traits: score_table(fit.responses, traits.scores, traits.score_sds),
}


def write_csv(table: pd.DataFrame, file: Path | TextIO) -> None:
    safe = table.rename(columns=csv_text)
    for position, dtype in enumerate(safe.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype):
            safe.isetitem(position, safe.iloc[:, position].map(csv_text))
    safe.to_csv(file, index=False, float_format="%.6g", lineterminator="\n")


def _flat(table: pd.DataFrame) -> pd.DataFrame:
    return table.reset_index(allow_duplicates=True)
