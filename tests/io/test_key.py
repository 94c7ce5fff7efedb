"""One reader serves the scoring keys of fits and of studies."""

import pytest

from ordim.io.key import KeyEntry, read_scoring_key


def test_entries_keep_their_order_signs_and_texts(tmp_path):
    path = tmp_path / "key.csv"
    path.write_text("Text,Sign,Item,Scale\nI worry., - ,b,N\n,,a,E\n,up,a,\n")
    assert read_scoring_key(path) == [
        ("b", "N", -1, "I worry."),
        ("a", "E", 1, ""),
        ("a", "", None, ""),
    ]


def test_the_caller_chooses_among_trait_columns(tmp_path):
    path = tmp_path / "key.csv"
    path.write_text("item,domain,trait\na,N,anxiety\n")
    assert read_scoring_key(path) == [KeyEntry("a", "anxiety")]
    assert read_scoring_key(path, trait_heading="domain") == [KeyEntry("a", "N")]


def test_columns_with_other_headings_count_only_by_position(tmp_path):
    path = tmp_path / "key.csv"
    path.write_text("question,facet\na,N\n")
    assert read_scoring_key(path) == [KeyEntry("a", "N")]
    assert read_scoring_key(path, by_position=False) == [KeyEntry("", "")]


def test_absent_key_is_bad_input(tmp_path):
    with pytest.raises(ValueError, match=r"scoring key .*nope.csv: No such file") as caught:
        read_scoring_key(tmp_path / "nope.csv")
    assert isinstance(caught.value, OSError)
