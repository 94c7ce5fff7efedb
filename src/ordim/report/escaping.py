"""Keeps users' text as text, in HTML, XML, LaTeX, Markdown and CSV."""

import html
import re

from jinja2 import Environment, PackageLoader, StrictUndefined

_LATEX = {
    **{sign: "\\" + sign for sign in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",  # the default roman font has no straight quote
    # After the end of a table's row, these would be read as its arguments.
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
}
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


def templates(package: str, folder: str = "templates") -> Environment:
    """A package's HTML templates, which escape every value."""
    return Environment(
        loader=PackageLoader(package, folder),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        optimized=False,  # a page is rendered once, so folding constants costs more than it saves
    )


def latex(text: object) -> str:
    """One line that LaTeX prints as it is."""
    return _one_line(text).translate(str.maketrans(_LATEX))


def xml(text: object) -> str:
    """One line for an XML element or attribute, less the characters that XML forbids."""
    return html.escape(re.sub("[\ud800-\udfff\ufffe\uffff]", "\ufffd", _one_line(text)))


def markdown(text: object) -> str:
    """One line that Markdown prints as it is, also in a table's cell."""
    return re.sub(r"([\\`*_\[\]<>|&#~$])", r"\\\1", _one_line(text))


def csv_text(text: object) -> str:
    """A cell that a spreadsheet will not run as a formula. The CSV writer does the quoting."""
    cell = str(text)
    formula = cell.lstrip().startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(cell)
    return "'" + cell if formula else cell


def _one_line(text: object) -> str:
    return " ".join(re.sub(r"[\x00-\x1f\x7f]", " ", str(text)).split())
