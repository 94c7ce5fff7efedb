import shutil
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ordim.report.escaping import csv_text, latex, markdown


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-2+3", "@SUM(A1)", " =1", "\t=1"])
def test_a_formula_becomes_text(text):
    assert csv_text(text) == "'" + text


@pytest.mark.parametrize("value", [-1, "-2.5", "+3", "a=b", "<script>", ""])
def test_numbers_and_words_are_left_alone(value):
    assert csv_text(value) == str(value)


@given(st.text())
def test_no_text_breaks_a_markdown_table(text):
    unescaped = markdown(text).replace("\\\\", "").replace("\\|", "").replace("\\<", "")
    assert not set(unescaped) & set("|<\n")


@pytest.mark.skipif(
    not (shutil.which("pdflatex") and shutil.which("pdftotext")),
    reason="needs pdflatex and pdftotext",
)
def test_latex_prints_what_was_written(tmp_path):
    texts = ["<script>", "=1+1", "[1] 50% & $2 #3", r"*\textbf{a}|b", '"so"']
    rows = "".join(latex(text) + "\\\\\n" for text in [*texts, "a_b^c~d\n\ne"])
    body = rf"\begin{{tabular}}{{l}}{rows}\end{{tabular}}"
    (tmp_path / "t.tex").write_text(
        rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}"
    )
    run = {"cwd": tmp_path, "check": True, "capture_output": True, "text": True}
    subprocess.run(["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "t.tex"], **run)
    printed = subprocess.run(["pdftotext", "-layout", "t.pdf", "-"], **run).stdout
    assert [line.strip() for line in printed.splitlines()[: len(texts)]] == texts
