"""Respondents keep their IDs and rows, and items their wording, from the file to a saved fit."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ordim
from ordim.io import table
from ordim.io.reading import read_like
from tests.io.samples import answers, with_background
from tests.posterior.examples import example_fit

CLEAN = answers()


def test_rows_count_what_was_skipped(tmp_path):
    lines = ["Title", "", "id,Q1,Q2", "007,1,2", "", "008,2,3", ",,", "id,Q1,Q2", "009,3,1"]
    (tmp_path / "a.csv").write_text("\n".join(lines))
    respondents = ordim.read_responses(tmp_path / "a.csv").respondents
    assert respondents.to_dict("list") == {"row": [1, 3, 6], "id": ["007", "008", "009"]}


FIT = example_fit(n=30, q=4, k0=1)
INTRUDERS = {"blank": "", "separators": ",,,,,", "preview": "preview,R_0,1,2,1,2", "header": None}


@settings(max_examples=25, deadline=None, derandomize=True, database=None)
@given(
    order=st.permutations(range(30)),
    columns=st.permutations(range(6)),
    titles=st.lists(st.sampled_from(["Wave two", "", "Exported by the panel"]), max_size=3),
    intruders=st.lists(st.tuples(st.integers(0, 30), st.sampled_from(list(INTRUDERS))), max_size=6),
    form=st.sampled_from(["{:04}", "R_{}x", "{}"]),
)
def test_scores_join_back_to_their_ids(tmp_path_factory, order, columns, titles, intruders, form):
    fitted, traits = FIT.responses, FIT.rotate()
    ids = [form.format(100 + 7 * i) for i in range(30)]
    frame = fitted.to_frame().astype("Int64").assign(id=ids, channel="email")
    header, *people = frame[["channel", "id", *fitted.items]].to_csv(index=False).splitlines()
    body = [people[i] for i in order]
    for place, what in intruders:
        body.insert(place, header if what == "header" else INTRUDERS[what])
    lines = [line and ",".join(line.split(",")[j] for j in columns) for line in [header, *body]]
    path = tmp_path_factory.mktemp("ids") / "a.csv"
    path.write_text("\n".join([*titles, *lines]))

    read = read_like(path, fitted.items, fitted.categories)
    scores = traits.score_table(read).set_index("id").loc[ids]
    assert len(read) == 30 and ordim.read_responses(path).respondents.equals(read.respondents)
    # `row` leads to the line with that ID, and the scores are those of the tidy answers.
    assert [body[row - 1].split(",")[1] for row in scores["row"]] == ids
    np.testing.assert_allclose(scores["F1"], traits.score_table(fitted)["F1"], atol=1e-8)


def test_ids_outlast_a_column_of_one_byte(tmp_path, monkeypatch):
    monkeypatch.setattr(table, "CELLS_AT_A_TIME", 1000)
    frame = with_background(answers(n=700))
    frame.to_csv(tmp_path / "a.csv")
    responses = ordim.read_responses(tmp_path / "a.csv")
    assert (responses.id_name, responses.ids.tolist()) == ("token", frame["token"].tolist())
    assert ordim.read_responses(tmp_path / "a.csv", id="AGE").ids[-1] == "37"
    with pytest.raises(ValueError, match=r"No column matches id='tokn'. Did you mean 'token'"):
        ordim.read_responses(tmp_path / "a.csv", id="tokn")


def test_personal_details_and_durations_are_no_ids():
    seconds = np.random.default_rng(0).permutation(1000)[:60]
    frame = CLEAN.assign(seconds=seconds, mail=[f"p{i}@x.org" for i in range(60)])
    assert ordim.read_responses(frame).ids is None
    scored = read_like(frame, ["Q5_1"], [range(1, 6)], id_name="mail")  # as after a fit with --id
    assert scored.ids[1] == "p1@x.org"


@pytest.mark.parametrize(
    "index",
    [
        pd.Index([f"p{i}" for i in range(20)], name="who"),
        pd.Index(np.arange(20)[::-1], name="index"),
        pd.date_range("2024-01-01", periods=20, name="day"),
        pd.MultiIndex.from_product([["a", "b"], range(10)]),
    ],
)
def test_an_index_is_kept_and_saved(index, tmp_path):
    read = ordim.read_responses(answers(n=20).set_axis(index))
    fit = example_fit(n=20, q=4, k0=1)
    who = {"ids": read.ids, "id_name": read.id_name, "rows": read.rows + 2, "texts": tuple("abcd")}
    replace(fit, responses=replace(fit.responses, **who)).save(tmp_path)
    loaded = ordim.load(tmp_path).responses
    assert loaded.index.equals(index) and loaded.index.names == index.names
    assert loaded.take([3], [1, 2]).respondents.to_numpy().tolist() == [[6, index[3]]]
    assert loaded.take([3], [1, 2]).texts == ("b", "c")


def test_texts_come_from_labels_or_a_question_row(tmp_path):
    texts = tuple(f"I like {thing}" for thing in ("tea", "rain", "maps", "kites", "ice", "owls"))
    pyreadstat.write_sav(CLEAN.astype(float), tmp_path / "a.sav", column_labels=list(texts))
    header, body = CLEAN.to_csv(index=False).split("\n", 1)
    (tmp_path / "a.csv").write_text("\n".join([header, ",".join(texts), body]))
    assert ordim.read_responses(tmp_path / "a.sav").texts == texts
    assert ordim.read_responses(tmp_path / "a.csv").texts == texts
    assert ordim.read_responses(CLEAN).texts == ()
