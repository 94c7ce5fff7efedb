import re
import textwrap
from pathlib import Path

from ordim.report.studies.render import render
from tests.report.studies.invented import add_study

EXHIBITS = '''
import pandas as pd

def vandal(study):
    del study.summary["value"]
    return study.summary["value"]

def wide(study):
    """Loss: 5% of <b>
    & more.

    Not this."""
    loss = study.summary.query("metric == 'loss' and n > 60")
    return loss.pivot(index="method", columns="n", values="value").rename(index=study.titles)

def both(study):
    frame = pd.DataFrame({"a_b": ["<i>", None], "count": [1, 2]})
    return [frame, frame["count"].plot()]

def nothing(study):
    pass

def unsaved(study):
    return study.rows["loss"].plot(title=r"$\\nonsense$")
'''


def test_own_exhibits_are_drawn_like_ours_and_a_broken_one_costs_only_itself(tmp_path):
    file, results = tmp_path / "mine.py", tmp_path / "results"
    file.write_text(EXHIBITS)
    names = [f"{file}:{f}" for f in ("vandal", "wide", "both", "nothing", "unsaved", "absent")]

    def measure(method, cell, replicate):
        return {"k_true": 2, "k_hat": 2, "loss": cell["n"] / 100}

    grid, exhibits = {"n": [50, 100]}, [*names, "gone.py:f"]
    add_study(results, "s", "selection", grid, {"coss": {}}, measure, exhibits=exhibits)
    lines = [
        line for line in render(results, tmp_path / "figures", pdf=False) if "not drawn" in line
    ]

    assert (results / "tables/s-wide.md").read_text().splitlines() == [
        r"**Loss: 5% of \<b\> \& more.**",
        "",
        "| method | n = 100 |",
        "| :-- | --: |",
        "| COSS | 1.000 |",
    ]
    latex = (results / "tables/s-both.tex").read_text()
    assert r"a\_b & count \\" in latex and r"– & 2 \\" in latex
    figures = {path.name for path in (tmp_path / "figures").iterdir()}
    assert figures == {"s.png", "s.pdf", "s-both.png", "s-both.pdf"}
    causes = ["KeyError: 'value' (line 6)", "not NoneType", "nonsense", "no function", "gone.py"]
    assert all(cause in line for cause, line in zip(causes, lines, strict=True))
    page = (results / "report.html").read_text()
    assert page.count("was not drawn") == 5 and "&lt;i&gt;" in page and "<i>" not in page


def test_the_manuals_example_gives_a_table_and_a_figure(tmp_path):
    page = (Path(__file__).parents[3] / "docs/manuscript.md").read_text(encoding="utf-8")
    (example,) = re.findall(r"^    def accuracy.*\n(?:     .*\n)+", page, re.MULTILINE)
    (file := tmp_path / "my.py").write_text(textwrap.dedent(example))
    right, exhibits = {"k_true": 2, "k_hat": 2}, [f"{file}:accuracy"]
    add_study(
        tmp_path, "s", "selection", {"n": [50]}, {"aic": {}}, lambda *_: right, exhibits=exhibits
    )
    render(tmp_path, tmp_path, pdf=False)
    assert "| n | AIC |\n| --: | --: |\n| 50 | 1.000 |" in (tmp_path / "report.md").read_text()
    assert (tmp_path / "s-accuracy.png").is_file()
