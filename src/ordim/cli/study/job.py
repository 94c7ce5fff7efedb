"""`ordim job`: the steps that the workflow's rules run."""

import argparse
from pathlib import Path
from typing import Any

from ordim.study.files import read_json, write_json
from ordim.study.results.store import Store
from ordim.study.run.batch import run_batch, warm_up
from ordim.study.run.collecting import collect
from ordim.study.run.planning import Plan, results_folder
from ordim.study.spec.config import recorded
from ordim.study.spec.questionnaire_data import fetch
from ordim.study.spec.task import Task


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("step", choices=list(_STEPS))
    parser.add_argument("path", type=Path, help="the job's order; for summarise, a results folder")
    parser.add_argument("studies", nargs="*", help="for download, collect and record")


def run(args: argparse.Namespace) -> None:
    _STEPS[args.step](args.path, args.studies)


def _compile(path: Path, _: list[str]) -> None:
    warm_up(_tasks(read_json(path)))


def _fit(path: Path, _: list[str]) -> None:
    order = read_json(path)
    run_batch(_tasks(order), Store(Path(order["results"])), order["time_limit"])


def _download(path: Path, studies: list[str]) -> None:
    for spec in _config(path, studies)["studies"].values():
        try:
            print(f"Saved {fetch(spec)}.")
        except ValueError as error:  # the other studies go on without this one
            print(error)


def _collect(path: Path, studies: list[str]) -> None:
    plan = Plan(_config(path, studies))
    for study in studies:
        collect(plan, study)


def _record(path: Path, studies: list[str]) -> None:
    config = _config(path, studies)
    write_json(results_folder(config) / "config.json", config)


def _summarise(results: Path, _: list[str]) -> None:
    from ordim.study.results.summaries import summarise

    for study in recorded(results)["studies"]:
        summarise(results / study)


def _config(path: Path, studies: list[str]) -> dict[str, Any]:
    config = read_json(path)
    return config | {"studies": {name: config["studies"][name] for name in studies}}


def _tasks(order: dict[str, Any]) -> list[Task]:
    tasks = [Task(**fields) for fields in order["tasks"].values()]
    if [task.key for task in tasks] != list(order["tasks"]):
        raise ValueError("The code changed after this run began. Run the same command again.")
    return tasks


_STEPS = {
    "compile": _compile,
    "fit": _fit,
    "download": _download,
    "collect": _collect,
    "record": _record,
    "summarise": _summarise,
}
