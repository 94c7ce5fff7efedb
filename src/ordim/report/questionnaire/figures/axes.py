"""A chart on Matplotlib's axes, for notebooks and for PDF and PNG files."""

import warnings
from pathlib import Path
from typing import Any

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure

from ordim.report.questionnaire.figures.chart import Chart
from ordim.report.style import STYLE, literal

PIXELS = 84  # to the inch, so that text takes the room that it does in the SVG
_PLACES = {
    "above": ((0, 2), "center", "bottom"),
    "on": ((0, 0), "center", "center"),
    "left": ((-4, 0), "right", "center"),
    "right": ((4, 0), "left", "center"),
}


def draw(chart: Chart, ax: Axes | None = None) -> Axes:
    with rc_context(STYLE):
        if ax is None:
            from matplotlib import pyplot

            ax = pyplot.figure(figsize=_inches(chart)).subplots()
        _draw(chart, ax)
    return ax


def save(chart: Chart, path: Path) -> None:
    with rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("once", "Glyph .* missing")
        figure = Figure(figsize=_inches(chart))
        _draw(chart, figure.subplots())
        figure.savefig(path, dpi=300)


def _draw(chart: Chart, ax: Axes) -> None:
    areas = [mark for mark in chart.marks if mark.kind == "area"]
    corners = [list(zip(mark.x, mark.y, strict=True)) for mark in areas]
    fills = [to_rgba(mark.colour, mark.opacity) for mark in areas]
    ax.add_collection(PolyCollection(corners, facecolors=fills, linewidths=0))
    named = []
    for mark in chart.marks:
        if mark.kind != "area":
            dashes = (0, [length / 1.5 for length in mark.dashes]) if mark.dashes else "-"
            style: Any = {"marker": "o", "ls": ""} if mark.kind == "dots" else {"ls": dashes}
            lines = ax.plot(mark.x, mark.y, color=mark.colour, label=literal(mark.name), **style)
            named += lines * bool(mark.name)
    for x, y, text, place, colour in chart.labels:
        offset, across, down = _PLACES[place]
        font: dict[str, Any] = {"ha": across, "va": down, "color": colour, "size": 8}
        ax.annotate(literal(text), (x, y), offset, textcoords="offset points", **font)
    for axis, ticks in ((ax.xaxis, chart.x_ticks), (ax.yaxis, chart.y_ticks)):
        axis.set_ticks([at for at, _ in ticks], [literal(text) for _, text in ticks])
    ax.tick_params(axis="x", labelrotation=90 * chart.upright)
    ax.set(xlim=chart.x_range, ylim=chart.y_range)
    ax.set(xlabel=literal(chart.x_label), ylabel=literal(chart.y_label))
    if chart.y_names is not None:
        ax.spines[:].set_visible(False)
        ax.tick_params(length=0)
    if named:  # by name, as Matplotlib would skip a label that starts with an underscore
        names = [f" {line.get_label()}" for line in named]
        ax.legend(named, names, loc="upper left", bbox_to_anchor=(1, 1))


def _inches(chart: Chart) -> tuple[float, float]:
    return chart.width / PIXELS, chart.height / PIXELS
