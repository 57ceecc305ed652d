"""Rows, columns and splitters, written as nested calls."""

import itertools
from collections.abc import Iterable, Iterator
from typing import TypeVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QBoxLayout,
    QFrame,
    QHBoxLayout,
    QLayout,
    QScrollArea,
    QSplitter,
    QVBoxLayout,
    QWidget,
)

L = TypeVar("L", bound=QBoxLayout)
#: In a row or a column: a widget or a layout, one of those with its stretch, or None for a spring.
Item = QWidget | QLayout | tuple[QWidget | QLayout, int] | None


def row(*items: Item, margin: int = 0, spacing: int = 6) -> QHBoxLayout:
    return _fill(QHBoxLayout(), items, margin, spacing)


def column(*items: Item, margin: int = 0, spacing: int = 6) -> QVBoxLayout:
    return _fill(QVBoxLayout(), items, margin, spacing)


def _fill(layout: L, items: Iterable[Item], margin: int, spacing: int) -> L:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(spacing)
    for item in items:
        part, stretch = item if isinstance(item, tuple) else (item, 0)
        if part is None:
            layout.addStretch(1)
        elif isinstance(part, QLayout):
            layout.addLayout(part, stretch)
        else:
            layout.addWidget(part, stretch)
    return layout


def panel(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def scrolling(content: QWidget) -> QScrollArea:
    area = QScrollArea(widgetResizable=True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setWidget(content)
    content.setAutoFillBackground(False)
    area.viewport().setAutoFillBackground(False)
    return area


def split(vertical: bool, *parts: tuple[QWidget, int]) -> QSplitter:
    """Parts with their shares in percent."""
    splitter = QSplitter(Qt.Orientation.Vertical if vertical else Qt.Orientation.Horizontal, handleWidth=6)
    splitter.setChildrenCollapsible(False)
    for widget, _ in parts:
        splitter.addWidget(widget)
    splitter.setSizes([100 * share for _, share in parts])
    return splitter


def _parts_of(layout: QLayout) -> list[QWidget | QLayout]:
    """Never ask `itemAt`: PySide6 keeps the item's wrapper after Qt has deleted the item. It then takes that
    wrapper for the next object at the same address, and the program crashes when that object is deleted.
    """
    owner = layout.parentWidget()
    near = [*layout.children(), *(owner.children() if owner else ())]
    places = {layout.indexOf(part): part for part in near if isinstance(part, QWidget | QLayout)}
    return [places[index] for index in range(layout.count()) if index in places]


def widgets_in(layout: QLayout) -> list[QWidget]:
    return [part for part in _parts_of(layout) if isinstance(part, QWidget)]


def empty(layout: QLayout) -> None:
    while (item := layout.takeAt(0)) is not None:
        if (widget := item.widget()) is not None:
            widget.hide()
            widget.deleteLater()


def chain_focus(root: QWidget) -> None:
    """Make Tab move through the controls in the order in which they are laid out."""

    def controls(part: QWidget | QLayout | None) -> Iterator[QWidget]:
        if isinstance(part, QLayout):
            for inner in _parts_of(part):
                yield from controls(inner)
        elif isinstance(part, QSplitter):
            for index in range(part.count()):
                yield from controls(part.widget(index))
        elif isinstance(part, QScrollArea):
            yield from controls(part.widget())
        elif part is not None and part.focusPolicy() & Qt.FocusPolicy.TabFocus:
            yield part
        elif part is not None:
            yield from controls(part.layout())

    for first, second in itertools.pairwise(controls(root)):
        QWidget.setTabOrder(first, second)
