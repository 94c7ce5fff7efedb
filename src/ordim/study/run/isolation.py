"""Runs work in a process of its own, which leaves no process behind however it ends."""

import ctypes
import math
import multiprocessing
import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

import psutil

_PR_SET_CHILD_SUBREAPER = 36
_GRACE_SECONDS = 10


class Died(Exception):
    """The process ended before its work did."""


class TimedOut(Died):
    pass


def isolated(work: Callable[[], Iterator[Any]], time_limit: float | None) -> Iterator[Any]:
    """What `work` yields or raises. The time limit holds for each step."""
    if sys.platform == "linux":  # so that orphans come to this process, where they can be found
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    others = set(psutil.Process().children())
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_serve, args=(work, time_limit, sender, receiver))
    process.start()
    sender.close()
    try:
        while not isinstance(message := _receive(receiver, process, time_limit), Exception):
            yield message
        process.join(1)  # to let it flush what it printed
        if not isinstance(message, StopIteration):
            raise message
    finally:
        receiver.close()
        _end(process, others)


def _receive(receiver: Connection, process: Any, time_limit: float | None) -> Any:
    deadline = time.monotonic() + (time_limit or math.inf)
    # The pipe does not close with the process if that has left children of its own.
    while process.is_alive() and not receiver.poll(min(max(deadline - time.monotonic(), 0), 1)):
        if time.monotonic() >= deadline:
            raise TimedOut(f"passed its time limit of {time_limit:g} s")
    with suppress(EOFError, OSError):
        if receiver.poll():
            return receiver.recv()
    process.join(1)
    code = process.exitcode or 0
    raise Died(f"process died: {signal.strsignal(-code) if code < 0 else f'exit code {code}'}")


def _end(process: Any, others: set[psutil.Process]) -> None:
    """Kill the process and all that it started, until nothing is left to start more."""
    while started := set(psutil.Process().children()) - others:
        doomed = []
        for child in started:
            with suppress(psutil.Error):
                doomed += [child, *child.children(recursive=True)]
        for one in doomed:
            try:
                one.kill()
            except psutil.AccessDenied:
                others.add(one)
            except psutil.NoSuchProcess:
                pass
        process.join()
        others.update(psutil.wait_procs(started - others, _GRACE_SECONDS)[1])


def _serve(
    work: Callable[[], Iterator[Any]],
    time_limit: float | None,
    sender: Connection,
    receiver: Connection,
) -> None:
    receiver.close()
    # Should the parent be killed, an alarm with no handler ends this, even inside compiled code.
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    steps = work()
    while True:
        signal.setitimer(signal.ITIMER_REAL, time_limit + _GRACE_SECONDS if time_limit else 0)
        try:
            sender.send(next(steps))
        except (StopIteration, OSError) as end:
            sender.send(end)
            return
