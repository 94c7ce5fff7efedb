"""Every number of the paper's Tables 1 and 2 beside ours, and how far apart they are."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from ordim.report.studies.exhibits.figure import Plot, legend_above, panels, series_style
from ordim.report.studies.exhibits.labels import as_mathtext, metric_value, number, percent
from ordim.report.studies.exhibits.table import Block, Column, Table, stub_columns
from ordim.report.studies.names import PAPERS_METRICS
from ordim.report.studies.reproduction.matching import (
    REPLICATES,
    Design,
    Matched,
    Series,
    fisher,
    published,
)
from ordim.report.style import GREY

METRICS = {metric: known.title for metric, known in PAPERS_METRICS.items()}
TABLES = {"recovery": "Table 1", "oracle_comparison": "Table 2"}
ERRORS = ("gamma_rmse", "delta_b", "delta_z")
TOLERANCE = 0.15
LEVEL = 0.01
ROUNDING_VARIANCE = 0.001**2 / 12  # the paper prints three decimals
DISTANCE = (
    "z is ours minus the paper's, in Monte Carlo standard errors of that difference. The paper "
    "gives no errors, so its replicates are taken to vary as ours do, and its rounding is added. "
    "For Acc the two shares are pooled. MAB has a z only where both have wrong choices and ours "
    "vary."
)
MISPRINTS = (
    "Two published values of MAB cannot be right, and stand as printed: (1000, 40, 3) has one "
    "though no choice was wrong, and that of (500, 40, 4) is not a mean of its 18 wrong choices."
)


def compare(matched: Matched, mhrm: str = "mhrm") -> pd.DataFrame:
    """A row for each published number that this run has too. `mhrm` stands for the paper's."""
    rows: list[tuple] = []
    for name in TABLES:
        for method, table in published(name).groupby("method", sort=False):
            series = matched.series(name, mhrm if method == "mhrm" else str(method))
            for cell, entries in table.groupby(list(Design._fields)):
                if series and Design(*cell) in series.cells:
                    theirs = dict(zip(entries["metric"], entries["value"], strict=True))
                    rows += _compare_cell(series, Design(*cell), theirs)
    columns = ["study", "method", "name", "design", "metric", "paper", "ours", "z", "p"]
    return pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(columns[5:], float))


def _compare_cell(series: Series, design: Design, theirs: dict[str, float]) -> Iterator[tuple]:
    misses = series.misses(design)
    right, fits = int((misses == 0).sum()), len(misses)
    for metric, paper in theirs.items():
        ours = series.study.measured(series.method, series.cells[design], metric)
        if ours is None:
            continue
        p = math.nan
        if metric == "acc":
            pooled = (right + paper * REPLICATES) / (fits + REPLICATES)
            variance = pooled * (1 - pooled) * (1 / fits + 1 / REPLICATES)
            p = fisher(right, fits, paper)
        elif metric == "mab":
            wrong = round((1 - theirs["acc"]) * REPLICATES)
            variance = ours.mcse**2 * (1 + (fits - right) / wrong) if wrong else math.nan
        else:
            variance = ours.mcse**2 * (1 + fits / REPLICATES) + ROUNDING_VARIANCE
        difference = ours.value - paper
        z = difference / math.sqrt(variance) if variance > 0 else math.nan
        z = 0.0 if difference == 0 else z
        name = series.study.method_name(series.method)
        yield series.study.name, series.method, name, design, metric, paper, ours.value, z, p


def agrees(compared: pd.DataFrame) -> pd.Series:
    """An error within 15% of the published one, or an Acc that Fisher's test at 1% lets pass."""
    close = (compared["ours"] - compared["paper"]).abs() <= TOLERANCE * compared["paper"]
    return close.where(compared["metric"] != "acc", compared["p"] >= LEVEL)


def yardsticks(matched: Matched, compared: pd.DataFrame) -> Table:
    rows = []

    def add(name: str, passed: int, total: int, goal: float) -> None:
        if total:
            met = "met" if passed / total >= goal else "missed"
            rows.append([name, f"{passed} of {total}", percent(passed / total), percent(goal), met])

    for (name, method), entries in compared.groupby(["study", "name"], sort=False):
        errors, accuracy = (agrees(entries[entries["metric"].isin(m)]) for m in (ERRORS, ["acc"]))
        lead = f"{TABLES[name]}, {method}:"
        add(f"{lead} γ RMSE, Δ_B and Δ_Z within 15%", errors.sum(), len(errors), 0.9)
        add(f"{lead} Acc passes Fisher's test at 1%", accuracy.sum(), len(accuracy), 33 / 36)
    notes = ["The goals are this project's own."]
    for method in ("coss", "calibrated", "parallel_pearson"):
        series = matched.series("recovery", method)
        if series and series.values("acc"):
            cells = series.cells.values()
            misses = series.study.misses(method, cells)
            right, fits = (misses == 0).sum(), len(misses) + series.study.failures(method, cells)
            name = series.study.method_name(method)
            said = f"On Table 1's grid {name} chose the true dimension in {right} of {fits}"
            if method == "calibrated":
                add(f"Table 1's grid, {name}: the true dimension", right, fits, 0.99)
            elif method == "coss":
                theirs = compared.query("study == 'recovery' and metric == 'acc'")["paper"].mean()
                shares = f"{percent(right / fits)}, and in the paper {percent(theirs)}"
                notes.append(f"{said} replicates ({shares}).")
            else:
                notes.append(f"{said} ({percent(right / fits)}).")
    columns = [*stub_columns("Yardstick"), *map(Column, ["Count", "Share", "Goal"])]
    columns += stub_columns("Result")
    return Table("Agreement with the paper.", columns, [Block("", rows)], notes=notes)


def disagreements(compared: pd.DataFrame) -> Table | None:
    judged = compared[compared["metric"].isin([*ERRORS, "acc"])]
    blocks = [
        Block(
            f"{TABLES[name]}, {method}",
            [
                [
                    str(row.design),
                    METRICS[row.metric],
                    *_beside(row.metric, row.paper, row.ours, row.z),
                    f"p = {row.p:.1g}" if row.metric == "acc" else _change(row.ours / row.paper),
                ]
                for row in rows.itertuples()
            ],
        )
        for (name, method), rows in judged[~agrees(judged)].groupby(["study", "name"], sort=False)
    ]
    if not blocks:
        return None
    columns = [*stub_columns("(n, q, K₀)", "Measure"), *map(Column, ["Paper", "Ours", "z", "By"])]
    return Table("The entries that miss their yardstick.", columns, blocks, 2, [DISTANCE])


def side_by_side(compared: pd.DataFrame) -> Iterator[Table]:
    for (name, method), entries in compared.groupby(["study", "name"], sort=False):
        present = [metric for metric in METRICS if metric in set(entries["metric"])]
        found = {(r.design, r.metric): (r.paper, r.ours, r.z) for r in entries.itertuples()}
        for biases in (False, True):
            metrics = [metric for metric in present if metric.endswith("bias") == biases]
            rows = [
                [str(design)]
                + [t for m in metrics for t in _beside(m, *found.get((design, m), [math.nan] * 3))]
                for design in sorted(set(entries["design"]), key=lambda d: (d.k0, d.n, d.q))
            ]
            subject = "biases" if biases else "errors"
            yield Table(
                f"The paper's {TABLES[name]} beside ours: the {subject} of {method}.",
                stub_columns("(n, q, K₀)")
                + [Column(side, METRICS[m]) for m in metrics for side in ("Paper", "Ours", "z")],
                [Block("", rows)],
                notes=[DISTANCE, *[MISPRINTS] * (name == "recovery" and not biases)],
            )


def scatter(compared: pd.DataFrame) -> Plot:
    figure, axes = panels(2, 4, height=4.4)
    handles = {}
    sources = list(compared.groupby(["study", "name"], sort=False))
    for panel, (metric, title) in zip(axes.flat, METRICS.items(), strict=True):
        for index, ((name, method), entries) in enumerate(sources):
            points = entries[entries["metric"] == metric]
            (handles[f"{TABLES[name]}, {method}"],) = panel.plot(
                points["paper"], points["ours"], ls="", mfc="none", mew=0.8, **series_style(index)
            )
        both = [*panel.get_xlim(), *panel.get_ylim()]
        ends = np.array([min(both), max(both)])
        panel.plot(ends, ends, color=GREY, lw=0.8, zorder=0)
        if metric in ERRORS:
            band = np.outer([1 - TOLERANCE, 1 + TOLERANCE], ends)
            panel.fill_between(ends, *band, color=GREY, alpha=0.15, lw=0, zorder=0)
        panel.set(title=as_mathtext(title), xlim=ends, ylim=ends, box_aspect=1)
        panel.locator_params(nbins=3)
        panel.tick_params(labelsize=7)
        if metric == "acc":
            panel.xaxis.set_major_formatter("{x:.0%}")
            panel.yaxis.set_major_formatter("{x:.0%}")
    figure.supxlabel("Published", size=9)
    figure.supylabel("Ours", size=9)
    legend_above(figure, handles)
    return Plot("Our numbers against the published ones. The bands are ± 15%.", figure)


def _beside(metric: str, paper: float, ours: float, z: float) -> list[str]:
    return [metric_value(metric, paper), metric_value(metric, ours), number(z, 1)]


def _change(ratio: float) -> str:
    return f"{ratio - 1:+.1%}".replace("-", "−")
