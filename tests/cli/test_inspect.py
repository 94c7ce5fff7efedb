"""From a raw export through `ordim inspect` and its codebook to a fit and new scores."""

import html

import numpy as np
import pandas as pd
import pytest

import ordim
from ordim.cli.main import main
from tests.io.exports import scale, worded

WORDS = ["Meh", "So-so, really", "=Neat", "Stellar | top"]
RNG = np.random.default_rng(0)
FIRST, SECOND = scale(RNG, names="Q{}", q=6, traits=1), scale(RNG, 180, "B{}", 4, 4, 1)
IDS = [f"{i:04}" for i in range(180)]


@pytest.fixture
def file(tmp_path):
    frame = FIRST.join(worded(SECOND, WORDS)).assign(
        slider=FIRST["Q1"] * 10 + np.random.default_rng(1).integers(40, size=180),
        Status=["Survey Preview"] * 2 + ["IP Address"] * 178,
        ResponseId=IDS,
    )
    header, body = frame.to_csv(index=False).split("\n", 1)
    questions = ",".join(f"On <{name}> today" for name in frame)
    (tmp_path / "raw.csv").write_text("\n".join([header, questions, body]))
    return str(tmp_path / "raw.csv")


def edited_codebook(file, path):
    assert main(["inspect", file, "--codebook", str(path)]) == 0
    book = pd.read_csv(path, index_col="column")
    book.loc[list(SECOND), "role"], book.loc["slider", "role"] = "item", "continuous"
    book.loc["Q6", "role"] = "ignore"
    book.loc["Q5", ["categories", "missing"]] = "4 | 3 | 2 | 1", 5
    book.to_csv(path, sep=";")  # as a spreadsheet may save it
    return str(path)


def test_inspect_shows_roles_scales_rows_and_doubts(file, capsys):
    assert main(["inspect", file]) == 0
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert {
        "178 respondents and 6 items.",
        "1 Q1 item looks like an item",
        "7 B1 ignore words in an unknown order",
        "13 ResponseId id identifies the respondents",
        "Categories of all 6 items: 1 < 2 < 3 < 4 < 5.",
        "Previews and tests: data row 1, 2",
    } <= set(lines)
    assert "--categories" in lines[-1]


def test_codebook_is_obeyed_and_never_replaced(file, tmp_path):
    book = edited_codebook(file, tmp_path / "book.csv")
    before = (tmp_path / "book.csv").read_bytes()
    assert main(["inspect", file, "--codebook", book]) == 0
    assert main(["inspect", file, "--out", book]) == 2
    assert (tmp_path / "book.csv").read_bytes() == before
    read = ordim.read_responses(file, codebook=book)
    assert read.items == ("Q1", "Q2", "Q3", "Q4", "Q5", *SECOND, "slider")
    assert list(read.categories[5]) in (WORDS, WORDS[::-1]) and set(read.edges) == {"slider"}
    np.testing.assert_array_equal(read.codes[:, 4], 4 - FIRST["Q5"][2:])


def test_codebook_passes_on_no_guess(tmp_path):
    rng = np.random.default_rng(0)
    worded(SECOND.apply(rng.permutation), WORDS).to_csv(tmp_path / "a.csv", index=False)
    assert main(["inspect", str(tmp_path / "a.csv"), "--out", str(tmp_path / "book.csv")]) == 0
    with pytest.raises(ValueError, match="NOT in order"):
        ordim.read_responses(tmp_path / "a.csv", codebook=tmp_path / "book.csv")


def test_ids_texts_and_doubts_reach_the_results(file, tmp_path, capsys):
    book, out = edited_codebook(file, tmp_path / "book.csv"), tmp_path / "fit"
    short = ["--dimensions", "2", "--iterations", "100", "--seed", "1"]
    assert main(["fit", file, "--codebook", book, "--out", str(out), *short]) == 0
    doubt = "Previews and tests were left out"
    assert f"Warning: {doubt}" in capsys.readouterr().err
    report = (out / "report.html").read_text()
    assert report.index(doubt) < report.index("<table")
    assert html.escape("On <B1> today") in report

    new = tmp_path / "new.csv"
    for _ in range(2):  # its own scores may be replaced
        assert main(["score", str(out), file, "--codebook", book, "--out", str(new)]) == 0
    for path in (out / "scores.csv", new):
        scores = pd.read_csv(path, dtype={"ResponseId": str})
        assert scores["ResponseId"].tolist() == IDS[2:]
        assert scores["row"].tolist() == list(range(3, 181))

    new.write_text("row,grade\n1,A\n")
    assert main(["score", str(out), file, "--codebook", book, "--out", str(new)]) == 2
    assert new.read_text() == "row,grade\n1,A\n"
