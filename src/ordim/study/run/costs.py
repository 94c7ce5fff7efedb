"""Rough CPU time and memory of a fit, for sizing jobs. No result depends on them."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

from ordim.methods import METHODS
from ordim.study.results.rows import Row
from ordim.study.spec.task import Task

PROCESS_MB = 600  # Python and the libraries, in a job and in its child
UNKNOWN_MB = 4000  # for a plug-in that has neither been measured nor been given `resources`
OVERHEAD_SECONDS = 0.03
_BYTES_AN_ANSWER = 100
_MEMORY_MARGIN = 1.3
_PLUGIN_SECONDS_AN_ANSWER = 5e-5  # only a scale, which the first fit that is timed corrects
_TYPICAL = {"random_cell": (450, 30), "draw_sample": (3000, 300), "draw_form": (1200, 25)}


class Costs:
    """A method's record or `resources`, corrected by what its finished fits took."""

    def __init__(self, finished: Iterable[tuple[Task, Row]], stated: Mapping[str, Any]) -> None:
        self._stated = stated  # `resources`, by estimator
        self._times: dict[str, list[float]] = defaultdict(lambda: [0.0, 0.0])
        self._peaks: dict[str, dict[int, float]] = defaultdict(dict)
        self._tried: set[str] = set()
        for task, record in finished:
            self._tried.add(task.estimator)
            if taken := record.get("fit_cpu_seconds") or record.get("time_limit"):
                for kind in (task.estimator, _kind(task)):
                    self._times[kind][0] += float(taken) + OVERHEAD_SECONDS
                    self._times[kind][1] += self._expected(task)
            if peak := float(record.get("peak_mb", 0)):
                peaks = self._peaks[task.estimator]
                peaks[_answers(task)] = max(peaks.get(_answers(task), 0), peak)

    def is_known(self, task: Task) -> bool:
        name = task.estimator
        return name in METHODS or name in self._tried or "seconds" in self._stated.get(name, {})

    def seconds(self, task: Task) -> float:
        taken, expected = self._times.get(_kind(task)) or self._times.get(task.estimator) or (1, 1)
        return self._expected(task) * taken / expected

    def megabytes(self, task: Task) -> int:
        size, peaks = _answers(task), self._peaks.get(task.estimator, {})
        usual = PROCESS_MB + _BYTES_AN_ANSWER * size * threads(task) // 10**6
        if stated := self._stated.get(task.estimator, {}).get("mem_mb"):
            usual = stated
        elif not peaks and task.estimator not in METHODS:
            usual = max(usual, UNKNOWN_MB)
        if not peaks:
            return usual
        # The next larger data that were measured, or else the largest, scaled up.
        like = min((other for other in peaks if other >= size), default=max(peaks))
        return max(usual, round(_MEMORY_MARGIN * peaks[like] * max(size / like, 1)))

    def _expected(self, task: Task) -> float:
        if not (method := METHODS.get(task.estimator)):
            stated = self._stated.get(task.estimator, {}).get("seconds")
            return stated or OVERHEAD_SECONDS + _PLUGIN_SECONDS_AN_ANSWER * _answers(task)
        sweeps = (task.settings.get("iterations") or method.sweeps) * task.settings.get("chains", 1)
        return OVERHEAD_SECONDS + 1e-9 * method.nanoseconds * sweeps * _answers(task)


def threads(task: Task) -> int:
    wanted = task.settings.get("threads")
    return wanted if isinstance(wanted, int) and wanted > 1 else 1


def _kind(task: Task) -> str:
    return repr([task.estimator, task.settings, task.generator, task.cell])


def _answers(task: Task) -> int:
    n, q = _TYPICAL.get(task.generator, (500, 40))
    sizes = {name: size for name, size in task.cell.items() if isinstance(size, int) and size > 0}
    return sizes.get("n", sizes.get("respondents", n)) * sizes.get("q", q)
