"""A scoring key: the trait that each item was written for."""

from collections.abc import Sequence
from typing import Any

from ordim.io.key import read_scoring_key
from ordim.model.responses import Responses


def read_key(key: Any, items: Sequence[str]) -> dict[str, str]:
    """Item → trait, from a CSV file, a table, or a mapping of item → trait or trait → items.

    Items that are not among `items` are left out, so a long form's key serves a short form.
    """
    known = {item.strip(): item for item in items}
    traits: dict[str, str] = {}
    for entry in read_scoring_key(key):
        item, trait = known.get(entry.item), entry.trait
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


def facet_names(key: Any, items: Sequence[str]) -> dict[str, str]:
    """Item → its facet, where a key has such a column, and otherwise its trait."""
    entries = [] if key is None else read_scoring_key(key, trait_heading="facet")
    named = {entry.item: entry.trait for entry in entries}
    return {item: named[item.strip()] for item in items if named.get(item.strip())}


def item_texts(key: Any, responses: Responses) -> dict[str, str]:
    """Item → its wording, where that is known. A key's column `text` wins over the file's."""
    texts = dict(zip(responses.items, responses.texts, strict=False))
    keyed = {} if key is None else {entry.item: entry.text for entry in read_scoring_key(key)}
    found = {item: keyed.get(item.strip()) or texts.get(item) for item in responses.items}
    return {item: text for item, text in found.items() if text and text != item}
