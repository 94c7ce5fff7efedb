"""The digests of release 0.1.1, by which the rows that it stored are recognised.

It digested a plug-in together with the statements of ordim that the plug-in reached. Those of its
documented names are in release_0_1_1.json.xz, which is never written again.
"""

import ast
import hashlib
import json
import lzma
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from ordim.study.code import sources, syntax
from ordim.study.code.revisions import plugin_reach, revision

RELEASE = "0.1.1"  # the revision of a component whose results are still that release's
DIGESTS = {
    "calibrated": "41ed1d7d73cbe096d277cc0c9617f167cf17da6f88f768082d5356a8c7d050ac",
    "fast": "f2991b8565ea003a4dfa21b4d76589a49a733dd1488ebe40e72f0d0f6e9e930c",
    "coss": "c2d220fb04feb0b7ff0b4c93a7bd087a95d04167ee1e3857afeeee60ba562ffb",
    "gibbs": "14d0be2ef9420e390ef33928d12fa900b1e3284ec4d0b3c3bd4c3a814c91f895",
    "mhrm": "b9a8bb07ef9d83ad056fe117383da66f2cda04e7754b236d90aca0d25593a914",
    "criteria": "a1be5dd076e4c0c1bf9def92a0b463c7b761e36ca8251f3264491be8fd5dbb22",
    "parallel_analysis": "f85a096b244abc036313f719674e3475319e02b42229e5f6af421a89a9253705",
    "map": "27f1c9858f0a77ee02a4a740fa2906c9453bc8b1110cfe7fa0b8fdfdf157090e",
    "ekc": "87dfd002bf9e298482c99b7f56aef0451ef21b598e9b8ee1d3c03f41da06e801",
    "simulate": "4b2b152ba6df911dc91b18a57b26948a026b15e2246776365e395a6a2485d5be",
    "random_cell": "4c9828b8d12f04e7e744abd22c210d2422ebe04b830c5df4cf852fdac963e31e",
    "draw_sample": "d18ce39567f1a56a9f04dd3bb1aa112033413c2818a2fe36728be88afc4614a3",
    "measure": "1fba5b39832d410356ffbc6297bd62faa1b4fd3e0c80d8d6330e6b7b1117239a",
    "describe_run": "ca62e2bcbb8ff2e62e1d8da9dba0de3234bbc172710d97938a4ef7714d79aa26",
}


def spelt(component: str, then: str = "") -> str:
    """A revision as it goes into a fit's ID, so that the IDs of 0.1.1 are still the same."""
    now = revision(component)
    return DIGESTS[then or component] if now == RELEASE else now


@sources.until_edited
def plugin_digest(file: Path, function: str) -> str | None:
    """None where that digest missed some of the plug-in's code, so its rows may be stale."""
    texts, covered, seen = {function}, set(), set()
    waiting: list[Any] = [(file, function)]
    while waiting:
        if (reference := waiting.pop()) in seen:
            continue
        seen.add(reference)
        if isinstance(reference, str):  # ordim's own
            found, references = _released()["statements"].get(reference, ([], []))
        else:
            nodes, references = _reach(*reference)
            covered.update(nodes)
            found = [syntax.as_text(nodes, _fields)] if nodes or reference[1] == "" else []
        texts.update(found)
        waiting.extend(references)
    own, called = plugin_reach(file, function)
    missed = (n for n in own.nodes - covered if not isinstance(n, ast.Import | ast.ImportFrom))
    if any(missed) or own.data or any(revision(name) != RELEASE for name in called):
        return None
    return hashlib.sha256("\n".join(sorted(texts)).encode()).hexdigest()


def _reach(file: Path, name: str | None) -> tuple[list[ast.stmt], list[Any]]:
    """A name's statements and what they refer to. "" names those that always run, and None all."""
    definitions: dict[str, list[ast.stmt]] = {"": []}
    imports: dict[str, list[ast.stmt]] = {}
    for node in sources.statements(file):
        if isinstance(node, ast.FunctionDef | ast.ClassDef) and not node.decorator_list:
            definitions.setdefault(node.name, []).append(node)
        elif bindings := syntax.imports_by_name(node):
            for bound, alone in bindings:
                imports.setdefault(bound, []).append(alone)
        elif not syntax.is_inert(node):
            definitions[""].append(node)
    if name is None:
        return [], [(file, other) for other in [*definitions, *imports]]
    nodes = [*definitions.get(name, []), *imports.get(name, [])]
    return nodes, [(file, ""), *_references(file, nodes)]


def _references(file: Path, nodes: list[ast.stmt]) -> Iterator[Any]:
    for node in syntax.walk(nodes, _fields):
        if isinstance(node, ast.Name):
            yield file, node.id
        for alias in node.names if isinstance(node, ast.Import | ast.ImportFrom) else []:
            named = isinstance(node, ast.ImportFrom)
            module, name = (node.module or "", alias.name) if named else (alias.name, "*")
            place = file.parent.joinpath(*module.split("."))
            if module.partition(".")[0] == "ordim":
                yield from _released()["imports"].get(f"{module}:{name}", [])
            elif named and (place / f"{name}.py").is_file():
                yield (place / f"{name}.py").resolve(), None
            else:
                files = filter(Path.is_file, (place.with_suffix(".py"), place / "__init__.py"))
                yield from ((found.resolve(), None if name == "*" else name) for found in files)


def _fields(node: ast.AST) -> list[tuple[str, Any]]:
    if isinstance(node, ast.Raise) and isinstance(node.exc, ast.Call):
        return [("exc", node.exc.func)]
    return syntax.fields(node)


@cache
def _released() -> dict[str, Any]:
    return json.loads(
        lzma.decompress(Path(__file__).with_name("release_0_1_1.json.xz").read_bytes())
    )
