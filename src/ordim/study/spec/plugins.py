"""The functions that a config names: ours by name, and the user's own as `file.py:function`."""

import glob
import importlib.util
import inspect
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from importlib.machinery import PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any

from ordim.study.code import legacy, revisions, sources
from ordim.study.spec import r_estimator

_NOT_SETTINGS = {"seed", "progress", "observer"}
REQUIRED = inspect.Parameter.empty


def is_plugin(name: str) -> bool:
    return ":" in name


def is_r(name: str) -> bool:
    return name.rpartition(":")[0].lower().endswith(".r")


def short_name(name: str) -> str:
    return name.rpartition(":")[2]


@cache
def load(name: str) -> Callable[..., Any]:
    if is_r(name):
        return r_estimator.load(_file(name), short_name(name))
    place, _, function = revisions.FUNCTIONS.get(name, name).rpartition(":")
    module = _import_file(_file(name)) if is_plugin(name) else importlib.import_module(place)
    if not callable(getattr(module, function, None)):
        raise ValueError(f"{place} has no function {function!r}.")
    return getattr(module, function)


@sources.until_edited
def digest(name: str) -> str:
    """What stands for the function's code in a fit's ID."""
    if not is_plugin(name):
        return legacy.spelt(name) if name in legacy.DIGESTS else revisions.revision(name)
    file, function = _file(name), short_name(name)
    if is_r(name):
        return r_estimator.digest(file, function)
    load(name)  # which may add to the places where imports are looked for
    for module, _ in revisions.plugin_reach(file, function)[0].texts:
        _require_unshadowed(module, file)
    return revisions.plugin_digest(file, function)


@sources.until_edited
def legacy_digest(name: str) -> str | None:
    """The same for a row of release 0.1.1, if that row can still be vouched for."""
    if not is_plugin(name):
        return digest(name)
    return None if is_r(name) else legacy.plugin_digest(_file(name), short_name(name))


@sources.until_edited
def checksums(pattern: str) -> list[list[str]]:
    """The files that an entry of `depends` names, each with its checksum."""
    path = Path(pattern).expanduser()
    places = [path] if path.exists() else map(Path, glob.glob(str(path), recursive=True))
    found = (file for place in places for file in (place, *place.rglob("*")) if file.is_file())
    if files := sorted({file for file in found if "__pycache__" not in file.parts}):
        return [[file.name, sources.checksum(file)] for file in files]
    raise ValueError(f"there is no file {pattern}. Paths start from {Path.cwd()}.")


@cache
def defaults(name: str) -> dict[str, Any]:
    """A function's settings, each with its default or `REQUIRED`."""
    return {
        parameter.name: parameter.default
        for parameter in _parameters(name).values()
        if parameter.name not in _NOT_SETTINGS
        and parameter.kind not in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL)
    }


def estimator_defaults(name: str) -> dict[str, Any]:
    """An estimator's settings: those after the responses."""
    return dict(list(defaults(name).items())[1:])


def takes_any_setting(name: str) -> bool:
    return any(one.kind == one.VAR_KEYWORD for one in _parameters(name).values())


def takes(name: str, argument: str) -> bool:
    return takes_any_setting(name) or argument in _parameters(name)


@contextmanager
def without_bytecode() -> Iterator[None]:
    """Python's cached bytecode misses an edit of the same length made within the same second."""
    usual, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        yield
    finally:
        sys.dont_write_bytecode = usual


@cache
def _parameters(name: str) -> dict[str, inspect.Parameter]:
    return dict(inspect.signature(load(name)).parameters)


def _file(name: str) -> Path:
    path = Path(name.rpartition(":")[0])
    if not (file := path.expanduser().resolve()).is_file():
        language = "R" if is_r(name) else "Python"
        raise ValueError(f"there is no {language} file {path}. Paths start from {Path.cwd()}.")
    return file


@cache
def _import_file(file: Path) -> ModuleType:
    spec = importlib.util.spec_from_file_location(f"ordim_plugin_{file.stem}", file)
    if spec is None:
        raise ValueError(f"{file.name} is neither a Python file nor an R file.")
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    # Snakemake looks in the working folder first, and a job would not look there at all.
    here = Path.cwd().resolve()
    others = [place for place in sys.path if Path(place).resolve() != here]
    sys.path[:] = dict.fromkeys([*others, str(file.parent), str(here)])
    try:
        with without_bytecode():
            exec(compile(file.read_bytes(), file, "exec"), module.__dict__)
    except (Exception, SystemExit) as error:
        raise ValueError(f"{file.name} fails on import: {type(error).__name__}: {error}") from error
    return module


def _require_unshadowed(name: str, plugin: Path) -> None:
    beside, found = PathFinder.find_spec(name, [str(plugin.parent)]), sources.find(name)
    if "." in name or not (beside and beside.origin and found):
        return
    if Path(beside.origin).resolve() != found.file:
        raise ValueError(
            f"{plugin.name} imports {name}, and gets {found.file} in place of {beside.origin}. "
            "Python has one module of each name: rename one of the two."
        )
