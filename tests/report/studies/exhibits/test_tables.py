import shutil
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ordim.report.studies.exhibits.labels import as_html, as_latex, as_markdown, number, percent
from ordim.report.studies.exhibits.table import (
    Block,
    Column,
    Table,
    stub_columns,
    to_latex,
    to_markdown,
)

AWKWARD = r'[a] <b> & 100% $x_1$ #{} \input{none} ~^| "q" é γ RMSE λ₂ BB′ †'


def numbered(rows, columns, block=8, group=4):
    entries = [[f"row {i}", *(f"e{i}x{j}e" for j in range(columns))] for i in range(rows)]
    return Table(
        "Caption",
        stub_columns("Name") + [Column(f"q = {j}", f"n = {j // group}") for j in range(columns)],
        [Block(f"K₀ = {i}", entries[i : i + block]) for i in range(0, rows, block)],
    )


def test_the_two_forms_of_a_small_table():
    table = numbered(rows=1, columns=2)
    assert to_markdown(table).splitlines()[2:] == [
        "| Name | n = 0, q = 0 | n = 0, q = 1 |",
        "| :-- | --: | --: |",
        "| *K₀ = 0* |  |  |",
        "| row 0 | e0x0e | e0x1e |",
    ]
    assert r"\cmidrule(lr){2-3}" in to_latex(table, "x")
    assert r"row 0 & e0x0e & e0x1e \\" in to_latex(table, "x")


@given(st.integers(1, 100), st.integers(1, 40), st.integers(1, 60), st.integers(1, 30))
def test_pages_hold_every_entry_once(rows, columns, block, group):
    latex = to_latex(numbered(rows, columns, block, group), "x")
    entries = [word for word in latex.split() if word[0] == word[-1] == "e"]
    assert sorted(entries) == sorted(f"e{i}x{j}e" for i in range(rows) for j in range(columns))
    assert latex.count(r"\label") == 1


def test_a_table_that_takes_two_pages_shares_its_rows_evenly():
    pages = to_latex(numbered(rows=50, columns=1, block=50), "x").split(r"\end{table}")
    assert [page.count("row ") for page in pages] == [25, 25, 0]


def test_a_page_that_starts_within_a_block_repeats_its_title():
    blocks = [Block(title, [["row"]] * 30) for title in ("first", "", "second")]
    pages = to_latex(Table("", stub_columns("Name"), blocks), "x").split(r"\end{table}")
    assert ["first" in page for page in pages[:3]] == [True, True, False]


def test_text_stays_text_beside_symbols():
    assert as_latex("Δ_B of a_b at n = 5") == r"$\Delta_B$ of a\_b at $n$ = 5"
    assert as_latex("λ₂ in λόγος") == r"$\lambda$$_2$ in λόγος"
    assert as_html("Δ_B <i>") == "Δ<sub>B</sub> &lt;i&gt;"
    assert as_markdown("a|b Δ_B") == r"a\|b Δ_B"


def test_rounding_neither_signs_a_zero_nor_hides_a_miss():
    assert [number(-0.0004), number(-0.0006), number(float("nan"))] == ["0.000", "−0.001", "–"]
    assert [percent(899 / 900), percent(1), percent(1 / 900)] == ["99.9%", "100%", "0.1%"]
    assert [percent(0.9996), percent(0.0004)] == [">99.9%", "<0.1%"]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize("points", [10, 12])
def test_any_table_compiles_and_fits_with_booktabs_and_graphicx_alone(tmp_path, points):
    awkward = Table(AWKWARD, stub_columns(AWKWARD, "b"), [Block(AWKWARD, [[AWKWARD] * 2] * 2)])

    def overflows(body):
        (tmp_path / "paper.tex").write_text(
            rf"\documentclass[{points}pt]{{article}}\usepackage{{booktabs,graphicx}}"
            rf"\begin{{document}}{body}\end{{document}}"
        )
        command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper.tex"]
        log = subprocess.run(command, cwd=tmp_path, capture_output=True, check=True).stdout
        return b"Overfull" in log or b"too large" in log

    body = to_latex(numbered(90, 30), "large") + to_latex(awkward, "awkward")
    assert not overflows(body)
    assert overflows(body.replace(r"\ifdim\width>\linewidth", r"\iffalse"))
