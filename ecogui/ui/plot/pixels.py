"""From data to pixels, and the geometry that keeps drawing fast."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ecogui.solver.arrays import Floats

_FAR = 1e6  # pixels
_CELL = 2.0  # pixels: a point is dropped if the one before it lies in the same cell
_ARROW_SPACING = 190.0


@dataclass(frozen=True)
class Viewport:
    """Ranges are as pyqtgraph holds them: in decades on a log axis."""

    ranges: tuple[tuple[float, float], tuple[float, float]]
    logs: tuple[bool, bool]
    width: float
    height: float

    @np.errstate(all="ignore")
    def pixels(self, points: ArrayLike) -> Floats:
        data = np.asarray(points, float).reshape(-1, 2)
        result = np.empty((2, len(data)))
        for axis, (low, high) in enumerate(self.ranges):
            values = np.log10(data[:, axis]) if self.logs[axis] else data[:, axis]
            origin, length = ((low, self.width), (high, -self.height))[axis]
            np.clip((values - origin) * (length / (high - low)), -_FAR, _FAR, out=result[axis])
        return result.T

    def data(self, x: float, y: float) -> Floats:
        shares = (x / self.width, 1 - y / self.height)
        values = [low + share * (high - low) for share, (low, high) in zip(shares, self.ranges, strict=True)]
        return np.array([10 ** min(v, 305) if log else v for v, log in zip(values, self.logs, strict=True)])

    @np.errstate(all="ignore")
    def headings(self, points: Floats, directions: Floats) -> Floats:
        """Unit vectors on the screen for directions in the data."""
        spans = [high - low for low, high in self.ranges]
        vectors = (
            directions / np.where(self.logs, points * np.log(10), 1.0) / spans * (self.width, -self.height)
        )
        return np.asarray(vectors / np.hypot(*vectors.T)[:, None])

    def holds(self, pixels: Floats, margin: float = 0.0) -> np.ndarray:
        x, y = pixels.T
        return np.asarray(
            (x >= -margin) & (x <= self.width + margin) & (y >= -margin) & (y <= self.height + margin)
        )


def thinned(pixels: Floats) -> Floats:
    if len(pixels) < 3:
        return pixels
    x, y = np.floor(pixels.T / _CELL)
    keep = np.ones(len(pixels), bool)
    keep[1:-1] = (x[1:-1] != x[:-2]) | (y[1:-1] != y[:-2]) | np.isnan(x[2:])
    return pixels.T[:, keep].T


def visible_segments(pixels: Floats, viewport: Viewport) -> np.ndarray:
    """For each pair of neighbouring points, whether the segment between them may be in view."""
    x, y = pixels.T
    sides = (x < 0) + 2 * (x > viewport.width) + 4 * (y < 0) + 8 * (y > viewport.height)
    defined = ~np.isnan(x + y)
    return np.asarray((sides[:-1] & sides[1:] == 0) & defined[:-1] & defined[1:])


def arrow_places(pixels: Floats, visible: np.ndarray, most: int) -> tuple[Floats, Floats]:
    """Points and headings at even distances along the visible part of each line."""
    steps = np.diff(pixels, axis=0)
    lengths = np.where(visible, np.minimum(np.hypot(*steps.T), _ARROW_SPACING), 0.0)
    travelled = np.cumsum(lengths)
    if most < 0:
        travelled, most = travelled * (0.5 * _ARROW_SPACING / travelled[-1]), 1
    travelled -= np.maximum.accumulate(np.where(np.isnan(pixels[:-1, 0]), travelled, 0.0))
    passed = np.floor((travelled + 0.7 * _ARROW_SPACING) / _ARROW_SPACING)
    chosen = (np.diff(passed, prepend=0) > 0) & (passed <= most) & (lengths > 0)
    return pixels[1:][chosen], steps[chosen] / np.hypot(*steps[chosen].T)[:, None]


def barbs(tips: Floats, headings: Floats, size: float) -> tuple[Floats, Floats]:
    """The two back corners of each arrowhead."""
    back, side = tips - size * headings, 0.45 * size * headings[:, ::-1] * (1, -1)
    return back + side, back - side


def nearest(pixels: Floats, target: Floats, reach: float) -> int | None:
    distances = np.nan_to_num(np.hypot(*(pixels - target).T), nan=np.inf)
    return int(distances.argmin()) if len(distances) and distances.min() <= reach else None


@np.errstate(all="ignore")
def nearest_on_line(pixels: Floats, target: Floats, reach: float) -> int | None:
    """The first point of the segment that passes nearest `target`."""
    steps = np.diff(pixels, axis=0)
    shares = np.clip(((target - pixels[:-1]) * steps).sum(axis=1) / (steps**2).sum(axis=1), 0, 1)
    return nearest(pixels[:-1] + shares[:, None] * steps, target, reach)
