"""Ordinal answers in the one form that every estimator reads."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    import pandas as pd

MISSING = -1
MAX_CATEGORIES = 30

Label = int | float | str


@dataclass(frozen=True, eq=False)
class Responses:
    """Respondents by items. `codes[i, j]` indexes `categories[j]`, or is `MISSING`.

    `categories` holds the user's own codes in order, also those that nobody chose. `notes` and
    `warnings` say what was dropped or recoded on the way in.
    """

    codes: np.ndarray
    items: tuple[str, ...]
    categories: tuple[tuple[Label, ...], ...]
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    missing: tuple[Label, ...] = ()  # the codes that the user declared as no answer

    def __post_init__(self) -> None:
        codes = np.asarray(self.codes)
        if codes.ndim != 2 or not codes.shape[1] == len(self.items) == len(self.categories):
            raise ValueError("The codes need one column for each item and list of categories.")
        if not np.issubdtype(codes.dtype, np.integer):
            raise ValueError(f"The codes must be integers, with {MISSING} for a missing answer.")
        lowest, highest = codes.min(axis=0, initial=0), codes.max(axis=0, initial=0)
        for j, (item, labels) in enumerate(zip(self.items, self.categories, strict=True)):
            if not 2 <= len(labels) <= MAX_CATEGORIES:
                raise ValueError(
                    f"Item {item!r} has {len(labels)} categories; it needs 2 to {MAX_CATEGORIES}."
                )
            if lowest[j] < MISSING or highest[j] >= len(labels):
                raise ValueError(f"Item {item!r} has a code outside its {len(labels)} categories.")
        object.__setattr__(self, "codes", np.ascontiguousarray(codes, dtype=np.int8))

    @classmethod
    def from_codes(cls, codes: np.ndarray, n_categories: int | Sequence[int]) -> "Responses":
        """Name the items I1, I2, ... and their categories 1, 2, ..., given codes from 0."""
        q = np.shape(codes)[1]
        sizes = np.broadcast_to(n_categories, q)
        items = tuple(f"I{j + 1}" for j in range(q))
        return cls(codes, items, tuple(tuple(range(1, size + 1)) for size in sizes))

    @property
    def shape(self) -> tuple[int, int]:
        return self.codes.shape[0], self.codes.shape[1]

    @property
    def n_respondents(self) -> int:
        return self.codes.shape[0]

    @property
    def n_items(self) -> int:
        return self.codes.shape[1]

    @property
    def n_categories(self) -> np.ndarray:
        return np.array([len(labels) for labels in self.categories], dtype=np.int64)

    def counts(self) -> np.ndarray:
        """Answers in each category, items by the largest number of categories."""
        width = int(self.n_categories.max()) + 1
        return np.array([np.bincount(column + 1, minlength=width)[1:] for column in self.codes.T])

    def take(self, rows: Any = slice(None), columns: Any = slice(None)) -> "Responses":
        """Some respondents or items, by position, with every category kept."""
        kept = np.arange(self.n_items)[columns]
        return replace(
            self,
            codes=self.codes[rows][:, kept],
            items=tuple(self.items[j] for j in kept),
            categories=tuple(self.categories[j] for j in kept),
        )

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(np.asarray(self), columns=list(self.items))

    def __len__(self) -> int:
        return self.n_respondents

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        """The user's numeric codes (ranks from 1 where they are words), with NaN for missing."""
        values = np.empty(self.shape)
        for j, labels in enumerate(self.categories):
            worded = any(isinstance(label, str) for label in labels)
            numbers = range(1, len(labels) + 1) if worded else labels
            values[:, j] = np.array([*numbers, np.nan])[self.codes[:, j]]
        return values.astype(dtype or float, copy=False)

    def __repr__(self) -> str:
        return f"Responses({self.n_respondents} respondents, {self.n_items} items)"
