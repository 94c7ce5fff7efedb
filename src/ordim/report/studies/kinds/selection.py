"""How often each method chose each dimension: the paper's Figure 1."""

from collections.abc import Iterator, Sequence
from string import ascii_lowercase

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from ordim.report.studies.exhibits.figure import Plot, heatmap, nothing_to_draw, panels, wrapped
from ordim.report.studies.exhibits.labels import cell_name, number, percent
from ordim.report.studies.exhibits.layout import cpu_table, method_table, replicates_note, run_notes
from ordim.report.studies.exhibits.table import Table
from ordim.report.studies.results import Cell, Study, project
from ordim.report.style import GREY, RED

PAPERS_METHODS = ("coss", "aic", "bic", "dic", "waic", "cv", "cv_1se")
PANELS = 6  # in one figure
REACH = 6  # dimensions further than this from the truth share the outer columns


def selection(study: Study) -> Iterator[Table | Plot]:
    yield method_table(
        study,
        f"{study.title}: how often the true dimension was chosen.",
        lambda method, cell: percent((study.misses(method, [cell]) == 0).mean()),
        [replicates_note(study), *run_notes(study, study.methods)],
    )
    if (study.rows["status"] == "ok").any():
        for start in range(0, len(study.cells), PANELS):
            yield _plot(study, study.cells[start : start + PANELS])
    else:
        yield nothing_to_draw("Every fit failed.")
    yield cpu_table(study)


def _plot(study: Study, cells: Sequence[Cell]) -> Plot:
    groups = {
        "paper": [m for m in study.methods if m in PAPERS_METHODS],
        "added here": [m for m in study.methods if m not in PAPERS_METHODS],
    }
    seen = (study.rows["k_hat"] - study.rows["k_true"]).dropna().astype(int)
    reach = min(seen.min(), -1), max(seen.max(), 1)
    across = min(len(cells), 2)
    down = -(-len(cells) // across)
    inches = max(2.9, 0.27 * (2 + np.ptp(np.clip(reach, -REACH, REACH))))
    height = 0.3 + down * (0.65 + 0.145 * (len(study.methods) + 1))
    width = 0.4 + 0.065 * max(map(len, study.methods)) + across * inches
    figure, axes = panels(down, across, height, width)
    varying = [axis for axis in study.axes if len(project(study.cells, [axis])) > 1]
    for panel, letter, cell in zip(axes.flat, ascii_lowercase, cells, strict=False):
        _draw_cell(panel, study, cell, groups, *reach)
        name = cell_name(project([cell], varying or study.axes)[0])
        panel.set_title(wrapped(f"({letter}) {name}", inches - 0.3))
        panel.tick_params(labelleft=panel in axes[:, 0])
    for panel in axes.flat[len(cells) :]:
        panel.set_axis_off()
    caption = (
        f"{study.title}: the number of replicates in which each method chose each dimension. "
        "Darker is more often, and the true dimension is framed."
    )
    return Plot(" ".join([caption, *run_notes(study, study.methods)]), figure)


def _draw_cell(
    panel: Axes, study: Study, cell: Cell, groups: dict[str, list[str]], low: int, high: int
) -> None:
    """The columns run from `low` to `high`, counted from the true dimension."""
    apart = all(groups.values())
    rows = [*groups["paper"], *[""] * apart, *groups["added here"]]
    truths = {k for m in study.methods for k in study.fits(m, [cell])["k_true"]}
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
        columns.append("fail")
    heatmap(panel, shares[:, : len(columns)], counts.astype(str), rows, columns)
    panel.set_xlabel("Chosen minus true dimension" if truth is None else "Chosen dimension", size=8)

    top = 0
    for name, methods in groups.items():
        if methods:
            corner = (-misses[0], top)
            panel.add_patch(Rectangle(corner, 1, len(methods), fill=False, ec=RED, clip_on=False))
            if apart:
                place = (len(columns) * 1.02, top + len(methods) / 2)
                label = name if len(methods) > 3 else name.split()[0]
                panel.text(*place, label, rotation=270, va="center", size=7, color=GREY)
            top += len(methods) + 1
