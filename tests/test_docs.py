"""The manual's quick examples, run as they are printed."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import ordim
from ordim.cli.main import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / page for page in ("README.md", "CHANGELOG.md", "CONTRIBUTING.md")]
PAGES += [ROOT / "config/README.md"]
PAGES += sorted(ROOT.glob("docs/*.md"))
OWN_TESTS = ("tutorial.md", "architecture.md", "first-fit.md")
ITEMS = [f"{trait}{j}" for trait in "ACENO" for j in range(1, 6)]


def name(page):
    return str(page.relative_to(ROOT))


def blocks(page, language):
    if page.name in OWN_TESTS:
        return []
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


def commands(page, verbs):
    lines = re.findall(rf"^    ordim ((?:{verbs})\b.*)", page.read_text("utf-8"), re.MULTILINE)
    return [shlex.split(line, comments=True) for line in lines]


@pytest.fixture
def answers(tmp_path, monkeypatch):
    """A folder with the files that the examples name."""
    monkeypatch.chdir(tmp_path)
    data = ordim.simulate(300, 25, 5, seed=1, loadings=(0.8, 1.2), threshold_range=2, missing=0.02)
    frame = data.responses.to_frame().set_axis(ITEMS, axis=1)
    Path("data").mkdir()
    for path in ("answers.csv", "new_answers.csv", "data/answers.csv"):
        frame.to_csv(path, index=False)
    pd.DataFrame({"item": ITEMS, "trait": [i[0] for i in ITEMS]}).to_csv(
        "data/key.csv", index=False
    )
    return data.responses


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=name)
def test_python_examples_end_with_a_fit(page, answers):
    for example in blocks(page, "python"):
        names = {"ordim": ordim, "responses": answers}
        exec(example, names)
        expected = {"README.md": 3, "docs/fitting.md": 5}.get(name(page), 2)
        assert names["fit"].n_dimensions == expected


@pytest.mark.parametrize(
    "page", [p for p in PAGES if commands(p, "fit|score") and p.name not in OWN_TESTS], ids=name
)
def test_commands_write_what_they_name(page, answers):
    for command in commands(page, "example|fit|score|compare"):
        assert main(command) == 0
        assert "--out" not in command or Path(command[command.index("--out") + 1]).exists()


@pytest.mark.slow
def test_the_first_questionnaire_goes_as_it_is_told(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    page = ROOT / "docs/first-fit.md"
    Path("model.txt").write_text(re.search("```text\n(.*?)```", page.read_text("utf-8"), re.S)[1])
    assert {main(command) for command in commands(page, r"\w+")} == {0}
    printed = capsys.readouterr()
    assert "Warning" not in printed.err and len(pd.read_csv("later.csv")) == 600
    for told in (
        "Dimensions: 3",
        "look at: plan6\n",
        "one factor: plan and persist",
        "explored pred",
    ):
        assert told in printed.out


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "yaml")], ids=name)
def test_configs_have_fits_to_make(page, answers, capsys):
    for example in blocks(page, "yaml"):
        Path("mine.yaml").write_text(example, encoding="utf-8")
        assert example.startswith("name: "), "it would write over the paper's report"
        assert main(["plan", "mine.yaml"]) == 0
        assert "fits to make" in capsys.readouterr().out


def test_the_replay_finds_its_committed_row(capsys, monkeypatch):
    monkeypatch.chdir(ROOT)
    main(commands(ROOT / "docs/studies.md", "replay")[0])  # other processors round otherwise
    printed = capsys.readouterr().out
    assert "k0=2 replicate=7\n" in printed and "  k_hat: 2\n" in printed


def test_the_plugin_example_is_planned(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "examples", "examples")
    assert main(["plan", "examples/plugins.yaml"]) == 0
    assert "fits to make" in capsys.readouterr().out


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_an_estimator_takes_one_file_and_one_record(tmp_path):
    page = (ROOT / "docs/architecture.md").read_text("utf-8")
    module, record = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    for part in ("src", "config", "workflow"):
        shutil.copytree(ROOT / part, tmp_path / part, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "Snakefile", tmp_path)
    (tmp_path / "src/ordim/selection/kaiser.py").write_text(module, "utf-8")
    methods = tmp_path / "src/ordim/methods.py"
    listed = methods.read_text("utf-8").replace("\nMETHODS = {\n", f"\nMETHODS = {{\n{record}")
    methods.write_text(listed, "utf-8")

    def plan(cutoff):
        study = {"grid": {"n": 200, "q": 12, "k0": 2, "cutoff": cutoff}, "methods": ["kaiser"]}
        (tmp_path / "mine.yaml").write_text(json.dumps({"name": "mine", "studies": {"own": study}}))
        return subprocess.run(
            [sys.executable, "-m", "ordim", "plan", "mine.yaml"],
            cwd=tmp_path,
            env=os.environ | {"PYTHONPATH": str(tmp_path / "src")},
            capture_output=True,
            text=True,
        )

    assert "50 fits to make" in plan([1, 2]).stdout
    assert "cutoff" in plan([-1]).stderr
