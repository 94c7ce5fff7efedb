"""The manuscript as a LaTeX document."""

from collections.abc import Iterator

from ordim.report.escaping import latex
from ordim.report.questionnaire.manuscript.document import Document, Line, Table, panels, widths

PREAMBLE = r"""% Written by ordim. pdflatex prints a question mark for a letter that it lacks.
% Greek, Cyrillic and other scripts need lualatex or xelatex, and a font set with fontspec.
\documentclass[11pt]{article}
\usepackage[margin=1in]{geometry}
\usepackage{array,booktabs,longtable,url}
\urlstyle{same}
\makeatletter\def\UTFviii@undefined@err#1{?}\makeatother
\setlength{\tabcolsep}{0pt}
\setlength{\emergencystretch}{2em}
\newcolumntype{L}[1]{>{\raggedright\arraybackslash}p{#1\linewidth}}
\newcolumntype{C}[1]{>{\centering\arraybackslash}p{#1\linewidth}}
\begin{document}"""
_SYMBOLS = str.maketrans(
    {"α": r"$\alpha$", "ω": r"$\omega$", "χ": r"$\chi$", "ε": r"$\varepsilon$"}
    | {"²": "$^2$", "−": "$-$", "†": r"\dag{}"}
)
_STYLES = {"italic": r"\emph", "bold": r"\textbf", "subscript": r"\textsubscript", "link": r"\url"}


def to_latex(document: Document) -> str:
    lines = [PREAMBLE]
    if document.cautions:
        lines += [r"\section*{Before you submit}", r"\begin{itemize}"]
        lines += [*(rf"\item {_plain(text)}" for text in document.cautions), r"\end{itemize}"]
    for heading, paragraphs in document.sections.items():
        lines += [rf"\section*{{{heading}}}", *(_runs(text) + "\n" for text in paragraphs)]
    lines.append(r"\section*{References}\raggedright")
    lines += [rf"\noindent\hangindent=0.5in {_runs(entry)}\par" for entry in document.references]
    for place, table in enumerate(document.tables, 1):
        lines += _table(table, place)
    return "\n".join([*lines, r"\end{document}", ""])


def _table(table: Table, place: int) -> Iterator[str]:
    yield rf"\clearpage\noindent\textbf{{Table {place}}}\par\smallskip"
    yield rf"\noindent\emph{{{table.title}}}\par"
    yield r"{\small"
    for panel in panels(table):
        first, *others = (f"{{{0.995 * share:.3f}}}" for share in widths(panel))
        yield rf"\begin{{longtable}}{{L{first}{''.join('C' + share for share in others)}}}"
        yield rf"\toprule {_row(panel.header)} \midrule \endhead \bottomrule \endfoot"
        yield from map(_row, panel.rows)
        yield r"\end{longtable}"
    yield rf"\vspace{{-1em}}\noindent\emph{{Note.}} {_runs(table.note)}\par}}"


def _row(cells: list[Line]) -> str:
    return " & ".join(map(_runs, cells)) + r" \\"


def _runs(runs: Line) -> str:
    texts = ((text if style == "link" else _plain(text), style) for text, style in runs)
    return "".join(f"{_STYLES[style]}{{{text}}}" if style else text for text, style in texts)


def _plain(text: str) -> str:
    """With the spaces at its ends, which part it from the next run."""
    return latex(f".{text}.")[1:-1].translate(_SYMBOLS)
