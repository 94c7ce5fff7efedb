"""The code that a function can run: what it refers to, through every import, in turn.

A module's functions, classes and imports count where something covered names them. Its other
statements run on import, and always count.
"""

import ast
import hashlib
import json
import pkgutil
import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import ordim
from ordim.study.code import sources
from ordim.study.code.sources import Module, find, until_edited
from ordim.study.code.syntax import as_text, imports_by_name, is_inert, walk

ON_IMPORT = ""  # as a name: the statements that always run
_NAMED_FUNCTION = re.compile(r"(ordim(?:\.\w+)+):(\w+)")  # as in the table of estimators
# Any other decorator may put its function in a registry, where nothing needs to name it.
_PLAIN_DECORATORS = {"cache", "contextmanager", "dataclass", "inline", "kernel", "njit", "step"}
_LOOKUPS = {"eval", "exec", "globals"}  # by which a name can be computed
_IMPORTERS = {"import_module", "__import__"}


class Reference(NamedTuple):
    module: Module
    path: tuple[str, ...]  # a name and the attributes taken from it; () for the whole module


class Reach:
    """All that the entries reach, short of the references at which `stop` is true."""

    def __init__(self, entries: Iterable[Reference], stop: Callable[[Reference], bool]) -> None:
        self.texts: dict[tuple[str, str], str] = {}  # by module and name
        self.nodes: set[ast.stmt] = set()
        self.data: set[Path] = set()  # files that count by their bytes
        self.stops: set[Reference] = set()
        waiting, seen = list(entries), set()
        while waiting:
            if (reference := waiting.pop()) not in seen:
                seen.add(reference)
                if stop(reference):
                    self.stops.add(reference)
                else:
                    waiting.extend(self._visit(*reference))

    def digest(self, *more: Any) -> str:
        data = sorted([path.name, sources.checksum(path)] for path in self.data)
        content = json.dumps([sorted(self.texts.items()), data, *more])
        return hashlib.sha256(content.encode()).hexdigest()[:20]

    def _visit(self, module: Module, path: tuple[str, ...]) -> Iterator[Reference]:
        names = _names(module.file)
        if module.file and module.file.suffix != ".py":
            self.data.add(module.file)
        if not path:
            public = ordim.__all__ if module.name == "ordim" else []
            yield from (Reference(module, (name,)) for name in [*names, *public])
            return
        name, attributes = path[0], path[1:]
        if name == ON_IMPORT:
            yield from _imported_with(module, names)
        else:
            yield Reference(module, (ON_IMPORT,))
            yield from _within(f"{module.name}.{name}" if module.folders else "", attributes)
            if module.name == "ordim" and name in ordim._HOMES:  # imported on first use
                yield from _within(ordim._HOMES[name], path)
            elif "__getattr__" in names and name not in names and not module.is_ours:
                yield Reference(module, ())
        for place, node in enumerate(names.get(name, [])):
            if (module.name, label := f"{name}#{place}") not in self.texts:
                self.texts[module.name, label] = as_text(node)
                self.nodes.add(node)
                yield from self._references(module, node, bound=name != ON_IMPORT)
            if isinstance(node, ast.Import | ast.ImportFrom) and name != ON_IMPORT:
                yield from _follow(module, node, attributes)

    def _references(self, module: Module, root: ast.stmt, bound: bool) -> Iterator[Reference]:
        attributes: dict[ast.AST, tuple[str, ...]] = {}
        for node in walk(root):
            if _is_lookup(node) and not module.is_ours:
                yield Reference(module, ())
            if isinstance(node, ast.Attribute):
                attributes[node.value] = (node.attr, *attributes.get(node, ()))
            elif isinstance(node, ast.Name):
                yield Reference(module, (node.id, *attributes.get(node, ())))
            elif isinstance(node, ast.Import | ast.ImportFrom):
                if not (bound and node is root):
                    yield from _follow(module, node, ())
            elif isinstance(node, ast.Call) and _last_name(node.func) in _IMPORTERS:
                yield from () if module.is_ours else _imported_by_name(module, node)
            elif isinstance(node, ast.Constant) and isinstance(node.value, str):
                if named := _NAMED_FUNCTION.fullmatch(node.value):
                    yield from _within(named[1], (named[2],))
                elif module.is_ours and module.file:
                    self.data.update(_data_beside(module.file.parent).get(node.value, ()))


def entry(function: str) -> Reference:
    """One of ordim's own, as module:name, or a whole module."""
    module, _, name = function.partition(":")
    return next(_within(module, (name,) if name else ()))


@until_edited
def _names(file: Path | None) -> dict[str, list[ast.stmt]]:
    names: dict[str, list[ast.stmt]] = {ON_IMPORT: []}
    for node in sources.statements(file) if file and file.suffix == ".py" else []:
        if bindings := imports_by_name(node):
            for name, alone in bindings:
                names.setdefault(name, []).append(alone)
        elif isinstance(node, ast.FunctionDef | ast.ClassDef) and not _may_register(node):
            names.setdefault(node.name, []).append(node)
        elif not is_inert(node):
            names[ON_IMPORT].append(node)
    return names


def _may_register(node: ast.FunctionDef | ast.ClassDef) -> bool:
    decorators = {_last_name(getattr(one, "func", one)) for one in node.decorator_list}
    bases = {_last_name(base) for base in getattr(node, "bases", [])} - {"NamedTuple"}
    return bool(decorators - _PLAIN_DECORATORS or bases or getattr(node, "keywords", []))


def _is_lookup(node: Any) -> bool:
    if isinstance(node, ast.Attribute):
        return (_last_name(node.value), node.attr) == ("sys", "modules")
    return isinstance(node, ast.Name) and node.id in _LOOKUPS


def _last_name(node: ast.AST) -> str:
    return getattr(node, "attr", None) or getattr(node, "id", "")


def _within(name: str, path: tuple[str, ...]) -> Iterator[Reference]:
    if module := find(name):
        yield Reference(module, path)


def _follow(
    module: Module, node: ast.Import | ast.ImportFrom, attributes: tuple[str, ...]
) -> Iterator[Reference]:
    for alias in node.names:
        if isinstance(node, ast.ImportFrom):
            path = () if alias.name == "*" else (alias.name, *attributes)
            yield from _within(_absolute(module, node.module or "", node.level), path)
            continue
        if alias.asname or not attributes:
            yield from _within(alias.name, attributes)
        if not alias.asname:  # `import a.b` binds a
            yield from _within(alias.name.partition(".")[0], attributes)


def _absolute(module: Module, name: str, level: int) -> str:
    parts = module.name.split(".") + [""] * bool(module.folders)
    return ".".join(filter(None, [*parts[:-level], name])) if level else name


def _imported_with(module: Module, names: dict[str, list[ast.stmt]]) -> Iterator[Reference]:
    """What else runs on import: its package, and the user's modules that it imports unused."""
    yield from _within(module.name.rpartition(".")[0], (ON_IMPORT,))
    nodes = (node for name, listed in names.items() if name != ON_IMPORT for node in listed)
    for node in () if module.is_ours else nodes:
        if isinstance(node, ast.Import | ast.ImportFrom):
            for other, path in _follow(module, node, ()):
                if not other.is_ours:
                    yield Reference(other, (ON_IMPORT,))
                    yield from _within(".".join([other.name, *path]), (ON_IMPORT,))


def _imported_by_name(module: Module, call: ast.Call) -> Iterator[Reference]:
    """A name that is computed can be any that starts as it does, or any beside the module."""
    name: Any = call.args[0] if call.args else None
    known = isinstance(name, ast.Constant)
    while isinstance(name, ast.JoinedStr | ast.BinOp):
        name = name.left if isinstance(name, ast.BinOp) else name.values[0]
    start = str(name.value) if isinstance(name, ast.Constant) else ""
    relative = start.lstrip(".")
    start = _absolute(module, relative or "*", len(start) - len(relative)).removesuffix("*")
    if known:
        yield from _within(start, ())
    elif package := find(start.rpartition(".")[0]):
        yield from _modules_in(package.folders, f"{package.name}.")
    elif module.file and "." not in start:
        inside = module.name.rpartition(".")[0]
        yield from _modules_in([str(module.file.parent)], inside and f"{inside}.")


def _modules_in(folders: Iterable[str], prefix: str) -> Iterator[Reference]:
    for listed in pkgutil.iter_modules(list(folders), prefix):
        for reference in _within(listed.name, ()):
            yield reference
            yield from _modules_in(reference.module.folders, f"{listed.name}.")


@until_edited
def _data_beside(folder: Path) -> dict[str, list[Path]]:
    """By name, a package's files other than code, and the files of its folders of data."""
    return {
        path.name: [path] if path.is_file() else [p for p in path.rglob("*") if p.is_file()]
        for path in folder.iterdir()
        if path.suffix != ".py" and path.name != "__pycache__" and not any(path.glob("*.py"))
    }
