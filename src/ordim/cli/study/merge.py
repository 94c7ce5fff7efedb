"""`ordim merge`: one folder of results from those of several machines."""

import argparse
from pathlib import Path

from ordim.study.results.merging import merge


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folders", nargs="+", type=Path, metavar="RESULTS", help="left unchanged")
    parser.add_argument(
        "--out", required=True, type=Path, help="results/<name>, where your whole config will run"
    )


def run(args: argparse.Namespace) -> None:
    gained, held = merge(args.folders, args.out)
    print(
        f"{args.out} has gained {gained:,} fits, and holds {held:,}. For its tables, run snakemake "
        f"with the whole config and the name {args.out.name}: it makes only the fits that no part "
        "made with this code."
    )
