"""A scoring key: the trait that each item was written for."""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any

import pandas as pd

TRAIT_COLUMNS = ("trait", "domain", "scale", "factor")


def read_key(key: Any, items: Sequence[str]) -> dict[str, str]:
    """Item → trait, from a CSV file, a table, or a mapping of item → trait or trait → items.

    Items that are not among `items` are left out, so a long form's key serves a short form.
    """
    if isinstance(key, str | PathLike):
        key = _read_table(key)
    if isinstance(key, pd.DataFrame):
        pairs = _columns(key)
    elif isinstance(key, Mapping | pd.Series):
        pairs = []
        for name, value in key.items():
            listed = pd.api.types.is_list_like(value)
            pairs += [(item, name) for item in value] if listed else [(name, value)]
    else:
        raise ValueError("A key is a CSV file, a table, or a mapping from items to traits.")
    known = {item.strip(): item for item in items}
    traits: dict[str, str] = {}
    for name, value in pairs:
        item, trait = known.get(str(name).strip()), "" if pd.isna(value) else str(value).strip()
        if item is not None and trait and traits.setdefault(item, trait) != trait:
            raise ValueError(
                f"The key gives item {item!r} to both {traits[item]!r} and {trait!r}. "
                "Keep one, or leave the item out to let it load freely."
            )
    if not traits:
        raise ValueError(
            f"The key names none of the items ({', '.join(items[:3])}, ...). "
            "It needs a header, and the columns item and trait."
        )
    return traits


def _read_table(path: str | PathLike[str]) -> pd.DataFrame:
    with open(path, encoding="utf-8-sig", errors="replace") as file:
        separator = max(",;\t", key=file.readline().count)
        file.seek(0)
        try:
            return pd.read_csv(file, sep=separator, dtype=str, keep_default_na=False)
        except ValueError as error:
            raise ValueError(
                f"Cannot read the key {path}. Save it as CSV, with the columns item and trait."
            ) from error


def _columns(table: pd.DataFrame) -> list[tuple[Any, Any]]:
    if table.shape[1] < 2:
        raise ValueError("The key needs two columns, item and trait.")
    names = [str(name).strip().lower() for name in table.columns]
    item = names.index("item") if "item" in names else 0
    trait = next((names.index(name) for name in TRAIT_COLUMNS if name in names), int(item == 0))
    return list(zip(table.iloc[:, item], table.iloc[:, trait], strict=True))
