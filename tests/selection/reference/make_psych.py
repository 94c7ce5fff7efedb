"""Write psych.json: small simulated questionnaires, and what R's psych says of them.

python tests/selection/reference/make_psych.py
"""

import json
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from ordim.model.simulation import simulate

CASES = {
    "five_categories": {"n": 200, "q": 10, "k0": 2, "loadings": (0.8, 1.6)},
    "missing": {"n": 250, "q": 9, "k0": 3, "categories": 4, "missing": 0.2},
    "strong": {"n": 200, "q": 5, "k0": 1, "loadings": (2.5, 5), "categories": 6},
    "binary": {"n": 80, "q": 6, "k0": 1, "loadings": (1.5, 3), "categories": 2, "skew": 1},
}

PSYCH = """
suppressMessages(library(psych))
options(mc.cores = 1)
x <- read.csv(commandArgs(TRUE))
show <- function(values) cat("=", sprintf("%.6f", values), "\\n")
latent <- if (max(x, na.rm = TRUE) == 2) tetrachoric else polychoric
show(suppressMessages(latent(x - 1, smooth = FALSE))$rho)
r <- cor(x, use = "pairwise")
show(r)
show(VSS(r, n = 3, n.obs = nrow(x), rotate = "none", fm = "pc", plot = FALSE)$map)
cat("psych", format(packageVersion("psych")), "\\n")
"""


def main():
    cases = {}
    for name, settings in CASES.items():
        responses = simulate(seed=1, threshold_range=1.5, **settings).responses
        with tempfile.TemporaryDirectory() as folder:
            data, script = Path(folder, "answers.csv"), Path(folder, "psych.R")
            responses.to_frame().to_csv(data, index=False)
            script.write_text(PSYCH)
            lines = subprocess.check_output(["Rscript", script, data], text=True).splitlines()
        rows = [list(map(float, line.split()[1:])) for line in lines if line.startswith("=")]
        cases[name] = {
            "made_with": lines[-1].strip(),
            "n_categories": responses.n_categories.tolist(),
            "answers": ["".join(map(str, item)) for item in np.add(responses.codes.T, 1)],
            **dict(zip(("polychoric", "pearson", "map"), rows, strict=True)),
        }
    lines = [
        f'"{name}": {{\n  '
        + ",\n  ".join(f'"{key}": {json.dumps(value)}' for key, value in case.items())
        + "\n}"
        for name, case in cases.items()
    ]
    Path(__file__).with_name("psych.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main()
