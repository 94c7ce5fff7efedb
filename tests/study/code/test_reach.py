"""A plug-in's digest changes with all the code that it can run, and with nothing else."""

import ast

import pytest

from ordim.study.code import revisions
from ordim.study.spec import plugins
from tests.study.project import forget

SOURCE = '''
"""A module."""
import math
from helper import shift

SCALE = 2

def inner(x):
    return f"{x:>{SCALE}.3f}é" and math.floor(x) + shift(x)

def entry(x, k=1):
    if x < 0:
        raise ValueError("negative")
    return SCALE * inner(x) + k

def other():
    return 1
'''
HELPER = "def shift(x):\n    return x + 1\n\ndef spare():\n    return 0\n"


@pytest.fixture
def digest_of(project):
    def digest_of(files, old="", new="", digest=plugins.digest):
        assert any(old in text for text in files.values())
        for name, text in files.items():
            project.write(name, text.replace(old, new))
        forget(project.folder)
        return digest("mine/own.py:entry")

    return digest_of


@pytest.fixture
def digest_after(digest_of):
    files = {"mine/own.py": SOURCE, "mine/helper.py": HELPER}
    return lambda *edit, **how: digest_of(files, *edit, **how)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("A module.", "Other words."),
        ("SCALE = 2", "# why\nSCALE = (\n    2\n)"),
        ("entry(x, k=1):", "entry(x: float, k: int = 1) -> float:\n    'Says what.'"),
        ("negative", "below zero"),
        ("import math", "import os, math"),
        ("return 1", "return 2"),
        ("return 0", "return 3"),
    ],
)
def test_wording_and_unused_code_leave_the_digest(digest_after, old, new):
    assert digest_after(old, new) == digest_after()


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("SCALE = 2", "SCALE = 3"),
        ("k=1", "k=1.0"),
        ("x < 0", "x <= 0"),
        ("floor", "ceil"),
        ("import math", "import numpy as math"),
        ("x + 1", "x + 2"),
    ],
)
def test_any_code_that_is_reached_changes_the_digest(digest_after, old, new):
    assert digest_after(old, new) != digest_after()


def test_digests_are_the_same_in_every_release_and_python(digest_after):
    """If these change, every user's stored rows are lost."""
    assert digest_after(digest=plugins.legacy_digest)[:16] == "b59988b97978111c"
    assert digest_after() == "e58b2278201fbb548d87"


@pytest.mark.parametrize(("field", "same"), [("is_lazy", True), ("unknown", False)])
def test_the_field_that_python_3_15_adds_to_imports_leaves_the_digest(
    digest_after, monkeypatch, field, same
):
    before = digest_after()
    for node in (ast.Import, ast.ImportFrom):
        monkeypatch.setattr(node, "_fields", tuple(dict.fromkeys([*node._fields, field])))
        monkeypatch.setattr(node, field, 0, raising=False)
    assert (digest_after() == before) == same


RULES = "K = 1\n"
FIT = "from method.rules import K\ndef fit():\n    return K\n"
CALL = "\ndef entry():\n    return {}\n"
PACKAGE = {"mine/method/__init__.py": "", "mine/method/rules.py": RULES, "mine/method/fit.py": FIT}
OWN = "mine/own.py"
WAYS = {
    "a package": PACKAGE | {OWN: "from method.fit import fit" + CALL.format("fit()")},
    "a dotted import": PACKAGE | {OWN: "import method.fit" + CALL.format("method.fit.fit()")},
    "an alias": PACKAGE | {OWN: "import method.fit as m" + CALL.format("m.fit()")},
    "a star": PACKAGE | {OWN: "from method.fit import *" + CALL.format("fit()")},
    "a late import": PACKAGE | {OWN: "def entry():\n    from method import fit\n    fit.fit()"},
    "a relative import": PACKAGE
    | {"mine/method/__init__.py": "from .fit import fit"}
    | {"mine/method/fit.py": FIT.replace("method.rules", ".rules")}
    | {OWN: "import method" + CALL.format("method.fit()")},
    "a package with no __init__": {
        "mine/a/b/rules.py": RULES,
        OWN: "def entry():\n    from a.b.rules import K",
    },
    "the package's own start": PACKAGE
    | {"mine/method/__init__.py": "import os\nos.K = 1", "mine/method/rules.py": "K = 0"}
    | {OWN: "from method.fit import fit" + CALL.format("fit()")},
    "an import for its effects": {
        "mine/patch.py": "import os\nos.K = 1",
        OWN: "import os, patch" + CALL.format("os.K"),
    },
    "a registry": {
        "mine/known.py": "ALL = []\ndef add(f):\n    ALL.append(f)",
        "mine/one.py": "from known import add\n@add\ndef one():\n    K = 1",
        OWN: "import one\nfrom known import ALL" + CALL.format("ALL[0]()"),
    },
    "a folder added to the path": {
        "lib/rules.py": RULES,
        OWN: "import os, sys\nsys.path.insert(0, os.path.abspath('lib'))\nfrom rules import K"
        + CALL.format("K"),
    },
    "the working folder": {"rules.py": RULES, OWN: "from rules import K" + CALL.format("K")},
    "a named import": PACKAGE
    | {OWN: "import importlib" + CALL.format("importlib.import_module('method.fit')")},
    "a computed import": PACKAGE
    | {OWN: "import importlib" + CALL.format("importlib.import_module(f'method.{input()}')")},
    "a computed name": {OWN: "def one():\n    K = 1" + CALL.format("globals()['one']()")},
    "an exception's value": {OWN: "def entry():\n    raise StopIteration(dict(K = 1))"},
}


@pytest.mark.parametrize("way", WAYS)
def test_code_is_followed_as_python_would_find_it(digest_of, way):
    assert digest_of(WAYS[way]) == digest_of(WAYS[way]) != digest_of(WAYS[way], "K = 1", "K = 2")


def test_two_modules_that_swap_their_code_are_told_apart(digest_of):
    own = {OWN: "import a, b" + CALL.format("a.K - b.K")}
    one, other = ({"mine/a.py": f"K = {k}", "mine/b.py": f"K = {3 - k}"} for k in (1, 2))
    assert digest_of(own | one) != digest_of(own | other)


def test_a_helper_that_another_plugins_helper_hides_is_refused(project):
    for folder in "ab":
        project.write(f"{folder}/own.py", "from helper import K" + CALL.format("K"))
        project.write(f"{folder}/helper.py", RULES)
    plugins.digest("a/own.py:entry")
    with pytest.raises(ValueError, match="rename one of the two"):
        plugins.digest("b/own.py:entry")


@pytest.mark.parametrize(
    ("code", "called"),
    [
        ("from ordim import Estimate" + CALL.format("Estimate(1)"), {"fitting"}),
        ("import ordim" + CALL.format("ordim.simulate(9, 3, 1)"), {"simulate"}),
        (
            "import ordim.model.marginal" + CALL.format("ordim.model.marginal.score_modes"),
            {"library"},
        ),
        ("from ordim.methods import estimator" + CALL.format("estimator('map')"), {"library"}),
    ],
)
def test_ordims_own_code_counts_by_its_revision(project, code, called):
    own, found = revisions.plugin_reach(project.write(OWN, code), "entry")
    assert found == called
    assert {module for module, _ in own.texts} == {"<plug-in>"}
