"""Stage 5: `Responses`, with each answer as its position among its item's categories."""

from dataclasses import dataclass

import numpy as np

from ordim.io.declared import Declared
from ordim.io.evidence.sample import lookup
from ordim.io.items.verdicts import Verdicts
from ordim.io.scales.categories import Scales
from ordim.io.table import Table
from ordim.io.values.cells import label
from ordim.model.responses import Responses


@dataclass(frozen=True)
class Reading:
    """What each stage found: `ordim inspect` shows it, and `encode` makes `Responses` of it."""

    declared: Declared
    table: Table
    verdicts: Verdicts
    scales: Scales

    @property
    def kept(self) -> np.ndarray:
        """Whether each row of the table is a respondent."""
        kept = np.ones(len(self.table.row_numbers), dtype=bool)
        for rows in self.verdicts.rows_left_out.values():
            kept[rows] = False
        return kept

    @property
    def notes(self) -> tuple[str, ...]:
        left_out = self.verdicts.rows_left_out.items()
        skipped = [f"{reason} skipped: {len(rows):,}." for reason, rows in left_out]
        return (*self.table.notes, *self.verdicts.notes, *self.scales.notes, *skipped)

    @property
    def warnings(self) -> tuple[str, ...]:
        return (*self.table.warnings, *self.verdicts.warnings, *self.scales.warnings)

    @property
    def problems(self) -> tuple[str, ...]:
        return (*self.verdicts.problems, *self.scales.problems)


def encode(reading: Reading) -> Responses:
    if reading.problems:
        raise ValueError(reading.problems[0])
    table, verdicts, scales, kept = reading.table, reading.verdicts, reading.scales, reading.kept
    items = verdicts.items
    codes = np.empty((len(items), kept.sum()), dtype=np.int8)
    for j, (item, scale) in enumerate(zip(items, scales.values, strict=True)):
        codes[j] = lookup(item.answers, scale)[item.answers.codes[kept]]
    id_name, ids = table.index or ("id", None)
    if verdicts.id:
        id_name, ids = verdicts.id.name, verdicts.id.cells()
    texts = [reading.declared.text_of(item.name) or item.saved.text for item in items]
    texts = ["" if text == item.name else text for item, text in zip(items, texts, strict=True)]
    return Responses(
        codes.T,
        items=tuple(item.name for item in items),
        categories=scales.labels,
        notes=reading.notes,
        warnings=reading.warnings,
        missing=tuple(map(label, reading.declared.missing_everywhere)),
        rows=table.row_numbers[kept],
        ids=None if ids is None else ids[kept],
        id_name=id_name,
        texts=tuple(texts) if any(texts) else (),
        edges={item.name: item.answers.edges for item in items if item.answers.edges},
    )
