"""Finds the files behind imports, reads each once, and notices when one is edited."""

import ast
import hashlib
import site
import sys
import sysconfig
from collections.abc import Callable
from functools import cache
from importlib import invalidate_caches
from importlib.machinery import PathFinder
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from ordim.study.files import PACKAGE

Function = TypeVar("Function", bound=Callable[..., Any])

_stamps: dict[Path, tuple[int, int] | None] = {}
_caches: list[Any] = []


class Module(NamedTuple):
    name: str
    file: Path | None  # None for a package with no __init__.py
    folders: tuple[str, ...] = ()  # where a package's submodules are

    @property
    def is_ours(self) -> bool:
        return self.name.partition(".")[0] == "ordim"


def until_edited(function: Function) -> Function:
    """Cache a function of files' contents, until `forget`."""
    _caches.append(cache(function))
    return _caches[-1]


def forget() -> None:
    _stamps.clear()
    invalidate_caches()
    for function in _caches:
        function.cache_clear()


def edited() -> bool:
    """Whether any file has been written since it was read."""
    return any(_stamp(path) != stamp for path, stamp in _stamps.items())


@until_edited
def statements(path: Path) -> list[ast.stmt]:
    _stamps[path] = _stamp(path)
    try:
        return ast.parse(path.read_bytes()).body
    except SyntaxError as error:
        raise ValueError(f"{path}, line {error.lineno}, is not Python: {error.msg}.") from error


@until_edited
def checksum(path: Path) -> str:
    _stamps[path] = _stamp(path)
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@until_edited
def find(name: str) -> Module | None:
    """Where an import of that name leads, unless to an installed library. Nothing is imported."""
    parent, _, last = name.rpartition(".")
    if name == "ordim":
        return Module(name, PACKAGE / "__init__.py", (str(PACKAGE),))
    if parent:
        package = find(parent)
        # By its last name, as the finder would look a namespace package's parent up in sys.modules.
        spec = package and PathFinder.find_spec(last, list(package.folders))
        if spec and not spec.has_location:
            folders = (Path(folder, last) for folder in package.folders)  # type: ignore[union-attr]
            return Module(name, None, tuple(str(f) for f in folders if f.is_dir()))
    elif not (spec := getattr(sys.modules.get(name), "__spec__", None)):
        specs = (finder.find_spec(name, None) for finder in sys.meta_path)
        spec = next(filter(None, specs), None) if name else None
    if not spec:
        return None
    file = Path(str(spec.origin)).resolve() if spec.has_location else None
    module = Module(name, file, tuple(spec.submodule_search_locations or ()))
    places = [file] if file else [Path(folder).resolve() for folder in module.folders]
    return module if module.is_ours or not all(map(is_installed, places)) else None


def is_installed(path: Path) -> bool:
    return any(path.is_relative_to(folder) for folder in _library_folders())


@cache
def _library_folders() -> set[Path]:
    named = [sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib", "platlib")]
    return {
        Path(f).resolve() for f in (*named, *site.getsitepackages(), site.getusersitepackages())
    }


def _stamp(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size
