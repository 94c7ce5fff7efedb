"""`ordim revise`: keep the stored rows after a change of ordim's own code that alters no result."""

import argparse

from ordim.study.code import revisions
from ordim.study.spec.schema import unknown

REFUSED = 1


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--new",
        nargs="+",
        default=[],
        metavar="COMPONENT",
        help="their results are meant to change: start a revision, so that their rows are refitted",
    )
    parser.add_argument(
        "--against", metavar="COMMIT", help="default: the latest commit whose code is listed"
    )
    parser.add_argument(
        "--allow-numbers",
        action="store_true",
        help="let the fits decide also where only a number has changed, as in a buffer's size",
    )


def run(args: argparse.Namespace) -> int:
    from ordim.study.revising.comparison import compare

    for name in args.new:
        if name not in revisions.COMPONENTS:
            raise unknown("--new", "component", name, revisions.COMPONENTS)
    if not (changed := revisions.unlisted()):
        print("All the code is listed. There is nothing to do.")
        return 0
    new = [name for name in changed if name in args.new or name not in revisions.listing()]
    listed = {name: revisions.code_digest(name) for name in new}
    for name in new:
        print(f"{name}: listed as a new revision.")
    refused = []
    others = [name for name in changed if name not in new]
    for name, verdict in compare(others, args.against, args.allow_numbers).items():
        if verdict.objection:
            refused.append(name)
            print(f"{name}: REFUSED. {verdict.objection}")
        else:
            listed[name] = verdict.revision
            print(f"{name}: the same in {verdict.compared:,} arrays and values. Its rows are kept.")
    revisions.relist(listed)
    if listed:
        print(f"Commit {revisions.LISTING.name} with the code.")
    if refused:
        print(
            "The next run refits the rows of what was refused. If its results are meant to change, "
            f"run `ordim revise --new {' '.join(refused)}`."
        )
    return REFUSED if refused else 0
