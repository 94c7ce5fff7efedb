"""Choosing the dimension in hard cases: accuracy, the direction of the errors, and confidence."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.ticker import PercentFormatter

from ordim.report.studies.exhibits.figure import (
    WIDTH,
    Plot,
    heatmap,
    legend_of_methods,
    method_style,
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
from ordim.report.style import GREY

RANDOM = ("scenario", "random")
OUTCOMES = {"acc": ("Right", "Blues"), "under": ("Under", "Oranges"), "over": ("Over", "Purples")}
CONFIDENCE_EDGES = (0, 0.5, 0.7, 0.9, 0.99, 1)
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
    stated = _confidence(study, {"Random cells": random, "Named scenarios": named})
    if not stated.empty:
        yield _confidence_table(study, stated)
        yield _confidence_plot(study, stated)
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


def _confidence(study: Study, sets: Lines) -> pd.DataFrame:
    """For each set of cells, method and band of stated confidence: the fits and those right."""
    bands = []
    for name, cells in sets.items():
        for method in study.methods:
            misses = study.misses(method, cells)
            stated = study.rows.reindex(misses.index, columns=["confidence"])["confidence"].dropna()
            right = misses[stated.index] == 0
            band = np.digitize(stated, CONFIDENCE_EDGES[1:-1])
            for b in np.unique(band):
                edges = " to ".join(map(percent, CONFIDENCE_EDGES[b : b + 2]))
                at = band == b
                bands.append((name, method, edges, at.sum(), stated[at].mean(), right[at].sum()))
    return pd.DataFrame(bands, columns=["cells", "method", "band", "fits", "stated", "right"])


def _confidence_table(study: Study, stated: pd.DataFrame) -> Table:
    blocks = [
        Block(
            str(name),
            [
                [
                    study.method_name(b.method),
                    *(b.band, str(b.fits), percent(b.stated), percent(b.right / b.fits)),
                ]
                for b in bands.itertuples()
            ],
        )
        for name, bands in stated.groupby("cells", sort=False)
    ]
    return Table(
        f"{study.title}: the probability that a method gave its own choice, and how often that "
        "choice was right.",
        stub_columns("Method", "Confidence") + [Column(n) for n in ("Fits", "Stated", "Right")],
        blocks,
        stub=2,
        notes=["A band includes its lower edge. Stated is the mean confidence in the band."],
        topic="confidence",
    )


def _confidence_plot(study: Study, stated: pd.DataFrame) -> Plot:
    from scipy.stats import binomtest

    sets = stated.groupby("cells", sort=False)
    figure, axes = panels(1, len(sets), height=3.6, width=0.4 + 3.3 * len(sets), sharey=True)
    handles = {}
    for panel, (name, rows) in zip(axes[0], sets, strict=True):
        panel.axline((0, 0), slope=1, color=GREY, lw=0.8, ls="--")
        for method, bands in rows.groupby("method", sort=False):
            style = method_style(str(method), study.methods)
            tests = map(binomtest, bands["right"], bands["fits"])
            limits = np.array([test.proportion_ci(method="wilson") for test in tests])
            panel.vlines(bands["stated"], *limits.T, color=style["color"], lw=0.8)
            (handles[str(method)],) = panel.plot(
                bands["stated"], bands["right"] / bands["fits"], ls="", markersize=5, **style
            )
        panel.set(title=name, xlabel="Stated confidence", xlim=(0, 1.03), ylim=(-0.03, 1.03))
        panel.xaxis.set_major_formatter(PercentFormatter(1))
        panel.yaxis.set_major_formatter(PercentFormatter(1))
    axes[0, 0].set_ylabel("Share of choices that were right")
    legend_of_methods(figure, study, handles)
    caption = (
        f"{study.title}: stated against actual confidence, with 95% Wilson intervals. A method "
        "below the diagonal is surer than it should be."
    )
    return Plot(caption, figure, "confidence")


def _bare_percent(share: float) -> str:
    return percent(share).removesuffix("%")
