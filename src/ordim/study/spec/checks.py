"""What the schema cannot see: whether the config's settings suit the functions they are for."""

import json
from collections.abc import Collection
from functools import cache
from typing import Any

from ordim.methods import ESTIMATORS
from ordim.study.spec import plugins
from ordim.study.spec.schema import unknown, validate
from ordim.study.spec.task import QUESTIONNAIRE, TRUTH


def check_methods(methods: dict[str, dict[str, Any]]) -> None:
    """Also those that no study runs: a misspelt label is one of them."""
    for label, method in methods.items():
        if "estimator" not in method and label not in ESTIMATORS:
            raise ValueError(
                f"methods.{label}: 'estimator' is missing. Name one, or correct the label."
            )
        estimator = method.get("estimator", label)
        if not plugins.is_plugin(estimator) and estimator not in ESTIMATORS:
            raise unknown(f"methods.{label}.estimator", "function", estimator, ESTIMATORS)


def check_function(name: str, ours: Collection[str], where: str) -> None:
    if not plugins.is_plugin(name) and name not in ours:
        raise unknown(where, "function", name, [*ours, "your_file.py:function"])
    try:
        plugins.load(name)
    except ValueError as error:
        raise ValueError(f"{where}: {error}") from error


def check_cell(generator: str, cell: dict[str, Any], where: str) -> None:
    _check_names(generator, plugins.defaults(generator), cell, where)
    if generator == "simulate":
        # The generator knows its own limits, and with two respondents it is quick to ask.
        few = {"n": min(cell["n"], 2)} if type(cell["n"]) is int else {}
        try:
            plugins.load(generator)(seed=0, **cell | few)
        except ValueError as error:
            raise ValueError(f"{where}: {error}") from error


def check_settings(
    estimator: str,
    settings: dict[str, Any],
    generator: str,
    cell: dict[str, Any],
    label: str,
    study: str,
) -> None:
    where = f"{study}: methods.{label}"
    _check_names(estimator, plugins.estimator_defaults(estimator), settings, where)
    for name, value in settings.items():
        if value == TRUTH and generator == QUESTIONNAIRE:
            raise ValueError(f"{where}.{name}: real answers have no known truth. Give a value.")
    if plugins.is_plugin(estimator):
        return
    _check_values(estimator, json.dumps(settings, default=str), where)
    if generator == "simulate":
        _check_against_cell(settings, plugins.defaults(generator) | cell, where)


def _check_names(function: str, known: dict[str, Any], given: dict[str, Any], where: str) -> None:
    if not plugins.takes_seed(function):
        raise ValueError(f"{where}: {function} must take a keyword argument `seed`.")
    for name in given:
        if name == "seed":
            raise ValueError(f"{where}.seed: every seed is derived from the top-level `seed`.")
        if name not in known and not plugins.takes_any_setting(function):
            raise unknown(where, "setting", name, known)
    for name, default in known.items():
        if default is plugins.REQUIRED and name not in given:
            raise ValueError(f"{where}: {name!r} is missing, and {function} needs it.")


@cache
def _check_values(estimator: str, encoded: str, where: str) -> None:
    settings = json.loads(encoded)
    validate(settings, "settings", where)
    settings = plugins.defaults(estimator) | settings
    for prefix in ("", "fold_"):
        iterations, burn_in = settings.get(f"{prefix}iterations"), settings.get(f"{prefix}burn_in")
        if iterations and burn_in and burn_in >= iterations:
            raise ValueError(
                f"{where}.{prefix}burn_in ({burn_in}) must be less than {prefix}iterations "
                f"({iterations}), which include it."
            )
    if iterations := settings.get("iterations"):
        burn_in = iterations // 2 if settings["burn_in"] is None else settings["burn_in"]
        if settings.get("thin", 1) > iterations - burn_in:
            raise ValueError(
                f"{where}.thin ({settings['thin']}) keeps no draw after the burn-in. Lower it, or "
                f"raise iterations ({iterations})."
            )


def _check_against_cell(settings: dict[str, Any], cell: dict[str, Any], where: str) -> None:
    dimensions, bounds = settings.get("n_dimensions"), settings.get("threshold_bounds")
    if isinstance(dimensions, int) and dimensions > cell["q"]:
        raise ValueError(f"{where}.n_dimensions ({dimensions}) must not exceed q ({cell['q']}).")
    categories = cell["categories"]
    if bounds is not None and isinstance(categories, int) and len(bounds) != categories - 1:
        raise ValueError(
            f"{where}.threshold_bounds has {len(bounds)} intervals, and {categories} categories "
            f"need {categories - 1}."
        )
