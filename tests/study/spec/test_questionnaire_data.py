import hashlib
import threading
from collections import Counter
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from ordim.model.simulation import simulate
from ordim.posterior.key import read_key as read_key_for_fit
from ordim.study.overview import problems
from ordim.study.spec.questionnaire_data import draw_sample, fetch, find_data, fingerprint, read_key


@pytest.fixture
def answers():
    return simulate(n=200, q=6, k0=1, seed=1, missing=0.05).responses.to_frame().fillna(0)


@pytest.fixture
def served(tmp_path, answers, monkeypatch):
    """A study whose download is an SPSS file on a loopback server."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    original = tmp_path / "original.sav"
    pyreadstat.write_sav(answers.rename(columns=str.lower).assign(age=30), str(original))
    server = HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path))
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    yield {
        "data": [str(tmp_path / "data/answers.csv"), str(tmp_path / "data/answers.sav")],
        "download": {
            "url": f"http://127.0.0.1:{server.server_port}/original.sav",
            "sha256": hashlib.sha256(original.read_bytes()).hexdigest(),
        },
        "items": "I1:I6",
        "missing": [0],
        "respondents": 50,
    }
    server.shutdown()
    server.server_close()


def test_a_download_gives_the_same_sample_as_the_csv(served, answers, tmp_path):
    before = fingerprint(served)
    assert find_data(served) is None
    assert fetch(served) == tmp_path / "data/answers.sav"
    assert fingerprint(served) == before
    from_spss = draw_sample(served, seed=1)
    answers.to_csv(served["data"][0], index=False)
    assert np.array_equal(draw_sample(served, seed=1).codes, from_spss.codes)
    assert fingerprint(served) != before


@pytest.mark.parametrize(("key", "cause"), [("sha256", "SHA-256"), ("url", "404")])
def test_a_bad_download_leaves_nothing_and_says_what_to_do(served, tmp_path, key, cause):
    served["download"][key] += "0"
    with pytest.raises(ValueError, match=f"{cause}.*Save the file from .*answers.sav"):
        fetch(served)
    assert not list((tmp_path / "data").iterdir())


def test_without_data_or_a_download_it_says_where_to_put_the_file(tmp_path):
    with pytest.raises(ValueError, match=r"Save the file as .*mine\.csv"):
        fetch({"data": str(tmp_path / "mine.csv"), "download": None})


def test_the_sample_is_of_complete_cases_and_follows_the_seed(answers, tmp_path):
    answers.to_csv(tmp_path / "a.csv", index=False)
    spec = {"data": str(tmp_path / "a.csv"), "items": "I1:I6", "missing": [0]}
    complete = answers[(answers > 0).all(axis=1)]
    assert np.array_equal(np.asarray(draw_sample(spec, 1)), complete)
    first, again, other = (draw_sample({**spec, "respondents": 50}, seed) for seed in (1, 1, 2))
    assert first.shape == (50, 6)
    assert np.array_equal(first.codes, again.codes)
    assert not np.array_equal(first.codes, other.codes)
    with pytest.raises(ValueError, match=f"only {len(complete)} rows"):
        draw_sample({**spec, "respondents": 200}, 1)


@pytest.mark.parametrize(
    "text", ["name,domain\na,X", "item,domain,sign\na,X,up", "item,domain\na,X\na,Y"]
)
def test_a_bad_key_names_its_line(tmp_path, text):
    (tmp_path / "key.csv").write_text(text)
    with pytest.raises(ValueError, match=r"line \d of"):
        read_key({"key": str(tmp_path / "key.csv")})


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("item,domain\nI1,Gêne\nI2,calm\n", "utf-8-sig"),
        ("Item;Trait\r\nI1;Gêne\r\n\r\nI2;calm\r\n", "cp1252"),
        ("scale\titem\nGêne\tI1\ncalm\tI2", "utf-16"),
        ('"item","trait"\n"1","I1","Gêne"\n"2","I2","calm"\n', "utf-8"),
        ("item,domain,text\nI1,Gêne,Blush, and stammer.\nI2,calm\n", "utf-8"),
    ],
)
def test_one_key_file_serves_a_study_and_a_fit(tmp_path, text, encoding):
    path, expected = tmp_path / "key.csv", {"I1": "Gêne", "I2": "calm"}
    path.write_bytes(text.encode(encoding))
    assert {item: entry.domain for item, entry in read_key({"key": str(path)}).items()} == expected
    assert read_key_for_fit(path, ["I1", "I2"]) == expected


def test_the_shipped_key_has_sixty_items_a_domain():
    key = read_key({"key": "ipip300"})
    assert list(key) == [f"I{j}" for j in range(1, 301)]
    assert Counter(entry.domain for entry in key.values()) == dict.fromkeys("NEOAC", 60)


def test_the_shipped_key_fits_the_real_answers(real_data):
    spec = {"data": str(real_data / "ipip300_complete.csv.gz"), "key": "ipip300"}
    answers = draw_sample({**spec, "respondents": 3000}, 1).to_frame()
    domains = pd.Series({item: entry.domain for item, entry in read_key(spec).items()})
    totals = answers.T.groupby(domains).sum().T
    closest = pd.DataFrame({d: answers.corrwith(totals[d]) for d in totals}).idxmax(axis=1)
    assert (closest == domains).mean() > 0.7  # a wrong key would give a fifth


@pytest.mark.parametrize("unrelated", [False, True])
def test_a_doubt_of_the_reader_is_a_doubt_of_the_study(project, unrelated):
    answers = simulate(n=400, q=9, k0=1, seed=1, loadings=(0.8, 1.2)).responses.to_frame()
    if unrelated:
        answers["I9"] = np.random.default_rng(1).permutation(answers.I9)
    answers.to_csv(project.folder / "answers.csv", index=False)
    project.study.pop("grid")
    project.study.update(kind="questionnaire", data="answers.csv", methods=["guess"])
    project.run()
    assert ("'I9'" in "".join(problems(project.plan()))) == unrelated
