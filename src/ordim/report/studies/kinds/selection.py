"""How often each method chose each dimension: the paper's Figure 1."""

from collections.abc import Iterator, Sequence
from string import ascii_lowercase

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from ordim.report.studies.exhibits.figure import Plot, heatmap, nothing_to_draw, panels, wrapped
from ordim.report.studies.exhibits.labels import number
from ordim.report.studies.exhibits.layout import varying_axes
from ordim.report.studies.exhibits.measures import added, added_metrics, method_tables, more
from ordim.report.studies.exhibits.notes import figure_caption
from ordim.report.studies.exhibits.table import Table
from ordim.report.studies.results import Cell, Study, project
from ordim.report.style import RED

PANELS = 6  # in one figure
REACH = 6  # dimensions further than this from the truth share the outer columns


def selection(study: Study) -> Iterator[Table | Plot]:
    yield from method_tables(study, "acc", "how often the true dimension was chosen")
    yield from added(study)
    if any(len(study.misses(method, study.cells)) for method in study.methods):
        for start in range(0, len(study.cells), PANELS):
            yield _plot(study, study.cells[start : start + PANELS])
    else:
        yield nothing_to_draw("No fit gave a dimension to draw.")
    yield from more(study, ["acc", *added_metrics(study)])


def _plot(study: Study, cells: Sequence[Cell]) -> Plot:
    seen = (study.rows["k_hat"] - study.rows["k_true"]).dropna().astype(int)
    reach = min(seen.min(), -1), max(seen.max(), 1)
    across = min(len(cells), 2)
    down = -(-len(cells) // across)
    inches = max(2.9, 0.27 * (2 + np.ptp(np.clip(reach, -REACH, REACH))))
    height = 0.3 + down * (0.65 + 0.145 * len(study.methods))
    width = 0.4 + 0.065 * max(len(study.method_name(m)) for m in study.methods) + across * inches
    figure, axes = panels(down, across, height, width, gridspec_kw={"wspace": 0.06})
    varying = varying_axes(study)
    for panel, letter, cell in zip(axes.flat, ascii_lowercase, cells, strict=False):
        _draw_cell(panel, study, cell, *reach)
        name = study.cell_name(project([cell], varying or study.axes)[0])
        panel.set_title(wrapped(f"({letter}) {name}", inches - 0.3))
        panel.tick_params(labelleft=panel in axes[:, 0])
    for panel in axes.flat[len(cells) :]:
        panel.set_axis_off()
    subject = (
        "the number of replicates in which each method chose each dimension. Darker is more "
        "often, and the true dimension is framed."
    )
    return Plot(figure_caption(study, subject, ["acc"]), figure)


def _draw_cell(panel: Axes, study: Study, cell: Cell, low: int, high: int) -> None:
    """The columns run from `low` to `high`, counted from the true dimension."""
    rows = study.methods
    truths = {k for m in rows for k in study.fits(m, [cell])["k_true"].dropna()}
    # Where each replicate has a truth of its own, the columns are labelled by their distance.
    truth = int(truths.pop()) if len(truths) == 1 else None
    if truth is not None:
        low = max(low, -truth)
    misses = np.arange(max(low, -REACH), min(high, REACH) + 1)
    columns = [number((truth or 0) + miss, 0) for miss in misses.tolist()]
    columns[0] = "≤" * bool(low < -REACH) + columns[0]
    columns[-1] = "≥" * bool(high > REACH) + columns[-1]

    counts = np.zeros((len(rows), len(misses) + 1), dtype=int)
    for i, method in enumerate(rows):
        chosen = study.misses(method, [cell]).clip(-REACH, REACH).to_numpy()
        counts[i] = *(chosen[:, None] == misses).sum(axis=0), study.failures(method, [cell])
    totals = counts.sum(axis=1, keepdims=True)
    shares = counts / np.where(totals, totals, np.nan)
    if counts[:, -1].any():
        columns.append("Fail")
    names = [study.method_name(method) for method in rows]
    heatmap(panel, shares[:, : len(columns)], counts.astype(str), names, columns)
    panel.set_xlabel("Chosen minus true dimension" if truth is None else "Chosen dimension", size=8)
    panel.add_patch(Rectangle((-misses[0], 0), 1, len(rows), fill=False, ec=RED, clip_on=False))
