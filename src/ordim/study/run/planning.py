"""Which fits a config still needs, and how they are shared out among jobs."""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from ordim.study.files import read_json
from ordim.study.results.store import Row, Store
from ordim.study.run import costs
from ordim.study.spec.checks import check_methods
from ordim.study.spec.config import Config, is_questionnaire
from ordim.study.spec.design import Entry, entries
from ordim.study.spec.questionnaire_data import find_data
from ordim.study.spec.task import Task

SHORTEST_JOB_SECONDS = 8  # below this, starting a job costs more than sharing the work saves


@dataclass(frozen=True)
class Batch:
    study: str
    tasks: list[Task]
    seconds: float

    @property
    def megabytes(self) -> int:
        return max(map(costs.megabytes, self.tasks))

    @property
    def threads(self) -> int:
        return max(map(costs.threads, self.tasks))


class Plan:
    """A config held against the rows that exist. Making one checks it, and writes nothing."""

    def __init__(self, config: Config) -> None:
        check_methods(config["methods"])
        self.config = config
        self.results = results_folder(config)
        self.store = Store(self.results)
        self._rows: dict[str, list[Row] | None] = {}
        self.studies = {name: self._entries(name) for name in config["studies"]}

    def rows(self, task: Task) -> list[Row] | None:
        if task.key not in self._rows:
            self._rows[task.key] = self.store.get(task.key, self.config.get("time_limit"))
        return self._rows[task.key]

    def pending(self, study: str) -> dict[str, Task]:
        tasks = (entry.task for entry in self.studies[study])
        return {task.key: task for task in tasks if self.rows(task) is None}

    def lacks_data(self, study: str) -> bool:
        """Whether a questionnaire study has runs to make, and no file to make them from."""
        spec = self.config["studies"][study]
        return is_questionnaire(spec) and not find_data(spec) and bool(self.pending(study))

    def seconds(self, task: Task) -> float:
        return costs.seconds(task) * self._corrections.get(task.estimator, 1)

    def batches(self, workers: int) -> list[Batch]:
        """The pending fits, each once, in jobs of about `batch_seconds`.

        A small run gets shorter jobs, so that all the workers have some.
        """
        owners: dict[str, tuple[str, Task]] = {}
        for study in self.studies:
            for key, task in self.pending(study).items():
                owners.setdefault(key, (study, task))
        total = sum(self.seconds(task) for _, task in owners.values())
        length = min(self.config["batch_seconds"], max(total / workers / 4, SHORTEST_JOB_SECONDS))
        batches = []
        for study in self.studies:
            tasks = [task for owner, task in owners.values() if owner == study]
            batches += self._split(study, tasks, length)
        return batches

    def _split(self, study: str, tasks: list[Task], length: float) -> list[Batch]:
        """Deal the tasks out like cards, which evens out the errors in their expected times."""
        tasks = sorted(tasks, key=self.seconds, reverse=True)
        count = min(math.ceil(sum(map(self.seconds, tasks)) / length), len(tasks))
        hands = [tasks[first::count] for first in range(count)]
        return [Batch(study, hand, sum(map(self.seconds, hand))) for hand in hands]

    def _entries(self, study: str) -> list[Entry]:
        spec = self.config["studies"][study]
        if is_questionnaire(spec) and not find_data(spec):
            # Finished runs need no data: the checksum of the file that they read is on record.
            recorded = read_json(self.results / study / "study.json").get("data")
            listed = entries(self.config, study, recorded)
            if all(self.rows(entry.task) for entry in listed):
                return listed
        return entries(self.config, study)

    @cached_property
    def _corrections(self) -> dict[str, float]:
        """For each estimator, the time that its finished fits took over the time expected."""
        taken: dict[str, float] = defaultdict(float)
        expected: dict[str, float] = defaultdict(float)
        for task in (entry.task for listed in self.studies.values() for entry in listed):
            rows = self.rows(task)
            if rows and "fit_cpu_seconds" in rows[0]:
                taken[task.estimator] += float(rows[0]["fit_cpu_seconds"]) + costs.OVERHEAD_SECONDS
                expected[task.estimator] += costs.seconds(task)
        return {estimator: taken[estimator] / expected[estimator] for estimator in taken}


def results_folder(config: Config) -> Path:
    return Path("results", config["name"])
