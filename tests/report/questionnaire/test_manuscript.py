import re
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ordim.report.questionnaire import folder
from ordim.report.questionnaire.manuscript.prose import manuscript
from ordim.report.questionnaire.review import Review
from tests.posterior.examples import example_fit

NAMES = [r"50% & $5_a#{b}\c", "*star* ~x~ {}", "<w:b/>&amp;", "bell\x07", "Größe", "[1]"]


def prose(fit, **options):
    document = manuscript(Review.of(fit, **options))
    lines = [*document.sections["Method"], *document.sections["Results"]]
    return " ".join("".join(run.text for run in runs) for runs in lines), document


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    fit, out = example_fit(items=NAMES, correlation=0.5), tmp_path_factory.mktemp("report")
    traits = [NAMES[0]] * 6 + [NAMES[1]] * 6
    key = pd.DataFrame({"item": fit.responses.items, "trait": traits, "text": "I like <it> 100%"})
    fit.report(out, key=key)
    return out


def test_word_holds_the_loadings_and_the_names_as_they_are(written):
    file = pytest.importorskip("docx").Document(written / "manuscript.docx")
    rows = {row.cells[0].text: row.cells[1:3] for row in file.tables[2].rows}
    loadings = pd.read_csv(written / "loadings.csv", index_col="item")
    for item, values in loadings.iterrows():
        cells = rows[f"{item.replace(chr(7), ' ')}. I like <it> 100%"]
        shown = [float(cell.text.replace("−", "-")) for cell in cells]
        assert shown == pytest.approx(values.tolist(), abs=0.0051)
        bold = [bool(cell.paragraphs[0].runs[0].bold) for cell in cells]
        assert bold == (values.abs() >= 0.3).tolist()


@pytest.mark.skipif(
    not (shutil.which("pdflatex") and shutil.which("pdftotext")), reason="no pdflatex or pdftotext"
)
def test_latex_prints_the_names_as_they_are(written):
    command = ["pdflatex", "-halt-on-error", "-interaction=batchmode", "-no-shell-escape"]
    subprocess.run([*command, "manuscript.tex"], cwd=written, check=True, capture_output=True)
    text = subprocess.check_output(["pdftotext", "manuscript.pdf", "-"], cwd=written, text=True)
    assert all(name in text for name in ("50% & $5", "*star*", "<w:b/>&amp;", "[1]"))
    assert "?" not in text


def test_without_python_docx_the_page_says_how_to_get_word(tmp_path, monkeypatch):
    monkeypatch.setattr(folder, "find_spec", lambda name: None)
    page = example_fit().report(tmp_path).read_text("utf-8")
    assert "pip install python-docx" in page and not (tmp_path / "manuscript.docx").exists()


@pytest.mark.parametrize("rotation", ["oblimin", "promax", "bifactor", "varimax"])
def test_what_is_cited_is_listed_and_the_tables_come_in_order(rotation):
    text, document = prose(example_fit(k0=3, correlation=0.5), rotation=rotation)
    years = set(re.findall(r", (\d{4})\)", text))
    assert years == {re.search(r"\((\d{4})\)", entry[0].text)[1] for entry in document.references}
    assert [int(n) for n in re.findall(r"Table (\d)", text)] == [
        *range(1, len(document.tables) + 1)
    ]


def test_the_text_says_what_was_done_and_no_more():
    fit = example_fit(missing=0.1)
    text, _ = prose(fit)
    assert f"CFI = {fit.fit_indices['cfi']:.3f}".replace("0.", ".") in text
    assert "missing at random" in text and "posterior means" in text and "converged" in text
    failed, _ = prose(replace(fit, estimate=replace(fit.estimate, converged=False)))
    assert "did not converge" in failed
    text, _ = prose(example_fit(k0=1, link="logit"))
    assert "Cai, 2010" in text and "fixed at one" in text
    assert not re.search("missing|posterior|rotated|HTMT|R-hat", text)


def test_the_method_tells_what_was_kept_out_or_cut():
    fit = example_fit()
    estimate = replace(
        fit.estimate,
        levels=(2,),
        set_aside=np.arange(200) < 7,
        diagnostics={**fit.diagnostics, "acquiescence_sd": 0.3},
    )
    responses = replace(fit.responses, edges={"I1": (1.5, 2.5, 3.5, 4.5)})
    told = ("193 respondents", "Another 7", "one item were continuous", "acquiescence", "neural")
    text, plain = prose(replace(fit, estimate=estimate, responses=responses))[0], prose(fit)[0]
    assert [(words in text, words in plain) for words in told] == [(True, False)] * len(told)
