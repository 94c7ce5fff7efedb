"""Rough CPU time and memory of a fit, for sizing jobs. No result depends on them."""

from ordim.study.spec import plugins
from ordim.study.spec.task import Task

PROCESS_MB = 600  # Python and the libraries, in a job and in its child
_BYTES_AN_ANSWER = 100
OVERHEAD_SECONDS = 0.03

# Nanoseconds an answer a sweep, and the sweeps of a fit whose settings don't fix them.
_RATES = {
    "coss": (2.5, 20_000),
    "gibbs": (2.5, 20_000),
    "fast": (5, 2_000),
    "calibrated": (5, 3_000),
    "mhrm": (10, 1_000),
    "criteria": (100, 2_300),
    "parallel_analysis": (60, 100),
    "map": (100, 1),
    "ekc": (100, 1),
}
_PLUGIN_SECONDS = 1.0
_TYPICAL = {"random_cell": (450, 30), "draw_sample": (3000, 300)}


def seconds(task: Task) -> float:
    if plugins.is_plugin(task.estimator):
        return _PLUGIN_SECONDS
    rate, sweeps = _RATES[task.estimator]
    sweeps = (task.settings.get("iterations") or sweeps) * task.settings.get("chains", 1)
    return OVERHEAD_SECONDS + 1e-9 * rate * sweeps * _answers(task)


def megabytes(task: Task) -> int:
    return PROCESS_MB + _BYTES_AN_ANSWER * _answers(task) * threads(task) // 10**6


def threads(task: Task) -> int:
    wanted = task.settings.get("threads")
    return wanted if isinstance(wanted, int) and wanted > 1 else 1


def _answers(task: Task) -> int:
    n, q = _TYPICAL.get(task.generator, (500, 40))
    sizes = {name: size for name, size in task.cell.items() if isinstance(size, int)}
    return sizes.get("n", sizes.get("respondents", n)) * sizes.get("q", q)
