"""Ordinal answers in the one form that every estimator reads."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    import pandas as pd

MISSING = -1
MAX_CATEGORIES = 30

Label = int | float | str


@dataclass(frozen=True, eq=False)
class Responses:
    """Ordinal answers, respondents by items: what `ordim.read_responses` returns.

    `len()` counts the respondents, and `numpy.asarray` gives the values of `to_frame`. The examples
    of the methods and properties go on from the one below.

    Attributes:
        codes: Integers, respondent × item. `codes[i, j]` indexes `categories[j]`, or is −1 for a
            missing answer.
        items: The items' names.
        categories: For each item, the user's own codes in order, also those that nobody chose.
        notes: What was dropped or recoded on the way in.
        warnings: What looked wrong on the way in.
        missing: The codes that the user declared as no answer.
        rows: Each respondent's row in the source, from 1 for the first row below the headers. Rows
            that were skipped are counted. None stands for 1, 2, 3, ...: see `respondents`.
        ids: Each respondent's ID, from the ID column or a DataFrame's index. None without one.
        id_name: The name of that column or index.
        texts: For each item, its wording in the file's labels or question row, or "". Empty if no
            item has any.
        edges: For each continuous item, the edges between its intervals. Its categories are the
            intervals' mean answers.

    Raises:
        ValueError: If `codes` are not integers, lack a column for each item, or lie outside the
            categories. If an item has under 2 or over 30 categories. If `rows`, `ids` or `texts`
            has the wrong length.

    Examples:
        >>> import numpy as np
        >>> import ordim
        >>> codes = np.array([[0, 1], [2, -1], [2, 0]])
        >>> responses = ordim.Responses(codes, ("calm", "warm"), ((1, 2, 3), ("no", "yes")))
        >>> responses
        Responses(3 respondents, 2 items)
    """

    codes: np.ndarray
    items: tuple[str, ...]
    categories: tuple[tuple[Label, ...], ...]
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    missing: tuple[Label, ...] = ()
    rows: np.ndarray | None = None
    ids: np.ndarray | None = None
    id_name: str = "id"
    texts: tuple[str, ...] = ()
    edges: Mapping[str, tuple[float, ...]] = field(default_factory=dict)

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
        if any(each is not None and len(each) != len(codes) for each in (self.rows, self.ids)):
            raise ValueError("rows and ids need one value for each respondent.")
        if len(self.texts) not in (0, len(self.items)):
            raise ValueError("texts needs one text for each item.")
        object.__setattr__(self, "codes", np.ascontiguousarray(codes, dtype=np.int8))

    @classmethod
    def from_codes(cls, codes: np.ndarray, n_categories: int | Sequence[int]) -> "Responses":
        """Wrap an array of codes, naming the items I1, I2, ... and their categories 1, 2, ...

        Args:
            codes: Integers from 0, respondent × item, with −1 for a missing answer.
            n_categories: One number for all items, or one for each.

        Returns:
            The `Responses`.

        Raises:
            ValueError: If a code is not an integer within its item's categories, or an item has
                under 2 or over 30 of them.

        Examples:
            >>> ordim.Responses.from_codes(codes, [3, 2]).categories
            ((1, 2, 3), (1, 2))
        """
        q = np.shape(codes)[1]
        sizes = np.broadcast_to(n_categories, q)
        items = tuple(f"I{j + 1}" for j in range(q))
        return cls(codes, items, tuple(tuple(range(1, size + 1)) for size in sizes))

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of respondents and of items.

        Examples:
            >>> responses.shape
            (3, 2)
        """
        return self.codes.shape[0], self.codes.shape[1]

    @property
    def n_respondents(self) -> int:
        """The number of respondents, with any who gave no answer.

        Examples:
            >>> responses.n_respondents
            3
        """
        return self.codes.shape[0]

    @property
    def n_items(self) -> int:
        """The number of items.

        Examples:
            >>> responses.n_items
            2
        """
        return self.codes.shape[1]

    @property
    def n_categories(self) -> np.ndarray:
        """Each item's number of categories, with any that nobody chose.

        Examples:
            >>> responses.n_categories.tolist()
            [3, 2]
        """
        return np.array([len(labels) for labels in self.categories], dtype=np.int64)

    @property
    def index(self) -> "pd.Index":
        """The respondents' IDs, or 0, 1, 2, ... without any: for `scores.set_axis(index)`.

        Examples:
            >>> responses.index.tolist()
            [0, 1, 2]
        """
        import pandas as pd

        if self.ids is None:
            return pd.RangeIndex(len(self))
        index = pd.Index(list(self.ids) if self.ids.dtype == object else self.ids)
        return index if index.nlevels > 1 else index.rename(self.id_name)

    @property
    def respondents(self) -> "pd.DataFrame":
        """Who is who: each respondent's `row` in the source, and ID if there is one.

        Examples:
            >>> responses.take(rows=[2, 0]).respondents["row"].tolist()
            [3, 1]
        """
        import pandas as pd

        table = pd.DataFrame({"row": self._row_numbers})
        if self.ids is not None:
            table["id" if self.id_name == "row" else self.id_name] = self.ids
        return table

    @property
    def _row_numbers(self) -> np.ndarray:
        return np.arange(1, len(self) + 1) if self.rows is None else self.rows

    def counts(self) -> np.ndarray:
        """Count the answers in each category. Missing answers are not counted.

        Returns:
            An array of item × category, with 0 past an item's last category.

        Examples:
            >>> responses.counts().tolist()
            [[1, 0, 2], [1, 1, 0]]
        """
        width = int(self.n_categories.max()) + 1
        return np.array([np.bincount(column + 1, minlength=width)[1:] for column in self.codes.T])

    def take(self, rows: Any = slice(None), columns: Any = slice(None)) -> "Responses":
        """Pick respondents or items by position.

        Args:
            rows: The respondents, as a slice, a list of positions or a mask. By default, all.
            columns: The items, likewise.

        Returns:
            New `Responses`, in which each item keeps all its categories.

        Raises:
            IndexError: If a position is out of range.

        Examples:
            >>> responses.take(rows=[0, 2], columns=[1])
            Responses(2 respondents, 1 items)
        """
        kept = np.arange(self.n_items)[columns]
        return replace(
            self,
            codes=self.codes[rows][:, kept],
            items=tuple(self.items[j] for j in kept),
            categories=tuple(self.categories[j] for j in kept),
            rows=self._row_numbers[rows],
            ids=None if self.ids is None else self.ids[rows],
            texts=self.texts and tuple(self.texts[j] for j in kept),
            edges={
                self.items[j]: self.edges[self.items[j]]
                for j in kept
                if self.items[j] in self.edges
            },
        )

    def to_frame(self) -> "pd.DataFrame":
        """The answers as a table of numbers.

        Returns:
            A DataFrame with a column for each item. It holds the user's numeric codes, or ranks
            from 1 where the categories are words, and NaN for a missing answer.

        Examples:
            >>> responses.to_frame()
               calm  warm
            0   1.0   2.0
            1   3.0   NaN
            2   3.0   1.0
        """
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
