"""`ordim job`: the steps that the workflow's rules run."""

import argparse
from pathlib import Path
from typing import Any

from ordim.study.files import read_job, wait_for, write_json
from ordim.study.results.rows import FAILURE, Outcome
from ordim.study.run.batch import CODE_CHANGED, Job, code_of, run_batch, warm_up
from ordim.study.run.collecting import collect
from ordim.study.run.planning import Plan, results_folder
from ordim.study.spec.config import recorded
from ordim.study.spec.questionnaire_data import fetch
from ordim.study.spec.task import Task


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("step", choices=list(_STEPS))
    parser.add_argument("path", type=Path, help="the job's file; for summarise, a results folder")
    parser.add_argument("studies", nargs="*", help="for download, collect and record")


def run(args: argparse.Namespace) -> None:
    _STEPS[args.step](args.path, args.studies)


def _compile(path: Path, _: list[str]) -> None:
    warm_up(_job(path).tasks)


def _fit(path: Path, _: list[str]) -> None:
    job = _job(path)
    for number, (task, stored) in enumerate(run_batch(job), start=1):
        failed = next((one.record for one in stored if not one.ok), None)
        said = failed["error"] if failed else f"{stored[0].record['fit_cpu_seconds']} s"
        for metric, values in stored[0].measures.items():
            said += f"; {metric} failed: {values[FAILURE]}" if FAILURE in values else ""
        print(f"{number}/{len(job.tasks)} {task.estimator} {task.fit_id}: {said}", flush=True)
        with path.with_suffix(".progress").open("a") as progress:
            print(task.fit_id, "failed" if failed else "ok", file=progress)


def _download(path: Path, studies: list[str]) -> None:
    for spec in _config(path, studies)["studies"].values():
        try:
            print(f"Saved {fetch(spec)}.")
        except ValueError as error:  # the other studies go on without this one
            print(error)


def _collect(path: Path, studies: list[str]) -> None:
    plan, began = Plan(_config(path, studies)), read_job(path)
    for study in studies:
        if code_of(entry.task for entry in plan.studies[study]) != began["code"][study]:
            raise ValueError(CODE_CHANGED)

        def arrived(study: str = study) -> bool:
            plan.refresh(study)
            return not plan.pending(study)

        wait_for(arrived, began["latency"])
        collect(plan, study)


def _record(path: Path, studies: list[str]) -> None:
    config = _config(path, studies)
    write_json(results_folder(config) / "config.json", config)


def _summarise(results: Path, _: list[str]) -> None:
    from ordim.study.results.summaries import summarise

    for study in recorded(results)["studies"]:
        summarise(results / study)


def _config(path: Path, studies: list[str]) -> dict[str, Any]:
    config = read_job(path)["config"]
    return config | {"studies": {name: config["studies"][name] for name in studies}}


def _job(path: Path) -> Job:
    content = read_job(path)
    tasks = [Task(**fields) for fields in content["tasks"]]
    if code_of(tasks) != content["code"]:
        raise ValueError(CODE_CHANGED)
    partial = content.get("stored", {}).items()
    stored = {fit_id: [Outcome(*one) for one in outcomes] for fit_id, outcomes in partial}
    return Job(Path(content["results"]), tasks, content["time_limit"], content["keep"], stored)


_STEPS = {
    "compile": _compile,
    "fit": _fit,
    "download": _download,
    "collect": _collect,
    "record": _record,
    "summarise": _summarise,
}
