"""Runs work in a process of its own, which leaves no process behind however it ends."""

import ctypes
import faulthandler
import math
import multiprocessing
import os
import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from functools import partial
from multiprocessing.connection import Connection
from typing import Any, NamedTuple

import psutil

_PR_SET_CHILD_SUBREAPER = 36
_GRACE_SECONDS = 10


class Died(Exception):
    """The process ended before its work did."""


class TimedOut(Died):
    pass


class Order(NamedTuple):
    work: Callable[[], Iterator[Any]]
    time_limit: float | None  # for each step of the work
    prepare: Callable[[], Any]  # does in a spawned process what a forked one inherits
    trusted: bool  # it leaves no state behind, so the next such work may use its process


def forks() -> bool:
    """Windows cannot fork, and the system libraries of macOS do not survive it."""
    return sys.platform == "linux" and os.environ.get("ORDIM_START_METHOD") != "spawn"


class Isolation(ExitStack):
    """A spawned process takes seconds to start, so one is kept for trusted work until the exit."""

    _idle: "_Worker | None" = None

    def run(self, order: Order) -> Iterator[Any]:
        """What the work yields or raises."""
        shared = order.trusted and not forks()
        worker = self._idle if shared and self._idle else _Worker()
        if shared:
            self.pop_all()
            self._idle = None
        with ExitStack() as ending:
            ending.callback(worker.end)
            yield from worker.run(order)
            if shared:
                self._idle = worker
                self.push(ending.pop_all())
            else:
                worker.connection.close()
                worker.process.join(1)  # to let it flush what it printed


class _Worker:
    def __init__(self) -> None:
        if sys.platform == "linux":  # so that orphans come to this process, where they can be found
            ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
        context: Any = multiprocessing.get_context("fork" if forks() else "spawn")
        self.connection, theirs = context.Pipe()
        inherited = self.connection if forks() else None
        self.process = context.Process(target=_serve, args=(theirs, inherited))
        self.process.start()
        theirs.close()
        self.others = {one for one in psutil.Process().children() if one.pid != self.process.pid}

    def run(self, order: Order) -> Iterator[Any]:
        with suppress(OSError):  # a dead process is noticed below
            self.connection.send(order)
        _receive(self.connection, self.process, None)  # the clock starts once it is prepared
        waiting = partial(_receive, self.connection, self.process, order.time_limit)
        while not isinstance(message := waiting(), Exception):
            yield message
        if not isinstance(message, StopIteration):
            raise message

    def end(self) -> None:
        self.connection.close()
        _end(self.process, self.others)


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


def _serve(connection: Connection, inherited: Connection | None) -> None:
    if inherited:
        inherited.close()
    with suppress(EOFError):
        while order := connection.recv():
            if not inherited:
                order.prepare()
            connection.send(None)
            _follow(order, connection)


def _follow(order: Order, connection: Connection) -> None:
    steps = order.work()
    while True:
        if order.time_limit:  # should the parent be killed, this ends even compiled code
            seconds = order.time_limit + _GRACE_SECONDS
            faulthandler.dump_traceback_later(seconds, file=2, exit=True)
        try:
            connection.send(next(steps))
        except (StopIteration, OSError) as end:
            faulthandler.cancel_dump_traceback_later()
            connection.send(end)
            return
