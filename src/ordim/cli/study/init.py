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


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, help="made if it does not exist")


def run(args: argparse.Namespace) -> None:
    for name in _LAYOUT:
        if (args.folder / name).exists():
            raise ValueError(f"{args.folder / name} exists already. Choose a new or empty folder.")
    (args.folder / "config").mkdir(parents=True, exist_ok=True)
    for name, origin in _LAYOUT.items():
        source, target = TEMPLATE / origin, args.folder / name
        if source.is_dir():
            ignored = shutil.ignore_patterns("__pycache__")
            shutil.copytree(source, target, ignore=ignored, copy_function=shutil.copyfile)
        else:
            shutil.copyfile(source, target)
    print(
        f"A small study is ready in {args.folder}. Edit config/config.yaml there, or run it as it "
        f"is:\n\n    cd {shlex.quote(str(args.folder))}\n    ordim plan\n    snakemake --cores all"
    )
