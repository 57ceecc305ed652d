"""Small pictures of phase space, computed and painted on a worker thread."""

import math
from collections.abc import Iterator
from dataclasses import replace

from PySide6.QtCore import QSize
from PySide6.QtGui import QImage, QPainter

from ecogui.analysis.phase_space.gathering import portraits
from ecogui.analysis.phase_space.living_web import shows_web
from ecogui.analysis.phase_space.portrait import Request
from ecogui.model.setup import Setup
from ecogui.solver.cancel import Cancel
from ecogui.ui.explore.pictures import picture_figure
from ecogui.ui.explore.step_figures import phase_figure
from ecogui.ui.plot.figure import Arrows, Axis, Dots, Figure, Lines, Mark, Net, Text
from ecogui.ui.plot.painting import MarkPainter
from ecogui.ui.plot.pixels import Viewport
from ecogui.ui.theme import Theme

_SHRINK = 0.6  # of line widths and markers, against the full plot
_SCENE_SHARE = 0.86  # of a box's view; the rest is the room of its labels


def thumbnail(setup: Setup, size: QSize, pixel_ratio: float, theme: Theme, cancel: Cancel) -> QImage:
    """What Explore would draw, without axes and words."""
    portrait = next(
        each for each in portraits(Request(setup), None, cancel) if each.web or not shows_web(setup)
    )
    figure = picture_figure(portrait) or phase_figure(portrait, setup).figure()
    image = QImage(size * pixel_ratio, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(pixel_ratio)
    image.fill(theme.colour("paper"))
    viewport = _viewport(figure, size.width() / _SHRINK, size.height() / _SHRINK)
    with QPainter(image) as painter:
        painter.scale(_SHRINK, _SHRINK)
        MarkPainter(painter, viewport, theme).draw(_wordless(figure))
    return image


def _wordless(figure: Figure) -> Iterator[Mark]:
    for mark in figure.marks:
        if isinstance(mark, Arrows) and mark.colour == "muted":  # the direction field is dense at this size
            yield replace(mark, length=7.0)
        elif isinstance(mark, Lines | Dots) and mark.colour == "path":
            yield replace(mark, strength=min(1.25 * mark.strength, 1.0))
        elif isinstance(mark, Net):
            yield replace(mark, named=False)
        elif not isinstance(mark, Text):
            yield mark


def _viewport(figure: Figure, width: float, height: float) -> Viewport:
    across, up = _range(figure.x), _range(figure.y)
    if figure.scene and not any(isinstance(mark, Net) for mark in figure.marks):
        reach = _SCENE_SHARE * (up[1] - up[0]) / 2
        x, y = sum(across) / 2, sum(up) / 2
        across, up = (x - reach * width / height, x + reach * width / height), (y - reach, y + reach)
    return Viewport((across, up), (figure.x.log, figure.y.log), width, height)


def _range(axis: Axis) -> tuple[float, float]:
    return (math.log10(axis.low), math.log10(axis.high)) if axis.log else (axis.low, axis.high)
