"""Each item parameter's bias and empirical standard error (Morris, White and Crowther, 2019)."""

import json
import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

COLUMNS = ["parameter", "item", "index", "truth", "mean", "bias", "bias_mcse"]
COLUMNS += ["empirical_se", "empirical_se_mcse", "rmse", "replicates"]


def summarise_parameters(texts: Iterable[str]) -> Iterator[list[Any]]:
    """A line for each parameter, from the `parameters` column of one method in one cell."""
    replicates = [json.loads(text) for text in texts if text.startswith("{")]
    for kind in ("loading", "threshold"):
        pairs: dict[tuple[int, int], list[np.ndarray]] = {}
        for replicate in replicates:
            both = np.array(replicate.get(kind, [[], []]), dtype=float)
            for j, index in np.argwhere(~np.isnan(both[1])).tolist():
                pairs.setdefault((j + 1, index + 1), []).append(both[:, j, index])
        for place, listed in pairs.items():
            estimates, truths = np.transpose(listed)
            errors, count = estimates - truths, len(listed)
            spread = errors.std(ddof=1) if count > 1 else math.nan
            bias = [errors.mean(), spread / math.sqrt(count)]
            empirical = [spread, spread / math.sqrt(2 * max(count - 1, 1))]
            rmse = math.sqrt(np.mean(errors**2))
            yield [kind, *place, truths.mean(), estimates.mean(), *bias, *empirical, rmse, count]
