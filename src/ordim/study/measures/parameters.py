"""One replicate's item parameters beside their truth, for a study with `fixed_items`."""

import json

import numpy as np

from ordim.model.estimate import Estimate
from ordim.model.likelihood import link_scale
from ordim.model.rotation import procrustes
from ordim.model.simulation import Dataset


def parameters(estimate: Estimate, dataset: Dataset) -> dict[str, str]:
    """Loadings count only where the dimension is right, after Procrustes rotation to the truth."""
    scale, pairs = link_scale(estimate.link) / link_scale(dataset.link), {}
    if estimate.loadings is not None and np.shape(estimate.loadings) == dataset.loadings.shape:
        loadings = np.asarray(estimate.loadings) / scale
        pairs["loading"] = loadings @ procrustes(loadings, dataset.loadings), dataset.loadings
    if estimate.thresholds is not None:
        pairs["threshold"] = np.asarray(estimate.thresholds) / scale, dataset.thresholds
    rounded = {kind: np.round(np.stack(pair), 5).tolist() for kind, pair in pairs.items()}
    return {"parameters": json.dumps(rounded, separators=(",", ":"))} if pairs else {}
