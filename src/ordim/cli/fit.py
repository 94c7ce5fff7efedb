"""`ordim fit`: from a file of answers to a folder of results."""

import argparse
import json
import re
import sys
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from ordim.cli.reading import add_file_arguments, reading_bar, reading_options
from ordim.cli.terminal import progress_bar, tell
from ordim.io.options import option
from ordim.machine import processors
from ordim.methods import METHODS

if TYPE_CHECKING:
    from ordim.model.responses import Responses
    from ordim.posterior.fit import Fit

SETTINGS = ("method", "n_dimensions", "seed", "iterations", "chains", "link", "convergence")
MODEL = ("model", "orthogonal", "cross_loadings", "local_dependence")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", required=True, metavar="DIR", help="the folder for the results")
    parser.add_argument("--json", action="store_true", help="print only the summary, as JSON")
    add_file_arguments(parser, choosing=True)
    fitting = parser.add_argument_group("fitting")
    methods = {name: method for name, method in METHODS.items() if method.fits}
    choosing = ", ".join(name for name, m in methods.items() if m.chooses)
    given = ", ".join(name for name, m in methods.items() if "n_dimensions" in m.settings)
    fitting.add_argument(
        "--method", help=f"{choosing} (default: the first); with --dimensions, {given}"
    )
    fitting.add_argument(
        "--dimensions", type=int, dest="n_dimensions", metavar="K", help="fit this many traits"
    )
    fitting.add_argument("--seed", type=int, help="default: drawn at random, and recorded")
    fitting.add_argument(
        "--iterations", type=int, metavar="N", help="burn-in included (default: until converged)"
    )
    fitting.add_argument("--chains", type=int, metavar="N", help="default: the method's own")
    fitting.add_argument(
        "--convergence", choices=["strict", "quick"], help="how well the chains must agree"
    )
    fitting.add_argument("--link", choices=["probit", "logit"], help="for --method mhrm")
    fitting.add_argument(
        "--threads",
        type=int,
        default=processors(),
        metavar="N",
        help="default: the cores available",
    )
    add = parser.add_argument_group("confirmatory models").add_argument
    add("--model", help="'F1 =~ a + b + c; F2 =~ d + e + f', a file of that, or a scoring key")
    for flag, meaning in (
        ("--orthogonal", "keep the traits uncorrelated"),
        ("--cross-loadings", "let the loadings that the model leaves out be small, and not 0"),
        ("--local-dependence", "look for pairs of items that share more than the traits"),
    ):
        add(flag, action="store_true", default=None, help=meaning)
    rotating = parser.add_argument_group("rotating").add_mutually_exclusive_group()
    rotating.add_argument(
        "--rotation",
        choices=["oblimin", "varimax", "geomin", "promax", "bifactor"],
        help="default: oblimin",
    )
    rotating.add_argument("--key", metavar="CSV", help="rotate toward this table of item, trait")
    reporting = parser.add_argument_group("reporting")
    reporting.add_argument(
        "--interval", type=int, choices=[90, 95, 99], default=90, help="in percent (default: 90)"
    )
    reporting.add_argument(
        "--figures", choices=["svg", "pdf", "png"], default="svg", help="default: svg"
    )


def run(args: argparse.Namespace) -> None:
    # Imported here, so that --help is quick.
    from ordim.cli.compiling import compiling
    from ordim.io.reading import read_responses
    from ordim.posterior.key import read_key
    from ordim.report.questionnaire.folder import REPORT, check_destination, write_results
    from ordim.report.questionnaire.summary import as_lines

    check_destination(args.out)
    if args.model and args.rotation:
        raise ValueError("A model's traits are not rotated. Leave out --rotation or --model.")
    with reading_bar() as progress:
        options = reading_options(args) | {"codebook": args.codebook}
        responses = read_responses(args.file, args.items, progress=progress, **options)
    if args.key:
        read_key(args.key, responses.items)  # a bad key must not cost a fit
    tell(f"Read {responses.n_respondents:,} respondents and {responses.n_items:,} items.")
    tell(*responses.notes, warnings=responses.warnings)

    with compiling(args.threads):
        fit = _fit(responses, args)
    command = ["ordim", *args.argv]
    if args.seed is None:
        command += ["--seed", str(fit.settings["seed"])]
    summary = write_results(
        fit,
        args.out,
        rotation=args.rotation or "oblimin",
        key=args.key or None,
        level=args.interval / 100,
        figures=args.figures,
        source=args.file,
        command=command,
    )
    if args.json:
        print(json.dumps(summary, indent=2))
    else:
        print(*as_lines(summary), sep="\n")
        print(f"Report: {Path(args.out, REPORT)}")
    sys.stdout.flush()
    tell(warnings=[warning for warning in summary["warnings"] if warning not in responses.warnings])


def _fit(responses: "Responses", args: argparse.Namespace) -> "Fit":
    from ordim.fitting import FitWarning, fit

    given = {name: getattr(args, name) for name in (*SETTINGS, *MODEL)}
    settings = {name: value for name, value in given.items() if value is not None}
    try:
        with progress_bar() as progress, warnings.catch_warnings():
            warnings.simplefilter("ignore", FitWarning)  # they are printed with the findings
            return fit(responses, threads=args.threads, progress=progress, **settings)
    except ValueError as error:
        # An estimator's message opens with the keyword at fault.
        keywords = rf"^({'|'.join([*SETTINGS, *MODEL])}|threads)\b"
        raise ValueError(re.sub(keywords, lambda word: option(word[0]), str(error))) from error
