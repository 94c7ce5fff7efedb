import json
import re
import shutil
from pathlib import Path

import pytest

from ordim.cli.main import main
from ordim.report.studies.outputs import report_outputs, study_outputs
from ordim.report.studies.render import render
from tests.report.studies.invented import FAILED, add_study, plausible

RESULTS = Path("results/mine")
CELL = {"n": [200], "q": [40], "k0": [2]}


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def files():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def test_the_command_writes_what_it_promised_and_the_same_again(capsys, monkeypatch):
    def measure(method, cell, replicate):
        return FAILED if replicate == 2 else plausible(method, cell, replicate)

    title = "<b>50% of $x</b> 性格"
    add_study(RESULTS, "recovery", "selection", CELL, {"coss": {}}, measure, title=title)
    assert main(["render", str(RESULTS)]) == 0
    assert "Table 1: results/mine/tables/recovery.md" in capsys.readouterr().out
    config, first = json.loads((RESULTS / "config.json").read_text()), files()
    assert {*study_outputs(config, "recovery"), *report_outputs(config)} <= first.keys()
    assert (RESULTS / "tables.pdf").exists() == bool(shutil.which("pdflatex"))

    page, short = ((RESULTS / f"report.{suffix}").read_text() for suffix in ("html", "md"))
    assert "<script" not in page and "<b>" not in page
    assert "&lt;script&gt;alert(1)" in page
    assert all(link.startswith(("data:", "#")) for link in re.findall('(?:src|href)="(.*?)"', page))
    assert "| All | 4 | 1 | 0.004 |" in short
    (image,) = re.findall(r"\]\((.*\.png)\)", short)
    assert (RESULTS / image).is_file()

    monkeypatch.setenv("SOURCE_DATE_EPOCH", "0")  # another day, for whatever would print one
    main(["render", str(RESULTS)])
    assert files() == first


def test_a_fit_that_two_studies_share_is_counted_once():
    for name in ("a", "b"):
        add_study(RESULTS, name, "selection", {}, {"m": {}}, lambda *_: FAILED | {"key": "k"}, 1)
    render(RESULTS, Path("figures"), pdf=False)
    assert "| All | 1 | 1 | 0.001 |" in (RESULTS / "report.md").read_text()


def test_pages_of_a_larger_grid_are_removed_and_other_studies_are_not():
    add_study(RESULTS, "s", "questionnaire", {}, {"m": {}}, lambda *_: FAILED)
    (RESULTS / "s-old").mkdir()
    Path("figures").mkdir()
    for name in ("s-2.png", "s-old.png"):
        Path("figures", name).touch()
    render(RESULTS, Path("figures"), pdf=False)
    assert {path.name for path in Path("figures").iterdir()} == {"s.png", "s.pdf", "s-old.png"}


def test_a_study_named_like_anothers_file_is_refused():
    for name in ("s", "s-cpu"):
        add_study(RESULTS, name, "selection", {}, {"m": {}}, lambda *_: FAILED)
    with pytest.raises(ValueError, match="Rename the study s-cpu"):
        render(RESULTS, Path("figures"))


def test_a_folder_without_results_gets_one_line(capsys):
    assert main(["render", "nowhere"]) == 2
    assert "nowhere/config.json is missing" in capsys.readouterr().err
    assert not files()
