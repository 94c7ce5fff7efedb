"""Codes and words become categories in the right order, and outlying codes never pass unseen."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ordim import read_responses, simulate
from ordim.io.reading import read_like
from tests.io.samples import AGREEMENT, answers, assert_reads_as, in_words, said

CLEAN = answers(n=200)
SEVEN = [*AGREEMENT[:2], "Somewhat disagree", "Neutral", "Somewhat agree", *AGREEMENT[3:]]
WEATHER = ["Cold", "Cool", "Mild, mostly", "Warm", "Hot"]


@given(origin=st.integers(-10, 100), step=st.sampled_from([1, 2, 25]), size=st.integers(2, 11))
def test_numbers_from_any_origin(origin, step, size):
    frame = answers(categories=size)
    responses = read_responses((frame - 1) * step + origin)
    assert_reads_as(responses, frame)
    assert set(responses.categories) == {tuple(range(origin, origin + size * step, step))}


def test_scale_with_no_middle():
    frame = answers(categories=4)
    responses = read_responses(in_words(frame, [-2, -1, 1, 2]))
    assert_reads_as(responses, frame)
    assert not responses.warnings


@given(n=st.sampled_from([50, 200, 1000]), seed=st.integers(0, 1000))
def test_simulated_answers_keep_their_five_categories(n, seed):
    truth = simulate(n, 40, 3, seed).responses
    responses = read_responses(np.asarray(truth))
    assert responses.categories == truth.categories
    np.testing.assert_array_equal(responses.codes, truth.codes)


def test_categories_that_nobody_chose():
    frame = CLEAN.replace(3, 2)
    frame["Q5_1"] = frame["Q5_1"].clip(2, 4)
    responses = read_responses(frame)
    assert_reads_as(responses, frame)
    assert set(responses.categories) == {(1, 2, 3, 4, 5)}


@pytest.mark.parametrize("sizes", [(2, 7), (2, 3), (4, 5), (5, 7), (2, 5, 11)])
def test_scales_of_different_lengths_stay_apart(sizes):
    parts = [answers(200, 4, size, seed=size).add_prefix(f"S{size}") for size in sizes]
    responses = read_responses(pd.concat(parts, axis=1))
    assert responses.n_categories.tolist() == np.repeat(sizes, 4).tolist()
    assert not responses.warnings


@pytest.mark.parametrize("size", [2, 5, 7])
@pytest.mark.parametrize("code", [-99, -9, -1, 9, 99, 999])
def test_outlying_code_is_refused_until_declared(size, code):
    frame = answers(categories=size)
    with pytest.raises(ValueError, match=rf"missing=\[{code}\]"):
        read_responses(frame.fillna(code))
    assert_reads_as(read_responses(frame.fillna(code), missing=code), frame)


def test_outlying_code_between_two_steps():
    with pytest.raises(ValueError, match=r"missing=\[99\]"):
        read_responses(((CLEAN - 1) * 25).fillna(99))


def test_more_outlying_codes_than_answers():
    frame = answers(categories=2)
    frame.iloc[0, 0], frame.iloc[1, 0], frame.iloc[2, 0] = 97, 98, 99
    with pytest.raises(ValueError, match=r"missing=\[97, 98, 99\]"):
        read_responses(frame)


@pytest.mark.parametrize(
    ("frame", "code"),
    [(CLEAN, 0), (CLEAN, 7), (CLEAN - 1, -1), (answers(categories=2) - 1, -1)],
)
def test_doubtful_code_gets_a_warning(frame, code):
    assert f"missing=[{code}]" in read_responses(frame.fillna(code)).warnings[0]
    assert not read_responses(frame).warnings


def test_outlying_code_that_is_an_answer_elsewhere():
    frame = pd.concat([CLEAN.fillna(9), answers(200, 4, 10).add_prefix("T")], axis=1)
    with_names = read_responses(frame, items="*")
    assert "missing=[9]" in said(with_names)


@pytest.mark.parametrize(
    "words",
    [
        AGREEMENT,
        SEVEN,
        ["Disagree strongly", "Disagree a little", "Agree a little", "Agree strongly"],
        ["Never", "Rarely", "Sometimes", "Often", "Always"],
        ["Not at all", "Several days", "More than half the days", "Nearly every day"],
        ["None", "Mild", "Moderate", "Severe"],
        ["Very Inaccurate", "Moderately Inaccurate", "Neither Accurate Nor Inaccurate"],
        ["1 - Cold", "2", "3", "Hot (4)"],
        ["No", "Yes"],
        [False, True],
    ],
)
def test_common_scales_need_no_flag(words):
    frame = answers(categories=len(words))
    worded = in_words(frame, words)
    worded.iloc[::2] = worded.iloc[::2].map(lambda w: f" {w.upper()}" if isinstance(w, str) else w)
    assert_reads_as(read_responses(worded), frame)


def test_five_and_seven_words_stay_apart():
    seven = in_words(answers(200, categories=7), SEVEN).add_prefix("T")
    responses = read_responses(pd.concat([in_words(CLEAN), seven], axis=1))
    assert responses.categories == (tuple(AGREEMENT),) * 6 + (tuple(SEVEN),) * 6


def test_unknown_words_are_listed_until_ordered():
    worded = in_words(CLEAN, WEATHER).fillna("Unsure")
    with pytest.raises(ValueError, match=r"categories=\['Cold', .*'Warm'\] missing=\['Unsure'\]"):
        read_responses(worded)
    with pytest.raises(ValueError, match=r"missing=\['Unsure'\]"):
        read_responses(worded, categories=WEATHER)
    for categories in (WEATHER, 'cold,cool,"mild, mostly",warm,hot'):
        assert_reads_as(read_responses(worded, missing="unsure", categories=categories), CLEAN)


def test_synonyms_are_not_given_an_order():
    with pytest.raises(ValueError, match="order of the answers"):
        read_responses(in_words(CLEAN, ["Never", "Rarely", "Seldom", "Often", "Always"]))


def test_a_list_of_categories_for_each_scale():
    sizes = answers(200, 3, 3).add_prefix("T")
    frame = pd.concat([in_words(CLEAN, WEATHER), in_words(sizes, "SML")], axis=1)
    responses = read_responses(frame, categories=[WEATHER, list("SML")])
    assert_reads_as(responses, pd.concat([CLEAN, sizes], axis=1))


def test_ordered_categorical_gives_its_order():
    frame = in_words(CLEAN, WEATHER).astype(pd.CategoricalDtype(WEATHER, ordered=True))
    assert_reads_as(read_responses(frame), CLEAN)


def test_dont_know_is_missing_unless_listed():
    worded = in_words(CLEAN).fillna("Don’t know")
    responses = read_responses(worded)
    assert_reads_as(responses, CLEAN)
    assert "read as missing" in responses.warnings[0]
    assert read_responses(worded, categories=["Don't know", *AGREEMENT]).codes.min() == 0


def test_numbered_dont_know_is_not_the_top_category():
    coded = CLEAN.astype(object).fillna("6 - Don't know")
    assert_reads_as(read_responses(coded), CLEAN)
    assert "missing=[6]" in read_responses(coded).warnings[0]
    assert not read_responses(coded, missing="6 - Don't know").warnings


@pytest.mark.parametrize("items", [None, "*"])
def test_continuous_and_standardized_columns_are_named(items):
    values = CLEAN.astype(float)
    with pytest.raises(ValueError, match="standardized"):
        read_responses((values - values.mean()) / values.std(), items)
    with pytest.raises(ValueError, match="continuous"):
        read_responses(values + np.random.default_rng(0).random(values.shape), items)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"missing": {"Q5_1": 3}}, "not mappings"),
        ({"categories": ["a"]}, "2 to 30 different"),
        ({"categories": ["a", "A"]}, "2 to 30 different"),
        ({"categories": [1, 2, 3, 4]}, r"not among.*: 5 \(first"),
        ({"categories": WEATHER, "items": "*"}, "No answer is among"),
        ({"categories": range(1, 6), "missing": 5}, "in both"),
    ],
)
def test_bad_categories(options, cause):
    with pytest.raises(ValueError, match=cause):
        read_responses(CLEAN, **options)


def test_new_respondents_are_matched_by_name(tmp_path):
    fitted = read_responses(in_words(CLEAN))
    (tmp_path / "new.csv").write_text("id,q5_3,Q5_1,Q5_2\nx7,agree,Neutral,skip\n")
    new = read_like(tmp_path / "new.csv", fitted.items, fitted.categories, missing="skip")
    assert new.codes.tolist() == [[2, -1, 3, -1, -1, -1]]
    assert new.categories == fitted.categories
    assert "'Q5_4', 'Q5_5', 'Q5_6'" in new.warnings[0]


@pytest.mark.parametrize(
    ("new", "cause"),
    [
        (CLEAN + 1, r"not among.*: 6 \(first"),
        (CLEAN.add_prefix("x"), "None of the fit's items"),
        (np.ones((3, 7)), "7 columns with no names"),
    ],
)
def test_new_respondents_that_do_not_match(new, cause):
    fitted = read_responses(CLEAN)
    with pytest.raises(ValueError, match=cause):
        read_like(new, fitted.items, fitted.categories)


def test_new_array_with_the_column_that_the_fit_left_out():
    values = CLEAN.to_numpy(float, na_value=np.nan)
    values[:, 2] = 3
    fitted = read_responses(values)
    new = read_like(values, fitted.items, fitted.categories)
    np.testing.assert_array_equal(new.codes, fitted.codes)
