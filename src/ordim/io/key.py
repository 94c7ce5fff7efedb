"""A scoring key, which gives each item's trait, and may give its sign and its text."""

from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from typing import Any, NamedTuple

import pandas as pd

from ordim.io.files.text import small_table

TRAIT_HEADINGS = ("trait", "domain", "scale", "factor")
SIGNS = {"": 1, "+": 1, "1": 1, "+1": 1, "-": -1, "-1": -1}


class KeyEntry(NamedTuple):
    """One row of a scoring key. What the row leaves out is empty."""

    item: str
    trait: str
    sign: int | None = 1  # -1 for a reverse-keyed item, and None for what is not among SIGNS
    text: str = ""


def read_scoring_key(
    source: Any, *, trait_heading: str = "trait", by_position: bool = True
) -> list[KeyEntry]:
    """Every entry in order, also a blank or repeated one, which the caller may refuse.

    Args:
        source: A CSV file, a DataFrame, or a mapping of item → trait or trait → items.
        trait_heading: The column to prefer, where a table has several of `TRAIT_HEADINGS`.
        by_position: Whether the first columns stand in for an item or trait with no heading.
    """
    if isinstance(source, str | PathLike):
        source = small_table(
            source, "scoring key", "Save it as CSV, with the columns item and trait."
        )
    if isinstance(source, pd.DataFrame):
        return _from_table(source, (trait_heading, *TRAIT_HEADINGS), by_position)
    if not isinstance(source, Mapping | pd.Series):
        raise ValueError("A key is a CSV file, a table, or a mapping from items to traits.")
    entries = []
    for name, value in source.items():
        listed = pd.api.types.is_list_like(value)
        entries += [_entry(item, name) for item in value] if listed else [_entry(name, value)]
    return entries


def _from_table(
    table: pd.DataFrame, trait_headings: Sequence[str], by_position: bool
) -> list[KeyEntry]:
    headings = [str(name).strip().lower() for name in table.columns]

    def place(*names: str) -> int | None:
        return next((headings.index(name) for name in names if name in headings), None)

    def cells(j: int | None) -> Iterable[Any]:
        return [""] * len(table) if j is None else table.iloc[:, j]

    item, trait = place("item"), place(*trait_headings)
    if by_position:
        if len(headings) < 2:
            raise ValueError("The key needs two columns, item and trait.")
        item = 0 if item is None else item
        trait = int(item == 0) if trait is None else trait
    columns = map(cells, (item, trait, place("sign"), place("text")))
    return [_entry(*row) for row in zip(*columns, strict=True)]


def _entry(item: Any, trait: Any, sign: Any = "", text: Any = "") -> KeyEntry:
    return KeyEntry(str(item).strip(), _text(trait), SIGNS.get(_text(sign)), _text(text))


def _text(cell: Any) -> str:
    return "" if pd.api.types.is_scalar(cell) and pd.isna(cell) else str(cell).strip()
