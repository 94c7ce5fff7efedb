"""Which columns become items."""

import numpy as np
import pandas as pd
import pytest

from ordim import read_responses
from tests.io.samples import answers, assert_reads_as, in_words, said, with_background

CLEAN = answers()
EXPORT = with_background(CLEAN)


@pytest.mark.parametrize(
    ("items", "numbers"),
    [
        ("Q5_2:Q5_4", "234"),
        ("q5_2-q5_4", "234"),
        ("Q5_*", "123456"),
        ("Q5_3, Q5_1,Q5_3", "31"),
        (["Q5_1:Q5_2", "Q5_6"], "126"),
        ("3:5", "123"),
    ],
)
def test_named_items(items, numbers):
    assert_reads_as(read_responses(EXPORT, items), CLEAN[[f"Q5_{j}" for j in numbers]])


@pytest.mark.parametrize(
    ("items", "cause"),
    [
        ("Q5_1:Q5_7", "No column matches 'Q5_7'. Did you mean"),
        ("Z*", r"No column matches 'Z\*'"),
        ("Q5_4:Q5_1", "items='Q5_1:Q5_4'"),
        ([2, 3, 4], "No column matches '2'"),
        ("", "names no column"),
        ("Q5_1", "At least 2"),
        ("Q5_*,height", "'height'.*continuous"),
        ("Q5_*,started", "'started'.*date"),
    ],
)
def test_badly_named_items(items, cause):
    with pytest.raises(ValueError, match=cause):
        read_responses(EXPORT, items)


def test_each_column_left_out_has_its_reason():
    responses = read_responses(EXPORT)
    assert_reads_as(responses, CLEAN)
    assert responses.warnings[0].startswith(
        "Left out: 'token' (an ID); 'started' (a date or time); 'age' (an age); "
        "'panel' (constant); 'smoker' (not on the items' scale); 'height' (continuous); "
        "'remarks' (free text)."
    )


def test_background_on_the_items_own_scale():
    frame = CLEAN.assign(education=CLEAN["Q5_1"], hand=CLEAN["Q5_2"].clip(upper=3))
    assert_reads_as(read_responses(frame), CLEAN)


def test_oddly_named_item_is_kept_with_a_warning():
    frame = CLEAN.rename(columns={"Q5_1": "<script>"})
    responses = read_responses(frame)
    assert_reads_as(responses, frame)
    assert "not numbered like the rest: '<script>'" in responses.warnings[0]


def test_long_format_is_refused():
    with pytest.raises(ValueError, match="a column for each item"):
        read_responses(CLEAN.melt())


def test_items_named_in_words():
    frame = CLEAN.set_axis(["Health", "Income", "Friends", "Work", "I feel my age", "Home"], axis=1)
    assert_reads_as(read_responses(with_background(in_words(frame))), frame)


def test_skewed_item_stays_with_its_battery():
    frame = pd.concat([CLEAN, answers(seed=1).add_prefix("B")], axis=1)
    frame["Q5_1"] = frame["Q5_1"].clip(upper=2)
    assert_reads_as(read_responses(frame), frame)


def test_array_loses_no_column_in_silence():
    values = CLEAN.to_numpy(float, na_value=np.nan)
    values[:, 1], values[:, 4] = 2, np.nan
    responses = read_responses(values)
    assert responses.items == ("I1", "I3", "I4", "I6")
    assert responses.warnings == ("Left out: 'I2' (constant); 'I5' (no answers).",)


@pytest.mark.parametrize("source", [None, np.ones(5), np.ones((2, 2, 2)), [[1, 2], [1]]])
def test_source_that_is_no_table(source):
    with pytest.raises(ValueError, match="array of respondents by items"):
        read_responses(source)


FAVOUR = (
    "Very unfavorably,Somewhat unfavorably,Neither favorably nor unfavorably (neutral),"
    "Somewhat favorably,Very favorably"
)


@pytest.mark.parametrize(
    ("file", "options", "shape", "ends", "size"),
    [
        ("anxiety.csv", {}, (766, 29), ("R1", "R29"), 5),
        ("bfi.csv", {}, (2800, 25), ("A1", "O5"), 6),
        ("big5.csv", {"missing": 0}, (19719, 50), ("E1", "O10"), 5),
        ("divorce.csv", {}, (170, 54), ("Atr1", "Atr54"), 5),
        ("hsq.csv", {"missing": -1}, (1071, 32), ("Q1", "Q32"), 5),
        ("ipip300_complete.csv.gz", {}, (7325, 300), ("I1", "I300"), 5),
        ("sd3.csv", {"missing": 0}, (18192, 27), ("M1", "P9"), 5),
        (
            "starwars.csv",
            {"missing": "Unfamiliar (N/A)", "categories": FAVOUR},
            (1186, 14),
            ("Han Solo", "Yoda"),
            5,
        ),
    ],
)
def test_real_files(real_data, file, options, shape, ends, size):
    responses = read_responses(real_data / file, **options)
    assert responses.shape == shape
    assert (responses.items[0], responses.items[-1]) == ends
    assert set(responses.n_categories) == {size}
    assert not responses.warnings


@pytest.mark.parametrize("file", ["big5.csv", "sd3.csv"])
def test_real_zeros_are_doubted(real_data, file):
    assert "missing=[0]" in said(read_responses(real_data / file))


def test_real_values_agree_with_pandas(real_data):
    expected = pd.read_csv(real_data / "bfi.csv").loc[:, "A1":"O5"]
    assert_reads_as(read_responses(real_data / "bfi.csv"), expected)
