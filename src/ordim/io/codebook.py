"""A codebook: a row for each column, with its role and categories, which the user may edit."""

import csv
import re
from collections.abc import Iterable
from dataclasses import replace
from os import PathLike
from typing import Any

import pandas as pd

from ordim.io.declared import Declared, Entry, parse_declared
from ordim.io.encoding import Reading
from ordim.io.files.text import small_table
from ordim.io.items.picking import UNKNOWN_WORDS
from ordim.io.items.verdicts import Role
from ordim.io.options import listing, option
from ordim.io.values.cells import Value, in_order, tidy

FORMAT = 1
HEADINGS = ("column", "role", "categories", "missing", "text", "why", "codebook_format")
ITEM, CONTINUOUS, ID, IGNORE = ROLES = ("item", "continuous", "id", "ignore")
SEPARATOR = "|"  # a spreadsheet would take 1,2 for a number


def codebook_of(reading: Reading) -> pd.DataFrame:
    """In the file's order. An answer that is not among its item's categories is put as missing."""
    verdicts = reading.verdicts
    scales = dict(zip((item.name for item in verdicts.items), reading.scales.values, strict=True))
    by_name = {verdict.saved.name: verdict for verdict in verdicts.columns}
    unordered = reading.scales.unordered | {
        c.name for c in verdicts.columns if c.reason == UNKNOWN_WORDS and not c.suggested
    }
    rows = []
    for verdict in (by_name[column.name] for column in reading.table.columns):
        role, why, scale, missing = IGNORE, verdict.reason, [], []
        if verdict.saved is verdicts.id:
            role, why = ID, "identifies the respondents"
        elif verdict.answers.edges:
            role, missing = CONTINUOUS, list(reading.declared.of(verdict.name)[0])
        elif verdict.role is Role.ITEM:
            role, scale = ITEM, list(scales[verdict.name])
            missing = [*verdict.no_answers, *in_order(verdict.answers.counts.keys() - set(scale))]
        elif verdict.doubted:
            scale, missing = list(verdict.suggested), verdict.no_answers
        if verdict.name in unordered:  # or a guess would pass for the user's own order
            words = verdict.answers.counts
            why = f"put in order under categories: {_joined(in_order(words))}"
            scale, missing = [], verdict.no_answers
        text = reading.declared.text_of(verdict.name) or verdict.saved.text
        rows.append([verdict.saved.name, role, _joined(scale), _joined(missing), text, why, FORMAT])
    return pd.DataFrame(rows, columns=list(HEADINGS))


def with_codebook(declared: Declared, items: Any, source: Any) -> tuple[Declared, Any]:
    """What is declared once the codebook is added, and the items that it names."""
    given = {
        "items": items,
        "categories": declared.scales or None,
        "continuous": declared.continuous,
    }
    if both := [keyword for keyword, value in given.items() if value is not None]:
        raise ValueError(
            f"The codebook takes the place of {option(both[0])}. Edit it, and leave that out."
        )
    roles: dict[str, str] = {}
    entries = {}
    for row in _rows(source):
        name, role = row["column"], row["role"].lower() or IGNORE
        if role not in ROLES or name in roles:
            problem = "has two rows" if name in roles else f"has the role {role!r}"
            raise ValueError(
                f"In the codebook, {name!r} {problem}. Give each column one row, and one of the "
                f"roles {listing(ROLES)}."
            )
        roles[name] = role
        if role in (ITEM, CONTINUOUS):
            entries[name] = _entry(row, role)
    ids, continuous = ([n for n, role in roles.items() if role == r] for r in (ID, CONTINUOUS))
    if len(ids) > 1 or len(entries) < 2:
        raise ValueError(
            f"The codebook needs the role {ITEM!r} for at least 2 columns and {ID!r} for at most "
            f"one, and has {len(entries)} and {len(ids)}."
        )
    id = declared.id if declared.id is not None else next(iter(ids), None)
    return replace(declared, codebook=entries, id=id, continuous=continuous or None), list(entries)


def _rows(source: Any) -> list[dict[str, str]]:
    fix = "Write one with `ordim inspect FILE --codebook CSV`, and keep it as CSV."
    table = small_table(source, "codebook", fix) if isinstance(source, str | PathLike) else source
    if not isinstance(table, pd.DataFrame) or not {"column", "role"} <= set(table.columns):
        raise ValueError(f"A codebook needs the headings column and role. {fix}")
    table = table.reindex(columns=list(HEADINGS)).astype(object).fillna("")
    if pd.to_numeric(table["codebook_format"], errors="coerce").max() > FORMAT:
        raise ValueError("A newer ordim wrote the codebook. Upgrade ordim.")
    # A quote guards a cell that a spreadsheet would take for a formula.
    cells = table.map(lambda cell: re.sub(r"^'(?=[-+=@])", "", tidy(str(cell))))
    return [row for row in cells.to_dict("records") if row["column"]]


def _entry(row: dict[str, str], role: str) -> Entry:
    scale = _parts(row["categories"]) if role == ITEM else []
    try:
        own = parse_declared(_parts(row["missing"]), scale or None)
    except ValueError:
        raise ValueError(
            f"In the codebook, {row['column']!r} needs 2 to 30 different categories from lowest to "
            f"highest, as in 1 {SEPARATOR} 2 {SEPARATOR} 3, and none of them also under missing."
        ) from None
    return Entry(own.missing, own.scales, row["text"])


def _joined(values: Iterable[Value]) -> str:
    texts = map(str, values)
    quoted = ('"' + t.replace('"', '""') + '"' if SEPARATOR in t or '"' in t else t for t in texts)
    return f" {SEPARATOR} ".join(quoted)


def _parts(cell: str) -> list[str]:
    parts = next(csv.reader([cell], delimiter=SEPARATOR, skipinitialspace=True), [])
    return [part.strip() for part in parts if part.strip()]
