"""What each of the report's charts shows. Colour is never the only cue."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ordim.model.likelihood import category_probabilities
from ordim.posterior.parameters import parameters
from ordim.posterior.scales.agreement import SALIENT
from ordim.posterior.traits import Traits
from ordim.report.questionnaire.figures.chart import LETTER, Chart, Label, short
from ordim.report.style import BLUE, INK, PALETTE, RED
from ordim.report.wording import apa

MUTED = "#8D97A3"
SHADES = ("#A63D00", RED, "#D99A1C", "#7D8691", "#4AA3D8", BLUE, "#003A63")  # low answers to high
DASHES = ((), (6, 3), (2, 2), (8, 3, 2, 3), (12, 4))
TRACE_POINTS = 400
NAMED_ITEMS = 70  # at most, along the heatmap
REACH = 4  # of the trait levels that are drawn


def probabilities(values: pd.Series, chosen: int, what: str) -> Chart:
    likely = values[values >= 0.005]
    spoken = ", ".join(f"{count}: {value:.0%}" for count, value in likely.items())
    first = max(min([chosen, *likely.index]) - 3, 0)
    last = max([chosen + 3, first + 6, *likely.index])
    x_range = (first - 0.6, last + 0.6)
    chart = Chart(f"{what}. {spoken}", what, "Probability", x_range, (0, 1), ".0%")
    for count, value in likely.items():
        chart.box((count - 0.38, count + 0.38), (0, value), BLUE if count == chosen else MUTED)
        if last - first < 10:
            chart.labels.append(Label(count, value, ">99%" if value >= 0.995 else f"{value:.0%}"))
    return chart


def shares(profile: pd.DataFrame, kept: int) -> Chart:
    spoken = "Shares of variance: " + ", ".join(f"{share:.1%}" for share in profile["share"])
    ranges = (0.4, max(len(profile), 4) + 0.6), (0, max(1.05 * profile["upper"].max(), 0.02))
    chart = Chart(spoken, "Dimension", "Share of variance", *ranges, ".0%")
    for at, share, lower, upper in profile.itertuples():
        chart.box((at - 0.38, at + 0.38), (0, share), BLUE if at <= kept else MUTED)
        chart.add("line", [at, at], [lower, upper], INK)
    return chart


def scree(observed: np.ndarray, reference: np.ndarray, shown: int) -> Chart:
    observed, reference = observed[:shown], reference[:shown]
    ranks = np.arange(1, len(observed) + 1)
    spoken = ", ".join(f"{a:.2f} against {b:.2f}" for a, b in zip(observed, reference, strict=True))
    ranges = (0.4, len(ranks) + 0.6), (0, 1.05 * max(observed[0], reference[0]))
    chart = Chart(f"Eigenvalues: {spoken}", "Component", "Eigenvalue", *ranges)
    chart.add("line", ranks, reference, RED, dashes=DASHES[1])
    chart.add("line", ranks, observed, BLUE)
    chart.add("dots", ranks, observed, BLUE)
    chart.labels.append(
        Label(ranges[0][1], 0.92 * ranges[1][1], "dashed: shuffled answers", "left")
    )
    return chart


def trace(counts: np.ndarray) -> Chart:
    length = counts.shape[1]
    sweeps = np.linspace(0, length - 1, min(length, TRACE_POINTS)).astype(int)
    spoken = f"Detectable dimensions by sweep. The chains end at {counts[:, -1].tolist()}"
    chart = Chart(spoken, "Sweep", "Dimensions", (0, length), (0, int(counts.max()) + 1), ".0f")
    for chain, values in enumerate(counts):
        chart.add("line", sweeps, values[sweeps], PALETTE[chain % 2], dashes=DASHES[chain % 2])
    return chart


def heatmap(loadings: pd.DataFrame) -> Chart:
    """Items from left to right, in the order given."""
    q, k = loadings.shape
    named, cell = q <= NAMED_ITEMS, 27 if q <= 32 else 14
    items = [(j + 0.5, short(item, 20)) for j, item in enumerate(loadings.index)] if named else []
    traits = [(k - h - 0.5, short(name)) for h, name in enumerate(loadings.columns)]
    left, under = (LETTER * max((len(t) for _, t in ts), default=0) for ts in (traits, items))
    chart = Chart(
        f"A heatmap of {q} items' loadings on {k} traits",
        "Item (blue: positive, red: negative)",
        "",
        (0, q),
        (0, k),
        width=round(max(left + 20 + (q * cell if named else 860), 260)),
        height=round(under + 44 + 26 * k),
        x_names=items,
        y_names=traits,
        upright=True,
    )
    for (j, h), value in np.ndenumerate(loadings.to_numpy()):
        if abs(value) >= 0.02:
            colour = BLUE if value > 0 else RED
            chart.box((j, j + 1), (k - h - 0.96, k - h - 0.04), colour, 0.7 * min(abs(value), 1))
        if abs(value) >= SALIENT and named:
            text = apa(value) if cell > 20 else "+" if value > 0 else "−"
            chart.labels.append(Label(j + 0.5, k - h - 0.5, text, "on"))
    return chart


def information(curves: pd.DataFrame) -> Chart:
    peaks = (f"{name} peaks at {c.max():.1f}, at {c.idxmax():.1f}" for name, c in curves.items())
    ranges = (-REACH, REACH), (0, 1.05 * curves.to_numpy().max(initial=1))
    height = max(260, 30 + 15 * curves.shape[1])
    spoken = f"Information: {'; '.join(peaks)}"
    chart = Chart(spoken, "Trait level", "Information", *ranges, width=560, height=height)
    for h, (name, curve) in enumerate(curves.items()):
        style = {"dashes": DASHES[h % len(DASHES)], "name": short(name)}
        chart.add("line", curves.index, curve, PALETTE[h % 7], **style)
    return chart


def locations(traits: Traits) -> tuple[list[str], np.ndarray, np.ndarray]:
    """Each item's main trait, its slope there, and its thresholds as levels of that trait."""
    slopes = traits.slopes.to_numpy()
    main = np.abs(slopes).argmax(axis=1)
    own = slopes[np.arange(len(slopes)), main]
    places = parameters(traits.estimate)[1] / np.where(own == 0, np.nan, own)[:, None]
    return [traits.names[h] for h in main], own, places


def category_curves(
    item: str, labels: Sequence[object], trait: str, slope: float, thresholds: np.ndarray, link: str
) -> Chart:
    """With a tick at each threshold."""
    levels = np.linspace(-REACH, REACH, 33 if abs(slope) < 1.5 else 65)
    thresholds = thresholds[: len(labels) - 1]
    curves = category_probabilities(slope * levels, thresholds, link).T
    spoken = f"The chance of each answer to {item}, by level of {trait}"
    chart = Chart(spoken, short(trait), "", (-REACH, REACH), (0, 1), ".0%", 240, 160)
    for c, curve in enumerate(curves):
        chart.add("line", levels, curve, SHADES[round(c * (len(SHADES) - 1) / (len(labels) - 1))])
        peak = np.clip(curve.argmax(), 1, len(levels) - 2)
        if curve[peak] >= 0.4 * curves[:, peak].max():
            text = str(labels[c] if are_short(labels) else c + 1)
            chart.labels.append(Label(levels[peak], curve[peak], text))
    for threshold in thresholds[np.abs(thresholds) < REACH * abs(slope)]:
        chart.add("line", [threshold / slope] * 2, [0, 0.07], INK)
    return chart


def are_short(labels: Sequence[object]) -> bool:
    """Whether they fit on a curve."""
    return all(len(str(label)) <= 3 for label in labels)
