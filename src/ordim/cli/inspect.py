"""`ordim inspect`: what would be read from a file, with no fit."""

import argparse
import shlex
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING

from ordim.cli.reading import add_file_arguments, reading_bar, reading_options, require_replaceable
from ordim.io.options import listing

if TYPE_CHECKING:
    import pandas as pd

    from ordim.io.encoding import Reading

NAME_WIDTH = 34


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_file_arguments(
        parser,
        choosing=True,
        codebook="write a codebook to edit; one that exists is read, and left as it is",
    )
    parser.add_argument("--out", metavar="CSV", help="write the codebook here in any case")


def run(args: argparse.Namespace) -> None:
    # Imported here, so that --help is quick.
    from ordim.io.codebook import codebook_of
    from ordim.io.declared import parse_declared
    from ordim.io.reading import examine
    from ordim.report.escaping import csv_text

    edited = args.codebook if args.codebook and Path(args.codebook).is_file() else None
    out = args.out or (None if edited else args.codebook)
    if out:
        require_replaceable(Path(out), "the codebook", lambda header: False)
    with reading_bar() as progress:
        reading = examine(
            args.file, args.items, parse_declared(**reading_options(args)), edited, progress
        )
    codebook = codebook_of(reading)
    if edited:
        print(f"Read with the codebook {edited}.")
    print(*_account(reading, codebook), sep="\n")
    if out:
        Path(out).parent.mkdir(parents=True, exist_ok=True)
        # The mark makes Excel read it as UTF-8.
        codebook.map(csv_text).to_csv(out, index=False, lineterminator="\n", encoding="utf-8-sig")
        print(f"\nWrote {out}. Check it, and add to `ordim fit`: --codebook {shlex.quote(out)}")


def _account(reading: "Reading", codebook: "pd.DataFrame") -> Iterator[str]:
    verdicts, table = reading.verdicts, reading.table
    yield f"{reading.kept.sum():,} respondents and {len(verdicts.items):,} items."
    yield "\nColumns"
    yield from _columns(codebook)
    left_out = [
        f"  {reason}: data row {listing(table.row_numbers[rows].tolist(), 20)}"
        for reason, rows in verdicts.rows_left_out.items()
    ]
    if table.skipped_lines:
        left_out.append(
            f"  Titles, extra headers or totals: line {listing(table.skipped_lines, 20)}"
        )
    shown = ("Left out:", "Skipped as", *(f"{reason} skipped" for reason in verdicts.rows_left_out))
    notes = [n for n in reading.notes if not n.startswith(shown) and n not in reading.scales.notes]
    sections = {
        "Scales, from lowest to highest": [f"  {note}" for note in reading.scales.notes],
        "Rows left out": left_out or ["  None"],
        "Notes": [f"  {note}" for note in notes],
        "Doubts": [f"  Warning: {warning}" for warning in _doubts(reading)],
        "To settle before a fit": [f"  {problem}" for problem in reading.problems],
    }
    for title, lines in sections.items():
        yield from [f"\n{title}", *lines] if lines else []


def _doubts(reading: "Reading") -> list[str]:
    """With those that a fit would add about the answers themselves."""
    from ordim.io.checks import data_warnings
    from ordim.io.encoding import encode

    return [*reading.warnings, *([] if reading.problems else data_warnings(encode(reading)))]


def _columns(codebook: "pd.DataFrame") -> Iterator[str]:
    """A line for each column. In a wide file, neighbours that are read alike share one."""
    rows = list(enumerate(codebook.to_dict("records"), start=1))
    together = len(rows) > 80
    lines = []
    for _, group in groupby(
        rows,
        lambda row: (row[1]["role"], row[1]["why"], row[1]["categories"]) if together else row[0],
    ):
        (first, row), *rest = group
        place, name = str(first), _short(row["column"], NAME_WIDTH)
        if rest:
            place = f"{first}:{rest[-1][0]}"
            name = " … ".join(_short(r["column"], NAME_WIDTH // 2) for r in (row, rest[-1][1]))
        lines.append((place, name, row["role"], row["why"]))
    widths = [max(len(line[k]) for line in lines) for k in range(3)]
    for place, name, role, why in lines:
        yield f"  {place:>{widths[0]}}  {name:<{widths[1]}}  {role:<{widths[2]}}  {why}"


def _short(name: str, width: int) -> str:
    """Its end often tells a column from its neighbours."""
    name = "".join(character if character.isprintable() else "?" for character in name)
    return name if len(name) <= width else f"{name[: width // 2 - 1]}…{name[-width // 2 :]}"
