"""Compilation, with a cache that notices a change in any kernel that a function calls."""

import hashlib
import os
import re
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

_FOLDER = Path(__file__).parent
_IMPORT = re.compile(r"^from ordim\.kernels(?:\.(\w+) import| import ([\w, ]+))", re.MULTILINE)

# No fastmath: results stay exact about NaN and infinity. Without Numba's runtime (_nrt) a kernel
# cannot allocate, and pays for no reference counts.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep the machine code on disk."""
    # Numba checks only the function's own file, so the folder's name vouches for the others.
    folder = _cache_root() / _digest(Path(function.__code__.co_filename).stem)
    usual = numba.config.CACHE_DIR  # type: ignore[attr-defined]
    numba.config.CACHE_DIR = str(folder)  # type: ignore[attr-defined]
    try:
        return numba.njit(cache=True, **_OPTIONS)(function)  # type: ignore[call-overload]
    finally:
        numba.config.CACHE_DIR = usual  # type: ignore[attr-defined]


def step(function: Function) -> Function:
    """Compile a function that only other kernels call. Calling it from Python crashes."""
    return numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function)  # type: ignore[call-overload]


def inline(function: Function) -> Function:
    """A `step` that is always compiled into its caller, as vector code must be."""
    options = {**_OPTIONS, "no_cpython_wrapper": True, "forceinline": True}
    return numba.njit(**options)(function)  # type: ignore[call-overload]


@cache
def _digest(module: str) -> str:
    """A digest of a module of kernels, and of those that it imports."""
    path = _FOLDER / f"{module}.py"
    if not path.exists():
        return ""
    source = path.read_text(encoding="utf-8")
    imported = re.findall(r"\w+", " ".join(map(" ".join, _IMPORT.findall(source))))
    return hashlib.sha256("".join([source, *map(_digest, imported)]).encode()).hexdigest()[:16]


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
