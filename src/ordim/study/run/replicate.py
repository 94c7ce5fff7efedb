"""From a task to its outcomes: generate, fit, measure."""

import copy
import hashlib
import math
import os
import platform
import random
import sys
import time
import warnings
from collections.abc import Mapping
from functools import cache
from importlib.metadata import version
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import psutil

from ordim import __version__
from ordim.model.arguments import require_count
from ordim.model.confirmatory.generation import true_model
from ordim.model.estimate import Estimate
from ordim.model.likelihood import link_scale
from ordim.model.responses import Responses
from ordim.study.measures.intervals import with_intervals
from ordim.study.results.rows import Outcome, Row, Stored, compact, to_row
from ordim.study.spec import plugins
from ordim.study.spec.task import QUESTIONNAIRE, TRUTH, Task, metric_id

_ABOUT_CODE = (DeprecationWarning, FutureWarning, ImportWarning, ResourceWarning)  # not the fit


class Data(NamedTuple):
    responses: Responses
    dataset: Any  # which holds their truth, if they have one

    @property
    def digest(self) -> str:
        return hashlib.sha256(self.responses.codes.tobytes()).hexdigest()[:12]


def fit_rows(task: Task) -> list[Row]:
    """The whole of a task in this process, with nothing stored. Errors pass through."""
    data = generate(task)
    stored, estimates = fit(task, data)
    for outcome, estimate in zip(stored, estimates, strict=True):
        for metric in task.metrics if outcome.ok else ():
            outcome.measures[metric_id(metric)] = measure(task, metric, estimate, data)
    return [to_row(outcome, list(map(metric_id, task.metrics))) for outcome in stored]


def generate(task: Task) -> Data:
    _seed_globals(task.data_seed)
    if task.generator == QUESTIONNAIRE:
        return Data(plugins.load(QUESTIONNAIRE)(task.source, task.data_seed), None)
    dataset = plugins.load(task.generator)(seed=task.data_seed, **task.cell, **task.source or {})
    if not isinstance(getattr(dataset, "responses", None), Responses):
        raise TypeError("a generator returns a Dataset, whose `responses` are Responses")
    return Data(dataset.responses, dataset)


def fit(task: Task, data: Data) -> tuple[Stored, list[Estimate]]:
    """One outcome and estimate, or one of each for every rule of an estimator that has several."""
    settings = dict(task.settings)
    if settings.get("n_dimensions") == TRUTH:
        settings["n_dimensions"] = data.dataset.n_dimensions
    if settings.get("model") == TRUTH:
        settings["model"] = true_model(data.dataset)
    estimator, responses = plugins.load(task.estimator), copy.deepcopy(data.responses)
    _seed_globals(task.fit_seed)
    with warnings.catch_warnings(record=True) as raised:
        start = _cpu_seconds()
        result = estimator(responses, seed=task.fit_seed, **settings)
        seconds = _cpu_seconds() - start
    said = [one.message for one in raised if not issubclass(one.category, _ABOUT_CODE)]
    stored, estimates = [], []
    for rule, estimate in (
        result if isinstance(result, Mapping) and result else {"": result}
    ).items():
        if not isinstance(estimate, Estimate):
            raise TypeError(f"an estimator returns an Estimate, not {type(estimate).__name__}")
        record = {
            "rule": rule,
            **_status(estimate, data.responses),
            "cpu_seconds": round(estimate.cpu_seconds or seconds, 4),
            "fit_cpu_seconds": round(seconds, 4),
            "n_respondents": data.responses.n_respondents,
            "n_items": data.responses.n_items,
            "data_digest": data.digest,
            "peak_mb": _peak_mb(),
            **_remarks(estimate, said),
        }
        stored.append(_outcome(task, record))
        estimates.append(with_intervals(estimate))
    return stored, estimates


def measure(task: Task, metric: str, estimate: Estimate, data: Data) -> Row:
    truth = (data.responses, task.source) if task.generator == QUESTIONNAIRE else (data.dataset,)
    if not plugins.is_plugin(metric):
        values = plugins.load(metric)(estimate, *truth)
        return {name: _text(value) for name, value in values.items()}
    _seed_globals(task.fit_seed)
    values = plugins.load(metric)(*copy.deepcopy((estimate, *truth)))  # it may write to them
    if not isinstance(values, Mapping):
        values = {plugins.short_name(metric): values}
    return {str(name): _text(None if v is None else float(v)) for name, v in values.items()}


def failure(task: Task, status: str, error: str, time_limit: float | None = None) -> Stored:
    return [_outcome(task, {"status": status, "error": error, "time_limit": time_limit})]


def _seed_globals(seed: int) -> None:
    """Or else code that ignores its seed would draw the same numbers in every forked process."""
    np.random.seed(seed)  # noqa: NPY002
    random.seed(seed)


def _status(estimate: Estimate, responses: Responses) -> dict[str, str]:
    """An estimate of the wrong form is the method's failure, so no metric is blamed for it."""
    link_scale(estimate.link)
    (n, q), cuts = responses.shape, int(responses.n_categories.max()) - 1
    parts: dict[str, Any] = {"n_dimensions": estimate.n_dimensions}
    for name, wanted in {"loadings": (q,), "scores": (n,), "thresholds": (q, cuts)}.items():
        if (part := getattr(estimate, name)) is not None:
            parts[name] = np.asarray(part, dtype=float)
            if np.ndim(part) != 2 or np.shape(part)[: len(wanted)] != wanted:
                shape = " × ".join(map(str, (*wanted, "k")[:2]))
                raise ValueError(f"the estimate's {name} must be {shape}, not {np.shape(part)}")
    if "thresholds" in parts:
        used = np.arange(cuts) < responses.n_categories[:, None] - 1
        parts["thresholds"] = parts["thresholds"][used]
    if (probabilities := estimate.dimension_probabilities) is not None:
        parts["dimension_probabilities"] = probabilities
    for name, part in parts.items():
        if not np.isfinite(part).all():
            return {"status": "not_finite", "error": f"NaN or infinity in the estimate's {name}."}
    require_count("the estimate's n_dimensions", estimate.n_dimensions, least=0)
    if probabilities is not None and len(probabilities) <= estimate.n_dimensions:
        raise ValueError("dimension_probabilities must run from 0 to at least n_dimensions")
    return {"status": "ok"}


def _remarks(estimate: Estimate, raised: list[Any]) -> dict[str, Any]:
    own = [estimate.warnings] if isinstance(estimate.warnings, str) else estimate.warnings or ()
    said = list(dict.fromkeys(" ".join(str(one).split()) for one in (*own, *raised)))
    diagnostics = {
        str(name): float(f"{value:.6g}") if isinstance(value, Real | np.bool_) else value
        for name, value in (estimate.diagnostics or {}).items()
    }
    return {
        "converged": estimate.converged,
        "warned": bool(said),
        "warnings": compact(said) if said else "",
        "diagnostics": compact(diagnostics) if diagnostics else "",
    }


def _outcome(task: Task, record: dict[str, Any]) -> Outcome:
    seeds = {"key": task.fit_id, "data_seed": task.data_seed, "fit_seed": task.fit_seed}
    row = {name: _text(value) for name, value in {**seeds, **record, **environment()}.items()}
    return Outcome({name: text for name, text in row.items() if text}, {})


def _text(value: Any) -> str:
    if isinstance(value, str):
        return value
    return "" if value is None or math.isnan(value) else f"{float(value):.10g}"


@cache
def environment() -> dict[str, str]:
    """The processor and the versions, on which a row's numbers can depend."""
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


def _peak_mb() -> int:
    """This process's, plus that of the largest program that it has run."""
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset // 10**6
    import resource

    whose = (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    unit = 1 if sys.platform == "darwin" else 1024
    return sum(resource.getrusage(who).ru_maxrss for who in whose) * unit // 10**6
