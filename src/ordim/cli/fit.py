"""`ordim fit`: from a file of answers to a folder of results."""

import argparse
import json
import re
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from ordim.cli.terminal import JoinLists, add_file_arguments, progress_bar, tell
from ordim.io.options import option, split_list
from ordim.machine import processors
from ordim.methods import METHODS

if TYPE_CHECKING:
    from ordim.model.responses import Responses
    from ordim.posterior.fit import Fit

SETTINGS = ("method", "n_dimensions", "seed", "iterations", "chains", "link")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", required=True, metavar="DIR", help="the folder for the results")
    parser.add_argument("--json", action="store_true", help="print only the summary, as JSON")
    reading = add_file_arguments(parser)
    reading.add_argument(
        "--items",
        action=JoinLists,
        help="A1:O5, 'Q5_*', a,b,c or positions such as 16:29 (default: what looks like items)",
    )
    reading.add_argument(
        "--categories",
        action="append",
        metavar="ANSWERS",
        help="from lowest to highest, as in 'Never,Rarely,Often'; repeat it for each scale",
    )
    reading.add_argument("--id", metavar="COLUMN", help="respondents' IDs (default: found)")
    fitting = parser.add_argument_group("fitting")
    choosing, given = (
        ", ".join(name for name, m in METHODS.items() if m.fits and m.chooses == chooses)
        for chooses in (True, False)
    )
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
    fitting.add_argument("--link", choices=["probit", "logit"], help="for --method mhrm")
    fitting.add_argument(
        "--threads",
        type=int,
        default=processors(),
        metavar="N",
        help="default: the cores available",
    )
    rotating = parser.add_argument_group("rotating").add_mutually_exclusive_group()
    rotating.add_argument(
        "--rotation", choices=["oblimin", "varimax", "geomin"], help="default: oblimin"
    )
    rotating.add_argument("--key", metavar="CSV", help="rotate toward this table of item, trait")


def run(args: argparse.Namespace) -> None:
    # Imported here, so that --help is quick.
    from ordim.io.reading import read_responses
    from ordim.posterior.key import read_key
    from ordim.report.questionnaire.folder import REPORT, check_destination, write_results

    check_destination(args.out)
    scales = args.categories and [split_list(scale) for scale in args.categories]
    responses = read_responses(
        args.file, args.items, args.missing, scales, sheet=args.sheet, id=args.id
    )
    key = read_key(args.key, responses.items) if args.key else None
    tell(f"Read {responses.n_respondents:,} respondents and {responses.n_items:,} items.")
    tell(*responses.notes, warnings=responses.warnings)

    fit = _fit(responses, args)
    command = ["ordim", *args.argv]
    if args.seed is None:
        command += ["--seed", str(fit.settings["seed"])]
    rotation = args.rotation or "oblimin"
    summary = write_results(
        fit, args.out, rotation=rotation, key=key, source=args.file, command=command
    )
    if args.json:
        print(json.dumps(summary, indent=2))
    else:
        print(*_findings(fit, args.n_dimensions is not None), sep="\n")
        print(f"Report: {Path(args.out, REPORT)}")
    sys.stdout.flush()
    tell(warnings=[warning for warning in summary["warnings"] if warning not in responses.warnings])


def _fit(responses: "Responses", args: argparse.Namespace) -> "Fit":
    from ordim.fitting import FitWarning, fit

    settings = {name: getattr(args, name) for name in SETTINGS if getattr(args, name) is not None}
    try:
        with progress_bar() as progress, warnings.catch_warnings():
            warnings.simplefilter("ignore", FitWarning)  # they are printed with the findings
            return fit(responses, threads=args.threads, progress=progress, **settings)
    except ValueError as error:
        # An estimator's message opens with the keyword at fault.
        keywords = rf"^({'|'.join(SETTINGS)}|threads)\b"
        raise ValueError(re.sub(keywords, lambda word: option(word[0]), str(error))) from error


def _findings(fit: "Fit", given: bool) -> Iterator[str]:
    verdict = f"Dimensions: {fit.n_dimensions}"
    probabilities = fit.dimension_probabilities
    if given:
        verdict += " (as given)"
    elif probabilities is not None:
        verdict += f", with probability {_probability(probabilities[fit.n_dimensions])}"
        if fit.runner_up is not None and probabilities[fit.runner_up] >= 0.01:
            verdict += f" (next: {fit.runner_up}, {_probability(probabilities[fit.runner_up])})"
    yield verdict
    if fit.n_detectable is not None and fit.n_detectable > fit.n_dimensions:
        yield f"Detectable dimensions, minor ones included: {fit.n_detectable}"
    if fit.converged is not None:
        yield f"Converged: {'yes' if fit.converged else 'no'}"


def _probability(value: float) -> str:
    """A finite sample of draws never shows certainty."""
    return "above 0.99" if value > 0.99 else f"{value:.2f}"
