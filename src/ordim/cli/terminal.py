"""What `ordim fit` and `ordim score` share: the flags of a file, messages and the progress bar."""

import argparse
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any


class JoinLists(argparse.Action):
    """Reads `--missing 0 --missing 99` as `--missing 0,99`."""

    def __call__(self, parser: Any, args: Any, value: Any, flag: str | None = None) -> None:
        earlier = getattr(args, self.dest)
        setattr(args, self.dest, value if earlier is None else f"{earlier},{value}")


def add_file_arguments(parser: argparse.ArgumentParser) -> Any:
    """Add the file of answers, and return the group of flags that say how to read it."""
    parser.add_argument("file", metavar="FILE", help="answers in CSV, TSV, Excel, SPSS or Stata")
    reading = parser.add_argument_group("reading")
    reading.add_argument(
        "--missing", action=JoinLists, metavar="CODES", help="what means no answer, as in -1,99"
    )
    reading.add_argument("--sheet", help="an Excel sheet's name (default: the one with the data)")
    return reading


def tell(*notes: str, warnings: Iterable[str] = ()) -> None:
    """Print to standard error, since standard output may be JSON or CSV."""
    for line in [*notes, *(f"Warning: {warning}" for warning in warnings)]:
        print(line, file=sys.stderr)


@contextmanager
def progress_bar() -> Iterator[Callable[[int, int], None]]:
    """A `progress` function for an estimator. It draws on a terminal only."""
    from tqdm import tqdm

    with tqdm(desc="Fitting", unit=" sweeps", leave=False, disable=None) as bar:

        def progress(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        yield progress
