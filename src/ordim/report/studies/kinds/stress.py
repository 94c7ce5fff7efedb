"""Choosing the dimension in hard cases: accuracy, the direction of the errors, and confidence."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ordim.report.studies.exhibits.confidence import confidence
from ordim.report.studies.exhibits.figure import (
    WIDTH,
    Plot,
    heatmap,
    panels,
)
from ordim.report.studies.exhibits.labels import percent
from ordim.report.studies.exhibits.measures import (
    Form,
    added,
    added_metrics,
    entry,
    more,
    with_errors,
)
from ordim.report.studies.exhibits.notes import figure_caption, meanings, run_notes
from ordim.report.studies.exhibits.table import Block, Column, Table, stub_columns
from ordim.report.studies.results import Cell, Study

RANDOM = ("scenario", "random")
OUTCOMES = {"acc": ("Right", "Blues"), "under": ("Under", "Oranges"), "over": ("Over", "Purples")}
SIZES = ("n", "q", "k0")

Lines = dict[str, list[Cell]]  # the name of each row, and the cells that it pools


def stress(study: Study) -> Iterator[Table | Plot]:
    named = [cell for cell in study.cells if RANDOM not in cell]
    random = [cell for cell in study.cells if RANDOM in cell]
    lines = {_name(study, cell): [cell] for cell in named}
    totals = {"All named scenarios": named} if len(named) > 1 else {}
    totals |= {_name(study, cell): [cell] for cell in random}
    blocks = [block for block in (lines, totals) if block]
    yield from with_errors(study, partial(_accuracy_table, study, blocks))
    yield from with_errors(study, partial(_errors_table, study, blocks))
    yield from added(study)
    yield _plot(study, {**lines, **({"": []} if lines and totals else {}), **totals})
    yield from confidence(study, {"Random cells": random, "Named scenarios": named})
    yield from more(study, [*OUTCOMES, *added_metrics(study)])


def _sizes(study: Study) -> dict[str, str]:
    return {
        scenario["name"]: f" ({', '.join(str(scenario[size]) for size in SIZES)})"
        for scenario in study.spec.get("scenarios") or []
        if scenario.keys() >= {*SIZES} and not {*SIZES} & {*study.axes}
    }


def _name(study: Study, cell: Cell) -> str:
    return (study.cell_name(cell) or "All") + _sizes(study).get(dict(cell).get("scenario", ""), "")


def _stub(study: Study) -> list[Column]:
    return stub_columns("Scenario" + " (n, q, K₀)" * bool(_sizes(study)))


def _accuracy_table(study: Study, blocks: list[Lines], form: Form) -> Table:
    def row(name: str, cells: list[Cell]) -> list[str]:
        entries = [entry(study, m, cells, "acc", form).replace("%", "") for m in study.methods]
        return [name, f"{study.replicates(cells):,}", *entries]

    return Table(
        f"{study.title}: the percentage of replicates in which the true dimension was chosen.",
        [*_stub(study), *map(Column, ["Replicates", *map(study.method_name, study.methods)])],
        [Block("", [row(*line) for line in block.items()]) for block in blocks],
        stub=2,
        notes=[
            "Every method sees the same data sets.",
            *meanings(study, study.methods, [], SIZES if _sizes(study) else ()),
            *run_notes(study, study.methods, ["acc"]),
        ],
    )


def _errors_table(study: Study, blocks: list[Lines], form: Form) -> Table:
    failing = [method for method in study.methods if study.failures(method, study.cells)]
    columns, metrics = _stub(study), ["under", "over"]
    for method in study.methods:
        names = [*map(study.metric_name, metrics), *["Failed"] * (method in failing)]
        columns += [Column(name, study.method_name(method)) for name in names]

    def row(name: str, cells: list[Cell]) -> list[str]:
        entries = [name]
        for method in study.methods:
            entries += [entry(study, method, cells, m, form).replace("%", "") for m in metrics]
            entries += [str(study.failures(method, cells))] * (method in failing)
        return entries

    return Table(
        f"{study.title}: the percentage with too few dimensions (under) and too many (over).",
        columns,
        [Block("", [row(*line) for line in block.items()]) for block in blocks],
        notes=["Failed is a number of fits."] * bool(failing)
        + run_notes(study, study.methods, metrics),
    )


def _plot(study: Study, lines: Lines) -> Plot:
    names = [study.method_name(method) for method in study.methods]
    width = max(WIDTH, 0.3 + 0.06 * max(map(len, lines)) + 0.78 * len(names))
    height = 0.5 + 0.2 * len(lines) + 0.07 * max(map(len, names))
    figure, axes = panels(1, len(OUTCOMES), height, width)
    for i, (metric, (outcome, colours)) in enumerate(OUTCOMES.items()):
        found = [[study.pooled(m, line, metric) for m in study.methods] for line in lines.values()]
        shares = np.array([[share.value if share else np.nan for share in row] for row in found])
        texts = np.vectorize(_bare_percent)(shares)
        heatmap(axes[0, i], shares, texts, [] if i else [*lines], names, colours)
        axes[0, i].set_title(f"{outcome} (%)")
        axes[0, i].tick_params(axis="x", rotation=90)
    subject = "how often the dimension chosen was right, too small (under) and too large (over)."
    subject += " Brackets give (n, q, K₀)." * bool(_sizes(study))
    return Plot(figure_caption(study, subject, ["acc"]), figure)


def _bare_percent(share: float) -> str:
    return percent(share).removesuffix("%")
