"""What a run shows while it goes: one line of progress, with Snakemake's detail left to its log."""

import logging
import shutil
import sys
import threading
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from ordim.study.overview import duration
from ordim.study.schedule import JOBS, Schedule

_CLEAR = "\r\x1b[K"
_LINE_SECONDS = 60  # between lines, where they go to a file


class Progress:
    """Reads the lines that each job adds to its .progress file."""

    def __init__(self, schedule: Schedule) -> None:
        self._schedule, self._stop = schedule, threading.Event()
        self._thread = threading.Thread(target=self._watch, daemon=True)
        self._first: tuple[float, float] | None = None  # a time, and the work done by then

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        self._stop.set()
        if self._thread.is_alive():
            self._thread.join()

    def line(self) -> str:
        folder, expected = JOBS / self._schedule.run, self._schedule.expected
        done = _finished(folder)
        failed = sum(status != "ok" for status in done.values())
        counts = f"{len(done):,} of {len(expected):,} fits done, {failed:,} failed"
        if len(done) >= len(expected):
            return f"{counts}; summarising and drawing" if expected else "Summarising and drawing"
        if len(list(folder.glob("kernels.*.json"))) > len(list(folder.glob("*.compiled"))):
            return f"{counts}; compiling the samplers, which takes a minute or two at first"
        return f"{counts}{self._time_left(done, expected)}"

    def _time_left(self, done: Mapping[str, str], expected: Mapping[str, float]) -> str:
        work, now = sum(expected.get(fit_id, 0) for fit_id in done), time.monotonic()
        if not done:
            return ""
        then, before = self._first = self._first or (now, work)
        if work <= before:
            return ""
        left = (sum(expected.values()) - work) * (now - then) / (work - before)
        return f"; about {duration(max(left, 1))} left"

    def _watch(self) -> None:
        live, shown = sys.stderr.isatty(), time.monotonic()
        while not self._stop.wait(0.5 if live else 5):
            line = self.line()
            if live:
                width = shutil.get_terminal_size().columns - 1
                print(_CLEAR + line[:width], end="", file=sys.stderr, flush=True)
            elif time.monotonic() > shown + _LINE_SECONDS:
                shown = time.monotonic()
                print(line, file=sys.stderr, flush=True)
        last = self.line().partition(";")[0] + ".\n" if self._schedule.expected else ""
        print(_CLEAR * live + last, end="", file=sys.stderr, flush=True)


def quieten(workflow: Any) -> None:
    """Keep Snakemake's notes off the terminal in a real run, unless they were asked for."""
    settings = workflow.output_settings

    def shown(record: logging.LogRecord) -> bool:
        running = workflow.executor_plugin is not None and not workflow.dryrun
        if not running or settings.verbose or settings.printshellcmds:
            return True
        wanted = record.levelno > logging.INFO or str(record.msg).startswith("Nothing to be done")
        if wanted and sys.stderr.isatty():
            sys.stderr.write(_CLEAR)
        return wanted

    for handler in workflow.logger_manager.logger.handlers:
        if handler.name == "DefaultStreamHandler":
            handler.addFilter(shown)


def machine_share(workflow: Any, rule: str, usual: Any, total: int) -> Callable[..., int]:
    """A job's memory as a resource of this machine, which Snakemake may cut to the machine's.

    `mem_mb` itself is not limited, since that would cut what a job asks of a cluster too.
    """
    said: set[int] = set()

    def share(wildcards: Any, attempt: int) -> int:
        asked = workflow.get_rule(rule).resources["mem_mb"]
        wanted = usual(wildcards, attempt) if asked.is_evaluable() else asked.value
        if wanted > total and workflow.local_exec and not said:
            said.add(wanted)
            print(
                f"A job asks for {wanted:,} MB, and this machine has {total:,} MB for jobs. Run "
                "here, such jobs go one at a time, and may run out of memory.",
                file=sys.stderr,
            )
        return min(wanted, total)

    return share


def _finished(folder: Path) -> dict[str, str]:
    lines = (line for path in folder.glob("*.progress") for line in path.read_text().splitlines())
    return dict(parts for line in lines if len(parts := line.split()) == 2)
