"""A wrapper of a layout's item outlives the item, and crashes the program when its address is used again."""

import shiboken6
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLabel, QWidgetItem

from ecogui.model import catalogue
from ecogui.ui.widgets.layouts import column, panel, row, widgets_in


def test_the_widgets_of_a_layout_come_in_its_order_without_those_of_its_neighbours(prepared):
    first, second, inner, outer = (QLabel() for _ in range(4))
    layout = column(second, None, row(inner))
    owner = panel(column(outer, layout))
    layout.insertWidget(0, first)
    assert widgets_in(layout) == [first, second] and widgets_in(owner.layout()) == [outer]


def test_changing_the_model_and_moving_the_focus_leave_no_wrapper_of_an_item(user):
    for name in ("yodzis-innes", "ricker", "competition"):
        user.bench.controller.open(catalogue.built_in_presets(name)[0])
        user.wait(lambda: user.portrait.setup is user.setup)
        QTest.keyClick(user.window.focusWidget(), Qt.Key.Key_Tab)
    assert not [each for each in shiboken6.getAllValidWrappers() if isinstance(each, QWidgetItem)]
