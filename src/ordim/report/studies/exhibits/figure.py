"""A figure with its caption, and what the studies' figures have in common."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from io import BytesIO
from typing import Any, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from ordim.report.studies.exhibits.labels import as_mathtext
from ordim.report.studies.results import Study
from ordim.report.style import GREY, INK, MARKERS, PALETTE

WIDTH = 7.0  # inches: a page's text, so that type prints at its own size
MAIN_METHODS = ("coss", "calibrated")


@dataclass(frozen=True)
class Plot:
    caption: str
    figure: Figure
    topic: str = ""

    @cached_property
    def png(self) -> bytes:
        return self._saved("png", {"Software": None})

    @cached_property
    def pdf(self) -> bytes:
        return self._saved("pdf", {"CreationDate": None, "Creator": None, "Producer": None})

    def _saved(self, form: str, metadata: dict[str, None]) -> bytes:
        content = BytesIO()
        self.figure.savefig(content, format=form, metadata=metadata)
        self.figure.set_layout_engine("none")  # laying it out again would double the time
        return content.getvalue()


def panels(
    rows: int, columns: int, height: float, width: float = WIDTH, **sharing: Any
) -> tuple[Figure, np.ndarray]:
    figure = Figure(figsize=(width, height))
    FigureCanvasAgg(figure)
    return figure, figure.subplots(rows, columns, squeeze=False, **sharing)


def legend_of_methods(figure: Figure, study: Study, handles: dict[str, Any]) -> None:
    legend_above(figure, {study.method_name(m): handles[m] for m in study.methods if m in handles})


def nothing_to_draw(reason: str) -> Plot:
    figure, axes = panels(1, 1, height=0.6)
    axes[0, 0].set_axis_off()
    axes[0, 0].text(0.5, 0.5, reason, ha="center", va="center")
    return Plot(reason, figure)


def wrapped(text: str, inches: float) -> str:
    """A title or label in lines of that length, never broken at an equals sign."""
    lines = textwrap.wrap(text.replace(" = ", "\0=\0"), max(int(inches / 0.075), 1))
    return "\n".join(as_mathtext(line.replace("\0", " ")) for line in lines)


def series_style(index: int) -> dict[str, Any]:
    """A colour and a marker, paired anew once the palette has been used up."""
    lap, place = divmod(index, len(PALETTE))
    return {"color": PALETTE[place], "marker": MARKERS[(place + lap) % len(MARKERS)]}


def method_style(method: str, methods: Sequence[str]) -> dict[str, Any]:
    """The two methods that most figures show look the same in all of them."""
    return series_style(list(dict.fromkeys([*MAIN_METHODS, *methods])).index(method))


def legend_above(figure: Figure, handles: dict[str, Any]) -> None:
    labels = [as_mathtext(label) for label in handles]
    fitting = int(figure.get_figwidth() / (0.6 + 0.06 * max(map(len, labels))))
    columns = math.ceil(len(labels) / math.ceil(len(labels) / max(fitting, 1)))  # even rows
    figure.legend(handles.values(), labels, loc="outside upper center", ncols=columns)


def heatmap(
    axes: Axes,
    shares: np.ndarray,
    texts: np.ndarray,
    rows: Sequence[str],
    columns: Sequence[str],
    colours: str = "Blues",
) -> None:
    """Shares from 0 to 1 as shades of one colour, each with its text. NaN leaves a gap."""
    import seaborn as sns

    # Seaborn draws the whole figure to look for overlapping labels, unless it is hidden.
    figure = cast(Figure, axes.figure)
    figure.set(visible=False, layout_engine="none")
    sns.heatmap(
        shares,
        ax=axes,
        vmin=0,
        vmax=1,
        cmap=colours,
        cbar=False,
        linewidths=0.5,
        xticklabels=False,
        yticklabels=False,
    )
    figure.set(visible=True, layout_engine="constrained")
    for (i, j), share in np.ndenumerate(shares):
        if not np.isnan(share):
            colour = "white" if share > 0.6 else INK if share else GREY
            centred: dict[str, Any] = {"ha": "center", "va": "center_baseline", "in_layout": False}
            axes.text(j + 0.5, i + 0.5, str(texts[i, j]), color=colour, size=7, **centred)
    axes.set_xticks(np.arange(len(columns)) + 0.5, map(as_mathtext, columns))
    axes.set_yticks(np.arange(len(rows)) + 0.5, map(as_mathtext, rows), rotation=0)
    axes.tick_params(length=0, labelsize=8)
