"""Each kind of raw export is read rightly, or a message names the cause."""

import re
import zlib

import numpy as np
import pandas as pd
import pytest

from ordim import read_responses
from tests.io.exports import MAKERS, OFTEN, labelled, scale, worded


def outcome(path):
    """The answers, if any, and what the user is warned of."""
    try:
        responses = read_responses(path)
    except ValueError as error:
        return None, str(error)
    return responses, " ".join(responses.warnings)


def assert_same_answers(responses, clean):
    np.testing.assert_array_equal(responses.codes, clean.fillna(0).to_numpy(int) - 1)


@pytest.mark.parametrize(
    "name", [n if n.endswith(" 1") else pytest.param(n, marks=pytest.mark.slow) for n in MAKERS]
)
def test_second_file(name, tmp_path):
    case = MAKERS[name](np.random.default_rng(zlib.crc32(name.encode())))
    path = case.save(tmp_path)
    if case.words:
        assert re.search(case.words, outcome(path)[1])
    if case.clean is not None:
        assert_same_answers(read_responses(path, **case.fix), case.clean)


def test_first_files(real_data):
    folder = real_data / "exports"
    cases = pd.read_csv(folder / "cases.csv")
    assert set(cases["kind"]) == {name.split()[0] for name in MAKERS}
    for case in cases.itertuples():
        responses, said = outcome(folder / case.file)
        if case.expect == "same":
            clean = pd.read_csv(folder / f"{case.kind}.clean.csv")
            assert_same_answers(responses, clean - clean.min(axis=None) + 1)
        else:
            assert re.search(case.words, said, re.IGNORECASE), case.kind


@pytest.mark.parametrize("k", [2, 3, 5, 7, 11])
@pytest.mark.parametrize("n", [25, 150, 1200])
def test_sound_answers_raise_no_doubt(n, k):
    clean = scale(np.random.default_rng([n, k]), n, q=12, k=k, traits=3)
    clean.iloc[:, ::4] = k + 1 - clean.iloc[:, ::4]
    responses = read_responses(clean)
    assert responses.to_frame().equals(clean.astype(float)) and not responses.warnings


def test_checks_that_the_careless_fail_together():
    rng = np.random.default_rng(0)
    clean, careless = scale(rng), rng.random(180) < 0.12
    checks = {f"t{j}": np.where(careless, rng.integers(1, 6, 180), j) for j in (1, 2, 4)}
    assert_same_answers(read_responses(clean.assign(**checks)), clean)


def test_a_labelled_code_beyond_the_labelled_ends(tmp_path):
    frame = scale(np.random.default_rng(0), k=6)
    labelled(frame, {1: "lite", 5: "mye", 6: "vil ikke"})(tmp_path / "a.sav")
    labelled(frame, {1: "lite", 6: "mye"})(tmp_path / "b.sav")
    assert "'vil ikke' is not on the scale" in outcome(tmp_path / "a.sav")[1]
    assert not outcome(tmp_path / "b.sav")[1]


def test_pupils_of_a_school_are_no_repeats():
    clean = scale(np.random.default_rng(0))
    assert "more than once" in read_responses(clean.assign(x=np.arange(180) // 2)).warnings[0]
    assert "more than once" not in read_responses(clean.assign(x=np.arange(180) // 10)).warnings[0]


def test_suggested_order_is_the_scale_or_says_that_it_is_not():
    rng, words = np.random.default_rng(0), ["zog", "blip", "quux", "arn", "mell"]
    with pytest.raises(ValueError, match=re.escape(str(words)) + "|" + re.escape(str(words[::-1]))):
        read_responses(worded(scale(rng), words))
    with pytest.raises(ValueError, match="NOT in order"):
        read_responses(worded(scale(rng).apply(rng.permutation), words))


def test_a_typing_error_is_no_new_scale():
    frame = worded(scale(np.random.default_rng(0)), OFTEN)
    frame.loc[16, "w3"] = "Oftn"
    with pytest.raises(ValueError, match=r"also 'Oftn' \(first in column 'w3', data row 17"):
        read_responses(frame)


def test_a_row_of_units_is_no_respondent(tmp_path):
    clean = scale(np.random.default_rng(0))
    (tmp_path / "a.csv").write_text(
        clean.to_csv(index=False).replace("\n", "\n-" + ",-" * 9 + "\n", 1)
    )
    assert_same_answers(read_responses(tmp_path / "a.csv"), clean)


def test_a_liking_for_the_ends_is_no_wrong_order():
    rng = np.random.default_rng(0)
    latent = 0.6 * rng.normal(size=(1500, 1)) + 0.8 * rng.normal(size=(1500, 8))
    latent *= np.exp(0.7 * rng.normal(size=(1500, 1)))
    answers = np.searchsorted([-1.2, -0.4, 0.4, 1.2], latent) + 1
    assert not read_responses(answers).warnings
    swapped = np.array([0, 1, 3, 4, 5, 2])[answers]
    assert "out of order" in read_responses(swapped).warnings[0]


@pytest.mark.slow
def test_keyed_questionnaires_are_read_whole(real_data):
    files, doubted = sorted((real_data / "keyed").glob("*.csv.gz")), []
    for file in files:
        responses, frame = read_responses(file), pd.read_csv(file)
        assert responses.to_frame().equals(frame.astype(float)), file.name
        doubted += [file.name] * bool(responses.warnings)
    assert len(files) == 49 and len(doubted) <= 3
