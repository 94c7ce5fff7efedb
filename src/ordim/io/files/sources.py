"""A `Table` from a file of any supported format, a DataFrame or an array."""

import io
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ordim.io.files.layout import fill_table
from ordim.io.files.text import Row, text_rows
from ordim.io.files.unpacking import ZIP, File, parsing
from ordim.io.options import listing, option
from ordim.io.table import (
    Column,
    Table,
    column_from_series,
    default_names,
    require_size,
)
from ordim.io.values.cells import Value, Word, in_order, parse, parse_all, tidy
from ordim.model.responses import Responses

_OLD_EXCEL, _SPSS, _STATA = b"\xd0\xcf\x11\xe0", b"$FL", b"<stata_dta>"


def read_table(source: Any, sheet: str | None = None) -> Table:
    """`source` is what `unpack` returns."""
    if isinstance(source, File):
        return _from_file(source.path, source.data, sheet)
    if isinstance(source, Responses):
        return _from_responses(source)
    named = isinstance(source, pd.DataFrame | Mapping)
    frame = pd.DataFrame(source) if named else _array_frame(source)
    require_size(*frame.shape)
    table = Table(named=named, from_file=False)
    names = table.name_columns(frame.columns) if named else default_names(frame.shape[1])
    table.columns = [column_from_series(name, frame.iloc[:, j]) for j, name in enumerate(names)]
    index = frame.index
    if index.name is not None or not index.equals(pd.RangeIndex(len(frame))):
        table.index = ("index" if index.name is None else str(index.name)), index.to_numpy()
    return table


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


def _from_file(path: Path, data: bytes, sheet: str | None) -> Table:
    table = Table()
    if data.startswith((ZIP, _OLD_EXCEL)):
        fill_table(table, _sheet_rows(path, data, sheet, table))
    elif sheet is not None:
        raise ValueError(f"{path} is not an Excel workbook. Leave out {option('sheet')}.")
    elif data.startswith((_SPSS, _STATA)) or ".dta" in path.name.lower()[-7:]:
        _fill_from_labelled(table, path, data)
    else:
        fill_table(table, text_rows(data, table.notes))
    return table


def _sheet_rows(path: Path, data: bytes, sheet: str | None, table: Table) -> Iterator[Row]:
    with parsing(path, "an Excel workbook"):
        sheets = pd.read_excel(io.BytesIO(data), None, header=None, dtype=str, na_filter=False)
    if sheet is None:
        largest = max(frame.size for frame in sheets.values())
        sheet, *rivals = [name for name, frame in sheets.items() if 2 * frame.size >= largest]
        if len(sheets) > 1:
            (table.warnings if rivals else table.notes).append(
                f"Of the sheets {listing(sheets)}, only {sheet!r} was read. "
                f"Choose another with {option('sheet')}."
            )
    elif sheet not in sheets:
        raise ValueError(f"No sheet is named {sheet!r}. Give {option('sheet')} {listing(sheets)}.")
    return enumerate(sheets[sheet].fillna("#N/A").to_numpy().tolist(), start=1)


def _fill_from_labelled(table: Table, path: Path, data: bytes) -> None:
    import pyreadstat

    with parsing(path, "an SPSS or Stata file"):
        if data.startswith(_SPSS):
            frame, about = pyreadstat.read_sav(io.BytesIO(data), user_missing=True)
        else:
            frame, about = pyreadstat.read_dta(io.BytesIO(data))
    require_size(*frame.shape)
    declared = set()
    for name in frame.columns:
        column = column_from_series(name, frame[name])
        pairs = [parse_all(pair) for pair in about.variable_value_labels.get(name, {}).items()]
        labels: dict[Value, Value] = {
            p[0]: p[1] for p in pairs if len(p) == 2 and not isinstance(p[0], Word)
        }
        spans = about.missing_ranges.get(name, [])
        missing = {v for v in [*column.counts, *labels] if any(_within(v, s) for s in spans)}
        declared |= missing & set(column.counts)
        text = tidy(about.column_names_to_labels.get(name) or "")
        table.columns.append(replace(column, labels=labels, text=text).without(missing))
    if declared:
        table.notes.append(f"The file declares as missing: {listing(in_order(declared))}.")


def _within(value: Any, span: Any) -> bool:
    if isinstance(value, Word) or isinstance(span["lo"], str):
        return value == parse(span["lo"])
    return span["lo"] <= value <= span["hi"]
