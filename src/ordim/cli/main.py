"""The `ordim` command: finds the subcommand, and turns bad input into a short message."""

import argparse
import os
import re
import sys
from collections.abc import Sequence
from importlib import import_module

from ordim import __version__
from ordim.io.options import spelt_as_flags

# Each module has `add_arguments(parser)` and `run(args)`, and is imported only when it is called.
COMMANDS = {
    "fit": ("ordim.cli.fit", "Find the traits that a questionnaire measures, and write a report."),
    "inspect": ("ordim.cli.inspect", "Show what would be read from a file, and write a codebook."),
    "score": ("ordim.cli.score", "Score new respondents with a saved fit."),
    "compare": (
        "ordim.cli.compare",
        "Rank saved fits of the same answers by how well they predict.",
    ),
    "example": ("ordim.cli.example", "Write a simulated questionnaire to try ordim on."),
    "init": ("ordim.cli.study.init", "Start a folder for your own simulation studies."),
    "plan": ("ordim.cli.study.plan", "Show what a config would run, and what it would cost."),
    "replay": ("ordim.cli.study.replay", "Run one replicate of a study again."),
    "status": ("ordim.cli.study.status", "Summarise a run so far, while it is still going."),
    "merge": ("ordim.cli.study.merge", "Merge the results that several machines made."),
    "revise": ("ordim.cli.study.revise", "Keep stored rows after a change to ordim's own code."),
    "render": ("ordim.cli.study.render", "Make a study's tables and figures from its results."),
    "job": ("ordim.cli.study.job", "Run one step of the workflow (Snakemake calls this)."),
}
BAD_INPUT = 2
INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _attach_negative_values(sys.argv[1:] if argv is None else argv)
    try:
        args = _parser(arguments[0] if arguments else None).parse_args(arguments)
        args.argv = arguments
        with spelt_as_flags():
            return import_module(COMMANDS[args.subcommand][0]).run(args) or 0
    except BrokenPipeError:  # as after `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (ValueError, OSError, MemoryError, ImportError) as error:
        print(f"ordim: {_describe(error)}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("\nordim: interrupted.", file=sys.stderr)
        return INTERRUPTED


def _parser(chosen: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="ordim", description="How many traits does a questionnaire measure, and how?"
    )
    parser.add_argument("--version", action="version", version=f"ordim {__version__}")
    commands = parser.add_subparsers(dest="subcommand", required=True, metavar="COMMAND")
    for name, (module, summary) in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary)
        if name == chosen:
            import_module(module).add_arguments(command)
    return parser


def _attach_negative_values(arguments: Sequence[str]) -> list[str]:
    """Write `--missing -1,99` as `--missing=-1,99`, or argparse takes the value for a flag."""
    attached: list[str] = []
    for argument in arguments:
        if attached and re.fullmatch(r"--[\w-]+", attached[-1]) and re.match(r"-\d", argument):
            attached[-1] += f"={argument}"
        else:
            attached.append(argument)
    return attached


def _describe(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "Out of memory. Use fewer respondents or items, or a larger machine."
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}."
    return str(error)
