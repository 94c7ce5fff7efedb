"""Compilation, with a cache that notices a change in any kernel that a function calls."""

import ast
import hashlib
import os
import tempfile
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
from llvmlite.binding import get_host_cpu_name
from numba.core.codegen import get_host_cpu_features
from numba.core.cpu import CPUTargetOptions

from ordim.kernels.linking import LinkOnly, Whole

Function = TypeVar("Function", bound=Callable[..., Any])

_FOLDER = Path(__file__).resolve().parent

# No fastmath: results stay exact about NaN and infinity. Without Numba's runtime (_nrt) a kernel
# cannot allocate, and pays for no reference counts.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_STEP = _OPTIONS | {"no_cpython_wrapper": True, "pipeline_class": LinkOnly}
if lost := [name for name in _OPTIONS if not hasattr(CPUTargetOptions, name)]:
    raise ImportError(
        f"Numba {numba.__version__} has no option {lost[0]}, which ordim needs. Install the "
        "version that ordim was tested with: pip install 'numba==0.68.*'"
    )


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep the machine code on disk."""
    # Numba checks only the function's own file, so the folder's name vouches for the others.
    folder = _cache_root() / _processor() / _digest(Path(function.__code__.co_filename).resolve())
    usual = numba.config.CACHE_DIR  # type: ignore[attr-defined]
    numba.config.CACHE_DIR = str(folder)  # type: ignore[attr-defined]
    try:
        return numba.njit(cache=True, pipeline_class=Whole, **_OPTIONS)(function)  # type: ignore[call-overload]
    finally:
        numba.config.CACHE_DIR = usual  # type: ignore[attr-defined]


def step(function: Function) -> Function:
    """Compile a function that only other kernels call. Calling it from Python crashes."""
    return numba.njit(**_STEP)(function)  # type: ignore[call-overload]


def inline(function: Function) -> Function:
    """A `step` that is always compiled into its caller, as vector code must be."""
    return numba.njit(forceinline=True, **_STEP)(function)  # type: ignore[call-overload]


@cache
def _digest(path: Path) -> str:
    """A digest of a file of kernels, and of every file of kernels that it imports, in turn."""
    files = [path]
    for file in files:
        files += sorted(_imported(file) - set(files))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:16]


@cache
def _imported(path: Path) -> set[Path]:
    places = _import_targets(path)
    files = (file for p in places for file in (p.with_suffix(".py"), p / "__init__.py"))
    return {file for file in files if file.is_relative_to(_FOLDER) and file.is_file()}


def _import_targets(path: Path) -> Iterator[Path]:
    """Where each import may lead. A name after `import` is a module or something inside one."""
    for node in ast.parse(path.read_bytes()).body:
        if isinstance(node, ast.Import | ast.ImportFrom):
            level, module = getattr(node, "level", 0), getattr(node, "module", None) or ""
            start = path.parents[level - 1] if level else _FOLDER.parents[1]
            package = start.joinpath(*module.split("."))
            yield package
            yield from (package.joinpath(*alias.name.split(".")) for alias in node.names)


@cache
def _processor() -> str:
    """Nodes of different kinds may share a cache, and Numba's index is not safe between them."""
    name = numba.config.CPU_NAME or get_host_cpu_name()  # type: ignore[attr-defined]
    # A virtual machine can hide some of a processor's instructions.
    return f"{name}-{hashlib.sha256(cpu_features().encode()).hexdigest()[:6]}"


def cpu_features() -> str:
    """The instructions that Numba compiles for, as in "+avx2,-avx512f"."""
    chosen = numba.config.CPU_FEATURES  # type: ignore[attr-defined]
    return get_host_cpu_features() if chosen is None else chosen


@cache
def _cache_root() -> Path:
    """The first place that can be written, so that a read-only install works too."""
    personal = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    for place in (os.environ.get("NUMBA_CACHE_DIR"), _FOLDER / "__pycache__", personal):
        if place:
            folder = Path(place) / "ordim"
            try:
                folder.mkdir(parents=True, exist_ok=True)
                tempfile.TemporaryFile(dir=folder).close()
            except OSError:
                continue
            return folder
    return Path(tempfile.mkdtemp(prefix="ordim-"))
