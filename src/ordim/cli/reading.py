"""What `ordim inspect`, `fit` and `score` share: the flags of a file, and its progress bar."""

import argparse
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ordim.io.options import split_list

LAYOUT = ("sheet", "id", "where", "long", "counts", "split", "all_rows")
PATIENCE = 2  # seconds before a bar is shown


class JoinLists(argparse.Action):
    """Reads `--missing 0 --missing 99` as `--missing 0,99`."""

    def __call__(self, parser: Any, args: Any, value: Any, flag: str | None = None) -> None:
        earlier = getattr(args, self.dest)
        setattr(args, self.dest, value if earlier is None else f"{earlier},{value}")


def add_file_arguments(
    parser: argparse.ArgumentParser,
    *,
    choosing: bool,
    codebook: str = "read the columns as this says (see `ordim inspect`)",
) -> None:
    """`choosing` adds the flags that choose items and categories, which a saved fit has fixed."""
    parser.add_argument(
        "file", metavar="FILE", help="CSV, TSV, Excel, OpenDocument, SPSS, Stata, Parquet or R"
    )
    add = parser.add_argument_group("reading").add_argument
    if choosing:
        add(
            "--items",
            action=JoinLists,
            help="A1:O5, 'Q5_*', a,b,c or positions such as 16:29 (default: what looks like items)",
        )
        add(
            "--categories",
            action="append",
            metavar="ANSWERS",
            help="from lowest to highest, as in 'Never,Rarely,Often'; repeat it for each scale",
        )
        add("--continuous", action=JoinLists, metavar="ITEMS", help="sliders and the like")
    add("--missing", action=JoinLists, metavar="CODES", help="what means no answer, as in -1,99")
    add("--id", metavar="COLUMN", help="the respondents' IDs (default: what looks like them)")
    add("--codebook", metavar="CSV", help=codebook)
    add("--sheet", help="a sheet, a file in an archive or an R object (default: the data's)")
    add = parser.add_argument_group("rows and other layouts").add_argument
    add("--where", action="append", metavar="COLUMN=VALUES", help="read only these rows")
    add("--all-rows", action="store_true", help="keep previews, summaries and repeats")
    add("--long", metavar="ID,ITEM,ANSWER", help="the columns of a file with a row for each answer")
    add("--counts", metavar="COLUMN", help="how many gave each row's pattern of answers")
    add("--split", metavar="COLUMN", help="holds several answers, as JSON or a string of digits")


def reading_options(args: argparse.Namespace) -> dict[str, Any]:
    """The keywords of `read_responses` that the flags give, but for the items and the codebook."""
    options = {name: getattr(args, name) for name in ("missing", *LAYOUT)}
    if "categories" in args:
        options["categories"] = args.categories and [split_list(s) for s in args.categories]
        options["continuous"] = args.continuous
    return options


def require_replaceable(path: Path, flag: str, is_ours: Callable[[list[str]], bool]) -> None:
    """Refuse to write over a file, unless its header shows that this command wrote it."""
    if path.is_dir():
        raise ValueError(f"{path} is a folder. Give {flag} the name of a CSV file.")
    if path.is_file() and path.stat().st_size:
        with path.open(errors="replace") as file:
            if not is_ours(split_list(file.readline(100_000))):
                raise ValueError(
                    f"{path} would be replaced, and may hold your own work. "
                    f"Move it, or give {flag} another name."
                )


@contextmanager
def reading_bar() -> Iterator[Callable[[int, int], None]]:
    """A `progress` function that stays silent unless reading is slow. A log gets a few lines."""
    from tqdm import tqdm

    on_terminal, due = sys.stderr.isatty(), time.monotonic() + PATIENCE
    units: dict[str, Any] = {"unit": "B", "unit_scale": True, "delay": PATIENCE}
    with tqdm(desc="Reading", leave=False, disable=not on_terminal, **units) as bar:

        def progress(done: int, total: int) -> None:
            nonlocal due
            if on_terminal:
                bar.total, bar.miniters = total or None, 0
                if done < bar.n and time.monotonic() > due:  # another pass, at another rate
                    bar.delay = 0
                    bar.reset()
                bar.update(done - bar.n)
            elif time.monotonic() > due:
                share = f" of {total / 1e6:,.0f} MB ({done / total:.0%})" if total else " MB so far"
                print(f"Reading: {done / 1e6:,.0f}{share}", file=sys.stderr, flush=True)
                due = time.monotonic() + 2 * PATIENCE

        yield progress
