"""However a file was saved, it gives the clean answers or a message that names the cause."""

import bz2
import gzip
import zipfile

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ordim import read_responses
from ordim.io import table
from ordim.io.files import unpacking
from tests.io.samples import AGREEMENT, answers, assert_reads_as, in_words, said, with_background

CLEAN = answers()
TEXT = CLEAN.to_csv(index=False)
HEADER, *LINES = TEXT.splitlines()
BODY = "\n".join(LINES) + "\n"
LABELS = dict(enumerate(AGREEMENT, start=1))


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "answers.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_responses(path, **options)

    return read


@given(
    separator=st.sampled_from(",;\t|"),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]),
    title=st.sampled_from(["", "Enquête, 2024\n\n", "Survey\nExported:,today\nRespondents:,60\n"]),
    dress=st.sampled_from([lambda frame: frame, in_words, lambda frame: frame.astype(float)]),
    background=st.booleans(),
    decimal=st.sampled_from(".,"),
)
def test_any_dialect(
    tmp_path_factory, separator, line_end, encoding, title, dress, background, decimal
):
    frame = with_background(dress(CLEAN)) if background else dress(CLEAN)
    text = title + frame.to_csv(index=False, sep=separator, decimal=decimal)
    path = tmp_path_factory.mktemp("dialect") / "answers.txt"
    path.write_bytes(text.replace("\n", line_end).encode(encoding))
    assert_reads_as(read_responses(path), CLEAN)


SAME = {
    "gzip": gzip.compress(TEXT.encode()),
    "bzip2": bz2.compress(TEXT.encode()),
    "blank lines": "\n" + TEXT.replace("\n", "\n\n  \n"),
    "padding at the end": TEXT + ",,,,,\n" * 3,
    "padded title": "My survey,,,,,\n,,,,,\n" + TEXT,
    "group row": "Part A,,Part B,,Part C,\n,,,,,\n" + TEXT,
    "footer": TEXT + "Total,170,180,175,160,190\nSource: our panel\n",
    "joined files": "\n".join([HEADER, *LINES[:20], HEADER, *LINES[20:]]),
    "separator after answers": HEADER + "\n" + BODY.replace("\n", ",\n"),
    "separator after header": HEADER + ",\n" + BODY,
    "row names from R": "\n".join([HEADER, *(f'"{i}",{x}' for i, x in enumerate(LINES, 1))]),
    "index from pandas": CLEAN.to_csv(),
    "spaces": CLEAN.to_csv(index=False, sep=" ", na_rep="NA"),
    "Qualtrics": "\n".join(
        [
            HEADER,
            ",".join(f'"How far, if at all,\ndo you agree? - item {j}"' for j in range(6)),
            ",".join(f'"{{""ImportId"":""QID5_{j}""}}"' for j in range(6)),
            BODY,
        ]
    ),
    "labels that repeat the names": "\n".join([HEADER, HEADER[:-4] + "Last item", BODY]),
    "SurveyMonkey": "\n".join(
        ["Respondent ID,Rate these,,,,,", f",{HEADER}", *(f"{i},{x}" for i, x in enumerate(LINES))]
    ),
}


@pytest.mark.parametrize("form", SAME)
def test_layouts(read, form):
    assert_reads_as(read(SAME[form]), CLEAN)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Größe é", "cp1252"), ("Я часто волнуюсь", "cp1251"), ("私はよく心配します", "cp932")],
)
def test_code_pages(read, name, encoding):
    frame = CLEAN.rename(columns=lambda item: f"{name} {item}")
    responses = read(frame.to_csv(index=False).encode(encoding))
    assert_reads_as(responses, frame)
    assert encoding in said(responses)


def test_no_header_loses_no_respondent(read):
    assert_reads_as(read(BODY), CLEAN.set_axis([f"I{j}" for j in range(1, 7)], axis=1))


def test_numbers_as_header_are_no_respondent(read):
    assert_reads_as(read("1,2,3,4,5,6\n" + BODY), CLEAN.set_axis(list("123456"), axis=1))


@pytest.mark.parametrize("row", [0, 30, 59])
@pytest.mark.parametrize("dress", [lambda frame: frame, with_background])
def test_respondent_with_no_answers_keeps_a_row(read, row, dress):
    frame = CLEAN.copy()
    frame.iloc[row] = pd.NA
    assert_reads_as(read(dress(frame).to_csv(index=False)), frame)


def test_row_without_even_an_id_is_no_respondent(read):
    spaced = with_background(CLEAN).reindex([*range(30), -1, *range(30, 60)])
    assert_reads_as(read(spaced.to_csv(index=False)), CLEAN)


def test_duplicate_names_stay_apart(read):
    assert read("a1,a1,a1 (2),b1,b2,b3\n" + BODY).items[:3] == ("a1", "a1 (3)", "a1 (2)")


def damaged(line):
    return "\n".join([HEADER, *LINES[:9], line, *LINES[9:]])


REFUSED = {
    "is empty": "",
    "no respondents": HEADER,
    "Line 11 has 5 fields": damaged("1,2,3,4,5"),
    "Line 11 has 7 fields": damaged("1,2,3,0,4,5,1"),
    "Line 11 has 1 fields": damaged("1;2;3;4;5;1"),
    "Line 11 opens a quotation": damaged('1,2,3,4,5,"1'),
    "'x'.*'Q5_3', data row 10": damaged("1,2,x,4,5,1"),
    "2.5.*'Q5_3', data row 10": damaged("1,2,2.5,4,5,1"),
    "compressed file": gzip.compress(TEXT.encode())[:-20],
    "Excel workbook": b"PK\3\4 cut short",
    "SPSS or Stata": b"$FL2 cut short",
    "Save it as one of those": CLEAN.to_json(orient="records", lines=True),
    "not a CSV": bytes(range(16)) * 50,
}


@pytest.mark.parametrize("cause", REFUSED)
def test_damage_is_named(read, cause):
    with pytest.raises(ValueError, match=cause):
        read(REFUSED[cause])


def test_zip_of_one_file(tmp_path):
    with zipfile.ZipFile(tmp_path / "export.zip", "w") as archive:
        archive.writestr("export.csv", TEXT)
    assert_reads_as(read_responses(tmp_path / "export.zip"), CLEAN)


def test_excel(tmp_path):
    path, other = tmp_path / "book.xlsx", answers(seed=1)
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"About": ["Two waves"]}).to_excel(book, sheet_name="Notes")
        in_words(CLEAN).to_excel(book, sheet_name="First", index=False, startrow=2, startcol=1)
        other.to_excel(book, sheet_name="Second", index=False)
    responses = read_responses(path)
    assert_reads_as(responses, CLEAN)
    assert "only 'First' was read" in responses.warnings[0]
    assert_reads_as(read_responses(path, sheet="Second"), other)
    with pytest.raises(ValueError, match="No sheet is named 'Third'"):
        read_responses(path, sheet="Third")


def labelled(path, frame, labels, write=pyreadstat.write_sav, **options):
    write(frame.astype(float), path, variable_value_labels=dict.fromkeys(frame, labels), **options)
    return path


def test_spss_declared_missing_codes(tmp_path):
    ranges = {item: [{"lo": 6, "hi": 9}] for item in CLEAN}
    path = labelled(tmp_path / "a.sav", CLEAN.fillna(6), LABELS | {6: "?!"}, missing_ranges=ranges)
    for categories in (None, AGREEMENT):
        responses = read_responses(path, categories=categories)
        assert_reads_as(responses, CLEAN)
        assert set(responses.categories) == {tuple(categories or range(1, 6))}


def test_labels_supply_the_category_that_nobody_chose(tmp_path):
    path = labelled(tmp_path / "a.dta", CLEAN.clip(upper=4), LABELS, pyreadstat.write_dta)
    assert set(read_responses(path).categories) == {(1, 2, 3, 4, 5)}


def test_label_that_is_no_answer(tmp_path):
    path = labelled(tmp_path / "a.sav", CLEAN.fillna(6), LABELS | {6: "Don't know"})
    assert_reads_as(read_responses(path), CLEAN)
    path = labelled(tmp_path / "b.sav", CLEAN.fillna(6), LABELS | {6: "No opinion"})
    assert "missing=[6]" in said(read_responses(path))


def test_labels_numbered_by_the_alphabet(tmp_path):
    labels = dict(enumerate(sorted(AGREEMENT), start=1))
    encoded = in_words(CLEAN).map({word: code for code, word in labels.items()}.get)
    path = labelled(tmp_path / "a.dta", encoded, labels, pyreadstat.write_dta)
    assert_reads_as(read_responses(path), CLEAN)


def test_blocks_of_rows_join_up(read, monkeypatch):
    monkeypatch.setattr(table, "CELLS_AT_A_TIME", 100)
    frame = answers(n=700)
    assert_reads_as(read(with_background(frame).to_csv(index=False)), frame)


def test_size_limits(read, monkeypatch):
    with pytest.raises(ValueError, match="over the limit"):
        read_responses(np.broadcast_to(1.0, (10**6, 10**4)))
    with pytest.raises(ValueError, match="over the limit"):
        read("a," * 49_999 + "a\n" + ("1," * 49_999 + "1\n") * 200 + "1\n" * 20_000)
    monkeypatch.setattr(unpacking, "MAX_BYTES", 500)
    with pytest.raises(ValueError, match="too large"):
        read(gzip.compress(TEXT.encode()))


def test_absent_file(tmp_path):
    with pytest.raises(ValueError, match="does not exist"):
        read_responses(tmp_path / "absent.csv")
