"""A scoring key: the trait that each item was written for."""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any

import pandas as pd

from ordim.io.key import key_columns, key_rows


def read_key(key: Any, items: Sequence[str]) -> dict[str, str]:
    """Item → trait, from a CSV file, a table, or a mapping of item → trait or trait → items.

    Items that are not among `items` are left out, so a long form's key serves a short form.
    """
    if isinstance(key, str | PathLike):
        header, rows = key_rows(key)
        key = pd.DataFrame(rows, columns=header)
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


def _columns(table: pd.DataFrame) -> list[tuple[Any, Any]]:
    if table.shape[1] < 2:
        raise ValueError("The key needs two columns, item and trait.")
    places = key_columns(table.columns)
    item = places.get("item", 0)
    trait = places.get("trait", int(item == 0))
    return list(zip(table.iloc[:, item], table.iloc[:, trait], strict=True))
