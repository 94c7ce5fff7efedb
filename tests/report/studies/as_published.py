"""Invented rows whose summaries are the paper's own numbers."""

import numpy as np

from ordim.report.studies.reproduction.matching import GRIDS, published
from ordim.study.measures.paper import ERRORS
from tests.report.studies.invented import ORACLE, add_study, questionnaire_run

COSS = {"estimator": "coss", "threshold_bounds": "truth"}
SPREAD = np.linspace(-0.02, 0.02, 25)


def add_table(folder, name, scale=1.0, missed=0, grid=None):
    """With every error times `scale`, and `missed` more wrong choices in each cell."""
    values = published(name).set_index(["method", "n", "q", "k0", "metric"])["value"].to_dict()

    def measure(method, cell, replicate):
        key = (method, cell["n"], cell["q"], cell["k0"])
        wrong = replicate <= missed + round(25 * (1 - values.get((*key, "acc"), 1)))
        errors = {m: scale * values.get((*key, m), 1) + SPREAD[replicate - 1] for m in ERRORS}
        return {"k_true": cell["k0"], "k_hat": cell["k0"] - wrong, **errors}

    methods = {key[0]: COSS if key[0] == "coss" else ORACLE for key in values}
    grid = dict(zip(["n", "q", "k0"], GRIDS[name], strict=True)) | (grid or {})
    kind = "recovery" if name == "recovery" else "comparison"
    add_study(folder, name, kind, grid, methods, measure, replicates=25)


def add_ipip(folder, dimensions=5, replicates=3, methods=("coss",)):
    table, spec = published("ipip_loadings"), {"key": "ipip300", "recoded": True}
    loadings = (table["domain"].to_numpy()[:, None] == list("NEOAC")) * table[
        ["loading"]
    ].to_numpy()

    def measure(method, cell, replicate):
        return questionnaire_run(loadings[:, :dimensions], spec, replicate)

    methods = {method: {"max_columns": 10} for method in methods}
    add_study(folder, "ipip", "questionnaire", {}, methods, measure, replicates, **spec)
