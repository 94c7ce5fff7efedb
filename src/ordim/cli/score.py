"""`ordim score`: new respondents' scores on the traits of a saved fit."""

import argparse
import sys
from pathlib import Path

from ordim.cli.reading import add_file_arguments, reading_bar, reading_options, require_replaceable
from ordim.cli.terminal import tell


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", help="the folder that `ordim fit` wrote")
    add_file_arguments(parser, choosing=False)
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
    options = reading_options(args)
    options.update(codebook=args.codebook, edges=fitted.edges)
    if fitted.ids is not None:
        options["id_name"] = fitted.id_name
    if args.missing is None:
        options["missing"] = fitted.missing
    with reading_bar() as progress:
        responses = read_like(
            args.file, fitted.items, fitted.categories, progress=progress, **options
        )
    tell(*responses.notes, warnings=responses.warnings)
    write_scores(fit, responses, args.folder, args.out or sys.stdout)
    if args.out:
        tell(f"Scored {responses.n_respondents:,} respondents: {args.out}")


def _check_destination(out: Path, inputs: list[Path]) -> None:
    if out.exists() and any(path.exists() and out.samefile(path) for path in inputs):
        raise ValueError(f"{out} holds the answers or part of the fit. Give --out another name.")
    require_replaceable(out, "--out", _is_scores)


def _is_scores(header: list[str]) -> bool:
    """With no column of the user's own: at most the ID follows the number of answers."""
    return header[:1] == ["row"] and "n_answers" in header[-2:]
