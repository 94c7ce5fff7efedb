"""A `Table` from a file of any supported format, a DataFrame or an array."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ordim.io.files import datasets
from ordim.io.files.layout import fill_table
from ordim.io.files.sheets import sheet_rows
from ordim.io.files.text import text_rows
from ordim.io.files.unpacking import ZIP, File
from ordim.io.options import option
from ordim.io.table import Column, Table, column_from_series, default_names, require_size
from ordim.io.values.cells import parse_all
from ordim.model.responses import Responses

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def read_table(source: Any, sheet: str | None = None) -> Table:
    """`source` is what `unpack` returns."""
    if isinstance(source, File):
        table = _from_file(source, None if source.member else sheet)
    elif isinstance(source, Responses):
        table = _from_responses(source)
    else:
        named = isinstance(source, pd.DataFrame | Mapping)
        table = Table(named=named, from_file=False)
        _fill_from_frame(table, pd.DataFrame(source) if named else _array_frame(source))
    if not table.columns or not len(table.columns[0].codes):
        raise ValueError("The data are empty: there are no respondents or no columns.")
    return table.with_columns(table.columns)


def _fill_from_frame(table: Table, frame: pd.DataFrame) -> None:
    require_size(*frame.shape)
    names = table.name_columns(frame.columns) if table.named else default_names(frame.shape[1])
    table.columns = [column_from_series(name, frame.iloc[:, j]) for j, name in enumerate(names)]
    index = frame.index
    if index.name is not None or not index.equals(pd.RangeIndex(len(frame))):
        table.index = ("index" if index.name is None else str(index.name)), index.to_numpy()


def _array_frame(source: Any) -> pd.DataFrame:
    needed = "Give the answers as a file's path, a DataFrame, or an array of respondents by items"
    try:
        shape = np.shape(source)
    except ValueError:
        raise ValueError(f"{needed}, with rows of equal length.") from None
    if len(shape) != 2:
        raise ValueError(f"{needed}, not as {type(source).__name__} of shape {shape}.")
    require_size(*shape)
    return pd.DataFrame(source, copy=False)


def _from_responses(responses: Responses) -> Table:
    columns = []
    for j, item in enumerate(responses.items):
        order = parse_all(responses.categories[j])
        codes = (responses.codes[:, j] + 1).astype(np.uint8)
        text = responses.texts[j] if responses.texts else ""
        columns.append(Column(item, [None, *order], codes, order, text=text))
    index = None if responses.ids is None else (responses.id_name, responses.ids)
    return Table(columns, from_file=False, rows=responses.rows, index=index)


def _from_file(file: File, sheet: str | None) -> Table:
    table, begins = Table(), file.start.startswith
    if begins((ZIP, _OLD_EXCEL)):
        fill_table(table, sheet_rows(file, sheet, table))
    elif begins(datasets.R_OBJECT + datasets.R_WORKSPACE):
        frame = datasets.r_frame(file, sheet, table)
        _fill_from_frame(table, frame)
        table.columns = [datasets.with_r_labels(column, frame) for column in table.columns]
    elif sheet is not None:
        raise ValueError(f"{file.path} is not an Excel workbook. Leave out {option('sheet')}.")
    elif begins((datasets.SPSS, datasets.STATA)) or ".dta" in file.path.name.lower()[-7:]:
        datasets.fill_from_labelled(table, file)
    elif begins(datasets.PARQUET) and not file.start[4:5].decode("latin1").isprintable():
        _fill_from_frame(table, datasets.parquet_frame(file))
    else:
        fill_table(table, text_rows(file, table.notes))
    return table
