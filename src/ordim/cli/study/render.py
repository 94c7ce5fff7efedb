"""`ordim render`: the tables, figures and report of a folder of results, with no fit."""

import argparse
import os
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("results", type=Path, help="a folder such as results/paper")
    parser.add_argument("--figures", type=Path, help="their folder (default: figures/<name>)")
    parser.add_argument("--no-pdf", action="store_true", help="do not run pdflatex")


def run(args: argparse.Namespace) -> None:
    from ordim.report.studies.render import render

    beside = args.results / ".." / ".." / "figures" / args.results.absolute().name
    figures = args.figures or Path(os.path.normpath(beside))
    print(*render(args.results, figures, pdf=not args.no_pdf), sep="\n")
