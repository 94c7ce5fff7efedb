"""`ordim replay`: make one fit again, and compare it with its recorded row."""

import argparse
import traceback
from pathlib import Path

from ordim.study.run.batch import one_thread, warm_up
from ordim.study.run.replay import differences, find_replicate
from ordim.study.run.replicate import fit_rows
from ordim.study.spec.config import recorded

DIFFERENT = 1


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("results", type=Path, help="a run's folder, such as results/paper")
    parser.add_argument(
        "which",
        nargs="+",
        metavar="FIT_ID | COLUMN=VALUE",
        help="the key in replicates.csv, or study=recovery method=coss n=200 ... replicate=7",
    )


def run(args: argparse.Namespace) -> int:
    found = find_replicate(args.results, recorded(args.results), args.which)
    print(found.description, flush=True)
    if found.rows[0]["key"] not in (found.task.fit_id, found.task.legacy_id):
        print("The code or the data have changed since this row was made.", flush=True)
    warm_up([found.task])
    try:
        with one_thread():
            rows = fit_rows(found.task)
    except Exception:  # the traceback is what a replay is for
        traceback.print_exc()
        return DIFFERENT
    for row in rows:
        print("\n".join(f"  {name}: {text[:100]}" for name, text in row.items()), end="\n\n")
    changed = differences(found.rows, rows)
    print("\n".join(changed) or "The same as the recorded row, timings aside.")
    return DIFFERENT if changed else 0
