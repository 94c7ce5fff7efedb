"""Spells a study out: a task for each cell, replicate and method."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise, product
from typing import Any

import numpy as np

from ordim.methods import ESTIMATORS
from ordim.study.code.revisions import GENERATORS
from ordim.study.spec import plugins
from ordim.study.spec.checks import (
    SUMMARISED,
    check_cell,
    check_depends,
    check_function,
    check_settings,
)
from ordim.study.spec.config import Config, is_questionnaire, is_real
from ordim.study.spec.keyed import catalogue
from ordim.study.spec.questionnaire_data import find_data, fingerprint
from ordim.study.spec.schema import unknown, validate
from ordim.study.spec.task import BENCHMARK, QUESTIONNAIRE, TRUTH, Task, derived_seed

RANDOM = "random"  # the scenario that `random_cells` adds
HELD_OUT = "without_sample"  # in a benchmark, a trained estimator is told whose answers it has
DEFAULT_METRICS = ["dimension", "errors"]
_ABOUT = ("title", "depends", "resources")  # a method's keys that are not for its estimator
_COLUMNS = {
    "method",
    "scenario",
    "replicate",
    "key",
    "baseline",
    "metric",
    "value",
    "mcse",
    "count",
}


@dataclass(frozen=True)
class Entry:
    """A task, and where its rows go in the study's tables."""

    label: str
    design: dict[str, str]
    task: Task


@dataclass(frozen=True)
class Cell:
    """A point of the design, with each method's first replicate there."""

    first: list[Entry]
    replicates: int

    def entries(self, replicates: int | None = None) -> list[Entry]:
        numbers = range(1, (replicates or self.replicates) + 1)
        return [
            replace(entry, task=replace(entry.task, replicate=number))
            for entry, number in product(self.first, numbers)
        ]


@dataclass(frozen=True)
class _Point:
    design: dict[str, str]
    generator: str
    settings: dict[str, Any]  # of the generator
    varied: dict[str, Any]  # of the methods
    replicates: int
    source: dict[str, Any] | None = None


def entries(config: Config, name: str) -> list[Entry]:
    """Those that a study starts with. A `target_mcse` can add more."""
    return [entry for cell in cells(config, name) for entry in cell.entries()]


def cells(config: Config, name: str, recorded: Any = None) -> list[Cell]:
    """`recorded` is the `data` of a study.json, and stands in for files that are not at hand."""
    study, where = config["studies"][name], f"studies.{name}"
    methods = study_methods(config, name)
    check_depends(study.get("depends", []), where)
    if is_questionnaire(study):
        metrics, points = ["describe_run"], [_questionnaire_point(study, where, recorded)]
    elif is_real(study):
        for metric in study["metrics"]:
            check_function(metric, [], f"{where}.metrics")
        metrics = ["acceptance", *study["metrics"]]
        points = list(_benchmark_points(study, where, recorded))
    else:
        metrics = _metrics(study, where)
        points = list(_simulation_points(study, methods, config["seed"], where))
    listed = []
    for point in points:
        first = []
        for label, method in methods.items():
            estimator, settings = method["estimator"], _settings(method, point)
            check_settings(estimator, settings, point.generator, point.settings, label, where)
            depends = [*study.get("depends", []), *about(method, "depends", [])]
            data = (config["seed"], point.generator, point.settings, 1)
            task = Task(*data, estimator, settings, metrics, point.source, depends)
            first.append(Entry(label, point.design, task))
        listed.append(Cell(first, point.replicates))
    return listed


def about(method: dict[str, Any], key: str, default: Any) -> Any:
    """One of `_ABOUT`, unless the estimator has a setting of that name."""
    is_setting = key in plugins.estimator_defaults(method["estimator"])
    return default if is_setting else method.get(key, default)


def study_methods(config: Config, name: str) -> dict[str, dict[str, Any]]:
    """Each of the study's methods by label: its estimator, and its settings in this study."""
    study, methods = config["studies"][name], {}
    known = dict.fromkeys([*config["methods"], *ESTIMATORS])
    for key in ("methods", "settings"):
        for label in study[key]:
            if label not in known:
                raise unknown(f"studies.{name}.{key}", "method", label, known)
    for label in study["methods"]:
        own = config["methods"].get(label, {}) | study["settings"].get(label, {})
        methods[label] = {"estimator": label} | {k: v for k, v in own.items() if v is not None}
        check_function(methods[label]["estimator"], ESTIMATORS, f"methods.{label}.estimator")
        stated = {key: about(methods[label], key, None) for key in _ABOUT}
        stated = {key: value for key, value in stated.items() if value is not None}
        validate(stated, "about_method", f"methods.{label}")
        check_depends(stated.get("depends", []), f"methods.{label}")
    return methods


def generating_bounds(generator: str, cell: dict[str, Any]) -> list[list[float]] | None:
    """The intervals that every item's thresholds are drawn from, if there are such intervals."""
    if generator != "simulate":
        return None
    cell = plugins.defaults(generator) | cell
    sizes, reach = np.unique(cell["categories"]), cell["threshold_range"]
    if len(sizes) > 1 or cell["skew"] or cell["standardized"] or cell["link"] != "probit":
        return None
    return [list(pair) for pair in pairwise(np.linspace(-reach, reach, sizes[0]).tolist())]


def _metrics(study: dict[str, Any], where: str) -> list[str]:
    for metric in study["metrics"]:
        check_function(metric, list(filter(None, SUMMARISED)), f"{where}.metrics")
    return [*DEFAULT_METRICS, *["parameters"] * study.get("fixed_items", False), *study["metrics"]]


def _fixed_items(study: dict[str, Any], seed: int, where: str) -> dict[str, int]:
    """The generator's setting that holds the items' parameters fixed over the replicates."""
    if not study.get("fixed_items"):
        return {}
    if study["random_cells"] or not plugins.takes(study["generator"], "item_seed"):
        raise ValueError(
            f"{where}.fixed_items needs a generator that draws its items from an argument "
            "`item_seed`, and no random cells."
        )
    return {"item_seed": derived_seed("items", seed)}


def _questionnaire_point(study: dict[str, Any], where: str, data_digest: str | None) -> _Point:
    try:
        settings = fingerprint(study) | ({"data": data_digest} if data_digest else {})
    except ValueError as error:
        raise ValueError(f"{where}.{error}") from error
    return _Point({}, QUESTIONNAIRE, settings, {}, study["replicates"], study)


def _benchmark_points(study: dict[str, Any], where: str, recorded: Any) -> Iterator[_Point]:
    try:
        instruments = catalogue(index) if (index := find_data(study)) else recorded
    except ValueError as error:
        raise ValueError(f"{where}.{error}") from error
    # With neither files nor a record, one fit that cannot be made shows that data are lacking.
    absent = {"": {"checksum": "", "accepted": [], "keyed": False, "sample": ""}}
    for name, about in (instruments or absent).items():
        cell = {key: about[key] for key in ("checksum", "accepted", "keyed")}
        source = {"stem": str(index.parent / name) if index else ""}
        held_out = {HELD_OUT: about["sample"] or name}
        for form, count in {"whole": 1, "short": study["short_forms"] * about["keyed"]}.items():
            design, settings = {"instrument": name, "form": form}, cell | {"short": form == "short"}
            yield from [_Point(design, BENCHMARK, settings, held_out, count, source)] * bool(count)


def _simulation_points(
    study: dict[str, Any], methods: dict[str, dict[str, Any]], seed: int, where: str
) -> Iterator[_Point]:
    generator, grid = study["generator"], study["grid"]
    check_function(generator, GENERATORS, f"{where}.generator")
    varied = _method_axes(study, methods, where)
    scenarios, items = _scenarios(study, where), _fixed_items(study, seed, where)
    for (scenario, fixed), values in product(scenarios.items(), product(*grid.values())):
        point = dict(zip(grid, values, strict=True))
        design = {"scenario": scenario} if scenario else {}
        design |= {axis: _text(value) for axis, value in point.items()}
        of_methods = {axis: point.pop(axis) for axis in varied}
        if fixed is None:
            yield _Point(design, "random_cell", {}, of_methods, study["random_cells"])
        else:
            given = items | fixed | point
            settings = {key: value for key, value in given.items() if value is not None}
            place = f"{where}.scenarios.{scenario}" if scenario else f"{where}.grid"
            check_cell(generator, settings, place)
            yield _Point(design, generator, settings, of_methods, study["replicates"])


def _method_axes(
    study: dict[str, Any], methods: dict[str, dict[str, Any]], where: str
) -> list[str]:
    """The grid's keys that the generator does not take, and a method does."""
    generator = study["generator"]
    estimators = [method["estimator"] for method in methods.values()]
    of_methods = [name for one in estimators for name in plugins.estimator_defaults(one)]
    others = [axis for axis in study["grid"] if axis not in plugins.defaults(generator)]
    if plugins.takes_any_setting(generator):
        others = [axis for axis in others if axis in of_methods]
    for axis in others:
        if axis not in of_methods and not any(axis in method for method in methods.values()):
            known = dict.fromkeys([*plugins.defaults(generator), *of_methods])
            raise unknown(f"{where}.grid", "setting", axis, known)
    if taken := study["grid"].keys() & _COLUMNS:
        raise ValueError(f"{where}.grid: {min(taken)!r} is a column of the results. Rename it.")
    if study["random_cells"] and (fixed := study["grid"].keys() - set(others)):
        raise ValueError(
            f"{where}.grid: random cells draw their own {min(fixed)}. Set random_cells to 0, or "
            "move that setting into the scenarios."
        )
    return others


def _scenarios(study: dict[str, Any], where: str) -> dict[str, dict[str, Any] | None]:
    """Each scenario's settings, or None for the random cells. A plain grid has one, unnamed."""
    scenarios: dict[str, dict[str, Any] | None] = {}
    for scenario in study["scenarios"]:
        name = scenario["name"]
        if name in scenarios or name == RANDOM:
            raise ValueError(f"{where}.scenarios: the name {name!r} is taken. Choose another.")
        scenarios[name] = {k: v for k, v in scenario.items() if k not in ("name", "title")}
    if study["random_cells"]:
        scenarios[RANDOM] = None
    return scenarios or {"": {}}


def _settings(method: dict[str, Any], cell: _Point) -> dict[str, Any]:
    known = plugins.estimator_defaults(method["estimator"])
    varied = {name: value for name, value in cell.varied.items() if name in known or name in method}
    settings = method | varied | {key: None for key in ("estimator", *_ABOUT) if key not in known}
    if settings.get("threshold_bounds") == TRUTH and not cell.source:
        settings["threshold_bounds"] = generating_bounds(cell.generator, cell.settings)
    return {name: value for name, value in settings.items() if value is not None}


def _text(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value)
