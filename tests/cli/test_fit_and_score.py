import io
import json
import shlex
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import ordim
from ordim.cli import terminal
from ordim.cli.main import main

SHORT = ["--dimensions", "2", "--iterations", "150"]


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    data = ordim.simulate(200, 8, 2, seed=1, loadings=(1, 1.5), threshold_range=2, missing=0.05)
    frame = data.responses.to_frame().fillna(-1).astype(int)
    frame.iloc[3] = 99
    path = tmp_path_factory.mktemp("data") / "my answers.csv"
    frame.to_csv(path, index_label="id")
    return str(path)


@pytest.fixture(scope="module")
def folder(file, tmp_path_factory):
    out = tmp_path_factory.mktemp("fit")
    assert main(["fit", file, "--out", str(out), "--missing", "-1,99", *SHORT]) == 0
    return out


def test_recorded_command_repeats_the_fit(folder, tmp_path, capsys):
    summary = json.loads((folder / "summary.json").read_text())
    assert main([*shlex.split(summary["command"])[1:], "--out", str(tmp_path), "--json"]) == 0
    output = capsys.readouterr()
    printed = json.loads(output.out)
    assert (printed["n_respondents"], printed["n_items"], printed["n_dimensions"]) == (200, 8, 2)
    assert "Left out: 'id'" in output.err
    assert "Warning: Respondents with no answers: 1." in output.err
    assert (tmp_path / "scores.csv").read_text() == (folder / "scores.csv").read_text()


def test_default_fit_says_how_sure_it_is(file, tmp_path, capsys):
    flags = ["--missing", "-1", "--missing", "99", "--seed", "1"]
    assert main(["fit", file, "--out", str(tmp_path), *flags]) == 0
    assert capsys.readouterr().out.startswith("Dimensions: 2, with probability ")


def test_score_agrees_with_the_fit(folder, file, capsys):
    assert main(["score", str(folder), file]) == 0
    scores = pd.read_csv(io.StringIO(capsys.readouterr().out))
    fitted = pd.read_csv(folder / "scores.csv")
    assert scores.shape == fitted.shape
    assert np.diag(np.corrcoef(scores[["F1", "F2"]].T, fitted[["F1", "F2"]].T), 2).min() > 0.95


def test_score_replaces_neither_the_answers_nor_the_fit(folder, file, capsys):
    for out in (file, folder / "scores.csv"):
        assert main(["score", str(folder), file, "--out", str(out)]) == 2
        assert "another name" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("flags", "fix"),
    [
        ("", "add --missing -1,99."),
        ("--items I1:I9", "--items takes"),
        ("--missing -1,99 --dimensions 20", "--dimensions (20)"),
        ("--missing -1,99 --method gibbs", "--dimensions 3"),
        ("--missing -1,99 --link logit", "--method mhrm"),
        ("--missing -1,99 --key absent.csv", "absent.csv: No such file"),
    ],
)
def test_bad_input_names_the_flag_and_writes_nothing(file, tmp_path, capsys, flags, fix):
    assert main(["fit", file, "--out", str(tmp_path / "out"), *flags.split()]) == 2
    assert fix in capsys.readouterr().err.splitlines()[-1]
    assert not (tmp_path / "out").exists()


def test_interruption_leaves_the_earlier_results(folder, file, monkeypatch, capsys):
    def interrupt(*_):
        raise KeyboardInterrupt

    before = {path.name: path.read_bytes() for path in folder.iterdir()}
    monkeypatch.setattr("tqdm.tqdm.update", interrupt)
    assert main(["fit", file, "--out", str(folder), "--missing", "-1,99", *SHORT]) == 130
    assert capsys.readouterr().err.endswith("interrupted.\n")
    assert {path.name: path.read_bytes() for path in folder.iterdir()} == before


@pytest.mark.parametrize("on_terminal", [True, False])
def test_progress_shows_on_a_terminal_only(monkeypatch, capsys, on_terminal):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: on_terminal)
    with terminal.progress_bar() as progress:
        progress(5, 10)
    assert ("Fitting" in capsys.readouterr().err) == on_terminal


def test_help_loads_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "ordim", "fit", "--help"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "--categories" in result.stdout
    assert "numpy" not in result.stderr
