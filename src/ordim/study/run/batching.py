"""Shares the pending tasks out among jobs."""

import math
from collections import Counter
from collections.abc import Container, Iterable
from dataclasses import dataclass, replace

from ordim.study.run import costs
from ordim.study.run.planning import Plan
from ordim.study.spec.task import Task

SHORTEST_JOB_SECONDS = 8  # below this, starting a job costs more than sharing the work saves
PILOT_FROM = 16  # fits of a plug-in of unknown cost, from which one is made first to learn it


@dataclass(frozen=True)
class Batch:
    study: str
    tasks: list[Task]
    seconds: float
    megabytes: int

    @property
    def threads(self) -> int:
        return max(map(costs.threads, self.tasks))


def batches(
    plan: Plan,
    workers: int,
    studies: Iterable[str] | None = None,
    busy: Container[str] = (),
    pilots: bool = False,
) -> list[Batch]:
    """The pending tasks that are not `busy`, each fit once, in jobs of about `batch_seconds`.

    A small run gets shorter jobs, so that all the workers have some.
    """
    owners: dict[str, tuple[str, Task]] = {}
    for study in plan.studies if studies is None else studies:
        for fit_id, task in plan.pending(study).items():
            if fit_id not in busy:
                owner, known = owners.get(fit_id, (study, task))
                metrics = list(dict.fromkeys([*known.metrics, *task.metrics]))
                owners[fit_id] = (
                    owner,
                    replace(known, metrics=metrics) if known is not task else task,
                )
    work = _with_pilots(plan, list(owners.values())) if pilots else list(owners.values())
    seconds = {task.fit_id: plan.seconds(task) for _, task in work}
    even = max(sum(seconds.values()) / workers / 4, SHORTEST_JOB_SECONDS)
    length = min(plan.config["batch_seconds"], even)
    listed = []
    for study in dict.fromkeys(owner for owner, _ in work):
        # Dealt out like cards, which evens out the errors in their expected times.
        tasks = sorted((t for owner, t in work if owner == study), key=lambda t: -seconds[t.fit_id])
        count = min(math.ceil(sum(seconds[task.fit_id] for task in tasks) / length), len(tasks))
        for hand in (tasks[first::count] for first in range(count)):
            total = sum(seconds[task.fit_id] for task in hand)
            listed.append(Batch(study, hand, total, max(map(plan.megabytes, hand))))
    return listed


def _with_pilots(plan: Plan, work: list[tuple[str, Task]]) -> list[tuple[str, Task]]:
    """Of each plug-in of unknown cost, only the fit with the largest data."""
    unknown = [task for _, task in work if not plan.costs.is_known(task)]
    counts = Counter(task.estimator for task in unknown)
    largest = {task.estimator: task for task in sorted(unknown, key=plan.costs.seconds)}
    return [
        (study, task)
        for study, task in work
        if counts[task.estimator] < PILOT_FROM or task is largest[task.estimator]
    ]
