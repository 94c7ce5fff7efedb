"""The file of a scoring key, which gives each item's trait."""

import csv
import io
from collections.abc import Iterable
from os import PathLike
from pathlib import Path

from ordim.io.files.text import decoded

TRAIT_COLUMNS = ("trait", "domain", "scale", "factor")


def key_rows(path: str | PathLike[str]) -> tuple[list[str], list[list[str]]]:
    """The header and the other rows, all of one length."""
    text = decoded(Path(path).read_bytes()).lstrip("\r\n")
    separator = max(",;\t", key=text.partition("\n")[0].count)
    try:
        header, *rows = filter(None, csv.reader(io.StringIO(text, newline=""), delimiter=separator))
    except (csv.Error, ValueError) as error:
        raise ValueError(
            f"Cannot read the key {path}. Save it as CSV, with the columns item and trait."
        ) from error
    width = len(header)
    if all(len(row) == width + 1 for row in rows) and any(row[-1] for row in rows):
        rows = [row[1:] for row in rows]  # R writes row names with no heading
    return header, [(row + [""] * width)[:width] for row in rows]


def key_columns(header: Iterable[object]) -> dict[str, int]:
    """Each column's position by its name in lower case, with the trait's always under "trait"."""
    places: dict[str, int] = {}
    for place, name in enumerate(header):
        places.setdefault(str(name).strip().lower(), place)
    traits = [places[name] for name in TRAIT_COLUMNS if name in places]
    return places | ({"trait": traits[0]} if traits else {})
