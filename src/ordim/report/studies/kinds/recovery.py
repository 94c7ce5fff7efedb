"""How well parameters are recovered: the paper's Tables 1 and 2, and a sensitivity table."""

from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from ordim.report.studies.exhibits import labels
from ordim.report.studies.exhibits.figure import (
    WIDTH,
    Plot,
    legend_above,
    method_style,
    nothing_to_draw,
    panels,
    wrapped,
)
from ordim.report.studies.exhibits.labels import (
    ABSENT,
    METRICS,
    as_mathtext,
    cell_name,
    metric_name,
)
from ordim.report.studies.exhibits.layout import Layout, cpu_table, replicates_note, run_notes
from ordim.report.studies.exhibits.table import Block, Column, Table, stub_columns
from ordim.report.studies.results import Cell, Study, project

HEADLINE = ("acc", "gamma_rmse", "delta_b", "delta_z")
UNTABLED = ("cpu_seconds", "under", "over", "confidence", "n_detectable")
FIGURE_COLUMNS = 36  # cells across one figure
DEFINITIONS = (
    "Acc is the share of replicates in which the true dimension was chosen, and MAB the mean "
    "absolute error of the dimension in the others."
)


def recovery(study: Study) -> Iterator[Table | Plot]:
    """Table 1: a table for each method."""
    for errors in (False, True):
        yield from (_metric_table(study, [method], errors) for method in study.methods)
    yield from _plots(study)
    yield cpu_table(study)


def comparison(study: Study) -> Iterator[Table | Plot]:
    """Table 2: the methods below one another."""
    yield from (_metric_table(study, study.methods, errors) for errors in (False, True))
    yield from _plots(study)
    yield cpu_table(study)


def sensitivity(study: Study) -> Iterator[Table | Plot]:
    """A row for each setting."""
    metrics = _headline_metrics(study)
    varying = [axis for axis in study.axes if len(project(study.cells, [axis])) > 1]
    fixed = project(study.cells, [axis for axis in study.axes if axis not in varying])[0]
    failed = bool((study.rows["status"] != "ok").any())

    def row(method: str, cell: Cell) -> list[str]:
        entries = [
            f"{_entry(study, method, cell, metric)} ({_entry(study, method, cell, metric, True)})"
            for metric in metrics
        ]
        settings = [value for axis, value in cell if axis in varying]
        return [method, *settings, *entries, *[str(study.failures(method, [cell]))] * failed]

    yield Table(
        f"{study.title}: accuracy and errors by setting{f', at {cell_name(fixed)}' * bool(fixed)}.",
        stub_columns("Method", *map(labels.axis_name, varying))
        + [Column(name) for name in [*map(metric_name, metrics), *["Failed"] * failed]],
        [Block("", [row(method, cell) for cell in study.cells]) for method in study.methods],
        stub=1 + len(varying),
        notes=[
            replicates_note(study),
            "Monte Carlo standard errors are in brackets.",
            *run_notes(study, study.methods),
        ],
    )
    yield from _plots(study)
    yield cpu_table(study)


def _metric_table(study: Study, methods: Sequence[str], errors: bool) -> Table:
    layout, metrics, several = Layout.of(study), _metrics(study, methods), len(methods) > 1
    blocks = []
    for block in layout.down:
        cells, title = layout.line(block), cell_name(block)
        for method in methods:
            rows = [
                [metric_name(metric), *(_entry(study, method, c, metric, errors) for c in cells)]
                for metric in metrics
            ]
            if study.failures(method, cells):
                rows.append(["Failed", *(str(study.failures(method, [c])) for c in cells)])
            if several:
                rows = [["" if i else method, *row] for i, row in enumerate(rows)]
            blocks.append(Block(title if method == methods[0] else "", rows))
    subject = "Monte Carlo standard errors" if errors else "accuracy and errors"
    notes = [replicates_note(study), DEFINITIONS]
    if not all(map(study.chooses, methods)):
        notes.append("Neither applies to a method whose dimension is fixed.")
    stub = stub_columns(*["Method"] * several, "Metric")
    return Table(
        f"{study.title}: {subject} of {labels.listed(methods)}.",
        stub + layout.columns,
        blocks,
        stub=len(stub),
        notes=notes + run_notes(study, methods),
        topic="mcse" if errors else "",
    )


def _entry(study: Study, method: str, cell: Cell, metric: str, error: bool = False) -> str:
    measured = study.measured(method, cell, metric)
    if measured is None:
        return ABSENT
    if error and metric != "acc":
        return labels.number(measured.mcse, 4)
    return labels.metric_value(metric, measured.mcse if error else measured.value)


def _metrics(study: Study, methods: Sequence[str]) -> list[str]:
    """The paper's metrics that these methods have, and then any others."""
    present = dict.fromkeys(study.summary.loc[study.summary["method"].isin(methods), "metric"])
    others = [m for m in present if m not in METRICS and m not in UNTABLED]
    return [m for m in METRICS if m in present] + others


def _headline_metrics(study: Study) -> list[str]:
    present = _metrics(study, study.methods)
    return [
        metric
        for metric in [*HEADLINE, *(m for m in present if m not in METRICS)]
        if any(study.measured(m, cell, metric) for m in study.methods for cell in study.cells)
    ]


def _plots(study: Study) -> Iterator[Plot]:
    """The table as a picture: a row of panels for each metric, and a column for each block."""
    layout, metrics = Layout.of(study), _headline_metrics(study)
    if not metrics:
        yield nothing_to_draw("No fit gave a metric to draw.")
        return
    step = int(np.clip(FIGURE_COLUMNS // len(layout.across), 1, 3))
    for start in range(0, len(layout.down), step):
        blocks = layout.down[start : start + step]
        width = max(WIDTH, WIDTH * len(layout.across) / FIGURE_COLUMNS)
        height = 1.3 + 1.4 * len(metrics)
        figure, axes = panels(len(metrics), len(blocks), height, width, sharex=True, sharey="row")
        handles: dict[str, Line2D] = {}
        for (i, j), panel in np.ndenumerate(axes):
            handles |= _draw_metric(panel, study, layout, blocks[j], metrics[i])
        for panel, metric in zip(axes[:, 0], metrics, strict=True):
            panel.set_ylabel(wrapped(metric_name(metric), 1.3))
        for j, block in enumerate(blocks):
            axes[0, j].set_title(wrapped(cell_name(block), width / len(blocks) - 0.4))
            _label_cells(axes[-1, j], layout.across, width / len(blocks))
        legend_above(figure, {m: handles[m] for m in study.methods if m in handles})
        caption = f"{study.title}: accuracy and errors, ± 2 Monte Carlo standard errors."
        yield Plot(" ".join([caption, *run_notes(study, study.methods)]), figure)


def _draw_metric(
    panel: Axes, study: Study, layout: Layout, block: Cell, metric: str
) -> dict[str, Line2D]:
    handles = {}
    unordered = "scenario" in dict(layout.across[0][-1:])
    for index, method in enumerate(study.methods):
        found = [study.measured(method, cell, metric) for cell in layout.line(block)]
        values, errors = np.array([m[:2] if m else (np.nan, np.nan) for m in found]).T
        shift = 0.4 * ((index + 0.5) / len(study.methods) - 0.5)
        for span in _spans(layout.across).values() if any(found) else []:
            x, y, reach = np.array(span) + shift, values[span], 2 * errors[span]
            limits = (0, 1) if metric == "acc" else (-np.inf, np.inf)
            style = method_style(method, study.methods)
            panel.vlines(x, *np.clip([y - reach, y + reach], *limits), color=style["color"], lw=0.7)
            (handles[method],) = panel.plot(x, y, lw=0 if unordered else 1, markersize=3.5, **style)
    panel.grid(axis="y")
    if metric == "acc":
        panel.set_ylim(-0.05, 1.05)
        panel.yaxis.set_major_formatter(PercentFormatter(1))
    return handles


def _spans(across: Sequence[Cell]) -> dict[Cell, list[int]]:
    """The positions under each upper heading."""
    return {top: list(span) for top, span in groupby(range(len(across)), lambda j: across[j][:-1])}


def _label_cells(panel: Axes, across: Sequence[Cell], inches: float) -> None:
    """The inner axis's values as ticks, and the outer one's in a row below them."""
    inner = [as_mathtext(cell[-1][1]) if cell else "" for cell in across]
    panel.set_xticks(range(len(inner)), inner, rotation=_rotation(inner, inches), size=8)
    panel.set_xlim(-0.6, len(inner) - 0.4)
    names = [labels.axis_name(axis) for axis, _ in across[0]]
    if len(names) < 2:
        panel.set_xlabel("".join(names))
        return
    spans = _spans(across)
    outer = panel.secondary_xaxis(0)
    values = [as_mathtext(top[0][1]) for top in spans]
    middles = [np.mean(span) for span in spans.values()]
    outer.set_xticks(middles, values, rotation=_rotation(values, inches))
    outer.tick_params(
        length=0, pad=12 + 5.5 * max(map(len, inner)) if _rotation(inner, inches) else 20
    )
    outer.set_xlabel(wrapped(f"{names[1]}, within {names[0]}", inches))


def _rotation(ticks: Sequence[str], inches: float) -> int:
    return 0 if 0.08 * max(map(len, ticks)) * len(ticks) < inches - 0.6 else 90
