"""Reads a config, and merges it over the project's own."""

import re
from collections.abc import Mapping, Sequence
from datetime import date
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from ordim.study.files import TEMPLATE, read_json
from ordim.study.spec.schema import unknown, validate, with_defaults
from ordim.study.spec.yaml_file import read as read

Config = dict[str, Any]

BASE = Path("config/config.yaml")
STARTED = Path("logs/config.json")  # in a folder of results: the config of the latest run to start
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)
_WORDS = {"null": None, "true": True, "false": False, "True": True, "False": False}
_TEXTS = {"name", "title", "methods", "data", "items", "key", "sha256"}
_TEXTS |= {"aims", "labels", "depends", "refit", "titles"}


def load(files: Sequence[Path] = (), values: Mapping[str, Any] = {}, root: Path = Path()) -> Config:
    """The config of `snakemake --configfile FILES --config VALUES`, for a Snakefile in `root`."""
    overrides: Config = {}
    for content in [*map(read, files), values]:
        overrides = _merge(overrides, content)
    return resolve(read(root / BASE if (root / BASE).is_file() else TEMPLATE / BASE), overrides)


def recorded(results: Path) -> Config:
    """The config that a folder of results was made with."""
    if config := read_json(results / "config.json"):
        return config
    raise ValueError(f"{results} holds no finished run. Name a folder such as results/paper.")


def latest(results: Path) -> Config:
    """The same, or that of a later run which has not finished."""
    return read_json(results / STARTED) or recorded(results)


def resolve(base: Config, overrides: Mapping[str, Any]) -> Config:
    """Merge, drop what is null, check against the schema and fill in the defaults.

    Where the overrides describe any study, the studies that they don't name are left out: nobody
    starts hours of fits by forgetting a null.
    """
    overrides = _as_meant(overrides)
    config = _without_nulls(_merge(_inherited(_as_meant(base), overrides), overrides))
    for study in _entries(config, "studies").values():
        _gather_titles(study)
        grid = _part(study, "grid")
        grid.update({axis: [value] for axis, value in grid.items() if not isinstance(value, list)})
    validate(config)
    if not config["studies"]:
        raise ValueError("studies: every study is switched off. Describe at least one.")
    config["studies"] = {
        name: with_defaults(study, study["kind"] if is_real(study) else "simulation")
        for name, study in config["studies"].items()
    }
    return with_defaults(config)


def is_questionnaire(study: Mapping[str, Any]) -> bool:
    return study.get("kind") == "questionnaire"


def is_real(study: Mapping[str, Any]) -> bool:
    """Whether its answers come from files, which may not be at hand."""
    return study.get("kind") in ("questionnaire", "benchmark")


def _gather_titles(study: Config) -> None:
    """Move the titles that stand beside axes and metrics into the study's `titles`."""
    grid, metrics, titles = _part(study, "grid"), study.get("metrics"), {}
    for axis, given in _entries(study, "grid").items():
        if given.keys() == {"title"}:
            raise ValueError(f"grid.{axis}: 'values' is missing. List them beside the title.")
        if "values" in given and given.keys() <= {"values", "title"}:
            grid[axis], titles[axis] = given["values"], given.get("title")
    for i, given in enumerate(metrics) if isinstance(metrics, list) else []:
        if isinstance(given, dict):
            validate(given, "titled_metric", "metrics")
            study["metrics"][i] = given["metric"]
            titles[given["metric"].rpartition(":")[2]] = given.get("title")
    if titles := {name: title for name, title in titles.items() if title}:
        study["titles"] = _part(study, "titles") | titles


def _inherited(base: Config, overrides: Mapping[str, Any]) -> Config:
    """Take out of the base what the overrides have done away with."""
    studies, methods = _part(base, "studies"), _part(base, "methods")
    named = _part(overrides, "studies")
    for name in named.keys() - studies.keys():
        if named[name] is None and get_close_matches(str(name), studies.keys() - named.keys()):
            raise unknown("studies", "study", name, studies)  # the one meant would run
    if _entries(overrides, "studies"):
        for name in studies.keys() - named.keys():
            del studies[name]
    for name, study in _entries(overrides, "studies").items():
        if _part(study, "grid").keys() >= {"n", "q", "k0"}:  # a whole design of its own
            _part(studies, name).update(scenarios=None, random_cells=None)
    for label, method in _entries(overrides, "methods").items():
        estimator = _part(methods, label).get("estimator", label)
        replaced = method.get("estimator", estimator) != estimator
        if replaced:
            methods.pop(label, None)
        for study in _entries(base, "studies").values():
            settings = _part(_part(study, "settings"), label)
            for name in list(settings) if replaced else method:
                settings.pop(name, None)
    return base


def _merge(base: Mapping[str, Any], overrides: Mapping[str, Any]) -> Config:
    """A deep copy, in which mappings are merged and everything else is replaced."""
    merged: Config = {}
    for key, value in [*base.items(), *overrides.items()]:
        merged[key] = _merge(_part(merged, key), value) if isinstance(value, Mapping) else value
    return merged


def _without_nulls(content: Config) -> Config:
    kept = {key: value for key, value in content.items() if value is not None}
    for key, value in kept.items():
        if key == "settings" and isinstance(value, dict):
            # A null among a study's settings stays, for it undoes the method's own setting.
            kept[key] = {label: entry for label, entry in value.items() if entry is not None}
        elif isinstance(value, dict):
            kept[key] = _without_nulls(value)
    return kept


def _as_meant(value: Any, key: str = "") -> Any:
    """Undo two quirks: YAML reads 1e3 as text, and Snakemake so reads all inside a --config."""
    if isinstance(value, Mapping):
        return {
            name: _as_meant(item, key if key == "titles" else name) for name, item in value.items()
        }
    if isinstance(value, list):
        return [_as_meant(item, key) for item in value]
    if isinstance(value, date) or (key in ("name", "titles") and type(value) is int):
        return str(value)
    if not isinstance(value, str) or key in _TEXTS:
        return value
    if _NUMBER.fullmatch(value):
        if value.lstrip("+-").isdigit():
            return int(value)
        number = float(value)
        return int(number) if "e" in value.lower() and number.is_integer() else number
    return _WORDS.get(value, value)


def _part(content: Mapping[str, Any], key: str) -> Config:
    """A mapping inside another, if it is one: the schema has not been consulted yet."""
    return content[key] if isinstance(content.get(key), dict) else {}


def _entries(content: Mapping[str, Any], key: str) -> dict[str, Config]:
    return {name: entry for name, entry in _part(content, key).items() if isinstance(entry, dict)}
