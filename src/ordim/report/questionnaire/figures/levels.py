"""How the items split from one level of a hierarchy to the next: a band for each flow."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ordim.report.questionnaire.figures.chart import Chart, Label, short
from ordim.report.style import INK, PALETTE
from ordim.report.wording import counted

LINE, GAP, BAR = 14, 5, 8  # pixels: the least room for a cluster, between clusters, a bar's width
WIDTH, LEFT, RIGHT = 720, 150, 210


class Cluster(NamedTuple):
    name: str
    items: list[str]
    parent: int  # the place, in the level before, of the cluster that gave it most of its items


def arrange_levels(
    clusters: pd.DataFrame, namings: Sequence[Mapping[str, str]]
) -> dict[int, list[Cluster]]:
    """Each level's clusters, under their parents. One is named for the first of `namings` (item →
    name) that has a name with much the same items, and otherwise by its items."""
    levels: dict[int, list[Cluster]] = {}
    places: dict[str, int] = {}
    for level, numbers in clusters.items():
        own = []
        for _, members in numbers[numbers > 0].groupby(numbers):
            items = list(members.index)
            parent = Counter(places.get(item, 0) for item in items).most_common(1)[0][0]
            own.append(Cluster(_name(items, namings), items, parent))
        levels[level] = sorted(own, key=lambda cluster: cluster.parent)
        places = {item: h for h, cluster in enumerate(levels[level]) for item in cluster.items}
    return levels


def level_chart(levels: dict[int, list[Cluster]]) -> Chart:
    columns = list(levels.values())
    unit = max(240, 17 * max(map(len, columns))) / sum(len(c.items) for c in columns[0])
    rooms = [np.array([max(unit * len(c.items), LINE) + GAP for c in own]) for own in columns]
    height = max(room.sum() for room in rooms)
    xs = np.linspace(LEFT, WIDTH - RIGHT, len(columns))
    spoken = " into ".join(counted(len(own), "cluster") for own in columns)
    names = [(x + BAR / 2, counted(level, "cluster")) for x, level in zip(xs, levels, strict=True)]
    chart = Chart(f"The items split from {spoken}", "", "", (0, WIDTH), (0, height))
    chart.width, chart.height = WIDTH + 16, int(height) + 34
    chart.x_names, chart.y_names = names, []

    tops = []
    for x, own, room in zip(xs, columns, rooms, strict=True):
        middles = height - (room.cumsum() - room / 2) * height / room.sum()
        tops.append(middles + [unit * len(cluster.items) / 2 for cluster in own])
        for cluster, middle, top in zip(own, middles, tops[-1], strict=True):
            chart.box((x, x + BAR), (2 * middle - top, top), INK)
            text = _label(cluster, 16 if x < xs[-1] else 26)
            side = (x, middle, text, "left") if x == xs[0] else (x + BAR, middle, text, "right")
            chart.labels.append(Label(*side))

    along = np.linspace(0, 1, 14)
    ease = along**2 * (3 - 2 * along)
    for step in range(len(columns) - 1):
        x = xs[step] + BAR + along * (xs[step + 1] - xs[step] - BAR)
        leaving, arriving = tops[step].copy(), tops[step + 1].copy()
        for a, source in enumerate(columns[step]):
            for b, target in enumerate(columns[step + 1]):
                if size := unit * len(set(source.items) & set(target.items)):
                    y = leaving[a] + ease * (arriving[b] - leaving[a])
                    outline = np.r_[x, x[::-1]], np.r_[y, y[::-1] - size]
                    opacity = 0.5 if target.parent == a else 0.25
                    chart.add("area", *outline, PALETTE[a % 6], opacity=opacity)
                    leaving[a] -= size
                    arriving[b] -= size
    return chart


def _name(items: list[str], namings: Sequence[Mapping[str, str]]) -> str:
    for naming in namings:
        for name, shared in Counter(naming[i] for i in items if i in naming).most_common(1):
            if shared >= 0.7 * max(len(items), list(naming.values()).count(name)):
                return name
    return ""


def _label(cluster: Cluster, room: int) -> str:
    text = short(cluster.name or cluster.items[0], room)
    for item in () if cluster.name else cluster.items[1:]:
        if len(text) + len(item) + 5 > room:
            text += ", …"
            break
        text += f", {item}"
    return f"{text} ({len(cluster.items)})"
