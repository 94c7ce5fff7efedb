"""Messages and the progress bar."""

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager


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
