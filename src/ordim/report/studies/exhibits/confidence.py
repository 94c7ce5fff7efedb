"""The probability that a method states for its choice, against how often the choice is right."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.ticker import PercentFormatter

from ordim.report.studies.exhibits.figure import Plot, legend_of_methods, method_style, panels
from ordim.report.studies.exhibits.labels import percent
from ordim.report.studies.exhibits.table import Block, Column, Table, stub_columns
from ordim.report.studies.results import Cell, Study
from ordim.report.style import GREY

CONFIDENCE_EDGES = (0, 0.5, 0.7, 0.9, 0.99, 1)

Sets = dict[str, list[Cell]]


def confidence(study: Study, sets: Sets, right: str = "right") -> Iterator[Table | Plot]:
    """Nothing, where no method states a probability."""
    if not (stated := _bands(study, sets)).empty:
        yield _table(study, stated, right)
        yield _plot(study, stated, right)


def _bands(study: Study, sets: Sets) -> pd.DataFrame:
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


def _table(study: Study, stated: pd.DataFrame, right: str) -> Table:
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
        f"choice was {right}.",
        stub_columns("Method", "Confidence")
        + [Column(n) for n in ("Fits", "Stated", right.title())],
        blocks,
        stub=2,
        notes=["A band includes its lower edge. Stated is the mean confidence in the band."],
        topic="confidence",
    )


def _plot(study: Study, stated: pd.DataFrame, right: str) -> Plot:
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
    axes[0, 0].set_ylabel(f"Share of choices that were {right}")
    legend_of_methods(figure, study, handles)
    caption = (
        f"{study.title}: stated against actual confidence, with 95% Wilson intervals. A method "
        "below the diagonal is surer than it should be."
    )
    return Plot(caption, figure, "confidence")
