"""The answers on which R was asked, and R's figures. `python -m` on this module asks again.

bfi was collected by W. Revelle's SAPA project, and hsq and sd3 by the Open-Source Psychometrics
Project. Only figures computed from them are stored here.
"""

import json
import os
import subprocess
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ordim

HERE = Path(__file__).parent
REAL = {"bfi": ("A1:O5", None), "hsq": ("Q1:Q32", [-1]), "sd3": ("M1:P9", [0])}
CASES = ("simulated", *REAL, "bfi_sparse")


def case(name):
    """The answers, and their key."""
    if name == "simulated":
        design = {"loadings": (0.6, 1.3), "correlation": 0.55, "threshold_range": 1.5}
        data = ordim.simulate(600, 16, 4, seed=3, categories=[2, 5, 4], missing=0.15, **design)
        items = data.responses.items
        # The key merges the last two traits, so that its model misfits.
        return data.responses, {item: "abcc"[j // 4] for j, item in enumerate(items)}
    file = name.removesuffix("_sparse")
    if "ORDIM_DATA" not in os.environ:
        pytest.skip("ORDIM_DATA does not name the real questionnaires")
    responses = ordim.read_responses(Path(os.environ["ORDIM_DATA"], f"{file}.csv"), *REAL[file])
    if name != file:
        lost = np.random.default_rng(1).random(responses.shape) < np.linspace(0, 0.5, 25)
        responses = replace(responses, codes=np.where(lost, -1, responses.codes))
    items = responses.items
    return responses, {a: "abcd"[j % 4] if file == "hsq" else a[0] for j, a in enumerate(items)}


def from_r(name):
    return json.loads((HERE / "r.json").read_text())[name]


def ask_r(name):
    responses, key = case(name)
    figures = {}
    with tempfile.TemporaryDirectory() as folder:
        responses.to_frame().to_csv(f"{folder}/answers.csv", index=False)
        pd.Series(key, name="trait").to_csv(f"{folder}/key.csv", index_label="item")
        for package in ("psych", "semTools"):  # each may live in an R of its own
            program = os.environ.get(f"RSCRIPT_{package.upper()}", "Rscript")
            command = [program, HERE / "ask.R", folder, package]
            for line in subprocess.check_output(command, text=True).splitlines():
                label, *values = line.split()
                figures[label] = values[0] if "version" in label else [*map(float, values)]
    print(name, figures, flush=True)
    return figures


if __name__ == "__main__":
    text = json.dumps({name: ask_r(name) for name in CASES})
    (HERE / "r.json").write_text(text.replace('], "', '],\n"').replace('}, "', '},\n\n"') + "\n")
