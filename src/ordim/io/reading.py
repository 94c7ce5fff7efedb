"""From a file, a DataFrame or an array to `Responses`."""

from collections.abc import Sequence
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from ordim.model.responses import Label, Responses


def read_responses(
    source: Any, items: Any = None, missing: Any = None, categories: Any = None
) -> Responses:
    frame = _frame(source)
    if isinstance(items, str):
        first, last = items.split(":")
        frame = frame.loc[:, first:last]
    elif items is not None:
        frame = frame[list(items)]
    if categories is None:
        values = frame.mask(frame.isin(missing or []))
        categories = range(int(values.min().min()), int(values.max().max()) + 1)
    return read_like(frame, list(frame.columns), [categories] * frame.shape[1], missing)


def read_like(
    source: Any, items: Sequence[str], categories: Sequence[Sequence[Label]], missing: Any = None
) -> Responses:
    frame = _frame(source).reindex(columns=list(items))
    frame = frame.mask(frame.isin(missing or []))
    codes = [pd.Index(c).get_indexer(frame[i]) for i, c in zip(items, categories, strict=True)]
    return Responses(np.column_stack(codes), tuple(items), tuple(map(tuple, categories)))


def _frame(source: Any) -> pd.DataFrame:
    if isinstance(source, str | PathLike):
        return pd.read_csv(source, sep=None, engine="python")
    if isinstance(source, pd.DataFrame):
        return source.rename(columns=str)
    return pd.DataFrame(np.asarray(source)).rename(columns=lambda j: f"I{j + 1}")
