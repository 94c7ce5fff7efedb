"""`ordim plan`: what a config would run, and what it would cost."""

import argparse
from pathlib import Path

from ordim import machine
from ordim.report.wording import counted
from ordim.study import overview
from ordim.study.run import batching
from ordim.study.run.planning import Plan
from ordim.study.spec.config import load


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="*", type=Path, metavar="CONFIG", help="merged over config/config.yaml"
    )
    parser.add_argument(
        "--configfile", nargs="+", type=Path, default=[], help="the same, as Snakemake spells it"
    )


def run(args: argparse.Namespace) -> None:
    plan = Plan(load([*args.files, *args.configfile]))
    print(overview.table(plan), "", overview.status(plan), sep="\n")
    if batches := batching.batches(plan, machine.processors()):
        largest = max(batch.megabytes for batch in batches)
        print(
            f"They make {counted(len(batches), 'job')} of up to {largest:,} MB. This machine has "
            f"{machine.processors()} cores and {machine.memory_mb():,} MB for them."
        )
    for line in overview.failures(plan):
        print(line)
