"""`ordim score`: new respondents' scores on the traits of a saved fit."""

import argparse
import sys
from pathlib import Path

from ordim.cli.terminal import add_file_arguments, tell


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", help="the folder that `ordim fit` wrote")
    reading = add_file_arguments(parser)
    reading.add_argument("--id", metavar="COLUMN", help="respondents' IDs (default: found)")
    parser.add_argument("--out", metavar="CSV", help="where to write (default: standard output)")


def run(args: argparse.Namespace) -> None:
    # Imported here, so that --help is quick.
    from ordim.io.reading import read_like
    from ordim.posterior.fit import load
    from ordim.report.questionnaire.folder import FILES, write_scores

    fit = load(args.folder)
    if args.out is not None:
        _check_destination(
            Path(args.out), [Path(args.file), *(Path(args.folder, f) for f in FILES)]
        )
    fitted = fit.responses
    missing = fitted.missing if args.missing is None else args.missing
    responses = read_like(
        args.file, fitted.items, fitted.categories, missing, sheet=args.sheet, id=args.id
    )
    tell(*responses.notes, warnings=responses.warnings)
    write_scores(fit, responses, args.folder, args.out or sys.stdout)
    if args.out:
        tell(f"Scored {responses.n_respondents:,} respondents: {args.out}")


def _check_destination(out: Path, inputs: list[Path]) -> None:
    if out.is_dir():
        raise ValueError(f"{out} is a folder. Give --out a file, such as {out / 'new_scores.csv'}.")
    if out.exists() and any(path.exists() and out.samefile(path) for path in inputs):
        raise ValueError(f"{out} holds the answers or part of the fit. Give --out another name.")
