"""What the schema cannot see: whether the config's settings suit the functions they are for."""

import json
import re
from collections.abc import Collection
from functools import cache
from typing import Any

from ordim.methods import ESTIMATORS, METHODS
from ordim.study.spec import plugins
from ordim.study.spec.schema import require, unknown
from ordim.study.spec.task import BENCHMARK, QUESTIONNAIRE, TRUTH

# What summary.csv can hold: always, and for each metric that a study can ask for.
SUMMARISED = {
    "": (
        *("acc", "mab", "under", "over", "confidence", "n_detectable", "converged", "warned"),
        *("gamma_rmse", "gamma_bias", "delta_b", "b_bias", "delta_z", "z_bias"),
    ),
    "intervals": ("gamma_coverage", "gamma_width", "communality_coverage", "communality_width"),
    "assignment": ("items_placed", "item_ari"),
}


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
        plugins.digest(name)
    except ValueError as error:
        raise ValueError(f"{where}: {error}") from error
    if plugins.is_r(name) and ours is not ESTIMATORS:
        raise ValueError(f"{where}: only an estimator can be written in R. Write this in Python.")


def check_depends(patterns: list[str], where: str) -> None:
    try:
        for pattern in patterns:
            plugins.checksums(pattern)
    except ValueError as error:
        raise ValueError(f"{where}.depends: {error}") from error


def check_targets(study: dict[str, Any], where: str) -> None:
    targets, most = study.get("target_mcse", {}), study.get("max_replicates")
    if most and not targets:
        raise ValueError(f"{where}.max_replicates needs a target_mcse, such as {{acc: 0.02}}.")
    if most and most < study["replicates"]:
        raise ValueError(
            f"{where}.max_replicates must be at least replicates ({study['replicates']})."
        )
    if "cpu_seconds" in targets:
        raise ValueError(
            f"{where}.target_mcse: cpu_seconds would make the replicates vary by machine."
        )
    if targets and not any(map(plugins.is_plugin, study["metrics"])):
        known = [name for metric in ["", *study["metrics"]] for name in SUMMARISED[metric]]
        if strangers := targets.keys() - set(known):
            raise unknown(f"{where}.target_mcse", "metric", min(strangers), known)


def check_cell(generator: str, cell: dict[str, Any], where: str) -> None:
    _check_names(generator, plugins.defaults(generator), cell, where)
    if generator in ("simulate", "from_model"):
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
        if value == TRUTH and generator in (QUESTIONNAIRE, BENCHMARK):
            raise ValueError(f"{where}.{name}: real answers have no known truth. Give a value.")
    if plugins.is_plugin(estimator):
        return
    _check_values(estimator, json.dumps(settings, default=str), where)
    if generator == "simulate":
        _check_against_cell(settings, plugins.defaults(generator) | cell, where)


def _check_names(function: str, known: dict[str, Any], given: dict[str, Any], where: str) -> None:
    if not plugins.takes(function, "seed"):
        raise ValueError(f"{where}: {function} must take a keyword argument `seed`.")
    for name in given:
        if name == "seed":
            raise ValueError(f"{where}.seed: every seed is derived from the top-level `seed`.")
        if name not in known and not plugins.takes_any_setting(function):
            raise unknown(where, "setting", name, known)
        _check_spelling(given[name], known.get(name), f"{where}.{name}")
    for name, default in known.items():
        if default is plugins.REQUIRED and name not in given:
            raise ValueError(f"{where}: {name!r} is missing, and {function} needs it.")


def _check_spelling(value: Any, default: Any, where: str) -> None:
    """Text that was meant as something else, and that a function would take for true."""
    if not isinstance(value, str) or isinstance(default, str):
        return
    if value == "None":
        raise ValueError(f"{where}: YAML reads None as text. Write null for the default.")
    if re.fullmatch(r"\d+(:\d+)+", value):
        raise ValueError(f"{where}: {value} is not a number. List the values, as in [10, 11, 12].")
    if isinstance(default, bool):
        raise ValueError(f"{where} must be true or false, not {value!r}.")


@cache
def _check_values(estimator: str, encoded: str, where: str) -> None:
    settings = json.loads(encoded)
    rules = {name: setting.rule for name, setting in METHODS[estimator].settings.items()}
    require(settings, {"properties": rules}, where)
    settings = plugins.defaults(estimator) | settings
    for prefix in ("", "fold_"):
        iterations, burn_in = settings.get(f"{prefix}iterations"), settings.get(f"{prefix}burn_in")
        if iterations and burn_in and burn_in >= iterations:
            raise ValueError(
                f"{where}.{prefix}burn_in ({burn_in}) must be less than {prefix}iterations "
                f"({iterations}), which include it."
            )
    if iterations := settings.get("iterations"):
        burn_in = iterations // 2 if settings.get("burn_in") is None else settings["burn_in"]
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
