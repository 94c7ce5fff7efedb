"""Columns and words are judged rightly among weak items, where no single correlation shows."""

import base64
import re

import numpy as np
import pandas as pd
import pytest

from ordim import read_responses
from tests.io.samples import AGREEMENT, assert_reads_as, in_words

N = 130
TRAITS = ["calm", "kind", "tense", "bold", "warm", "shy", "glad", "tidy", "lazy", "fair"]


def items(loading=0.45, n=N, q=10, seed=0):
    rng = np.random.default_rng(seed)
    latent = loading * rng.normal(size=(n, 1)) + (1 - loading**2) ** 0.5 * rng.normal(size=(n, q))
    answers = np.searchsorted([-1.1, -0.35, 0.35, 1.1], latent) + 1
    return pd.DataFrame(answers, columns=[f"M{j + 1}" for j in range(q)])


def unrelated(**sizes):
    rng = np.random.default_rng(1)
    return {name: rng.integers(1, size + 1, N) for name, size in sizes.items()}


@pytest.fixture
def read(tmp_path):
    def read(frame, **options):
        frame.to_csv(tmp_path / "a.csv", index=False)
        return read_responses(tmp_path / "a.csv", **options)

    return read


@pytest.mark.parametrize(
    "others",
    [
        unrelated(D1=2, D2=5, D3=4, D4=3),
        unrelated(Q21SEX=2, Q22EDUC=5, Q23LANG=4),
        unrelated(M11=2, M12=3),
        {f"e_{j}": (unrelated(e=12)["e"] == j) * 1 for j in range(1, 13)},
    ],
    ids=["series", "suffixes", "numbered on", "more boxes than items"],
)
def test_other_columns_are_left_out_with_a_doubt(read, others):
    responses = read(items().assign(**others))
    assert_reads_as(responses, items())
    assert repr(next(iter(others))) in responses.warnings[0]


def test_weak_batteries_and_reversed_items_stay(read):
    frame = items().rename(columns={"M4": "M4_rev"})
    frame[["B1", "B2", "B3"]] = items(0.3, q=3, seed=2)
    frame[["C1", "C2", "C3", "C4"]] = items(0.7, q=4, seed=3).clip(upper=4)
    responses = read(frame)
    assert responses.items == tuple(frame) and not responses.warnings


def test_a_related_column_out_of_line_is_a_doubt(read):
    frame = items(0.7)
    assert (
        "'M11'" in read(frame.assign(M11=1 + (frame["M1"] + unrelated(a=3)["a"] > 5))).warnings[0]
    )
    assert "'md1'" in read(frame.assign(md1=frame.iloc[:, :5].median(axis=1))).warnings[0]


def test_unnumbered_items_with_odd_codes_or_names(read):
    clean = items().set_axis(["year", *TRAITS[1:]], axis=1)
    assert_reads_as(read(clean.assign(shy=clean["shy"] + 40)), clean)
    assert_reads_as(read(clean + 30 * clean.columns.isin(["bold", "shy", "tidy"])), clean)
    responses = read(clean.assign(**unrelated(year=5), Edad=unrelated(a=2, b=5)["b"] + 17))
    assert responses.items == tuple(TRAITS[1:])
    assert "'year'" in responses.warnings[0] and "'Edad'" in responses.warnings[0]


def test_other_items_show_the_order_of_unknown_words(read):
    frame, words = items(0.7, n=100), ["zog", "blip", "quux", "arn", "mell"]
    worded = in_words(frame[["M8", "M9", "M10"]].assign(M9=6 - frame["M9"]), words)
    worded.columns = ["Z1", "Z2", "Z3"]
    worded = worded.mask(np.arange(100)[:, None] % 3 == np.arange(3))  # too few pairs
    said = read(frame.iloc[:, :7].join(worded)).warnings[0]
    assert str(words) in said or str(words[::-1]) in said
    shuffled = worded.apply(np.random.default_rng(0).permutation)
    assert "NOT in order" in read(frame.iloc[:, :7].join(shuffled)).warnings[0]


def test_one_battery_out_of_order_is_told_its_order(read):
    frame = items(0.75, n=400, q=12)
    frame.iloc[:, 6:] = np.array([0, 4, 1, 2, 3, 5])[frame.iloc[:, 6:]]
    assert re.search("4 < 1 < 2 < 3 < 5|5 < 3 < 2 < 1 < 4", read(frame).warnings[0])


def test_any_label_beyond_two_poles_is_no_answer(read):
    frame = items().mask(np.random.default_rng(0).random((N, 10)) < 0.05)
    coded = [f"{word} ({j + 1})" for j, word in enumerate([*AGREEMENT, "Geen mening"])]
    responses = read(in_words(frame.fillna(6), coded))
    assert_reads_as(responses, frame)
    assert "'Geen mening' were read as missing" in responses.warnings[0]
    # With no middle among the others, it may be the middle.
    coded[2:] = ["Agree (3)", "Strongly agree (4)", "Halfway (5)"]
    assert len(read(in_words(frame, coded)).categories[0]) == 5


@pytest.mark.parametrize(
    "words",
    [
        "Does not apply at all|Does not apply|Partly applies|Applies|Fully applies",
        "Not useful at all|Slightly useful|Moderately useful|Very useful|Extremely useful",
        "Hiç uygun değil|Uygun değil|Biraz uygun|Uygun|Tamamen uygun",
        "Zdecydowanie nie|Raczej nie|Trudno powiedzieć|Raczej tak|Zdecydowanie tak",
        "Rất không đồng ý|Không đồng ý|Bình thường|Đồng ý|Rất đồng ý",
        "Διαφωνώ απόλυτα|Διαφωνώ|Ούτε συμφωνώ ούτε διαφωνώ|Συμφωνώ|Συμφωνώ απόλυτα",
        "STS|TS|N|S|SS",
    ],
)
def test_known_words(read, words):
    responses = read(in_words(items(), words.split("|")))
    assert_reads_as(responses, items())
    assert not responses.warnings


def test_a_rare_1_is_an_answer(read):
    frame = items().clip(lower=2)
    frame.iloc[0] = 1
    assert not read(frame).warnings


def test_a_skewed_item_is_no_background(read):
    frame = items(0.75).assign(M11=(unrelated(a=3)["a"] > 1) + 4)
    assert read(frame).items == tuple(frame)


def test_ids_run_into_the_answers(tmp_path):
    lines = [f"P{i:03}{''.join(map(str, row))}\n" for i, row in enumerate(items().to_numpy())]
    (tmp_path / "a.dat").write_text("".join(lines))
    with pytest.raises(ValueError, match="Fixed-width"):
        read_responses(tmp_path / "a.dat")


def test_a_workspace_that_also_holds_a_function(tmp_path):
    pytest.importorskip("rdata")
    # m = matrix(c(1L, 2L, 3L, 1L, 2L, 3L, 3L, 1L), 4); g = function(x) x; save(g, m, ...)
    saved = (
        "H4sIAAAAAAAAAwtyiTDmiuBiYGBgZmBhYmJgZgUyGVhDQ9x0LRiAIkAOIwMLAyeITgcKMAMZf9ElKoDEbyD+x8DA"
        "9B9dMhcoyAtkcIAFgRywXahsKB9FI3NKJlArAy9UGQuU/gfCAJSBgFi2AAAA"
    )
    (tmp_path / "a.rda").write_bytes(base64.b64decode(saved))
    assert read_responses(tmp_path / "a.rda").codes.T.tolist() == [[0, 1, 2, 0], [1, 2, 2, 0]]


@pytest.mark.parametrize(("name", "doubted"), [("M11", True), ("marks", False)])
def test_a_lone_slider_in_the_items_series_is_a_doubt(read, name, doubted):
    slider = np.random.default_rng(2).integers(0, 101, N)
    warnings = read(items(0.7).assign(**{name: slider})).warnings
    assert [f"continuous=['{name}']" in warning for warning in warnings] == [True] * doubted
