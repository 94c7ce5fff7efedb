"""Files that hold columns with types and labels: SPSS, Stata, Parquet and R."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ordim.io.files.sheets import choose
from ordim.io.files.text import decoded, find_encoding
from ordim.io.files.unpacking import File, parsing
from ordim.io.options import listing
from ordim.io.table import Column, Table, column_from_series, require_size
from ordim.io.values.cells import Value, Word, code_and_label, in_order, parse, parse_all, tidy

SPSS, STATA, PARQUET = b"$FL", b"<stata_dta>", b"PAR1"
R_OBJECT, R_WORKSPACE = (
    (b"X\n\0\0\0", b"A\n2\n", b"A\n3\n"),
    (b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n"),
)


def fill_from_labelled(table: Table, file: File) -> None:
    with parsing(file.path, "an SPSS or Stata file"):
        frame, about, recode = _read_labelled(file, table.notes)
    require_size(*frame.shape)
    declared = set()
    for saved, name in zip(frame.columns, table.name_columns(map(recode, frame)), strict=True):
        series = frame[saved]
        column = column_from_series(
            name, series if series.dtype.kind == "f" else series.map(recode)
        )
        labels = {
            recode(k): recode(v) for k, v in about.variable_value_labels.get(saved, {}).items()
        }
        column = _labelled(column, labels, recode(about.column_names_to_labels.get(saved) or ""))
        spans = about.missing_ranges.get(saved, [])
        missing = {v for v in [*column.counts, *column.labels] if any(_within(v, s) for s in spans)}
        declared |= missing & set(column.counts)
        table.columns.append(column.without(missing))
    if declared:
        table.notes.append(f"The file declares as missing: {listing(in_order(declared))}.")


def parquet_frame(file: File) -> pd.DataFrame:
    with parsing(file.path, "a Parquet file"):
        from pyarrow import parquet

        stored = parquet.ParquetFile(file.read())
    require_size(stored.metadata.num_rows, stored.metadata.num_columns)
    with parsing(file.path, "a Parquet file"):
        return stored.read(use_threads=False).to_pandas(use_threads=False)


def r_frame(file: File, name: str | None, table: Table) -> pd.DataFrame:
    """A data frame or matrix. The labels that haven gives a column go to `attrs`."""
    with parsing(file.path, "an R data file"):
        import rdata

        is_workspace = file.start.startswith(R_WORKSPACE)
        parsed = rdata.parser.parse_data(
            file.read().getvalue(), extension=".rda" if is_workspace else ".rds"
        )
        convert = rdata.conversion.SimpleConverter(default_encoding="utf-8").convert
        node: Any = parsed.object
        stored = {} if is_workspace else {file.path.stem: node}
        while is_workspace and node.tag is not None:
            stored[convert(node.tag)], node = node.value
        objects = {}
        for key, raw in stored.items():
            # A workspace also holds functions and models, which need not be readable.
            with suppress(*[Exception] * (len(stored) > 1)):
                objects[key] = convert(raw)
            frame = objects.get(key)
            if isinstance(frame, pd.DataFrame):
                frame.attrs = {
                    str(heading): _haven(rdata.conversion.convert_attrs(column, convert))
                    for heading, column in zip(frame, raw.value, strict=True)
                }
    tables = {str(n): t for n, t in objects.items() if getattr(t, "ndim", 0) == 2}
    if not tables:
        raise ValueError(f"{file.path} holds no data frame or matrix. Save the answers as one.")
    found = tables[choose({n: t.size for n, t in tables.items()}, name, table, "object")]
    if isinstance(found, np.ndarray):
        found = pd.DataFrame(found).rename(columns=lambda j: f"I{j + 1}")
    frame = found.to_pandas() if hasattr(found, "to_pandas") else found
    for j, (_, series) in enumerate(frame.items()):
        # R sorts a factor's levels, unless somebody has put them in order.
        if isinstance(series.dtype, pd.CategoricalDtype):
            levels = list(parse_all(series.cat.categories))
            if levels != in_order(levels) and not series.cat.categories.is_monotonic_increasing:
                frame.isetitem(j, series.cat.as_ordered())
    is_numbered = list(map(str, frame.index)) == [str(i + 1) for i in range(len(frame))]
    frame = frame.reset_index(drop=True) if is_numbered else frame
    return frame.rename_axis(None)


def with_r_labels(column: Column, frame: pd.DataFrame) -> Column:
    return _labelled(column, *frame.attrs[column.name]) if column.name in frame.attrs else column


def _haven(attributes: Any) -> tuple[dict[Any, Any], str]:
    codes, text = attributes.get("labels"), attributes.get("label")
    names = codes.coords[codes.dims[0]].to_numpy() if hasattr(codes, "coords") else []
    labels = dict(zip(np.ravel(codes).tolist(), map(str, names), strict=False))
    return labels, "" if text is None else str(np.ravel(text)[0])


def _read_labelled(file: File, notes: list[str]) -> tuple[pd.DataFrame, Any, Any]:
    """With a function that mends text, where the file is not in the encoding that it declares."""
    import pyreadstat

    def read(**options: Any) -> Any:
        if file.start.startswith(SPSS):
            return pyreadstat.read_sav(file.read(), user_missing=True, **options)
        return pyreadstat.read_dta(file.read(), **options)

    try:
        frame, about = read()
        return frame, about, lambda cell: cell
    except (pyreadstat.ReadstatError, UnicodeError):
        frame, about = read(encoding="latin1")  # in which every byte is a letter
    texts = [
        *frame,
        *about.column_labels,
        *frame.select_dtypes(exclude="number").head(200).to_numpy().flat,
    ]
    texts += [text for labels in about.value_labels.values() for text in labels.values()]
    sample = " ".join(text for text in texts if isinstance(text, str)).encode("latin1", "replace")
    encoding = find_encoding([sample], notes)

    def recode(cell: Any) -> Any:
        return (
            decoded(cell.encode("latin1", "replace"), encoding) if isinstance(cell, str) else cell
        )

    return frame, about, recode


def _labelled(column: Column, labels: dict[Any, Any], text: str) -> Column:
    found: dict[Value, Value] = dict(column.labels)
    for code, word in labels.items():
        pair = parse_all([code, word])
        if len(pair) == 2 and not isinstance(pair[0], Word):
            found[pair[0]] = (code_and_label(word) or pair)[1]
    return replace(column, labels=found, text=tidy(text))


def _within(value: Any, span: Any) -> bool:
    if isinstance(value, Word) or isinstance(span["lo"], str):
        return value == parse(span["lo"])
    return span["lo"] <= value <= span["hi"]
