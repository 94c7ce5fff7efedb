"""What the Snakefile asks: which jobs there are, and what each needs.

Snakemake judges by the times of files, which cannot tell that a setting or an estimator changed.
So each run writes a fresh order for every job that is due, and the job takes it as its input.
"""

import atexit
import math
import shutil
import time
import uuid
from collections.abc import Callable
from dataclasses import asdict
from functools import cached_property
from pathlib import Path
from typing import Any

from ordim.study.files import read_json, write_json
from ordim.study.overview import failures
from ordim.study.run.batch import rehearsals
from ordim.study.run.collecting import is_current
from ordim.study.run.planning import Plan, results_folder
from ordim.study.spec.config import Config, is_questionnaire
from ordim.study.spec.questionnaire_data import advice, find_data
from ordim.study.spec.task import Task

ORDERS = Path(".snakemake/ordim")
# Estimators that share kernels compile in one job, beside a job for the others.
_SHARE_KERNELS = ("calibrated", "fast", "criteria")
_COMPILE_SECONDS, _COMPILE_MB = 120, 1500
_SLACK = 5  # a cluster may be this much slower than expected before it stops a job


class Schedule:
    def __init__(self, config: Config) -> None:
        self.config = config
        self.results = results_folder(config)
        self.run = f"{time.strftime('%Y%m%d-%H%M%S')}-{uuid.uuid4().hex[:4]}"
        self.order = str(ORDERS / self.run / "config.json")
        self._fits: dict[str, str] = {}  # by key, the file that says its job is done

    @cached_property
    def plan(self) -> Plan:
        return Plan(self.config)

    def issue(self, workers: int) -> None:
        """Check the config, and write this run's orders. They go when the run ends."""
        batches = self.plan.batches(workers)
        atexit.register(shutil.rmtree, ORDERS / self.run, ignore_errors=True)
        write_json(Path(self.order), self.config)
        compiled = self._order_compilation([task for batch in batches for task in batch.tasks])
        for number, batch in enumerate(batches, start=1):
            estimators = {task.estimator for task in batch.tasks} & compiled.keys()
            done = self._write(
                f"{batch.study}-{number}",
                "fitted",
                batch.tasks,
                after=sorted({compiled[estimator] for estimator in estimators}),
                threads=batch.threads,
                mem_mb=batch.megabytes,
                runtime=self._minutes(batch.seconds),
            )
            self._fits |= {task.key: done for task in batch.tasks}

    def fits(self, study: str) -> list[str]:
        return sorted({self._fits[key] for key in self.plan.pending(study)})

    def before_collecting(self, study: str) -> list[str]:
        return [] if is_current(self.plan, study) else [self.order, *self.fits(study)]

    def before_recording(self, studies: list[str]) -> list[str]:
        """The order, unless config.json already describes just these studies."""
        wanted = self.config | {"studies": {name: self.config["studies"][name] for name in studies}}
        recorded = read_json(self.results / "config.json")
        return [] if repr(recorded) == repr(wanted) else [self.order]  # the keys' order counts

    def without_files(self) -> list[str]:
        studies = self.config["studies"].items()
        return [name for name, spec in studies if is_questionnaire(spec) and not find_data(spec)]

    def closing_words(self, render_log: Path) -> str:
        """Where the tables are, if this run drew them; what failed; and what was left out."""
        started = Path(self.order).stat().st_mtime
        drawn = render_log.exists() and render_log.stat().st_mtime >= started
        lines = render_log.read_text(encoding="utf-8").splitlines() if drawn else []
        finished = Plan(self.config)
        lines += failures(finished)
        for study in filter(finished.lacks_data, finished.studies):
            lines.append(advice(study, self.config["studies"][study]))
        return "".join(f"{line}\n" for line in lines)

    def _order_compilation(self, tasks: list[Task]) -> dict[str, str]:
        """By estimator, the file that says its kernels are compiled."""
        tiny = rehearsals(tasks)
        compiled: dict[str, str] = {}
        for number, shared in enumerate((True, False), start=1):
            if group := [task for task in tiny if (task.estimator in _SHARE_KERNELS) == shared]:
                runtime = self._minutes(_COMPILE_SECONDS)
                done = self._write(
                    f"kernels.{number}", "compiled", group, mem_mb=_COMPILE_MB, runtime=runtime
                )
                compiled |= {task.estimator: done for task in group}
        return compiled

    def _write(self, job: str, outcome: str, tasks: list[Task], **needs: Any) -> str:
        order = {
            "results": str(self.results),
            "time_limit": self.config.get("time_limit"),
            "tasks": {task.key: asdict(task) for task in tasks},
        }
        write_json(ORDERS / self.run / f"{job}.json", order | needs)
        return str(ORDERS / self.run / f"{job}.{outcome}")

    def _minutes(self, seconds: float) -> int:
        return math.ceil((_SLACK * seconds + self.config.get("time_limit", 0)) / 60) + 5


def need(name: str) -> Callable[[Any], Any]:
    """For a rule: a function that looks a job's need up in its order."""
    return lambda wildcards: read_json(ORDERS / wildcards.run / f"{wildcards.job}.json")[name]
