"""One PDF of all the tables and figures, by pdflatex."""

import subprocess
import tempfile
from collections.abc import Iterable
from pathlib import Path

from ordim.report.studies.exhibits.figure import Plot
from ordim.report.studies.exhibits.labels import as_latex
from ordim.report.studies.exhibits.table import Table, to_latex

TIMEOUT_SECONDS = 120
PREAMBLE = r"""\documentclass[a4paper]{article}
\usepackage{booktabs,graphicx}
\setlength{\textwidth}{17cm}\setlength{\oddsidemargin}{-0.54cm}
\setlength{\textheight}{25cm}\setlength{\topmargin}{-1.8cm}
\pdfinfoomitdate=1 \pdftrailerid{} \pdfsuppressptexinfo=-1
% A letter that pdflatex has no font for must not stop the whole document.
\makeatletter\def\UTFviii@undefined@err#1{?}
% With no text to float through, exhibits simply follow one another.
\newcommand{\inplace}[1]{\renewenvironment{#1}[1][]
  {\noindent\minipage{\linewidth}\def\@captype{#1}}{\endminipage\par\vspace{2em}}}
\makeatother\inplace{table}\inplace{figure}
\begin{document}"""


def booklet(groups: Iterable[Iterable[Table | Plot]]) -> bytes:
    """Each group starts a page, tables first. Raises RuntimeError with any message of LaTeX's."""
    with tempfile.TemporaryDirectory() as name:
        folder, lines = Path(name), [PREAMBLE]
        for group in groups:
            for exhibit in sorted(group, key=lambda exhibit: isinstance(exhibit, Plot)):
                label = str(len(lines))
                if isinstance(exhibit, Table):
                    lines.append(to_latex(exhibit, label))
                else:
                    (folder / f"{label}.pdf").write_bytes(exhibit.pdf)
                    lines.append(_figure(exhibit, label))
            lines.append(r"\clearpage")
        (folder / "all.tex").write_text("\n".join([*lines, r"\end{document}"]), encoding="utf-8")
        command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape"]
        try:
            done = subprocess.run(
                [*command, "all.tex"], cwd=folder, capture_output=True, timeout=TIMEOUT_SECONDS
            )
        except subprocess.TimeoutExpired as error:
            raise RuntimeError(f"pdflatex took over {TIMEOUT_SECONDS} s.") from error
        if done.returncode:
            log = done.stdout.decode(errors="replace").splitlines()
            raise RuntimeError(next((line for line in log if line.startswith("!")), "It failed."))
        return (folder / "all.pdf").read_bytes()


def _figure(plot: Plot, file: str) -> str:
    width = f"{min(plot.figure.get_figwidth() / 6.7, 1):.2f}"
    size = rf"width={width}\linewidth,height=.88\textheight,keepaspectratio"
    return (
        rf"\begin{{figure}}[htbp]\centering\includegraphics[{size}]{{{file}.pdf}}"
        rf"\caption{{{as_latex(plot.caption)}}}\end{{figure}}"
    )
