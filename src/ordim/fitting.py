"""`ordim.fit`: one questionnaire, one method."""

import inspect
import secrets
import warnings
from dataclasses import replace
from difflib import get_close_matches
from typing import Any

import numpy as np

from ordim import methods
from ordim.io.checks import data_warnings, slow_items
from ordim.io.options import option
from ordim.io.reading import read_responses
from ordim.methods import ESTIMATORS, estimator
from ordim.model.arguments import require_count, require_seed
from ordim.model.responses import Responses
from ordim.model.simulation import Dataset
from ordim.posterior.fit import Fit

METHODS = tuple(name for name, method in methods.METHODS.items() if method.fits)
# These never change a result, so they are not recorded, and a method may do without them.
_RUNNING = ("threads", "progress")
_READING = ("items", "missing", "categories", "sheet")


class FitWarning(UserWarning):
    """One of `Fit.warnings`."""


def fit(
    responses: Any,
    *,
    method: str | None = None,
    n_dimensions: int | None = None,
    seed: int | None = None,
    **settings: Any,
) -> Fit:
    """Find how many traits the answers measure, with loadings, thresholds and scores.

    responses: `Responses`, or anything that `read_responses` takes.
    method: "calibrated" or "coss" choose the number of dimensions; "fast", "gibbs" and "mhrm" fit
        `n_dimensions`. By default "calibrated", or "fast" if `n_dimensions` is given.
    seed: drawn at random if None, and recorded in `Fit.settings`.
    settings: the method's own, such as `iterations` (burn-in included), `chains` and `threads`.
    """
    require_seed(seed)
    require_count("threads", settings.get("threads", 1))
    if method is None:
        method = "calibrated" if n_dimensions is None else "fast"
    if n_dimensions is not None:
        settings["n_dimensions"] = n_dimensions
    settings["seed"] = secrets.randbits(32) if seed is None else seed
    settings = _accepted(method, settings)

    if isinstance(responses, Dataset):
        responses = responses.responses
    if not isinstance(responses, Responses):
        responses = read_responses(responses)
    cautions = dict.fromkeys([*responses.warnings, *data_warnings(responses)])
    responses = replace(responses, warnings=tuple(cautions))

    estimate = estimator(method)(responses, **settings)
    if estimate.converged is False and estimate.draws:
        estimate = replace(estimate, warnings=(*estimate.warnings, *slow_items(responses)))
    recorded = {
        name: _plain(value)
        for name, value in settings.items()
        if name not in _RUNNING and not callable(value)
    }
    result = Fit(estimate=estimate, responses=responses, method=method, settings=recorded)
    for warning in result.warnings:
        warnings.warn(warning, FitWarning, stacklevel=2)
    return result


def _accepted(method: str, settings: dict[str, Any]) -> dict[str, Any]:
    """The settings to pass on, once each is known to be the method's own."""
    if method not in METHODS:
        problem = f"Unknown method {method!r}."
        if method in tuple(ESTIMATORS):
            problem = (
                f"{method!r} only chooses a number of dimensions, and fits nothing. Compare it in "
                f"a study, or call ordim.methods.estimator({method!r}) in Python."
            )
        raise ValueError(f"{problem} {option('method')} is one of {', '.join(METHODS)}.")
    own = _settings_of(method)
    for name in settings:
        if name not in own and name not in _RUNNING:
            raise ValueError(_misplaced(name, method))
    if "n_dimensions" in own and "n_dimensions" not in settings:
        raise ValueError(
            f"The method {method!r} fits a given number of dimensions. Add, say, "
            f"{option('n_dimensions', 3)}, or leave out {option('method')} to have it chosen."
        )
    return {name: value for name, value in settings.items() if name in own}


def _settings_of(method: str) -> list[str]:
    return list(inspect.signature(estimator(method)).parameters)[1:]


def _misplaced(name: str, method: str) -> str:
    if name in _READING:
        return f"{option(name)} belongs to ordim.read_responses. Call that, and fit its result."
    if takers := [other for other in METHODS if name in _settings_of(other)]:
        return (
            f"{option(name)} does not apply to the method {method!r}. Leave it out, "
            f"or use {' or '.join(option('method', other) for other in takers)}."
        )
    known = list(dict.fromkeys([*_settings_of(method), "n_dimensions"]))
    if close := get_close_matches(name, known, n=1):
        return f"Unknown setting {name!r}. Did you mean {close[0]!r}?"
    return f"Unknown setting {name!r}. The method {method!r} takes {', '.join(known)}."


def _plain(value: Any) -> Any:
    """A setting as JSON holds it."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return [_plain(part) for part in value] if isinstance(value, list | tuple) else value
