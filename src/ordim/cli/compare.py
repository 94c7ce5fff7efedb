"""`ordim compare`: saved fits of the same answers, ranked by how well they predict."""

import argparse
import warnings

from ordim.cli.terminal import tell


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folders", nargs="+", metavar="DIR", help="folders that `ordim fit` wrote")
    parser.add_argument("--json", action="store_true", help="print only the table, as JSON")


def run(args: argparse.Namespace) -> None:
    # Imported here, so that --help is quick.
    from ordim.posterior.fit import load
    from ordim.posterior.models.comparison import compare, verdict

    if len(set(args.folders)) < 2:
        raise ValueError("Give two different folders or more, as in `ordim compare one two`.")
    with warnings.catch_warnings(record=True) as raised:
        table = compare({folder: load(folder) for folder in args.folders})
    if args.json:
        print(table.reset_index().to_json(orient="records", indent=2))
    else:
        print(table.rename_axis(None).to_string(float_format="%.1f"), verdict(table), sep="\n")
    tell(warnings=[str(each.message) for each in raised])
