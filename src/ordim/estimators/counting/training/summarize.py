"""Reduce a folder of keyed questionnaires to the figures that are shipped. No answer stays."""

import csv
import json
from pathlib import Path

import numpy as np
import pandas as pd

from ordim.estimators.counting.evidence.correlations import Correlations, standardized
from ordim.estimators.mcmc.margins import marginal_thresholds
from ordim.estimators.mcmc.spectrum import Spectrum
from ordim.model.lifelike.instruments import FILE, FORMAT
from ordim.model.polychoric import polychoric
from ordim.model.responses import MISSING, Responses


def summarize(folder: Path, file: Path = FILE) -> None:
    """`folder` has index.csv, and for each of its rows NAME.csv.gz and NAME.key.csv."""
    arrays, records = {}, []
    with (folder / "index.csv").open(encoding="utf-8") as index:
        for row in csv.DictReader(index):
            name = row["name"]
            responses, scales = read_keyed(folder, name)
            arrays[f"{name}.correlations"] = np.tril(_population(responses), -1).astype(np.float16)
            arrays[f"{name}.thresholds"] = marginal_thresholds(responses).astype(np.float32)
            arrays[f"{name}.scales"] = scales.astype(np.int8)
            accepted = [int(count) for count in row["accepted"].split(";")]
            record = {key: row[key] for key in ("name", "credit", "sample", "kind")}
            records.append(record | {"accepted": accepted, "n": len(responses)})
    arrays["header"] = np.array(json.dumps({"format": FORMAT, "instruments": records}).encode())
    np.savez_compressed(file, allow_pickle=False, **arrays)


def read_keyed(folder: Path, name: str) -> tuple[Responses, np.ndarray]:
    """The answers, and each item's scale as a number."""
    key = pd.read_csv(folder / f"{name}.key.csv", dtype=str)
    table = pd.read_csv(folder / f"{name}.csv.gz")[key["item"]]
    codes = (table.rank(method="dense") - 1).fillna(MISSING).to_numpy(int)
    return Responses.from_codes(codes, table.nunique().tolist()), pd.factorize(key["scale"])[0]


def _population(responses: Responses) -> np.ndarray:
    """Polychoric correlations, shrunk toward their factors so that noise is not made structure."""
    spectrum, observed = Spectrum(responses), polychoric(responses)
    (n, q), scale = responses.shape, spectrum.attenuation
    # On the normal scores' scale every correlation has about the same error.
    scaled = observed * np.outer(scale, scale) + np.diag(1 - scale**2)
    data = Correlations(n, scaled, scale, np.zeros(q))
    left = (scaled - data.common) * (1 - np.eye(q))
    noise = np.mean(data.uniqueness) ** 2 * (q - data.above_noise) ** 2 / n
    kept = np.clip(1 - noise / np.sum(left**2), 0.3, 1)
    shrunk = (data.common + kept * left) / np.outer(scale, scale)
    np.fill_diagonal(shrunk, 1)
    values, vectors = np.linalg.eigh(shrunk)
    return standardized((vectors * np.maximum(values, 0.03)) @ vectors.T)
