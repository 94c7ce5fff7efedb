"""Folders of results with invented rows, so that rendering is tested without a fit."""

import json
from itertools import product

import numpy as np
import pandas as pd

from ordim.model.estimate import Estimate
from ordim.model.responses import Responses
from ordim.report.studies.render import exhibits_of
from ordim.report.studies.results import load_studies
from ordim.study.files import write_json
from ordim.study.measures.paper import ERRORS
from ordim.study.measures.questionnaire import describe_run
from ordim.study.results.summaries import summarise

FAILED = {"status": "error", "error": "ValueError: <script>alert(1)</script> 100% & $x_1"}
ORACLE = {"estimator": "gibbs", "n_dimensions": "truth", "threshold_bounds": "truth"}


def plausible(method, cell, replicate):
    rng = np.random.default_rng(list(json.dumps([method, cell, replicate]).encode()))
    truth = int(rng.integers(1, 7) if cell.get("scenario") == "random" else cell.get("k0", 3))
    chosen = max(truth + rng.choice([-1, 0, 2], p=[0.15, 0.75, 0.1]), 0)
    errors = dict(zip(ERRORS, rng.normal([0.1, 0.1, 0.6, 0, 0, 0], 0.01), strict=True))
    return {"k_true": truth, "k_hat": chosen, "confidence": rng.uniform(0.4, 1), **errors}


def add_study(folder, name, kind, grid, methods, measure=plausible, replicates=4, **spec):
    """`methods` maps labels to settings. `measure(method, cell, replicate)` fills each row.

    Where it returns None, the cell has no such replicate.
    """
    rows = []
    for values, replicate, method in product(
        product(*grid.values()), range(1, replicates + 1), methods
    ):
        cell = dict(zip(grid, values, strict=True))
        if (measured := measure(method, cell, replicate)) is None:
            continue
        rows.append(
            {"method": method, **cell, "replicate": replicate}
            | {"key": f"{name}{len(rows)}", "status": "ok", "error": None, "converged": None}
            | {"cpu_seconds": 3.6, "fit_cpu_seconds": 3.6, "cpu": "a CPU", "versions": "ordim 0"}
            | {"n_respondents": 100, "n_items": 10, **measured}
        )
    (folder / name).mkdir(parents=True, exist_ok=True)
    table, path = pd.DataFrame(rows), folder / name / "replicates.csv"
    table.drop(columns=["warnings", "metric_errors"], errors="ignore").to_csv(path, index=False)
    summarise(folder / name)
    table.to_csv(path, index=False)
    rules = {method: [method] for method in methods}
    write_json(folder / name / "study.json", {"axes": [*grid], "methods": methods, "rules": rules})
    path = folder / "config.json"
    studies = json.loads(path.read_text())["studies"] if path.exists() else {}
    studies[name] = {"kind": kind, "replicates": replicates, **spec}
    write_json(path, {"name": folder.name, "studies": studies})


def amend(path, **keys):
    """Set keys of a config.json or a study.json."""
    write_json(path, json.loads(path.read_text()) | keys)


def shown(folder, form, topic=""):
    (study,) = load_studies(folder)
    return [e for e in exhibits_of(study) if isinstance(e, form) and e.topic == topic]


def rows_of(table):
    return [row for block in table.blocks for row in block.rows]


def questionnaire_run(loadings, spec, seed=0):
    rng = np.random.default_rng(seed)
    q, k = loadings.shape
    trace = np.r_[np.arange(10, k, -1).repeat(20), np.full(2000, k)][None]
    estimate = Estimate(k, loadings=loadings, scores=rng.normal(size=(500, k)), trace=trace)
    return describe_run(estimate, Responses.from_codes(rng.integers(5, size=(50, q)), 5), spec)
