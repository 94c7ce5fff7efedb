"""Each item parameter's bias and empirical SE, in any study that holds its items fixed."""

from collections.abc import Iterator, Sequence

import pandas as pd

from ordim.report.studies.exhibits.figure import (
    Plot,
    legend_of_methods,
    method_style,
    panels,
    wrapped,
)
from ordim.report.studies.exhibits.labels import number
from ordim.report.studies.exhibits.notes import figure_caption, run_notes
from ordim.report.studies.exhibits.table import Block, Column, Table, stub_columns
from ordim.report.studies.results import Cell, Study
from ordim.report.style import GREY

PARAMETERS = {"loading": "Loadings", "threshold": "Thresholds"}
MEASURES = {"bias": "Bias", "empirical_se": "Empirical SE"}
FIGURE_ROWS = 4  # cells down one figure


def parameters(study: Study) -> Iterator[Table | Plot]:
    if study.parameters is None:
        return
    known = study.parameters.dropna(subset="bias")
    found = {
        cell: known[known[study.axes].eq([value for _, value in cell]).all(axis=1)]
        for cell in study.cells
    }
    cells = [(cell, rows) for cell, rows in found.items() if len(rows)]
    if cells:
        yield _table(study, cells)
    for start in range(0, len(cells), FIGURE_ROWS):
        yield _plot(study, cells[start : start + FIGURE_ROWS])


def _table(study: Study, cells: Sequence[tuple[Cell, pd.DataFrame]]) -> Table:
    def row(method: str, parameter: str, own: pd.DataFrame) -> list[str]:
        worst = own.iloc[int(own["bias"].abs().argmax())]
        counts = dict.fromkeys(f"{int(n):,}" for n in own["replicates"].agg(["min", "max"]))
        return [
            study.method_name(method),
            PARAMETERS[parameter],
            f"{len(own):,}",
            " to ".join(counts),
            number(own["bias"].mean()),
            number(own["bias"].abs().mean()),
            f"{number(worst['bias'])} ({number(worst['bias_mcse'])})",
            number(own["empirical_se"].mean()),
            number(own["rmse"].mean()),
        ]

    blocks = [
        Block(
            study.cell_name(cell),
            [
                row(str(method), str(parameter), own)
                for (method, parameter), own in rows.groupby(["method", "parameter"], sort=False)
            ],
        )
        for cell, rows in cells
    ]
    columns = [*stub_columns("Method", "Parameters"), Column("Number"), Column("Replicates")]
    columns += [Column(name, "Bias") for name in ("Mean", "Mean size", "Largest")]
    columns += [Column(name, "Mean") for name in ("Empirical SE", "RMSE")]
    note = (
        "The items are the same in every replicate. Brackets give the Monte Carlo standard error "
        "of the largest bias. Monte Carlo error alone makes the mean size and the largest bias "
        "exceed 0. The file parameters.csv has each parameter."
    )
    caption = f"{study.title}: the recovery of the item parameters."
    notes = [note, *run_notes(study, study.methods, [])]
    return Table(caption, columns, blocks, 2, notes, "parameters")


def _plot(study: Study, cells: Sequence[tuple[Cell, pd.DataFrame]]) -> Plot:
    present = {parameter for _, rows in cells for parameter in rows["parameter"]}
    across = [(p, measure) for p in PARAMETERS if p in present for measure in MEASURES]
    figure, axes = panels(len(cells), len(across), 1 + 1.5 * len(cells), sharex="col", sharey="col")
    handles = {}
    for line, (cell, rows) in zip(axes, cells, strict=True):
        line[0].set_ylabel(wrapped(study.cell_name(cell), 1.4))
        for panel, (parameter, measure) in zip(line, across, strict=True):
            panel.axhline(0, color=GREY, lw=0.8)
            for method, own in rows[rows["parameter"] == parameter].groupby("method"):
                style = method_style(str(method), study.methods)
                (handles[str(method)],) = panel.plot(
                    own["truth"], own[measure], ls="", mfc="none", mew=0.6, ms=3, **style
                )
    for top, bottom, (parameter, measure) in zip(axes[0], axes[-1], across, strict=True):
        top.set_title(MEASURES[measure])
        bottom.set_xlabel(f"True {parameter}")
    legend_of_methods(figure, study, handles)
    subject = "each item parameter's bias and empirical standard error, against its true value."
    return Plot(figure_caption(study, subject, []), figure, "parameters")
