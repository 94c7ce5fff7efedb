"""`ordim.fit`: one questionnaire, one method."""

import secrets
from typing import Any

import numpy as np

from ordim.io.reading import read_responses
from ordim.methods import estimator
from ordim.model.arguments import require_seed
from ordim.model.responses import Responses
from ordim.posterior.fit import Fit

METHODS = ("calibrated", "coss", "fast", "gibbs", "mhrm")
# These change how a fit is run or watched, and not its result.
RUNNING = ("threads", "progress", "observer")


def fit(
    responses: Any,
    *,
    method: str | None = None,
    n_dimensions: int | None = None,
    seed: int | None = None,
    **settings: Any,
) -> Fit:
    """Find how many traits the answers measure, with loadings, thresholds and scores."""
    require_seed(seed)
    if method is None:
        method = "calibrated" if n_dimensions is None else "fast"
    if n_dimensions is not None:
        settings["n_dimensions"] = n_dimensions
    if not isinstance(responses, Responses):
        responses = read_responses(responses)
    settings["seed"] = secrets.randbits(32) if seed is None else seed
    estimate = estimator(method)(responses, **settings)
    recorded = {name: _plain(value) for name, value in settings.items() if name not in RUNNING}
    return Fit(estimate=estimate, responses=responses, method=method, settings=recorded)


def _plain(value: Any) -> Any:
    """A setting as JSON holds it."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return [_plain(part) for part in value] if isinstance(value, list | tuple) else value
