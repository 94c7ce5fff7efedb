"""Seeds, and the digest of code."""

import ast
import tempfile
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ordim.study.code import code_digest
from ordim.study.spec.task import Task

TASK = Task(2026, "simulate", {"n": 200, "q": 40, "k0": 2}, 1, "ekc", {}, ["measure"])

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


def digest_after(old="", new=""):
    assert old in SOURCE + HELPER
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "helper.py").write_text(HELPER.replace(old, new), encoding="utf-8")
        Path(folder, "own.py").write_text(SOURCE.replace(old, new), encoding="utf-8")
        return code_digest(Path(folder, "own.py"), "entry")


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
def test_wording_and_unused_code_leave_the_digest(old, new):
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
def test_any_code_that_is_reached_changes_the_digest(old, new):
    assert digest_after(old, new) != digest_after()


def test_seeds_and_digests_are_the_same_in_every_release_and_python():
    """If these change, every user's stored rows are lost."""
    assert (TASK.data_seed, TASK.fit_seed) == (620933423, 1823643668)
    assert digest_after()[:16] == "b59988b97978111c"


@pytest.mark.parametrize(("field", "same"), [("is_lazy", True), ("unknown", False)])
def test_the_field_that_python_3_15_adds_to_imports_leaves_the_digest(monkeypatch, field, same):
    before = digest_after()
    for node in (ast.Import, ast.ImportFrom):
        monkeypatch.setattr(node, "_fields", tuple(dict.fromkeys([*node._fields, field])))
        monkeypatch.setattr(node, field, 0, raising=False)
    assert (digest_after() == before) == same


@given(st.permutations([*TASK.cell.items(), ("missing", 0), ("loadings", [0.25, 1.25])]))
def test_the_data_ignore_the_method_the_order_of_keys_and_defaults(cell):
    other = replace(TASK, cell=dict(cell), estimator="map", settings={"correlations": "x"})
    assert other.data_seed == TASK.data_seed
    assert other.key != TASK.key == replace(TASK, cell=dict(cell), settings={"threads": 4}).key


@given(st.integers(3, 10**6))
def test_the_data_depend_on_the_seed_the_cell_and_the_replicate(number):
    others = [
        replace(TASK, seed=2026 + number),
        replace(TASK, replicate=number),
        replace(TASK, cell=TASK.cell | {"k0": number}),
    ]
    assert len({task.data_seed for task in [TASK, *others]}) == 4
