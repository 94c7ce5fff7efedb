"""Stage 5: `Responses`, with each answer as its position among its item's categories."""

from collections.abc import Sequence

import numpy as np

from ordim.io.items.verdicts import Verdicts
from ordim.io.options import listing
from ordim.io.scales.categories import Scales, as_missing
from ordim.io.table import OVERFLOW, Column, Table
from ordim.io.values.cells import Value, in_order, label
from ordim.model.responses import MISSING, Responses


def encode(
    table: Table, verdicts: Verdicts, scales: Scales, missing: Sequence[Value] = ()
) -> Responses:
    """With every stage's notes and warnings, and the `missing` codes to keep for new answers."""
    columns = [item.answers for item in verdicts.items]
    _require_on_scale(columns, scales)
    codes = np.array([_positions(*pair) for pair in zip(columns, scales.values, strict=True)]).T
    left_out = verdicts.rows_left_out
    rows = np.arange(1, len(codes) + 1) if table.rows is None else table.rows
    id_name, ids = table.index or ("id", None)
    if verdicts.id:
        id_name, ids = verdicts.id.name, verdicts.id.cells()
    if left_out:
        unwanted = np.concatenate(list(left_out.values()))
        codes, rows = np.delete(codes, unwanted, axis=0), np.delete(rows, unwanted)
        ids = None if ids is None else np.delete(ids, unwanted)
    texts = tuple("" if i.saved.text == i.name else i.saved.text for i in verdicts.items)
    skipped = [f"{reason} skipped: {len(rows):,}." for reason, rows in left_out.items()]
    return Responses(
        codes,
        items=tuple(item.name for item in verdicts.items),
        categories=scales.labels,
        notes=(*table.notes, *verdicts.notes, *scales.notes, *skipped),
        warnings=(*table.warnings, *verdicts.warnings, *scales.warnings),
        missing=tuple(map(label, missing)),
        rows=rows,
        ids=ids,
        id_name=id_name,
        texts=texts if any(texts) else (),
    )


def _require_on_scale(columns: Sequence[Column], scales: Scales) -> None:
    pairs = list(zip(columns, scales.values, strict=True))
    outside = [column.counts.keys() - set(scale) for column, scale in pairs]
    for (column, scale), own in zip(pairs, outside, strict=True):
        if own:
            values = in_order(set().union(*outside))
            raise ValueError(
                f"Some answers are not among the categories {listing(scale, 11)}: "
                f"{listing(values)} (first in {column.locate(in_order(own)[0])}). "
                f"If they mean no answer, add {as_missing(values)}. {scales.advice}"
            )


def _positions(column: Column, scale: Sequence[Value]) -> np.ndarray:
    positions = np.full(OVERFLOW + 1, MISSING, dtype=np.int8)
    for code, value in enumerate(column.values):
        if value in scale:
            positions[code] = scale.index(value)
    return positions[column.codes]
