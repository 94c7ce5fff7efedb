"""What the Snakefile asks: which jobs there are, and what each needs.

Snakemake judges by the times of files, which cannot tell that a setting or an estimator changed.
So each run writes a fresh job file for every job that is due, and the job takes it as its input.
A study goes in rounds where its next jobs depend on rows: under a `target_mcse`, or after a pilot.
"""

import atexit
import math
import shutil
import time
import uuid
from collections.abc import Callable, Container, Iterable
from dataclasses import asdict
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from ordim.methods import METHODS
from ordim.study.files import LATENCY_SECONDS, read_job, read_json, wait_for, write_json
from ordim.study.overview import problems, status
from ordim.study.run.batch import code_of, warm_ups
from ordim.study.run.batching import Batch, batches
from ordim.study.run.collecting import is_current, missing_fits
from ordim.study.run.planning import Plan, is_without_file, results_folder
from ordim.study.spec.config import STARTED, Config
from ordim.study.spec.questionnaire_data import advice
from ordim.study.spec.task import Task

JOBS = ORDERS = Path(".snakemake/ordim")  # a workflow from release 0.1.1 imports the second name
_COMPILE_SECONDS, _COMPILE_MB = 120, 1500
_SLACK = 5  # a cluster may be this much slower than expected before it stops a job
_UNKNOWN_SECONDS = 3600  # a job's allowance for a plug-in that has not been timed


class _Round(NamedTuple):
    jobs: list[str]  # the files that say they are done
    is_last: bool


class Schedule:
    def __init__(self, config: Config, latency: float = LATENCY_SECONDS) -> None:
        self.config = {key: value for key, value in config.items() if key not in ("retry", "refit")}
        self.results = results_folder(config)
        self.run = f"{time.strftime('%Y%m%d-%H%M%S')}-{uuid.uuid4().hex[:4]}"
        self.config_file = self.order = str(JOBS / self.run / "config.json")  # likewise
        self.expected: dict[str, float] = {}  # by fit ID, the CPU seconds of each issued task
        self._asked, self._latency = config, max(latency, LATENCY_SECONDS)
        self._issued: dict[str, tuple[str, Task]] = {}  # by fit ID, with the file of its job
        self._compiled: dict[str, str] = {}
        self._rounds: dict[str, list[_Round]] = {}
        self._current: dict[str, bool] = {}
        self._jobs, self._workers, self._in_rounds = 0, 1, False

    @cached_property
    def plan(self) -> Plan:
        return Plan(self._asked)

    def issue(self, workers: int, in_rounds: bool = False) -> None:
        """Check the config, and write this run's first job files. They go when the run ends."""
        plan, self._workers, self._in_rounds = self.plan, workers, in_rounds
        if not in_rounds and (plan.repeats or any(map(self._has_target, plan.studies))):
            raise ValueError(
                "retry, refit and target_mcse need a later workflow than this folder has. Run "
                "`ordim init --update .` first."
            )
        atexit.register(shutil.rmtree, JOBS / self.run, ignore_errors=True)
        code = {name: code_of(entry.task for entry in plan.studies[name]) for name in plan.studies}
        content = {"config": self.config, "code": code, "latency": self._latency}
        write_json(Path(self.config_file), content)
        self._issue(plan.studies)
        self._rounds = {study: [self._round(study)] for study in plan.studies}
        self._current = {study: is_current(plan, study) for study in plan.studies}

    def start(self) -> None:
        """What a dry run must not do."""
        self.plan.discard()
        write_json(self.results / STARTED, self.config)

    def fits(self, study: str, await_round: Callable[[int], Any] = lambda _: None) -> list[str]:
        """The study's last jobs. `await_round` raises until that round's jobs are done."""
        rounds, number = self._rounds[study], 0
        while not rounds[number].is_last:
            await_round(number)
            number += 1
            if number == len(rounds):
                self._issue([study], busy=self._take_in(study))
                rounds.append(self._round(study))
        return rounds[number].jobs

    def round(self, study: str, number: int) -> list[str]:
        return self._rounds[study][number].jobs

    def before_collecting(
        self, study: str, await_round: Callable[[int], Any] = lambda _: None
    ) -> list[str]:
        return [] if self._current[study] else [self.config_file, *self.fits(study, await_round)]

    def before_recording(self, studies: list[str]) -> list[str]:
        """The config's job file, unless config.json already describes just these studies."""
        wanted = self.config | {"studies": {name: self.config["studies"][name] for name in studies}}
        recorded = read_json(self.results / "config.json")
        return [] if repr(recorded) == repr(wanted) else [self.config_file]  # the order counts

    def without_files(self) -> list[str]:
        return [name for name, spec in self.config["studies"].items() if is_without_file(spec)]

    def opening_words(self) -> str:
        """With nothing to do there is no end of the run, so what went wrong is said here."""
        idle = all(self._current.values())
        return "\n".join([status(self.plan), *(problems(self.plan) if idle else [])])

    def closing_words(self, render_log: Path) -> str:
        """Where the tables are, if this run drew them; what was left out; and what went wrong."""
        started = Path(self.config_file).stat().st_mtime
        drawn = render_log.exists() and render_log.stat().st_mtime >= started
        lines = render_log.read_text(encoding="utf-8").splitlines() if drawn else []
        finished = Plan(self.config)
        for study in filter(finished.lacks_data, finished.studies):
            lines.append(advice(study, self.config["studies"][study]))
        return "".join(f"{line}\n" for line in [*lines, *problems(finished)])

    def _has_target(self, study: str) -> bool:
        return "target_mcse" in self.config["studies"][study]

    def _round(self, study: str) -> _Round:
        pending = self.plan.pending(study)
        jobs = sorted({self._issued[fit_id][0] for fit_id in pending if fit_id in self._issued})
        covered = all(map(self._is_issued, pending.values()))
        if not jobs and not covered:  # it waits for a pilot that another study has
            estimators = {task.estimator for task in pending.values()}
            jobs = sorted(
                {job for job, task in self._issued.values() if task.estimator in estimators}
            )
        return _Round(jobs, not pending or (covered and not self._has_target(study)))

    def _is_issued(self, task: Task) -> bool:
        issued = self._issued.get(task.fit_id)
        return issued is not None and set(task.metrics) <= set(issued[1].metrics)

    def _busy(self) -> set[str]:
        """The fits whose jobs have not ended."""
        jobs = {job for job, _ in self._issued.values()}
        running = {job for job in jobs if not Path(job).exists()}
        return {fit_id for fit_id, (job, _) in self._issued.items() if job in running}

    def _take_in(self, study: str) -> set[str]:
        """Read the fits of the jobs that have ended. Returns the fits of the others."""
        busy = self._busy()

        def arrived() -> bool:
            self.plan.refresh(study)
            pending = self.plan.pending(study).values()
            return not any(self._is_issued(t) and t.fit_id not in busy for t in pending)

        if not wait_for(arrived, self._latency):
            raise ValueError(missing_fits(self.plan, study))
        return busy

    def _issue(self, studies: Iterable[str], busy: Container[str] = ()) -> None:
        listed = batches(self.plan, self._workers, studies, busy, pilots=self._in_rounds)
        self._compile([task for batch in listed for task in batch.tasks])
        for batch in listed:
            self._jobs += 1
            kernels = {self._compiled.get(task.estimator) for task in batch.tasks} - {None}
            done = self._write(
                f"{batch.study}-{self._jobs}",
                "fitted",
                batch.tasks,
                stored={t.fit_id: stored for t in batch.tasks if (stored := self.plan.stored(t))},
                after=sorted(map(str, kernels)),
                threads=batch.threads,
                mem_mb=batch.megabytes,
                runtime=self._minutes(self._allowance(batch)),
            )
            self._issued |= {task.fit_id: (done, task) for task in batch.tasks}
            self.expected = self.expected | {t.fit_id: self.plan.seconds(t) for t in batch.tasks}

    def _compile(self, tasks: list[Task]) -> None:
        new = (t for t in tasks if t.estimator not in self._compiled and self.plan.needs_fit(t))
        tiny = warm_ups(new)
        for kernels in dict.fromkeys(METHODS[task.estimator].kernels for task in tiny):
            group = [task for task in tiny if METHODS[task.estimator].kernels == kernels]
            needs = {"mem_mb": _COMPILE_MB, "runtime": self._minutes(_SLACK * _COMPILE_SECONDS)}
            done = self._write(f"kernels.{kernels}.{self._jobs}", "compiled", group, **needs)
            self._compiled |= {task.estimator: done for task in group}

    def _write(self, job: str, outcome: str, tasks: list[Task], **more: Any) -> str:
        content = {
            "results": str(self.results),
            "time_limit": self.config.get("time_limit"),
            "keep": self.config.get("keep", "estimates"),
            "code": code_of(tasks),
            "tasks": list(map(asdict, tasks)),
        }
        write_json(JOBS / self.run / f"{job}.json", content | more)
        return str(JOBS / self.run / f"{job}.{outcome}")

    def _allowance(self, batch: Batch) -> float:
        known = all(map(self.plan.costs.is_known, batch.tasks))
        return _SLACK * batch.seconds + (0 if known else _UNKNOWN_SECONDS)

    def _minutes(self, seconds: float) -> int:
        return math.ceil((seconds + self.config.get("time_limit", 0)) / 60) + 5


def need(name: str) -> Callable[..., Any]:
    """For a rule: a function that looks a job's need up in its file."""

    def stated(wildcards: Any) -> Any:
        return read_job(JOBS / wildcards.run / f"{wildcards.job}.json")[name]

    def doubled_on_retry(wildcards: Any, attempt: int) -> int:
        return stated(wildcards) * 2 ** (attempt - 1)

    return doubled_on_retry if name in ("mem_mb", "runtime") else stated
