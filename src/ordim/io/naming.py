"""The columns that the user names: by name, range, pattern or position."""

import re
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from typing import Any

from ordim.io.options import listing, option, split_list
from ordim.io.table import Column, Table
from ordim.io.values.cells import fold, tidy


class _Names:
    """Finds a name as it is spelt or, failing that, in any letter case."""

    def __init__(self, names: Iterable[str]) -> None:
        self.names = list(names)
        self._exact = {name: j for j, name in enumerate(self.names)}
        self._folded: dict[str, list[int]] = {}
        for j, name in enumerate(self.names):
            self._folded.setdefault(fold(name), []).append(j)

    def find(self, name: str) -> int | None:
        alike = self._folded.get(fold(name), [])
        return self._exact.get(tidy(name), alike[0] if len(alike) == 1 else None)


def named_columns(items: Any, names: Sequence[str], keyword: str = "items") -> list[int]:
    """The positions of the items, in the order given and each once."""
    index = _Names(names)
    if isinstance(items, str):
        items = [items] if index.find(items) is not None else split_list(items)
    elif not isinstance(items, Iterable):
        raise ValueError(
            f"{keyword} must be a string such as 'A1:O5' or a list of names: {items!r}."
        )
    chosen = [j for part in items for j in _matches(part, index)]
    if not chosen:
        raise ValueError(f"{option(keyword)} names no column. The columns are {listing(names)}.")
    return list(dict.fromkeys(chosen))


def named_column(table: Table, name: Any, keyword: str) -> Column:
    """The one column that an option names."""
    names = [column.name for column in table.columns]
    if (j := _position(str(name), _Names(names))) is None:
        hint = _hint(str(name), names)
        raise ValueError(f"No column matches {option(keyword, name)}. {hint}")
    return table.columns[j]


def matching_columns(table: Table, items: Sequence[str]) -> list[Column | None]:
    """The table's column for each of a fit's items, or None if it has none."""
    names = [column.name for column in table.columns]
    if not table.named and len(names) == len(items):
        return list(table.columns)
    # Gaps in I1, I2, ... show that the fit left out some columns of an array like this one.
    had_gaps = set(items) < set(names) and list(items) != names[: len(items)]
    if not table.named and not had_gaps:
        raise ValueError(
            f"The new answers have {len(names)} columns with no names, and the fit has "
            f"{len(items)} items. Name the columns, or give one for each item."
        )
    index, exact = _Names(names), set(items)
    places = [index.find(item) for item in items]
    # A column that is one item by its exact name cannot also be another in a different case.
    places = [
        None if j is None or (names[j] != item and names[j] in exact) else j
        for item, j in zip(items, places, strict=True)
    ]
    if all(j is None for j in places):
        raise ValueError(
            f"None of the fit's items ({listing(items)}) is among the columns "
            f"({listing(names)}). Name the columns as in the data that were fitted."
        )
    return [None if j is None else table.columns[j] for j in places]


def _matches(part: Any, index: _Names) -> Sequence[int]:
    if not isinstance(part, str):
        # A Python integer is never a position: we could not tell whether it counts from 0 or 1.
        found = index.find(str(part))
        return [found] if found is not None else _refuse(str(part), index.names)
    if (single := _position(part, index)) is not None:
        return [single]
    for mark in re.finditer("[:-]", part):
        first, last = _position(part[: mark.start()], index), _position(part[mark.end() :], index)
        if first is None or last is None:
            continue
        if first > last:
            forward = f"{part[mark.end() :]}:{part[: mark.start()]}"
            raise ValueError(f"The range {part!r} runs backwards. Use {option('items', forward)}.")
        return range(first, last + 1)
    # Only * and ? are wild, since LimeSurvey's names hold brackets.
    pattern = re.escape(part).replace(r"\*", ".*").replace(r"\?", ".")
    for flags in (0, re.IGNORECASE):
        if matches := [j for j, n in enumerate(index.names) if re.fullmatch(pattern, n, flags)]:
            return matches
    unknown = [end for end in part.split(":") if _position(end, index) is None]
    return _refuse(unknown[0] if unknown else part, index.names)


def _position(name: str, index: _Names) -> int | None:
    found = index.find(name)
    if found is None and name.strip().isdecimal() and 1 <= int(name) <= len(index.names):
        return int(name) - 1
    return found


def _hint(name: str, names: Sequence[str]) -> str:
    close = get_close_matches(name, names, n=3)
    return f"Did you mean {listing(close)}?" if close else f"The columns are {listing(names, 12)}."


def _refuse(name: str, names: Sequence[str]) -> Sequence[int]:
    hint = _hint(name, names)
    raise ValueError(
        f"No column matches {name!r}. {hint} {option('items')} takes names, ranges ('A1:O5'), "
        f"patterns ('Q5_*') and positions from 1 ('1:{len(names)}')."
    )
