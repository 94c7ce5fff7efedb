"""From a task to its rows: generate, fit, measure."""

import math
import os
import platform
import time
from collections.abc import Mapping
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from ordim import __version__
from ordim.model.arguments import require_count
from ordim.model.estimate import Estimate
from ordim.model.responses import Responses
from ordim.study.results.store import RECORD, Row
from ordim.study.spec import plugins
from ordim.study.spec.task import QUESTIONNAIRE, TRUTH, Task

_TAKEN = {*RECORD, "method", "replicate", "acc", "mab", "under", "over"}


def generate(task: Task) -> tuple[Responses, Any]:
    """The answers, and the data set that holds their truth, if they have one."""
    if task.generator == QUESTIONNAIRE:
        return plugins.load(QUESTIONNAIRE)(task.source, task.data_seed), None
    dataset = plugins.load(task.generator)(seed=task.data_seed, **task.cell)
    return dataset.responses, dataset


def fit_rows(task: Task) -> list[Row]:
    """One row, or one for each rule of an estimator that has several. Errors pass through."""
    responses, dataset = generate(task)
    settings = dict(task.settings)
    if settings.get("n_dimensions") == TRUTH:
        settings["n_dimensions"] = dataset.n_dimensions
    estimator = plugins.load(task.estimator)
    start = _cpu_seconds()
    result = estimator(responses, seed=task.fit_seed, **settings)
    seconds = _cpu_seconds() - start
    estimates = result if isinstance(result, Mapping) and result else {"": result}
    rows = []
    for rule, estimate in estimates.items():
        if not isinstance(estimate, Estimate):
            raise TypeError(f"an estimator returns an Estimate, not {type(estimate).__name__}")
        record = {
            "rule": rule,
            "converged": estimate.converged,
            "cpu_seconds": round(estimate.cpu_seconds or seconds, 4),
            "fit_cpu_seconds": round(seconds, 4),
            "n_respondents": responses.n_respondents,
            "n_items": responses.n_items,
        }
        if broken := _not_finite(estimate, responses):
            record |= {
                "status": "not_finite",
                "error": f"NaN or infinity in the estimate's {broken}.",
            }
        else:
            require_count("the estimate's n_dimensions", estimate.n_dimensions, least=0)
            record |= {"status": "ok", **_measures(task, estimate, responses, dataset)}
        rows.append(_row(task, record))
    return rows


def failure_row(task: Task, status: str, error: str, time_limit: float | None = None) -> Row:
    message = " ".join(error.split())[:500]
    return _row(task, {"status": status, "error": message, "time_limit": time_limit})


def _measures(task: Task, estimate: Estimate, responses: Responses, dataset: Any) -> dict[str, Any]:
    measures: dict[str, Any] = {}
    truth = (responses, task.source) if task.generator == QUESTIONNAIRE else (dataset,)
    for name in task.metrics:
        values = plugins.load(name)(estimate, *truth)
        if not isinstance(values, Mapping):
            values = {name.rpartition(":")[2]: values}
        if taken := values.keys() & {*_TAKEN, *measures}:
            raise ValueError(f"{name} gives the metric {min(taken)!r}, and that name is taken")
        if plugins.is_plugin(name):
            values = {key: None if value is None else float(value) for key, value in values.items()}
        measures |= values
    return measures


def _not_finite(estimate: Estimate, responses: Responses) -> str | None:
    parts: dict[str, Any] = {
        "n_dimensions": estimate.n_dimensions,
        "loadings": estimate.loadings,
        "scores": estimate.scores,
        "dimension_probabilities": estimate.dimension_probabilities,
    }
    if estimate.thresholds is not None:
        thresholds = np.asarray(estimate.thresholds)
        used = np.arange(thresholds.shape[1]) < responses.n_categories[:, None] - 1
        parts["thresholds"] = thresholds[used]
    given = {name: part for name, part in parts.items() if part is not None}
    return next((name for name, part in given.items() if not np.isfinite(part).all()), None)


def _row(task: Task, record: dict[str, Any]) -> Row:
    seeds = {"key": task.key, "data_seed": task.data_seed, "fit_seed": task.fit_seed}
    row = {name: _text(value) for name, value in {**seeds, **record, **environment()}.items()}
    return {name: text for name, text in row.items() if text}


def _text(value: Any) -> str:
    if isinstance(value, str):
        return value
    return "" if value is None or math.isnan(value) else f"{float(value):.10g}"


@cache
def environment() -> dict[str, str]:
    """The processor and the versions, on which a row's last digits can depend."""
    from llvmlite.binding import get_host_cpu_name

    listing = Path("/proc/cpuinfo")
    lines = listing.read_text().splitlines() if listing.exists() else []
    models = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    versions = {"ordim": __version__, "python": platform.python_version()}
    versions |= {name: version(name) for name in ("numpy", "scipy", "numba")}
    model = models[0] if models else platform.processor() or platform.machine()
    return {
        # A virtual machine gives one model name to several generations.
        "cpu": f"{model} ({get_host_cpu_name()})",
        "versions": "; ".join(f"{name} {number}" for name, number in versions.items()),
    }


def _cpu_seconds() -> float:
    """This process's, and that of the programs it has run."""
    times = os.times()
    return time.process_time() + times.children_user + times.children_system
