"""The graphics items that a plot is made of."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QFont, QFontMetricsF, QPainter, QPixmap
from PySide6.QtWidgets import QGraphicsWidget

from ecogui.model.numbers import short_text
from ecogui.ui.overrides import guarded, guarded_or
from ecogui.ui.plot.dates import date_texts, date_values
from ecogui.ui.plot.figure import Key, Mark
from ecogui.ui.plot.painting import MarkPainter, draw_marker, stroke
from ecogui.ui.plot.pixels import Viewport
from ecogui.ui.theme import LIGHT
from ecogui.ui.widgets.notation import draw_line, draw_wrapped, with_powers

_SWATCH, _GAP = 22.0, 12.0
_PATTERN_SWATCH = 38.0  # long enough to show a pattern of dashes whole
_LEGEND_ROWS, _SHORTENED_ROWS = 3, 2  # a legend that needs more than the first is cut to the second
_MOST_KEYS_ON_PAPER = 36
_MOST_TICKS = 12
_DATE_ROOM = 80  # pixels


def round_values(low: float, high: float, most: float, log: bool = False) -> list[float]:
    """At most `most` multiples of 1, 2 or 5 times a power of ten. On a log axis, all are in decades."""
    if not 0 < high - low < math.inf:
        return []
    most = max(most, 2)
    if log and high - low < 0.7 and abs(high) < 308:
        return [math.log10(value) for value in round_values(10**low, 10**high, most)]
    if log and 3 * (high - low) <= most:
        decades = range(math.floor(low), math.ceil(high))
        return [value for d in decades for k in (1, 2, 5) if low <= (value := d + math.log10(k)) <= high]
    least = max((high - low) / most, 1.0 if log else 1e-305)
    step = next(
        size for k in (1, 2, 5, 10, 20) if (size := k * 10.0 ** math.floor(math.log10(least))) >= least
    )
    return [index * step for index in range(math.ceil(low / step), math.floor(high / step) + 1)]


def tick_texts(values: Sequence[float], log: bool) -> list[str]:
    """The fewest digits that tell the ticks apart, in one style for the whole axis."""
    numbers = [10 ** min(value, 308) for value in values] if log else list(values)
    largest = max(map(abs, numbers), default=0)
    texts: list[str] = []
    for digits in range(3, 16):
        texts = [short_text(float(f"{number:.{digits}g}"), max(digits, 5)) for number in numbers]
        if not log and largest and not 1e-3 <= largest < 1e6:
            power = math.floor(math.log10(largest))
            texts = [
                f"{short_text(n / 10.0**power, digits)}e{short_text(power)}" if n else "0" for n in numbers
            ]
        if len(set(texts)) == len(texts):
            break
    return texts


class Scale(pg.AxisItem):  # type: ignore[misc]
    """An axis with one level of round ticks, written as the rest of the window writes numbers."""

    def __init__(self, side: str) -> None:
        super().__init__(side, maxTickLength=4)
        self.enableAutoSIPrefix(False)
        self.setStyle(tickTextOffset=3, tickAlpha=255, hideOverlappingLabels=False)
        self.in_decades = self.in_dates = False

    @guarded_or([])
    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[float]]]:
        if self.in_dates:
            return [(1.0, date_values(low, high, size / _DATE_ROOM))]
        room = 62 if self.orientation == "bottom" else 34
        if (
            self.orientation == "bottom" and not self.in_decades and high > low
        ):  # a close view has long numbers
            room += 8 * max(round(math.log10(max(abs(low), abs(high)) / (high - low))) - 2, 0)
        ticks = round_values(low, high, min(size / room, _MOST_TICKS), self.in_decades)
        if len(ticks) < 2:  # a lone tick gives no scale
            ticks = round_values(low, high, 4, self.in_decades)
        return [(1.0, ticks)]

    @guarded_or([])
    def tickStrings(self, values: list[float], _scale: float, _spacing: float) -> list[str]:
        if self.in_dates:
            return date_texts(values)
        return [with_powers(text) for text in tick_texts(values, self.in_decades)]


class Layer(QGraphicsWidget):
    """Paints a figure's marks from a cached picture, and the moving marks over it.

    It works in pixels: Qt's transforms give up on the scales that populations reach.
    """

    def __init__(self, parent: QGraphicsWidget, viewport: Callable[[], Viewport]) -> None:
        super().__init__(parent)
        self.setAcceptedMouseButtons(Qt.MouseButton.NoButton)
        self.theme = LIGHT
        self.vector = False
        self.marks: Sequence[Mark] = ()
        self.moving: Sequence[Mark] = ()
        self.notes: Sequence[Mark] = ()  # over all else
        self._viewport = viewport
        self._picture = QPixmap()
        self._pictured: tuple[object, ...] = ()

    @guarded
    def paint(self, painter: QPainter, *_: Any) -> None:
        if self.size().toSize().isEmpty():  # the legend and the axes have taken all the room
            return
        viewport = self._viewport()
        painter.setClipRect(self.rect(), Qt.ClipOperation.IntersectClip)
        painter.setFont(self.font())
        if self.vector:
            MarkPainter(painter, viewport, self.theme, vector=True).draw(self.marks)
            return

        ratio = max(painter.device().devicePixelRatioF() * painter.worldTransform().m11(), 1.0)
        wanted = (self.marks, viewport, self.theme, ratio)
        if wanted != self._pictured:
            self._pictured = wanted
            self._redraw(viewport, ratio)
        painter.drawPixmap(0, 0, self._picture)
        MarkPainter(painter, viewport, self.theme).draw([*self.moving, *self.notes])

    def _redraw(self, viewport: Viewport, ratio: float) -> None:
        size = (self.size() * ratio).toSize()
        if size != self._picture.size():
            self._picture = QPixmap(size)
        self._picture.setDevicePixelRatio(ratio)
        self._picture.fill(self.theme.colour("paper"))
        with QPainter(self._picture) as painter:
            painter.setFont(self.font())
            MarkPainter(painter, viewport, self.theme).draw(self.marks)


class Strip(QGraphicsWidget):
    """A band of outcomes above the plot, where it cannot be read as a value. It shares the x axis."""

    HEIGHT, GAP = 12.0, 7.0

    def __init__(self, layer: Layer, viewport: Callable[[], Viewport]) -> None:
        super().__init__(layer.parentItem())
        self.setAcceptedMouseButtons(Qt.MouseButton.NoButton)
        self.marks: Sequence[Mark] = ()
        self._layer, self._viewport = layer, viewport

    def place(self, margin: float, width: float) -> None:
        self.setGeometry(-margin, -self.HEIGHT - self.GAP - 3, margin + width, self.HEIGHT + 6)

    @guarded
    def paint(self, painter: QPainter, *_: Any) -> None:
        if not self.marks:
            return
        view, theme = self._viewport(), self._layer.theme
        painter.setFont(self._layer.font())
        painter.setPen(theme.colour("muted"))
        words = QRectF(0, 0, -self.x() - 4, self.size().height())
        painter.drawText(words, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter, "outcome")
        painter.translate(-self.x(), 3)
        painter.setClipRect(QRectF(0, 0, view.width, self.HEIGHT), Qt.ClipOperation.IntersectClip)
        band = Viewport((view.ranges[0], (0, 1)), (view.logs[0], False), view.width, self.HEIGHT)
        MarkPainter(painter, band, theme).draw(self.marks)


class Heading(QGraphicsWidget):
    """The legend and the caption, above the plot where they hide nothing."""

    def __init__(self, parent: QGraphicsWidget) -> None:
        super().__init__(parent)
        self.setAcceptedMouseButtons(Qt.MouseButton.NoButton)
        self.setCacheMode(QGraphicsWidget.CacheMode.DeviceCoordinateCache)
        self.theme = LIGHT
        self._placed: list[tuple[Key, QPointF]] = []
        self._caption, self._caption_box = "", QRectF()
        self._letter, self._swatch = "", _SWATCH
        self.whole = False  # the legend has as many rows as it needs
        self.fits = True

    def _room(self, key: Key) -> float:
        return 0.0 if not key.width else _SWATCH if key.shape else self._swatch

    def _shortened(self, legend: Sequence[Key], width: float, indent: float) -> Sequence[Key]:
        """A long legend loses numbered colours from its end, and says how many."""
        metrics = QFontMetricsF(self.font())

        def fit(keys: Sequence[Key], rows: int) -> bool:
            x = indent
            for key in keys:
                length = self._room(key) + metrics.horizontalAdvance(with_powers(key.text))
                if x > indent and x + length > width:
                    x, rows = indent, rows - 1
                if not rows:
                    return False
                x += length + _GAP
            return True

        if len(legend) <= _MOST_KEYS_ON_PAPER if self.whole else fit(legend, _LEGEND_ROWS):
            return legend
        places = range(len(legend))
        ranked = sorted(places, key=lambda i: (not legend[i].essential, isinstance(legend[i].colour, int)))
        kept: list[Key] = []
        for count in places[1:]:
            keys = [legend[i] for i in sorted(ranked[:count])]
            keys.append(Key(f"and {len(legend) - count} more", "muted", width=0))
            if kept and not fit(keys, _SHORTENED_ROWS):
                break
            kept = keys
        return kept

    def arrange(self, legend: Sequence[Key], caption: str, width: float, letter: str = "") -> float:
        """Lay the entries out in rows, and return the height that they need."""
        metrics = QFontMetricsF(self.font())
        indent = metrics.horizontalAdvance(letter) + _GAP if letter else 0.0
        line, x, y = metrics.height() + 2, indent, 0.0
        self._placed, self._letter, self.fits = [], letter, True
        self._swatch = _PATTERN_SWATCH if any(key.pattern for key in legend) else _SWATCH
        for key in self._shortened(legend, width, indent):
            length = self._room(key) + metrics.horizontalAdvance(with_powers(key.text))
            if x > indent and x + length > width:
                x, y = indent, y + line
            self._placed.append((key, QPointF(x, y + line / 2)))
            self.fits &= x + length <= width + _GAP / 2
            x += length + _GAP

        top = self._placed[-1][1].y() + line / 2 if self._placed else line * bool(letter)
        needed = metrics.boundingRect(
            QRectF(0, 0, width, 0), Qt.TextFlag.TextWordWrap, with_powers(caption)
        ).height()
        self._caption, self._caption_box = caption, QRectF(0, top, width, needed + 1 if caption else 0)
        self.resize(width, self._caption_box.bottom())
        self.update()
        return math.ceil(self._caption_box.bottom())

    @guarded
    def paint(self, painter: QPainter, *_: Any) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if self._letter:
            bold = QFont(self.font())
            bold.setBold(True)
            painter.setFont(bold)
            painter.setPen(self.theme.colour("ink"))
            painter.drawText(QPointF(0, 1 + QFontMetricsF(bold).ascent()), self._letter)
        painter.setFont(self.font())
        for key, place in self._placed:
            colour = self.theme.colour(key.colour, key.strength)
            if key.shape is None and key.width:
                tip = place + QPointF(self._swatch - 5, 0)
                painter.setPen(stroke(colour, key.width, key.dashed, key.pattern))
                painter.drawLine(QLineF(place + QPointF(1, 0), tip))
                for side in (-2.5, 2.5) if key.arrow else ():
                    painter.drawLine(QLineF(tip, tip + QPointF(-5, side)))
            elif key.shape is not None:
                draw_marker(
                    painter,
                    place + QPointF(10, 0),
                    key.size,
                    key.shape,
                    key.fill,
                    colour,
                    self.theme.colour("paper"),
                )
            painter.setPen(self.theme.colour("ink"))
            draw_line(painter, place.x() + self._room(key), place.y(), key.text)
        painter.setPen(self.theme.colour("muted"))
        draw_wrapped(painter, self._caption_box, self._caption)
