"""A chart as SVG, which stands alone as a file and goes into the page as it is."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ordim.report.escaping import xml
from ordim.report.questionnaire.figures.chart import LETTER, Chart, Mark, Ticks
from ordim.report.style import FAINT, INK

_PLACES = {"above": (0, -4, "middle"), "on": (0, 4, "middle"), "left": (-5, 4, "end")}
_PLACES["right"] = (5, 4, "start")


def to_svg(chart: Chart) -> str:
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" class="chart" width="{chart.width}" '
        f'height="{chart.height}" viewBox="0 0 {chart.width} {chart.height}" role="img" '
        f'aria-label="{xml(chart.description)}" font-family="Arial, Helvetica, sans-serif" '
        f'font-size="11" fill="{INK}">{"".join(_elements(chart))}</svg>'
    )


def _elements(chart: Chart) -> Iterator[str]:
    x_ticks, y_ticks = chart.x_ticks, chart.y_ticks
    named = [mark for mark in chart.marks if mark.name]
    left = _room(y_ticks) + 8 + 16 * bool(chart.y_label)
    right = chart.width - 8 - (_room([(0, mark.name) for mark in named]) + 36) * bool(named)
    bottom = chart.height - (_room(x_ticks) if chart.upright else 12) - 8
    bottom -= 16 * bool(chart.x_label)

    def across(x: Any) -> Any:
        return np.interp(x, chart.x_range, (left, right))

    def down(y: Any) -> Any:
        return np.interp(y, chart.y_range, (bottom, 14))

    for at, text in y_ticks:
        if chart.y_names is None:
            yield f'<path d="M{left} {down(at):.1f}H{right}" stroke="{FAINT}"/>'
        yield _text(left - 4, down(at) + 4, text, "end")
    for at, text in x_ticks:
        if chart.upright:
            yield _text(across(at) + 4, bottom + 5, text, "end", turned=True)
        else:
            yield _text(across(at), bottom + 15, text)
    yield _text((left + right) / 2, chart.height - 4, chart.x_label)
    yield _text(11, (bottom + 14) / 2, chart.y_label, turned=True)
    for mark in chart.marks:
        yield _path(mark, across(mark.x), down(mark.y))
    for row, mark in enumerate(named):
        yield _path(mark, right + np.array([10, 34]), np.full(2, 20 + 15 * row))
        yield _text(right + 39, 24 + 15 * row, mark.name, "start")
    for x, y, text, place, colour in chart.labels:
        dx, dy, anchor = _PLACES[place]
        yield _text(across(x) + dx, down(y) + dy, text, anchor, colour)


def _path(mark: Mark, x: np.ndarray, y: np.ndarray) -> str:
    points = [f"{a:.1f},{b:.1f}" for a, b in zip(x.tolist(), y.tolist(), strict=True)]
    if mark.kind == "area":
        return f'<path d="M{" ".join(points)}" fill="{mark.colour}" opacity="{mark.opacity:.2f}"/>'
    if mark.kind == "dots":
        path, style = "".join(f"M{at}h.01" for at in points), 'width="6" stroke-linecap="round"'
    else:
        path, style = "M" + " ".join(points), 'width="1.7" stroke-linejoin="round"'
        style += f' stroke-dasharray="{" ".join(map(str, mark.dashes))}"' * bool(mark.dashes)
    return f'<path d="{path}" fill="none" stroke="{mark.colour}" stroke-{style}/>'


def _text(
    x: float,
    y: float,
    text: str,
    anchor: str = "middle",
    colour: str = INK,
    turned: bool = False,
) -> str:
    style = f' transform="rotate(-90 {x:.0f} {y:.0f})"' * turned
    style += f' fill="{colour}"' * (colour != INK)
    element = f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}"{style}>{xml(text)}</text>'
    return element if text else ""


def _room(ticks: Ticks) -> int:
    return round(LETTER * max((len(text) + 0.7 for _, text in ticks), default=0))
