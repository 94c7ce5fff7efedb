import json
import re
import shutil
from pathlib import Path

import pytest

from ordim.cli.main import main
from ordim.report.studies.outputs import report_outputs, study_outputs
from ordim.report.studies.render import render
from tests.report.studies.invented import FAILED, add_study, amend, plausible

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
    amend(RESULTS / "config.json", reproduction=True)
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


@pytest.mark.parametrize(
    ("config", "reproduction"),
    [
        ({"name": "mine"}, False),
        ({"name": "quick"}, True),
        ({"name": "paper", "reproduction": False}, False),
        ({"name": "mine", "reproduction": True}, True),
    ],
)
def test_only_a_reproduction_speaks_of_the_paper(config, reproduction):
    add_study(RESULTS, "recovery", "recovery", CELL, {"coss": {}}, lambda *_: FAILED)
    amend(RESULTS / "config.json", **config)
    lines = render(RESULTS, Path("figures"), pdf=False)
    text = (RESULTS / "report.md").read_text() + " ".join(lines)
    assert {word in text for word in ("claims", "paper", "Table 1")} == {reproduction}
    assert ("ADEMP" in text) != reproduction


def test_the_ademp_report_gives_the_design_and_the_replicates_needed():
    def measure(method, cell, replicate):
        spread = 2 if cell["n"] == 50 else 1
        return {"k_true": 2, "k_hat": 2 + replicate % 2, "loss": spread * (replicate % 2)}

    methods = {"mine": {"estimator": "my.py:fit", "ridge": 2, "title": "Mine", "depends": ["a.R"]}}
    spec = {"aims": "Does ridge help?", "target_mcse": {"loss": 0.1}, "generator": "my.py:draw"}
    add_study(RESULTS, "s", "selection", {"n": [50, 99]}, methods, measure, **spec)
    render(RESULTS, Path("figures"), pdf=False)
    text = (RESULTS / "report.md").read_text()
    assert re.findall("### (.*)", text) == [
        *("Aims", "Data-generating mechanisms", "Estimands", "Methods", "Performance measures"),
        "Results",
    ]
    assert "Does ridge help?" in text and "come from my.py:draw" in text
    assert "| n | 50; 99 |" in text and "| Mine | mine | my.py:fit | ridge = 2 |" in text
    # A variance over the goal's square: (4/3) / 0.1² for 0, 2, 0, 2, and 0.25 / 0.01² for a half.
    assert "| 0.5774 | 0.1 (target) | 134 |" in text
    assert "| 25.0% | 1% | 2,500 |" in text


def test_doubts_failed_metrics_and_warnings_reach_the_report():
    def measure(method, cell, replicate):
        row = {"k_true": 2, "k_hat": 2, "metric_errors": '{"m.py:cover": "KeyError: 7"}'}
        row |= {"warnings": 3}  # as a metric of that name once could
        return (
            row | {"warned": 1, "warnings": f'["R-hat is 1.{replicate}."]'}
            if replicate > 1
            else row
        )

    add_study(RESULTS, "s", "selection", CELL, {"m": {}}, measure)
    amend(RESULTS / "s/study.json", doubts=["Replicates are identical."])
    render(RESULTS, Path("figures"), pdf=False)
    text = (RESULTS / "report.md").read_text()
    assert "## S\n\nReplicates are identical." in text
    assert all("are identical." in path.read_text() for path in RESULTS.glob("tables/*"))
    assert "| S | m | m.py:cover | KeyError: 7 | 4 |" in text
    assert "| S | m | R-hat is 1.2. | 3 |" in text
    table = (RESULTS / "tables/s.md").read_text()
    assert "m.py:cover failed in 4 of 4 fits by m" in table
    assert "with a warning: 3 of 4 fits by m" in table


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
