"""The report's charts."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ordim.model.likelihood import category_probabilities
from ordim.model.responses import Label
from ordim.report.questionnaire.chart import Chart

SHADES = 7  # of the categories' curves, as in report.css
TRACE_POINTS = 400


def probabilities(values: pd.Series, chosen: int, what: str) -> Chart:
    likely = values[values >= 0.005]
    spoken = ", ".join(f"{count}: {value:.0%}" for count, value in likely.items())
    first = max(min([chosen, *likely.index]) - 3, 0)
    last = max([chosen + 3, first + 6, *likely.index])
    x_range = (first - 0.6, last + 0.6)
    chart = Chart(f"Probability of the {what}. {spoken}", what, x_range, (0, 1), ".0%")
    for count, value in likely.items():
        chart.bar(count, value, "main" if count == chosen else "muted")
        if last - first < 12:
            chart.label(count, value, ">99%" if value >= 0.995 else f"{value:.0%}")
    return chart


def scree(shares: pd.DataFrame, kept: int) -> Chart:
    spoken = ", ".join(f"{share:.1%}" for share in shares["share"])
    top = max(1.05 * shares["upper"].max(), 0.02)
    x_range = (0.4, max(len(shares), 4) + 0.6)
    chart = Chart(f"Shares of variance: {spoken}", "dimension", x_range, (0, top), ".0%")
    for dimension, share in shares["share"].items():
        chart.bar(dimension, share, "main" if dimension <= kept else "muted")
    chart.spans(shares.index, shares["lower"], shares["upper"], "ink")
    return chart


def eigenvalues(observed: np.ndarray, reference: np.ndarray, shown: int) -> Chart:
    observed, reference = observed[:shown], reference[:shown]
    ranks = np.arange(1, len(observed) + 1)
    spoken = ", ".join(f"{a:.2f} against {b:.2f}" for a, b in zip(observed, reference, strict=True))
    y_range = (0, 1.05 * max(observed[0], reference[0]))
    chart = Chart(f"Eigenvalues: {spoken}", "component", (0.4, len(ranks) + 0.6), y_range)
    chart.line(ranks, reference, "reference")
    chart.line(ranks, observed, "main")
    chart.dots(ranks, observed, "main")
    return chart


def trace(counts: np.ndarray) -> Chart:
    length = counts.shape[1]
    sweeps = np.linspace(0, length - 1, min(length, TRACE_POINTS)).astype(int)
    spoken = f"Detectable dimensions by sweep. The chains end at {counts[:, -1].tolist()}"
    chart = Chart(spoken, "sweep", (0, length), (0, int(counts.max()) + 1), ".0f")
    for chain, values in enumerate(counts):
        chart.line(sweeps, values[sweeps], "reference" if chain % 2 else "main")
    return chart


def information(curves: pd.DataFrame) -> dict[str, Chart]:
    """A chart for each trait, all on one scale."""
    y_range = (0, 1.05 * curves.to_numpy().max(initial=1))
    charts = {}
    for name, curve in curves.items():
        spoken = f"Information about {name} peaks at {curve.max():.1f}, at {curve.idxmax():.1f}"
        charts[name] = Chart(spoken, "trait level", (-4, 4), y_range, width=230, height=160)
        charts[name].line(curves.index, curve, "main")
    return charts


def category_curves(
    item: str, labels: Sequence[Label], trait: str, slope: float, thresholds: np.ndarray, link: str
) -> Chart:
    levels = np.linspace(-4, 4, 33 if abs(slope) < 1.5 else 65)
    curves = category_probabilities(slope * levels, thresholds[: len(labels) - 1], link).T
    spoken = f"The chance of each answer to {item}, by level of {trait}"
    chart = Chart(spoken, "trait level", (-4, 4), (0, 1), ".0%", width=230, height=150)
    for c, curve in enumerate(curves):
        chart.line(levels, curve, f"shade{round(c * (SHADES - 1) / (len(labels) - 1))}")
        peak = np.clip(curve.argmax(), 1, len(levels) - 2)
        if curve[peak] >= 0.4 * curves[:, peak].max():
            chart.label(levels[peak], curve[peak], str(labels[c] if are_short(labels) else c + 1))
    return chart


def are_short(labels: Sequence[Label]) -> bool:
    """Whether they fit on a curve."""
    return all(len(str(label)) <= 3 for label in labels)
