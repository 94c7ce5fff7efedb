"""Choosing the dimension in hard cases: accuracy, the direction of the errors, and confidence."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.ticker import PercentFormatter

from ordim.report.studies.exhibits.figure import (
    WIDTH,
    Plot,
    heatmap,
    legend_above,
    method_style,
    panels,
)
from ordim.report.studies.exhibits.labels import cell_name, percent
from ordim.report.studies.exhibits.layout import cpu_table, run_notes
from ordim.report.studies.exhibits.table import Block, Column, Table, stub_columns
from ordim.report.studies.results import Cell, Study
from ordim.report.style import GREY

RANDOM = ("scenario", "random")
OUTCOMES = {"Right": "Blues", "Under": "Oranges", "Over": "Purples"}
CONFIDENCE_EDGES = (0, 0.5, 0.7, 0.9, 0.99, 1)
SCENARIO = "Scenario (n, q, K₀)"

Lines = dict[str, list[Cell]]  # the name of each row, and the cells that it pools


def stress(study: Study) -> Iterator[Table | Plot]:
    named = [cell for cell in study.cells if RANDOM not in cell]
    random = [cell for cell in study.cells if RANDOM in cell]
    lines = {_name(study, cell): [cell] for cell in named}
    totals = {"All named scenarios": named} if len(named) > 1 else {}
    totals |= {_name(study, cell): [cell] for cell in random}
    blocks = [block for block in (lines, totals) if block]
    yield _accuracy_table(study, blocks)
    yield _errors_table(study, blocks)
    yield _plot(study, {**lines, **({"": []} if lines and totals else {}), **totals})
    stated = _confidence(study, {"Random cells": random, "Named scenarios": named})
    if not stated.empty:
        yield _confidence_table(study, stated)
        yield _confidence_plot(study, stated)
    yield cpu_table(study)


def outcomes(misses: pd.Series) -> list[float]:
    """The shares that are right, under and over. NaN where there is no fit."""
    return [(misses == 0).mean(), (misses < 0).mean(), (misses > 0).mean()]


def _name(study: Study, cell: Cell) -> str:
    titles = {"random": "Random cells"}
    for scenario in study.spec.get("scenarios") or []:
        title = scenario.get("title") or scenario["name"]
        if {"n", "q", "k0"} <= scenario.keys():
            title += f" ({scenario['n']}, {scenario['q']}, {scenario['k0']})"
        titles[scenario["name"]] = title
    if len(set(titles.values())) < len(titles):
        titles = {}
    named = tuple((axis, titles.get(v, v) if axis == "scenario" else v) for axis, v in cell)
    return cell_name(named) or "All"


def _accuracy_table(study: Study, blocks: list[Lines]) -> Table:
    def row(name: str, cells: list[Cell]) -> list[str]:
        first = study.methods[0]
        fits = len(study.fits(first, cells)) + study.failures(first, cells)
        return [name, str(fits), *(_percents(study, method, cells)[0] for method in study.methods)]

    return Table(
        f"{study.title}: the percentage of fits that chose the right dimension.",
        [*stub_columns(SCENARIO), *map(Column, ["Fits", *study.methods])],
        [Block("", [row(*line) for line in block.items()]) for block in blocks],
        stub=2,
        notes=["Every method sees the same data sets.", *run_notes(study, study.methods)],
    )


def _errors_table(study: Study, blocks: list[Lines]) -> Table:
    failing = [method for method in study.methods if study.failures(method, study.cells)]
    columns = stub_columns(SCENARIO)
    for method in study.methods:
        names = ["Under", "Over", *["Failed"] * (method in failing)]
        columns += [Column(name, method) for name in names]

    def row(name: str, cells: list[Cell]) -> list[str]:
        entries = [name]
        for method in study.methods:
            entries += _percents(study, method, cells)[1:]
            entries += [str(study.failures(method, cells))] * (method in failing)
        return entries

    return Table(
        f"{study.title}: the percentage that chose too few dimensions (under) and too many (over).",
        columns,
        [Block("", [row(*line) for line in block.items()]) for block in blocks],
        notes=["Failed is a number of fits."] * bool(failing) + run_notes(study, study.methods),
    )


def _percents(study: Study, method: str, cells: list[Cell]) -> list[str]:
    return [_bare_percent(share) for share in outcomes(study.misses(method, cells))]


def _plot(study: Study, lines: Lines) -> Plot:
    shares = np.array(
        [[outcomes(study.misses(m, cells)) for m in study.methods] for cells in lines.values()]
    )
    width = max(WIDTH, 0.3 + 0.06 * max(map(len, lines)) + 0.72 * len(study.methods))
    height = 0.5 + 0.2 * len(lines) + 0.07 * max(map(len, study.methods))
    figure, axes = panels(1, len(OUTCOMES), height, width)
    for i, (outcome, colours) in enumerate(OUTCOMES.items()):
        texts = np.vectorize(_bare_percent)(shares[..., i])
        heatmap(axes[0, i], shares[..., i], texts, [] if i else [*lines], study.methods, colours)
        axes[0, i].set_title(f"{outcome} (%)")
        axes[0, i].tick_params(axis="x", rotation=90)
    caption = (
        f"{study.title}: right choices of the dimension, with under- and over-selection apart."
    )
    return Plot(" ".join([caption, *run_notes(study, study.methods)]), figure)


def _confidence(study: Study, sets: Lines) -> pd.DataFrame:
    """For each set of cells, method and band of stated confidence: the fits and those right."""
    bands = []
    for name, cells in sets.items():
        for method in study.methods:
            stated = (
                study.fits(method, cells).reindex(columns=["confidence"])["confidence"].dropna()
            )
            right = study.misses(method, cells)[stated.index] == 0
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
                [b.method, b.band, str(b.fits), percent(b.stated), percent(b.right / b.fits)]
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
            (handles[method],) = panel.plot(
                bands["stated"], bands["right"] / bands["fits"], ls="", markersize=5, **style
            )
        panel.set(title=name, xlabel="Stated confidence", xlim=(0, 1.03), ylim=(-0.03, 1.03))
        panel.xaxis.set_major_formatter(PercentFormatter(1))
        panel.yaxis.set_major_formatter(PercentFormatter(1))
    axes[0, 0].set_ylabel("Share of choices that were right")
    legend_above(figure, handles)
    caption = (
        f"{study.title}: stated against actual confidence, with 95% Wilson intervals. A method "
        "below the diagonal is surer than it should be."
    )
    return Plot(caption, figure, "confidence")


def _bare_percent(share: float) -> str:
    return percent(share).removesuffix("%")
