"""The built-in estimators, by name.

An estimator is a function `f(responses, *, seed, **settings)` that returns an `Estimate`, or a
mapping from labels to estimates where one computation serves several rules. Those that take
`threads` or `progress` give the same result whatever the two are.
"""

from collections.abc import Callable
from importlib import import_module
from typing import Any

ESTIMATORS = {
    "calibrated": "ordim.estimators.counting.calibrated:calibrated",
    "fast": "ordim.estimators.fast:fast",
    "coss": "ordim.estimators.published.coss:coss",
    "gibbs": "ordim.estimators.published.gibbs:gibbs",
    "mhrm": "ordim.estimators.mhrm.estimator:mhrm",
    "criteria": "ordim.selection.criteria:criteria",
    "parallel_analysis": "ordim.selection.eigenvalues:parallel_analysis",
    "map": "ordim.selection.eigenvalues:minimum_average_partial",
    "ekc": "ordim.selection.eigenvalues:empirical_kaiser",
}


def estimator(name: str) -> Callable[..., Any]:
    if name not in ESTIMATORS:
        raise ValueError(f"Unknown method {name!r}. Choose from {', '.join(ESTIMATORS)}.")
    module, function = ESTIMATORS[name].split(":")
    return getattr(import_module(module), function)
