"""What was decided about each row and column of a table, and why."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum

import numpy as np

from ordim.io.table import Column
from ordim.io.values.cells import Value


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
    doubted: bool = False  # whether a column that is left out could be an item
    suggested: Sequence[Value] = ()  # its categories if it were

    @property
    def no_answers(self) -> list[Value]:
        """The saved values that were read as missing."""
        if self.answers.codes is not self.saved.codes:  # it was cut into intervals
            return []
        pairs = dict(zip(self.saved.values, self.answers.values, strict=True))
        return [value for value in self.saved.counts if pairs[value] is None]


@dataclass(eq=False)
class Verdicts:
    """A verdict on every column, with the items in their final order, and the rows left out."""

    columns: list[ColumnVerdict] = field(default_factory=list)
    rows_left_out: dict[str, np.ndarray] = field(default_factory=dict)  # by reason, from 0
    id: Column | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)  # what stops a fit, the likeliest cause first

    @property
    def items(self) -> list[ColumnVerdict]:
        return [column for column in self.columns if column.role is Role.ITEM]
