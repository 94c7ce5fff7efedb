"""`ordim init`: lay out a folder in which Snakemake runs a study."""

import argparse
import shlex
import shutil
from pathlib import Path

from ordim.study.files import TEMPLATE

# Where each file comes from. The folder starts with the small config, as its own.
_LAYOUT = {
    "Snakefile": "Snakefile",
    "workflow": "workflow",
    "profiles": "profiles",
    "examples": "examples",
    "environment.yml": "environment.yml",
    "config/README.md": "config/README.md",
    "config/config.yaml": "examples/starter.yaml",
    "config/quick.yaml": "config/quick.yaml",
    "config/paper.yaml": "config/config.yaml",
}


_WORKFLOW = ("Snakefile", "workflow")
_PREVIOUS = "workflow.previous"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, help="made if it does not exist")
    parser.add_argument(
        "--update",
        action="store_true",
        help=f"replace only the folder's Snakefile and workflow/, which move to {_PREVIOUS}/",
    )


def run(args: argparse.Namespace) -> None:
    if args.update:
        _update(args.folder)
        return
    for name in _LAYOUT:
        if (args.folder / name).exists():
            raise ValueError(f"{args.folder / name} exists already. Choose a new or empty folder.")
    (args.folder / "config").mkdir(parents=True, exist_ok=True)
    for name, origin in _LAYOUT.items():
        _copy(TEMPLATE / origin, args.folder / name)
    print(
        f"A small study is ready in {args.folder}. Edit config/config.yaml there, or run it as it "
        f"is:\n\n    cd {shlex.quote(str(args.folder))}\n    ordim plan\n    snakemake --cores all"
    )


def _update(folder: Path) -> None:
    if not all((folder / name).exists() for name in _WORKFLOW) or folder.samefile(TEMPLATE):
        raise ValueError(f"{folder} is not a folder that `ordim init` laid out.")
    if (previous := folder / _PREVIOUS).exists():
        raise ValueError(f"{previous} exists already. Delete it, once you need nothing from it.")
    previous.mkdir()
    for name in _WORKFLOW:
        (folder / name).rename(previous / name)
        _copy(TEMPLATE / name, folder / name)
    print(
        f"The workflow is up to date. The earlier one, with any edits of yours, is in {previous}."
    )


def _copy(source: Path, target: Path) -> None:
    if source.is_dir():
        ignored = shutil.ignore_patterns("__pycache__")
        shutil.copytree(source, target, ignore=ignored, copy_function=shutil.copyfile)
    else:
        shutil.copyfile(source, target)
