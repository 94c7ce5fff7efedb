"""How numbers are written, and how symbols are set in each format."""

import html
import math
import re
import unicodedata
from collections.abc import Callable, Iterable

from ordim.report import escaping, wording
from ordim.report.studies.names import METRICS
from ordim.report.wording import ABSENT as ABSENT
from ordim.report.wording import counted as counted
from ordim.report.wording import number as number

_GREEK = {
    letter: "\\"
    + (str.title if letter.isupper() else str.lower)(
        unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA")
    )
    for letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"
}
_MATH = {
    "Δ_B": r"\Delta_B",
    "Δ_Z": r"\Delta_Z",
    "K₀": "K_0",
    "θ₀": r"\theta_0",
    **{digit: f"_{i}" for i, digit in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    "′": "'",
    "†": r"^\dagger",
    "−": "-",
    "±": r"\pm",
    "×": r"\times",
    "≥": r"\geq",
    "≤": r"\leq",
}
_SUBSCRIPTED = {"Δ_B": "Δ<sub>B</sub>", "Δ_Z": "Δ<sub>Z</sub>"}
# A Greek letter is a symbol where it stands alone, and text within a Greek word.
_SYMBOL = re.compile(
    f"({'|'.join(_MATH)}|(?<![Ά-ώ])[{''.join(_GREEK)}](?![Ά-ώ])|\\b[nq](?= = | is ))"
)


def percent(share: float) -> str:
    """Whole percents, but never 100% or 0% for a share that is not."""
    if math.isnan(share):
        return ABSENT
    if 0 < min(share, 1 - share) <= 0.0005:
        return "<0.1%" if share < 0.5 else ">99.9%"
    return f"{share:.1%}" if 0 < min(share, 1 - share) < 0.01 else f"{share:.0%}"


def is_share(metric: str) -> bool:
    return metric in METRICS and METRICS[metric].share


def metric_value(metric: str, value: float) -> str:
    return percent(value) if is_share(metric) else number(value)


def decimals(values: Iterable[float]) -> int:
    """Three, or what shows the largest value to about three digits if it is large or small."""
    largest = max((abs(value) for value in values if math.isfinite(value)), default=0)
    if largest == 0 or 0.1 <= largest < 10:
        return 3
    return min(max(2 - math.floor(math.log10(largest)), 1), 10)


def listed(words: Iterable[str]) -> str:
    """All of them, as a table's note may leave none out."""
    every = list(words)
    return wording.listed(every, most=len(every))


def as_latex(text: str) -> str:
    return _set(text, escaping.latex, _math)


def as_markdown(text: str) -> str:
    return _set(text, escaping.markdown, str)


def as_html(text: str) -> str:
    return _set(text, html.escape, lambda symbol: _SUBSCRIPTED.get(symbol, symbol))


def as_mathtext(text: str) -> str:
    from ordim.report.style import literal

    return _set(text, literal, lambda symbol: _math(symbol) if symbol in _SUBSCRIPTED else symbol)


def _math(symbol: str) -> str:
    return f"${(_MATH | _GREEK).get(symbol, symbol)}$"


def _set(text: str, escape: Callable[[str], str], symbol: Callable[[str], str]) -> str:
    """Set the symbols and escape the rest, word by word, as escaping trims spaces."""
    pieces = _SYMBOL.split(" ".join(text.split()))
    return "".join(
        symbol(piece) if i % 2 else " ".join(map(escape, piece.split(" ")))
        for i, piece in enumerate(pieces)
    )
