"""The functions that a config names: ours by name, and the user's own as `file.py:function`."""

import importlib.util
import inspect
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

from ordim.methods import ESTIMATORS
from ordim.study.code import code_digest

GENERATORS = {
    "simulate": "ordim.model.simulation:simulate",
    "random_cell": "ordim.model.random_cell:random_cell",
}
_BUILT_IN = {
    **ESTIMATORS,
    **GENERATORS,
    "measure": "ordim.study.measures.paper:measure",
    "aggregate": "ordim.study.measures.paper:aggregate",
    "draw_sample": "ordim.study.spec.questionnaire_data:draw_sample",
    "describe_run": "ordim.study.measures.questionnaire:describe_run",
}
_NOT_SETTINGS = {"seed", "progress", "observer"}
REQUIRED = inspect.Parameter.empty


def is_plugin(name: str) -> bool:
    return ":" in name


@cache
def load(name: str) -> Callable[..., Any]:
    place, _, function = _BUILT_IN.get(name, name).rpartition(":")
    module = _import_file(Path(place)) if is_plugin(name) else importlib.import_module(place)
    if not callable(getattr(module, function, None)):
        raise ValueError(f"{place} has no function {function!r}.")
    return getattr(module, function)


@cache
def digest(name: str) -> str:
    place, _, function = _BUILT_IN.get(name, name).rpartition(":")
    if not is_plugin(name):
        place = str(importlib.import_module(place).__file__)
    return code_digest(Path(place).expanduser().resolve(), function)


@cache
def defaults(name: str) -> dict[str, Any]:
    """A function's settings, each with its default or `REQUIRED`."""
    parameters = list(inspect.signature(load(name)).parameters.values())
    return {
        parameter.name: parameter.default
        for parameter in parameters
        if parameter.name not in _NOT_SETTINGS
        and parameter.kind not in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL)
    }


def estimator_defaults(name: str) -> dict[str, Any]:
    """An estimator's settings: those after the responses."""
    return dict(list(defaults(name).items())[1:])


@cache
def takes_any_setting(name: str) -> bool:
    return inspect.getfullargspec(load(name)).varkw is not None


@cache
def takes_seed(name: str) -> bool:
    return takes_any_setting(name) or "seed" in inspect.signature(load(name)).parameters


@cache
def _import_file(path: Path) -> ModuleType:
    file = path.expanduser().resolve()
    spec = importlib.util.spec_from_file_location(f"ordim_plugin_{file.stem}", file)
    if not file.is_file() or spec is None or spec.loader is None:
        raise ValueError(f"there is no Python file {path}. Paths start from {Path.cwd()}.")
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    sys.path.append(str(file.parent))
    try:
        # From the source, since cached bytecode misses an edit made within the same second.
        exec(compile(file.read_bytes(), file, "exec"), module.__dict__)
    except Exception as error:
        raise ValueError(f"{path} fails on import: {type(error).__name__}: {error}") from error
    return module
