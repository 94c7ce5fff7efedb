"""A chart as plain marks. A page may hold hundreds, too many for Matplotlib to draw in time."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ordim.report.style import INK

LETTER = 6.2  # pixels for a character, roughly
Range = tuple[float, float]
Ticks = list[tuple[float, str]]


class Mark(NamedTuple):
    kind: str  # "line", "dots" or "area"
    x: np.ndarray
    y: np.ndarray
    colour: str
    dashes: tuple[int, ...] = ()
    opacity: float = 1.0
    name: str = ""  # in the legend


class Label(NamedTuple):
    x: float
    y: float
    text: str
    place: str = "above"  # of the point, or "on", "left" or "right"
    colour: str = INK


@dataclass
class Chart:
    """Marks in the data's coordinates. `description` is the text alternative; sizes are pixels."""

    description: str
    x_label: str
    y_label: str
    x_range: Range
    y_range: Range
    y_format: str = "g"
    width: int = 360
    height: int = 220
    x_names: Ticks | None = None  # in place of numbers, and of the grid
    y_names: Ticks | None = None
    upright: bool = False  # whether the names along x are turned
    marks: list[Mark] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)

    def add(self, kind: str, x: ArrayLike, y: ArrayLike, colour: str, **style: object) -> None:
        points = np.asarray(x, float), np.asarray(y, float)
        self.marks.append(Mark(kind, *points, colour, **style))  # type: ignore[arg-type]

    def box(self, x: Range, y: Range, colour: str, opacity: float = 1.0) -> None:
        self.add("area", np.repeat(x, 2), [*y, *y[::-1]], colour, opacity=opacity)

    @property
    def x_ticks(self) -> Ticks:
        if self.x_names is not None:
            return self.x_names
        room = 36 if self.x_range[1] < 100 else 60
        ticks = _ticks(self.x_range, most=min(self.width // room, 10), finest=1)
        return [(at, f"{at:,.0f}".replace("-", "−")) for at in ticks]

    @property
    def y_ticks(self) -> Ticks:
        if self.y_names is not None:
            return self.y_names
        finest = 1 if self.y_format == ".0f" else 0.01
        ticks = _ticks(self.y_range, most=self.height // 30, finest=finest)
        return [(at, f"{at:{self.y_format}}") for at in ticks]


def short(text: object, most: int = 24) -> str:
    line = " ".join(str(text).split())
    return line if len(line) <= most else f"{line[: most - 7]}…{line[-6:]}"


def _ticks(limits: Range, most: int, finest: float) -> np.ndarray:
    """Round numbers that cut the range into at most `most` steps."""
    low, high = limits
    least = max((high - low) / most, finest)
    steps = 10 ** np.floor(np.log10(least)) * np.array([1, 2, 5, 10])
    step = steps[steps >= least][0]
    return step * np.arange(int(np.ceil(low / step)), int(high / step + 1e-9) + 1)
