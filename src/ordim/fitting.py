"""`ordim.fit`: one questionnaire, one method."""

import inspect
import os
import re
import secrets
import warnings
from collections.abc import Callable
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import numpy as np

from ordim import methods
from ordim.io.checks import data_warnings
from ordim.io.files.text import decoded
from ordim.io.key import read_scoring_key
from ordim.io.options import listing, option
from ordim.io.reading import read_responses
from ordim.methods import ESTIMATORS, estimator
from ordim.model.arguments import require_count, require_seed
from ordim.model.confirmatory.specification import modelled_items
from ordim.model.confirmatory.syntax import LOADS, from_key, parse
from ordim.model.responses import Responses
from ordim.model.simulation import Dataset
from ordim.posterior.arranging import thin_traits
from ordim.posterior.fit import Fit

METHODS = tuple(name for name, method in methods.METHODS.items() if method.fits)
# These never change a result, so they are not recorded, and a method may do without them.
_RUNNING = ("threads", "progress")
_READING = list(inspect.signature(read_responses).parameters)[1:]


class _Default:
    """Marks a setting that was left out. None cannot, as it is passed on like any value."""

    def __repr__(self) -> str:
        return "<default>"


_DEFAULT: Any = _Default()


class FitWarning(UserWarning):
    """The category under which `fit` issues each of `Fit.warnings`.

    Examples:
        >>> import ordim
        >>> data = ordim.simulate(n=500, q=12, k0=2, seed=1, loadings=(0.8, 1.2))
        >>> import warnings
        >>> from ordim.fitting import FitWarning
        >>> with warnings.catch_warnings(action="ignore", category=FitWarning):
        ...     fit = ordim.fit(data.responses, n_dimensions=2, iterations=15, seed=1)
        >>> fit.warnings[-1]
        'The chains had not converged after 15 sweeps ...'
    """


def fit(
    responses: Any,
    *,
    method: str | None = None,
    n_dimensions: int | None = None,
    model: Any = None,
    seed: int | None = None,
    iterations: int | None = _DEFAULT,
    burn_in: int | None = _DEFAULT,
    thin: int = _DEFAULT,
    chains: int = _DEFAULT,
    max_iterations: int | None = _DEFAULT,
    link: str = _DEFAULT,
    threads: int = _DEFAULT,
    progress: Callable[[int, int], None] | None = _DEFAULT,
    **settings: Any,
) -> Fit:
    """Find how many traits the answers measure, with loadings, thresholds and scores.

    The model is the multidimensional graded response model. A setting that is left out takes the
    method's own default. `help(ordim.methods.estimator("coss"))` describes one method in full.

    Args:
        responses: `Responses`, a `Dataset`, or anything that `read_responses` takes, such as a
            file's path or a DataFrame. To pick items or declare missing codes, call that first.
        method: By default "calibrated", or "fast" with `n_dimensions`, or "confirmatory" with a
            `model`.
            "calibrated" counts the traits, and then fits that many as "fast" does.
            "confirmatory" fits a `model`, by the sampler of "fast".
            "coss" counts and fits at once, by the adaptive sampler of Zhou and others.
            "fast" fits `n_dimensions`, by a sampler that mixes quickly.
            "gibbs" fits `n_dimensions`, by the plain sampler of Zhou and others.
            "mhrm" fits `n_dimensions`, by marginal maximum likelihood (Cai, 2010).
        n_dimensions: The number of traits, for "fast", "gibbs" and "mhrm".
        model: Which items load on which traits. It is text in lavaan's syntax, such as
            "F1 =~ a + b + c; F2 =~ d + e + f", a file of it, or a scoring key as `Fit.rotate` takes
            one. Items that it does not name are left out.
        seed: Drawn at random if None, and recorded in `Fit.settings`.
        iterations: Sweeps in each chain, burn-in included. By default "calibrated" and "fast" run
            until they converge, and "coss" and "gibbs" make 20,000. Not for "mhrm".
        burn_in: Sweeps to discard. By default, in "calibrated" and "fast", a third of `iterations`
            or 100 without it; in "coss" and "gibbs", half. In "mhrm", the 150 cycles of stage 1.
        thin: Keep one in this many sweeps after the burn-in. By default 1, or 10 in "coss" and
            "gibbs". Not for "mhrm".
        chains: Independent chains, whose draws are pooled. By default 2, or 1 in "coss" and
            "gibbs". Not for "mhrm".
        max_iterations: Where "calibrated", "fast" or "mhrm" gives up on converging.
        link: "probit" (the default) or "logit". For "mhrm" only: the others are probit.
        threads: The most threads to use, by default 1. It has no effect on the result.
        progress: Called as `progress(done, total)` while the fit runs. The total may grow.
        **settings: The method's other settings.
            "calibrated": `convergence`, `without_sample`.
            "confirmatory": `orthogonal`, `cross_loadings`, `local_dependence`, `convergence`.
            "coss": `threshold_bounds`, `triangular`, `max_columns`, `spike_variance`,
            `slab_shape`, `slab_scale`, `first_stick`, `later_sticks`, `adapt_after`,
            `adapt_intercept`, `adapt_slope`.
            "fast": `convergence`, `loading_variance`, `observer`.
            "gibbs": `threshold_bounds`, `triangular`, `loading_variance`.
            "mhrm": `averaged`, `tolerance`, `metropolis_steps`.

    Returns:
        A `Fit`. Its loadings are unrotated: `Fit.traits` gives the traits to interpret.

    Raises:
        ValueError: If the answers cannot be read or fitted, the method is unknown, or a setting is
            out of range or not the method's own. If a model cannot be read or is not identified.

    Warns:
        FitWarning: For each of `Fit.warnings`, such as chains that have not converged.

    References:
        Zhou, Tang, Lv and Gao. An efficient adaptive dimension selection algorithm for
        multidimensional probit graded response models.

        Cai (2010), for the Metropolis-Hastings Robbins-Monro algorithm.

        Vehtari and others (2021), for the R-hat and effective sample size that judge convergence.

    Examples:
        >>> import ordim
        >>> data = ordim.simulate(n=500, q=12, k0=2, seed=1, loadings=(0.8, 1.2))
        >>> fit = ordim.fit(data.responses, seed=1)
        >>> fit.n_dimensions
        2
        >>> fit.rotate().loadings.shape
        (12, 2)
        >>> ordim.fit(data.responses, n_dimensions=2, iterations=1500, seed=1).settings
        {'iterations': 1500, 'n_dimensions': 2, 'seed': 1}
        >>> ordim.fit(data.responses, model="A =~ I1 + I2 + I3; B =~ I7 + I8 + I9", seed=1)
        Fit(confirmatory, Responses(500 respondents, 6 items), n_dimensions=2)
    """
    common = {
        "iterations": iterations,
        "burn_in": burn_in,
        "thin": thin,
        "chains": chains,
        "max_iterations": max_iterations,
        "link": link,
        "threads": threads,
        "progress": progress,
    }
    settings = {name: value for name, value in common.items() if value is not _DEFAULT} | settings
    require_seed(seed)
    require_count("threads", settings.get("threads", 1))
    if model is not None:
        if n_dimensions is not None:
            raise ValueError(
                f"{option('model')} says how many traits there are. Leave out "
                f"{option('n_dimensions')}."
            )
        settings["model"] = model
    if method is None:
        method = "calibrated" if n_dimensions is None else "fast"
        method = method if model is None else "confirmatory"
    if n_dimensions is not None:
        settings["n_dimensions"] = n_dimensions
    settings["seed"] = secrets.randbits(32) if seed is None else seed
    settings = _accepted(method, settings)

    if isinstance(responses, Dataset):
        responses = responses.responses
    if not isinstance(responses, Responses):
        responses = read_responses(responses)
    if model is not None:
        settings["model"] = _syntax(model, responses.items)
        responses = _modelled(responses, settings["model"])
    cautions = dict.fromkeys([*responses.warnings, *data_warnings(responses)])
    responses = replace(responses, warnings=tuple(cautions))

    estimate = estimator(method)(responses, **settings)
    if not estimate.structure:
        estimate = replace(estimate, warnings=(*thin_traits(estimate), *estimate.warnings))
    recorded = {
        name: _plain(value)
        for name, value in settings.items()
        if name not in _RUNNING and not callable(value)
    }
    result = Fit(estimate=estimate, responses=responses, method=method, settings=recorded)
    for warning in result.warnings:
        warnings.warn(warning, FitWarning, stacklevel=2)
    return result


def _syntax(model: Any, items: tuple[str, ...]) -> str:
    """A model's text, from that, its file or a scoring key. A key's other items are ignored."""
    if isinstance(model, str | os.PathLike):
        if os.path.isfile(path := os.path.expanduser(model)):
            if LOADS in (text := decoded(Path(path).read_bytes())):
                return text
        elif isinstance(model, str) and re.search(r"[=+\n]|.~", model):
            return model
        else:
            raise ValueError(
                f"The model {str(model)!r} is neither a file nor like 'F1 =~ a + b + c'."
            )
    known = {item.strip(): item for item in items}
    entries = {
        (known[entry.item], entry.trait): entry.sign or 1
        for entry in read_scoring_key(model)
        if entry.item in known and entry.trait
    }
    if not entries:
        raise ValueError(
            f"The model has no =~, and as a key it names none of the items ({listing(items, 3)}). "
            "A key needs a header, and the columns item and trait."
        )
    return from_key((*names, sign) for names, sign in entries.items())


def _modelled(responses: Responses, syntax: str) -> Responses:
    kept = modelled_items(parse(syntax), responses.items, responses.warnings + responses.notes)
    if len(kept) == responses.n_items:
        return responses
    others = [item for j, item in enumerate(responses.items) if j not in kept]
    note = f"Left out, as the model does not name them: {listing(others)}."
    return replace(responses.take(columns=kept), notes=(*responses.notes, note))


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
    if name in ("orthogonal", "cross_loadings", "local_dependence"):
        return f"{option(name)} belongs to a confirmatory model. Add {option('model')}."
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
