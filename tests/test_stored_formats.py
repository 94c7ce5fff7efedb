"""What ordim 0.1.0 stored, from simulated answers. Never write `format_1` again."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

from ordim.cli.main import main
from ordim.study.results.rows import read_lines
from ordim.study.results.store import Store

STORED = Path(__file__).parent / "format_1"
RESULTS = Path("results/old")


@pytest.fixture(autouse=True)
def copy(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(STORED, tmp_path / "copy"))


def test_a_study_is_summarised_as_it_was_and_drawn():
    tables = [path for path in RESULTS.glob("*/*.csv") if path.name != "replicates.csv"]
    for path in tables:
        path.unlink()
    assert main(["job", "summarise", str(RESULTS)]) == 0
    assert len(tables) == 6
    for path in tables:
        pd.testing.assert_frame_equal(pd.read_csv(path), pd.read_csv(STORED / path))
    assert main(["render", str(RESULTS), "--no-pdf"]) == 0
    assert "| All | 5 | 0 |" in (RESULTS / "report.md").read_text(encoding="utf-8")
    assert "(I6)" in (RESULTS / "tables/real-loadings.md").read_text(encoding="utf-8")


def test_its_rows_are_found_by_key_and_its_config_is_planned(capsys):
    keys = {line["key"] for path in RESULTS.glob("*/replicates.csv") for line in read_lines(path)}
    assert sorted(len(Store(RESULTS).versions(key)[0]) for key in keys) == [1, 1, 1, 2, 2]
    assert main(["plan", "config.yaml"]) == 0
    assert "Studies: small, real." in capsys.readouterr().out


def test_a_fits_folder_scores_on_the_traits_that_it_reported():
    assert main(["score", "fit", "answers.csv", "--out", "again.csv"]) == 0
    again, stored = pd.read_csv("again.csv"), pd.read_csv("fit/scores.csv")
    assert list(again) == list(stored)
    assert again.corrwith(stored[["F1", "F2"]]).dropna().min() > 0.9
