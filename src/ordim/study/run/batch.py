"""Runs tasks one after another, each in a process of its own, and saves each as it ends."""

import errno
import multiprocessing
import signal
import traceback
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import replace
from importlib import import_module
from multiprocessing.connection import Connection
from typing import Any

from threadpoolctl import threadpool_limits

from ordim.study.results.store import Row, Store
from ordim.study.run.replicate import environment, failure_row, fit_rows
from ordim.study.spec import plugins
from ordim.study.spec.task import Task, digest

_TINY_CELL = {"n": 100, "q": 8, "k0": 2}
SHORT_RUN = {
    "n_dimensions": 2,
    "iterations": 60,
    "burn_in": 20,
    "thin": 1,
    "averaged": 20,
    "max_iterations": 60,
    "candidates": [1, 2],
    "fold_iterations": 30,
}
_CODE_PATHS = ("link", "correlations")  # the settings that decide which kernels run


def run_batch(tasks: Sequence[Task], store: Store, time_limit: float | None) -> None:
    pending = [task for task in tasks if store.get(task.key, time_limit) is None]
    warm_up(pending)
    with one_thread():
        for number, task in enumerate(pending, start=1):
            rows = run_isolated(task, time_limit)
            store.put(task.key, rows)
            outcome = rows[0].get("error") or f"{rows[0]['fit_cpu_seconds']} s"
            print(f"{number}/{len(pending)} {task.estimator} {task.key}: {outcome}", flush=True)


def one_thread() -> AbstractContextManager[Any]:
    """Linear algebra on one thread, so that no result depends on the number of cores."""
    return threadpool_limits(1)


def rehearsals(tasks: Iterable[Task]) -> list[Task]:
    """A tiny fit for each of our estimators among the tasks."""
    tiny = {}
    for task in tasks:
        if not plugins.is_plugin(task.estimator):
            known = plugins.defaults(task.estimator)
            settings = {name: value for name, value in SHORT_RUN.items() if name in known}
            settings |= {name: task.settings[name] for name in _CODE_PATHS if name in task.settings}
            tiny[digest([task.estimator, settings])] = replace(
                task, generator="simulate", cell=_TINY_CELL, settings=settings, metrics=["measure"]
            )
    return list(tiny.values())


def warm_up(tasks: Iterable[Task]) -> None:
    """Import, compile and load what the tasks need, so that no fit's time includes it."""
    import_module("pandas")  # or else every fit that uses it imports it again
    environment()
    for task in rehearsals(tasks):
        with suppress(Exception):  # the real fits will record whatever is wrong
            fit_rows(task)


def run_isolated(task: Task, time_limit: float | None) -> list[Row]:
    """The task's rows, whatever becomes of the process that makes them."""
    outcome = _attempt(task, time_limit)
    # A process can be killed for reasons that are not its own, so the same task gets another.
    if isinstance(outcome, int) and outcome != -signal.SIGALRM:
        outcome = _attempt(task, time_limit)
    if isinstance(outcome, list):
        return outcome
    if outcome == -signal.SIGALRM:
        error = f"The fit passed its time limit of {time_limit:g} s."
        return [failure_row(task, "timeout", error, time_limit)]
    cause = signal.strsignal(-outcome) if outcome < 0 else f"exit code {outcome}"
    return [failure_row(task, "crash", f"The fit's process died: {cause}.")]


def _attempt(task: Task, time_limit: float | None) -> list[Row] | int:
    """The rows that the process sent, or else its exit code."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_work, args=(task, time_limit, sender, receiver))
    process.start()
    sender.close()
    try:
        # The pipe does not close with the process if that has left children of its own.
        while process.is_alive() and not receiver.poll(1):
            pass
        outcome = None
        with suppress(EOFError, OSError):
            outcome = receiver.recv() if receiver.poll() else None
    finally:
        receiver.close()
        process.join(1)  # to let it flush what it printed
        process.kill()
    if isinstance(outcome, OSError):
        raise outcome
    process.join()
    return outcome or process.exitcode or 0


def _work(task: Task, time_limit: float | None, sender: Connection, receiver: Connection) -> None:
    receiver.close()
    # An alarm with no handler ends the process, even inside compiled code.
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    signal.setitimer(signal.ITIMER_REAL, time_limit or 0)
    outcome: list[Row] | OSError
    try:
        outcome = fit_rows(task)
    except Exception as error:
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
            outcome = error  # a full disk says nothing about the method
        else:
            traceback.print_exc()
            outcome = [failure_row(task, "error", f"{type(error).__name__}: {error}")]
    signal.setitimer(signal.ITIMER_REAL, 0)
    sender.send(outcome)
