"""What was decided about each row and column of a table, and why."""

from dataclasses import dataclass
from enum import Enum

import numpy as np

from ordim.io.table import Column


class Role(Enum):
    ITEM = "item"
    LEFT_OUT = "left out"  # examined, and found to be no item
    IGNORED = "ignored"  # not examined, as the user or a fit names other columns


@dataclass(frozen=True)
class ColumnVerdict:
    name: str  # the column's own, or that of the fit's item which it matches
    role: Role
    reason: str
    saved: Column  # as the table holds it
    answers: Column  # without the values that mean no answer; as saved, if it is ignored


@dataclass(frozen=True, eq=False)
class Verdicts:
    """A verdict on every column, with the items in their final order, and the rows left out."""

    columns: tuple[ColumnVerdict, ...]
    rows_left_out: dict[str, np.ndarray]  # by reason, their positions in the table, from 0
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    id: Column | None = None

    @property
    def items(self) -> list[ColumnVerdict]:
        return [column for column in self.columns if column.role is Role.ITEM]
