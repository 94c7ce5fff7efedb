"""A module's statements as text that wording, layout and the version of Python leave alone."""

import ast
import json
from collections.abc import Callable, Iterator
from typing import Any

Fields = Callable[[ast.AST], list[tuple[str, Any]]]

# Python 3.15 gives every import an `is_lazy`, which earlier versions lack.
_IGNORED = {"annotation", "returns", "type_comment", "type_params", "kind", "is_lazy"}
_EMPTY: tuple[Any, ...] = (None, [])


def fields(node: ast.AST) -> list[tuple[str, Any]]:
    """The parts of a node that can change a result: not annotations, nor an error's message."""
    if isinstance(node, ast.Raise) and isinstance(node.exc, ast.Call):
        values = [part for part in node.exc.args if not _is_message(part)]
        return [("exc", [node.exc.func, *values, *node.exc.keywords])]
    parts = ast.iter_fields(node)
    return [(name, value) for name, value in parts if name not in _IGNORED and value not in _EMPTY]


def as_text(node: Any, parts: Fields = fields) -> str:
    """Unlike `ast.dump`, the same under every version of Python."""
    return json.dumps(_plain(node, parts))


def walk(node: Any, parts: Fields = fields) -> Iterator[Any]:
    """Each node and value that `as_text` shows, parents first."""
    waiting = [node]
    while waiting:
        node = waiting.pop()
        if isinstance(node, list):
            waiting.extend(item for item in node if not is_inert(item))
            continue
        yield node
        if isinstance(node, ast.AST):
            waiting.extend(value for _, value in parts(node))


def is_inert(node: Any) -> bool:
    """A docstring, or a block that only type checkers read."""
    if isinstance(node, ast.If):
        return getattr(node.test, "id", None) == "TYPE_CHECKING" and not node.orelse
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)


def imports_by_name(node: ast.stmt) -> list[tuple[str, Any]]:
    """An import as one statement for each name that it binds. Empty for `*`, or anything else."""
    if not isinstance(node, ast.Import | ast.ImportFrom) or node.names[0].name == "*":
        return []
    parts: Any = dict(ast.iter_fields(node))
    return [
        (alias.asname or alias.name.split(".")[0], type(node)(**parts | {"names": [alias]}))
        for alias in node.names
    ]


def _plain(node: Any, parts: Fields) -> Any:
    if isinstance(node, list):
        return [_plain(item, parts) for item in node if not is_inert(item)]
    if isinstance(node, ast.JoinedStr):
        pieces = (piece for piece in node.values if getattr(piece, "value", 0) != "")
        return ["f", *(_plain(piece, parts) for piece in pieces)]
    if isinstance(node, ast.AST):
        return [type(node).__name__, *([name, _plain(value, parts)] for name, value in parts(node))]
    return ascii(node)


def _is_message(node: ast.expr) -> bool:
    if isinstance(node, ast.BinOp):
        return _is_message(node.left) or _is_message(node.right)
    return isinstance(node, ast.JoinedStr) or isinstance(getattr(node, "value", None), str)
