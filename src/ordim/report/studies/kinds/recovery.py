"""How well parameters are recovered: the paper's Tables 1 and 2, and a sensitivity table."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from ordim.report.studies.exhibits.figure import (
    WIDTH,
    Plot,
    legend_of_methods,
    method_style,
    nothing_to_draw,
    panels,
    wrapped,
)
from ordim.report.studies.exhibits.labels import as_mathtext, is_share
from ordim.report.studies.exhibits.layout import Layout
from ordim.report.studies.exhibits.measures import added_metrics, grid_tables, more, row_tables
from ordim.report.studies.exhibits.notes import figure_caption
from ordim.report.studies.exhibits.table import Table
from ordim.report.studies.names import MINOR_METRICS
from ordim.report.studies.results import Cell, Study

HEADLINE = ("acc", "gamma_rmse", "delta_b", "delta_z")
FIGURE_COLUMNS = 36  # cells across one figure
FIGURE_ROWS = 5  # metrics down one figure


def recovery(study: Study) -> Iterator[Table | Plot]:
    """Table 1: a table for each method."""
    metrics = [metric for metric in study.metrics if metric not in MINOR_METRICS]
    for method in study.methods:
        subject = f"the performance of {study.method_name(method)}"
        yield from grid_tables(study, [method], metrics, subject)
    yield from _plots(study)
    yield from more(study, metrics)


def comparison(study: Study) -> Iterator[Table | Plot]:
    """Table 2: the methods below one another."""
    metrics = [metric for metric in study.metrics if metric not in MINOR_METRICS]
    yield from grid_tables(study, study.methods, metrics, "the performance of each method")
    yield from _plots(study)
    yield from more(study, metrics)


def sensitivity(study: Study) -> Iterator[Table | Plot]:
    """A row for each setting."""
    metrics = _headline_metrics(study)
    yield from row_tables(study, metrics, "performance by setting")
    yield from _plots(study)
    yield from more(study, metrics)


def _headline_metrics(study: Study) -> list[str]:
    return [metric for metric in HEADLINE if metric in study.metrics] + added_metrics(study)


def _plots(study: Study) -> Iterator[Plot]:
    """The table as a picture: a row of panels for each metric, and a column for each block."""
    layout, metrics = Layout.of(study), _headline_metrics(study)
    if not metrics:
        yield nothing_to_draw("No fit gave a metric to draw.")
        return
    step = int(np.clip(FIGURE_COLUMNS // len(layout.across), 1, 3))
    for page in np.array_split(metrics, -(-len(metrics) // FIGURE_ROWS)):
        for start in range(0, len(layout.down), step):
            yield _plot(study, layout, layout.down[start : start + step], page.tolist())


def _plot(study: Study, layout: Layout, blocks: Sequence[Cell], metrics: Sequence[str]) -> Plot:
    width = max(WIDTH, WIDTH * len(layout.across) / FIGURE_COLUMNS)
    ticks = _ticks(study, layout.across)
    upright = 0.065 * max(map(len, ticks)) * bool(_rotation(ticks, width / len(blocks)))
    height = 1.2 + upright + 1.4 * len(metrics)
    figure, axes = panels(len(metrics), len(blocks), height, width, sharex=True, sharey="row")
    handles: dict[str, Line2D] = {}
    for (i, j), panel in np.ndenumerate(axes):
        handles |= _draw_metric(panel, study, layout, blocks[j], metrics[i])
    for panel, metric in zip(axes[:, 0], metrics, strict=True):
        panel.set_ylabel(wrapped(study.metric_name(metric), 1.3))
    for j, block in enumerate(blocks):
        axes[0, j].set_title(wrapped(study.cell_name(block), width / len(blocks) - 0.4))
        _label_cells(axes[-1, j], study, layout.across, width / len(blocks))
    if handles:
        legend_of_methods(figure, study, handles)
    figure.align_ylabels()
    subject = "the performance of each method, ± 2 Monte Carlo standard errors."
    subject += " The methods' points are moved apart sideways." * (len(handles) > 1)
    return Plot(figure_caption(study, subject, metrics), figure)


def _draw_metric(
    panel: Axes, study: Study, layout: Layout, block: Cell, metric: str
) -> dict[str, Line2D]:
    handles = {}
    # A line between categories would suggest values between them.
    unordered = any(not re.fullmatch(r"[-+.e\d]+", v) for c in layout.across for _, v in c[-1:])
    for index, method in enumerate(study.methods):
        found = [study.measured(method, cell, metric) for cell in layout.line(block)]
        values, errors = np.array([m[:2] if m else (np.nan, np.nan) for m in found]).T
        shift = 0.4 * ((index + 0.5) / len(study.methods) - 0.5)
        for span in _spans(layout.across).values() if any(found) else []:
            x, y, reach = np.array(span) + shift, values[span], 2 * errors[span]
            limits = (0, 1) if is_share(metric) else (-np.inf, np.inf)
            style = method_style(method, study.methods)
            panel.vlines(x, *np.clip([y - reach, y + reach], *limits), color=style["color"], lw=0.7)
            (handles[method],) = panel.plot(x, y, lw=0 if unordered else 1, markersize=3.5, **style)
    panel.grid(axis="y")
    if metric == "acc":
        panel.set_ylim(-0.05, 1.05)
    if is_share(metric):
        panel.yaxis.set_major_formatter(PercentFormatter(1))
    return handles


def _spans(across: Sequence[Cell]) -> dict[Cell, list[int]]:
    """The positions under each upper heading."""
    return {top: list(span) for top, span in groupby(range(len(across)), lambda j: across[j][:-1])}


def _ticks(study: Study, cells: Sequence[Cell]) -> list[str]:
    return [as_mathtext(study.value_name(*cell[-1])) if cell else "" for cell in cells]


def _label_cells(panel: Axes, study: Study, across: Sequence[Cell], inches: float) -> None:
    """The inner axis's values as ticks, and the outer one's in a row below them."""
    inner = _ticks(study, across)
    panel.set_xticks(range(len(inner)), inner, rotation=_rotation(inner, inches), size=8)
    panel.set_xlim(-0.6, len(inner) - 0.4)
    names = [study.axis_name(axis) for axis, _ in across[0]]
    if len(names) < 2:
        panel.set_xlabel(wrapped("".join(names), inches))
        return
    spans = _spans(across)
    outer = panel.secondary_xaxis(0)
    values = _ticks(study, list(spans))
    middles = [np.mean(span) for span in spans.values()]
    outer.set_xticks(middles, values, rotation=_rotation(values, inches))
    outer.tick_params(
        length=0, pad=12 + 5.5 * max(map(len, inner)) if _rotation(inner, inches) else 20
    )
    outer.set_xlabel(wrapped(f"{names[1]}, within {names[0]}", inches))


def _rotation(ticks: Sequence[str], inches: float) -> int:
    return 0 if 0.08 * max(map(len, ticks)) * len(ticks) < inches - 0.6 else 90
