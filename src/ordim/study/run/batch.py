"""Runs tasks one after another, each in a process of its own, and saves each as it ends."""

import errno
import traceback
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from ordim.methods import METHODS
from ordim.model.estimate import Estimate
from ordim.study.code import sources
from ordim.study.results import estimates
from ordim.study.results.rows import FAILURE, Stored, lacking
from ordim.study.results.store import Store
from ordim.study.run import replicate
from ordim.study.run.isolation import Died, Isolation, Order, TimedOut, forks
from ordim.study.spec import plugins
from ordim.study.spec.task import Task, digest, metric_id

CODE_CHANGED = "The code changed after this run began. Run the same command again."
_TINY_CELL = {"n": 100, "q": 8, "k0": 2}


@dataclass(frozen=True)
class Job:
    results: Path
    tasks: Sequence[Task]
    time_limit: float | None = None
    keep: str = "estimates"
    stored: Mapping[str, Stored] = field(default_factory=dict)  # the fits that only lack a metric


def run_batch(job: Job) -> Iterator[tuple[Task, Stored]]:
    """Each task with its outcomes, once they are saved. A job that was stopped goes on."""
    store, code = Store(job.results), code_of(job.tasks)
    starts = [_usable(store.filed(t.fit_id), job) or job.stored.get(t.fit_id) for t in job.tasks]
    unmade = zip(job.tasks, starts, strict=True)
    if forks():
        warm_up(t for t, start in unmade if not start or not estimates.find(job.results, start))
    with one_thread(), Isolation() as isolation:
        for task, start in zip(job.tasks, starts, strict=True):
            stored = _complete(isolation, replace(job, tasks=(), stored={}), task, start)
            if sources.edited():  # what a fit imports or reads late may already be the new file
                sources.forget()
                if code_of(job.tasks) != code:
                    raise ValueError(CODE_CHANGED)
            store.put(task.fit_id, stored)
            yield task, stored


def code_of(tasks: Iterable[Task]) -> str:
    """A digest that changes with any code or file that these tasks depend on."""
    kinds: dict[tuple[str, ...], Task] = {}
    for task in tasks:
        kinds.setdefault((task.estimator, task.generator, *task.metrics, *task.depends), task)
    return digest([[replace(t).fit_id, *map(metric_id, t.metrics)] for t in kinds.values()])


def had_less_time(stored: Stored, time_limit: float | None) -> bool:
    """Whether the fit timed out under a lower limit than it would have now."""
    record = stored[0].record
    then = float(record["time_limit"]) if record["status"] == "timeout" else None
    return then is not None and (not time_limit or time_limit > then)


def one_thread() -> AbstractContextManager[Any]:
    """Linear algebra on one thread, so that no result depends on the number of cores."""
    return threadpool_limits(1)


def warm_ups(tasks: Iterable[Task]) -> list[Task]:
    """A tiny fit for each of our estimators among the tasks."""
    tiny = {}
    for task in tasks:
        if method := METHODS.get(task.estimator):
            given = task.settings.items()
            settings = {name: value for name, value in given if method.settings[name].compiled}
            settings = {**method.short_run, **settings}
            tiny[digest([task.estimator, settings])] = Task(
                task.seed, "simulate", _TINY_CELL, 1, task.estimator, settings, []
            )
    return list(tiny.values())


def warm_up(tasks: Iterable[Task]) -> None:
    """Import, compile and load what the tasks need, so that no fit's time includes it."""
    import_module("pandas")  # or else every fit that uses it imports it again
    replicate.environment()
    for task in warm_ups(tasks):
        with suppress(Exception):  # the real fits will record whatever is wrong
            replicate.fit_rows(task)


def _usable(stored: Stored | None, job: Job) -> Stored | None:
    return None if not stored or had_less_time(stored, job.time_limit) else stored


def _prepare(task: Task) -> None:
    warm_up([task])
    for name in (task.generator, task.estimator, *task.metrics):
        with suppress(Exception):
            plugins.load(name)
    one_thread()  # for the life of this process


def _complete(isolation: Isolation, job: Job, task: Task, stored: Stored | None) -> Stored:
    """The task's outcomes, whatever becomes of the processes that make them."""
    wanted, lost = list(map(metric_id, task.metrics)), set()
    for metric in task.metrics:
        plugins.load(metric)  # once, and not in every process
    trusted = not any(map(plugins.is_plugin, (task.generator, task.estimator, *task.metrics)))
    while not stored or lacking(stored, wanted):
        work = partial(_steps, job, task, stored)
        try:
            order = Order(work, job.time_limit, partial(_prepare, task), trusted)
            for progress in isolation.run(order):
                stored = progress
        except Died as death:
            stage, late = lacking(stored or [], wanted)[:1], isinstance(death, TimedOut)
            # A process can be killed for reasons that are not its own, so the step gets another.
            if not late and str(stage) not in lost:
                lost.add(str(stage))
            elif stored:
                _blame(stored, stage, f"{'It' if late else 'Its'} {death}.")
            elif late:
                stored = replicate.failure(task, "timeout", f"The fit {death}.", job.time_limit)
            else:
                stored = replicate.failure(task, "crash", f"The fit's {death}.")
    return stored


def _steps(job: Job, task: Task, stored: Stored | None) -> Iterator[Stored]:
    """The outcomes after the fit and after each metric, so that a death loses only its own step."""
    wanted, culprit = list(map(metric_id, task.metrics)), "In the generator: "
    with plugins.without_bytecode():
        try:
            data, culprit = replicate.generate(task), ""
            path = stored and estimates.find(job.results, stored)
            same_data = stored and stored[0].record.get("data_digest") == data.digest
            if stored and path and same_data and (kept := estimates.load(path)):
                with suppress(estimates.DrawsNotKept):
                    yield from _measure(task, stored, kept, data)
                    return
            made, fresh = replicate.fit(task, data)
            if job.keep != "nothing":
                estimates.keep(job.results, made, fresh, draws=job.keep == "draws")
        except Exception as error:
            message = culprit + _describe(error)
            if stored:
                _blame(stored, wanted, f"The fit could not be made again: {message}")
            yield stored or replicate.failure(task, "error", message)
            return
        for outcome, earlier in zip(made, stored or [], strict=False):
            measures = earlier.measures.items()
            outcome.measures.update({m: v for m, v in measures if m not in wanted or FAILURE in v})
        yield made
        yield from _measure(task, made, fresh, data)


def _measure(
    task: Task, stored: Stored, own: list[Estimate], data: replicate.Data
) -> Iterator[Stored]:
    for metric in task.metrics:
        for outcome, estimate in zip(stored, own, strict=True):
            if lacking([outcome], [metric_id(metric)]):
                try:
                    values = replicate.measure(task, metric, estimate, data)
                except Exception as error:
                    values = {FAILURE: _describe(error)}
                outcome.measures[metric_id(metric)] = values
        yield stored


def _blame(stored: Stored, metrics: list[str], message: str) -> None:
    for outcome in stored:
        outcome.measures.update({m: {FAILURE: message} for m in lacking([outcome], metrics)})


def _describe(error: Exception) -> str:
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
        raise error  # a full disk says nothing about the method
    traceback.print_exception(error)
    return " ".join(f"{type(error).__name__}: {error}".split())[:500]
