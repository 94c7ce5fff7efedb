"""A small line chart as SVG paths. A page may hold over a thousand, too many for Matplotlib."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

LEFT, RIGHT, TOP, BOTTOM = 34, 10, 14, 36  # margins around the plot

Range = tuple[float, float]


@dataclass
class Chart:
    """Marks in page coordinates, each with a CSS class. `description` is its text alternative."""

    description: str
    x_label: str
    x_range: Range
    y_range: Range
    y_format: str = "g"
    width: int = 340
    height: int = 210
    paths: list[tuple[str, str]] = field(default_factory=list)
    labels: list[tuple[int, int, str]] = field(default_factory=list)

    def line(self, x: ArrayLike, y: ArrayLike, style: str) -> None:
        self.paths.append((f"line {style}", "M" + " ".join(self._points(x, y))))

    def dots(self, x: ArrayLike, y: ArrayLike, style: str) -> None:
        self.paths.append((f"dots {style}", "".join(f"M{at}h0" for at in self._points(x, y))))

    def spans(self, x: ArrayLike, low: ArrayLike, high: ArrayLike, style: str) -> None:
        ends = zip(self._points(x, low), self._points(x, high), strict=True)
        self.paths.append((f"line {style}", "".join(f"M{a} {b}" for a, b in ends)))

    def bar(self, x: float, height: float, style: str) -> None:
        corners = self._points(x + np.array([-0.38, -0.38, 0.38, 0.38]), [0, height, height, 0])
        self.paths.append((f"bar {style}", "M" + " ".join(corners)))

    def label(self, x: float, y: float, text: str) -> None:
        """Centred just above the point."""
        self.labels.append((round(float(self._x(x))), round(float(self._y(y))) - 4, text))

    @property
    def edges(self) -> tuple[int, int, int]:
        """The plot's left, right and bottom."""
        return LEFT, self.width - RIGHT, self.height - BOTTOM

    @property
    def x_ticks(self) -> list[tuple[int, str]]:
        room = 36 if self.x_range[1] < 100 else 60
        ticks = _ticks(self.x_range, most=self.width // room, finest=1)
        return [(round(float(self._x(at))), f"{at:,.0f}".replace("-", "−")) for at in ticks]

    @property
    def y_ticks(self) -> list[tuple[int, str]]:
        finest = 1 if self.y_format == ".0f" else 0.01
        ticks = _ticks(self.y_range, most=self.height // 30, finest=finest)
        return [(round(float(self._y(at))), f"{at:{self.y_format}}") for at in ticks]

    def _x(self, x: ArrayLike) -> np.ndarray:
        return np.interp(np.asarray(x, float), self.x_range, (LEFT, self.width - RIGHT))

    def _y(self, y: ArrayLike) -> np.ndarray:
        return np.interp(np.asarray(y, float), self.y_range, (self.height - BOTTOM, TOP))

    def _points(self, x: ArrayLike, y: ArrayLike) -> list[str]:
        pairs = zip(self._x(x).tolist(), self._y(y).tolist(), strict=True)
        return [f"{across:.4g},{down:.1f}" for across, down in pairs]


def _ticks(limits: Range, most: int, finest: float) -> np.ndarray:
    """Round numbers that cut the range into at most `most` steps."""
    low, high = limits
    least = max((high - low) / most, finest)
    steps = 10 ** np.floor(np.log10(least)) * np.array([1, 2, 5, 10])
    step = steps[steps >= least][0]
    return step * np.arange(int(np.ceil(low / step)), int(high / step + 1e-9) + 1)
