"""A digest of the code that a function runs, which wording and layout leave alone.

It covers the function's module, and the modules of ordim or beside it that it imports, in turn.
Comments, docstrings, annotations and error messages are left out, and so are plain functions,
classes and imports that nothing covered refers to.
"""

import ast
import hashlib
import json
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import ordim

_SOURCES = Path(ordim.__file__).parents[1]
# Python 3.15 gives every import an `is_lazy`, which earlier versions lack.
_IGNORED = {"annotation", "returns", "type_comment", "type_params", "kind", "is_lazy"}
_EMPTY: tuple[Any, ...] = (None, [])
_NAMED_FUNCTION = re.compile(r"(ordim(?:\.\w+)+):(\w+)")  # as in the table of estimators
_READERS = "ordim.io"  # a data file is known by its checksum, however it is read

Reference = tuple[Path, str | None]  # a name in a file, or all of the file


@cache
def code_digest(path: Path, function: str) -> str:
    covered: set[str] = {function}
    seen: set[Reference] = set()
    waiting: list[Reference] = [(path, function)]
    while waiting:
        reference = waiting.pop()
        if reference not in seen:
            seen.add(reference)
            statements, references = _reach(*reference)
            covered.update(statements)
            waiting.extend(references)
    return hashlib.sha256("\n".join(sorted(covered)).encode()).hexdigest()


@cache
def _reach(path: Path, name: str | None) -> tuple[list[str], list[Reference]]:
    """The statements that a name stands for, with those that always run, and what they refer to."""
    always, definitions, imports = _parse(path)
    if name is None:
        return [], [(path, other) for other in ["", *definitions, *imports]]
    if not name:
        # One text for them all, since their order matters.
        return [json.dumps(_plain(always))], list(_references(path, always))
    nodes: list[ast.stmt] = [*definitions.get(name, []), *imports.get(name, [])]
    texts = [json.dumps(_plain(nodes))] if nodes else []
    return texts, [(path, ""), *_references(path, nodes)]


@cache
def _parse(path: Path) -> tuple[list[ast.stmt], dict[str, list[Any]], dict[str, list[Any]]]:
    """A module's statements that always run, then its definitions and its imports by name."""
    always: list[ast.stmt] = []
    definitions: dict[str, list[Any]] = {}
    imports: dict[str, list[Any]] = {}
    for node in ast.parse(path.read_bytes()).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef) and not node.decorator_list:
            definitions.setdefault(node.name, []).append(node)
        elif isinstance(node, ast.Import | ast.ImportFrom) and node.names[0].name != "*":
            for alias in node.names:
                alone = type(node)(**{**dict(ast.iter_fields(node)), "names": [alias]})
                imports.setdefault(alias.asname or alias.name.split(".")[0], []).append(alone)
        elif not _is_inert(node):
            always.append(node)
    return always, definitions, imports


def _references(path: Path, nodes: list[ast.stmt]) -> Iterator[Reference]:
    waiting: list[Any] = list(nodes)
    while waiting:
        node = waiting.pop()
        if isinstance(node, list):
            waiting.extend(item for item in node if not _is_inert(item))
        elif isinstance(node, ast.AST):
            waiting.extend(value for _, value in _fields(node))
        if isinstance(node, ast.Name):
            yield path, node.id
        elif isinstance(node, ast.Import):
            for alias in node.names:
                yield from _locate(path, alias.name, None)
        elif isinstance(node, ast.ImportFrom):
            for alias in node.names:
                yield from _locate(path, node.module or "", alias.name)
        elif isinstance(node, str) and (named := _NAMED_FUNCTION.fullmatch(node)):
            yield from _locate(path, named[1], named[2])


def _locate(importer: Path, module: str, name: str | None) -> Iterator[Reference]:
    """Where an import leads, unless it is to another project's code."""
    if module == "ordim":  # its names are imported on first use, from their own modules
        for public in ordim.__all__:
            if name in (public, None, "*"):
                yield from _locate(importer, ordim._HOMES[public], public)
    if module.startswith(_READERS):
        return
    if module.split(".")[0] == "ordim":
        place = _SOURCES.joinpath(*module.split("."))
    elif not importer.is_relative_to(_SOURCES / "ordim"):
        place = importer.parent.joinpath(*module.split("."))
    else:
        return
    if name and (place / f"{name}.py").is_file():
        yield place / f"{name}.py", None
    elif module != "ordim":
        for file in (place.with_suffix(".py"), place / "__init__.py"):
            if file.is_file():
                yield file, None if name == "*" else name


def _plain(node: Any) -> Any:
    """A syntax tree as lists, the same under every version of Python, unlike `ast.dump`."""
    if isinstance(node, list):
        return [_plain(item) for item in node if not _is_inert(item)]
    if isinstance(node, ast.JoinedStr):
        return ["f", *(_plain(part) for part in node.values if getattr(part, "value", 0) != "")]
    if isinstance(node, ast.AST):
        return [type(node).__name__, *([name, _plain(value)] for name, value in _fields(node))]
    return ascii(node)


def _fields(node: ast.AST) -> list[tuple[str, Any]]:
    if isinstance(node, ast.Raise) and isinstance(node.exc, ast.Call):
        return [("exc", node.exc.func)]
    fields = ast.iter_fields(node)
    return [(name, value) for name, value in fields if name not in _IGNORED and value not in _EMPTY]


def _is_inert(node: Any) -> bool:
    """A docstring, or a block that only type checkers read."""
    if isinstance(node, ast.If):
        return getattr(node.test, "id", None) == "TYPE_CHECKING" and not node.orelse
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
