"""Every column gets a role and a reason, and rows that are left out are named."""

from copy import deepcopy

import pytest

from ordim.io.declared import parse_declared
from ordim.io.files.sources import read_table
from ordim.io.files.unpacking import unpack
from ordim.io.items.judging import judge, judge_like
from ordim.io.items.verdicts import Role


@pytest.fixture
def table(tmp_path):
    path = tmp_path / "answers.csv"
    path.write_text("id,Q1,Q2,Q3\n11,1,2,1\n12,2,9,1\n,,,\n13,3,1,1\n14,2,3,1\nTotal,8,15,4\n")
    return read_table(unpack(path))


def roles(verdicts):
    return [(column.name, column.role, column.reason) for column in verdicts.columns]


def test_each_column_has_a_role_and_a_reason(table):
    assert roles(judge(table, None, parse_declared(9, None))) == [
        ("id", Role.LEFT_OUT, "an ID"),
        ("Q1", Role.ITEM, "looks like an item"),
        ("Q2", Role.ITEM, "looks like an item"),
        ("Q3", Role.LEFT_OUT, "constant"),
    ]


def test_named_items_come_in_the_order_given(table):
    verdicts = judge(table, "Q2,Q1", parse_declared(9, None))
    assert [column.name for column in verdicts.columns] == ["Q2", "Q1", "id", "Q3"]
    assert [column.role for column in verdicts.columns] == [Role.ITEM] * 2 + [Role.IGNORED] * 2


def test_a_fit_gives_its_items_their_names(table):
    assert roles(judge_like(table, ["q1", "Q7"], [(1, 2, 3)] * 2, parse_declared(None, None)))[
        :3
    ] == [
        ("q1", Role.ITEM, "an item of the fit"),
        ("Q7", Role.ITEM, "an item of the fit, with no column"),
        ("id", Role.IGNORED, "not among the items named"),
    ]


def test_rows_left_out_are_located(table):
    left_out = judge(table, None, parse_declared(9, None)).rows_left_out
    assert {reason: rows.tolist() for reason, rows in left_out.items()} == {"Empty rows": [2]}
    assert table.skipped_lines == [7]


def test_judging_leaves_the_table_as_it_was(table):
    before = deepcopy(table)
    verdicts = judge(table, None, parse_declared(9, None))
    assert verdicts.notes and 9 not in verdicts.items[1].answers.counts
    assert (table.notes, table.warnings) == (before.notes, before.warnings)
    assert [c.values for c in table.columns] == [c.values for c in before.columns]
