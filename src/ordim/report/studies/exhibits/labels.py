"""What metrics, axes and numbers are called, and how their symbols are set in each format."""

import html
import math
import re
from collections.abc import Callable, Iterable

from ordim.report import escaping
from ordim.report.studies.results import Cell
from ordim.report.wording import ABSENT as ABSENT
from ordim.report.wording import counted as counted
from ordim.report.wording import number as number

METRICS = {  # in the order of the paper's tables
    "gamma_rmse": "γ RMSE",
    "delta_b": "Δ_B",
    "delta_z": "Δ_Z",
    "acc": "Acc",
    "mab": "MAB",
    "gamma_bias": "γ bias",
    "b_bias": "B bias",
    "z_bias": "Z bias",
}
AXES = {"k0": "K₀", "spike_variance": "θ₀"}

_MATH = {
    "Δ_B": r"\Delta_B",
    "Δ_Z": r"\Delta_Z",
    "K₀": "K_0",
    "θ₀": r"\theta_0",
    "γ": r"\gamma",
    "κ": r"\kappa",
    "−": "-",
    "±": r"\pm",
    "×": r"\times",
    "≥": r"\geq",
    "≤": r"\leq",
}
_SUBSCRIPTED = {"Δ_B": "Δ<sub>B</sub>", "Δ_Z": "Δ<sub>Z</sub>"}
_SYMBOL = re.compile(f"({'|'.join(_MATH)}|\\b[nq](?= = ))")


def metric_name(metric: str) -> str:
    return METRICS.get(metric, metric)


def axis_name(axis: str) -> str:
    return AXES.get(axis, axis)


def cell_name(cell: Cell) -> str:
    return ", ".join(v if axis == "scenario" else f"{axis_name(axis)} = {v}" for axis, v in cell)


def percent(share: float) -> str:
    """Whole percents, but never 100% or 0% for a share that is not."""
    if math.isnan(share):
        return ABSENT
    return f"{share:.1%}" if 0 < min(share, 1 - share) < 0.01 else f"{share:.0%}"


def metric_value(metric: str, value: float) -> str:
    return percent(value) if metric == "acc" else number(value)


def listed(words: Iterable[str]) -> str:
    *others, last = words
    return f"{', '.join(others)} and {last}" if others else last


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
    return f"${_MATH.get(symbol, symbol)}$"


def _set(text: str, escape: Callable[[str], str], symbol: Callable[[str], str]) -> str:
    """Set the symbols and escape the rest, word by word, as escaping trims spaces."""
    pieces = _SYMBOL.split(" ".join(text.split()))
    return "".join(
        symbol(piece) if i % 2 else " ".join(map(escape, piece.split(" ")))
        for i, piece in enumerate(pieces)
    )
