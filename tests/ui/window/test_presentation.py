import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QAccessible, QAction, QContextMenuEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMenu, QWidget

from ecogui.ui import theme


@pytest.fixture(autouse=True)
def usual_size_afterwards(prepared):
    yield
    theme.apply("light")


def sliders(user):
    return {name for name, row in user.rows.items() if row.isVisible()}


def test_a_presentation_has_large_type_and_only_the_picked_sliders(user):
    line = user.rows["s"].field.fontMetrics().height()
    user.keys("F5")
    assert user.rows["s"].field.fontMetrics().height() > 1.2 * line
    assert not user.explore.table.isVisible()
    assert user.window.width() == 1280

    before = sliders(user)
    assert len(before) <= 3
    prey = user.setup.model.variables[0]
    user.menu("View", "Sliders to present", user.setup.model.caption(prey))
    assert sliders(user) == before | {prey} == set(user.setup.view.presented)

    middle = user.explore.phase.view().data(150, 100)
    user.click(user.explore.phase, middle)
    assert list(user.setup.start.values()) == pytest.approx(middle, rel=0.03)

    user.keys("Esc")
    assert sliders(user) == set(user.rows)
    assert user.rows["s"].field.fontMetrics().height() == line


def test_the_size_and_the_folded_panels_are_remembered(launch):
    user = launch()
    width = user.window.sidebar.width()
    user.keys("Ctrl++")
    user.keys("Ctrl+J")
    user.window.close()
    again = launch()
    assert again.window.sidebar.width() == pytest.approx(1.1 * width, abs=1)
    assert again.explore.phase.transform().m11() == pytest.approx(1.1, abs=0.01)
    assert not again.explore.table.isVisible()
    again.keys("Ctrl+-")
    assert again.window.sidebar.width() == width


def test_no_two_commands_share_a_key(user):
    keys = [key.toString() for action in user.window.findChildren(QAction) for key in action.shortcuts()]
    assert "F5" in keys
    assert len(keys) == len(set(keys))


def test_a_plot_fills_the_window_and_gives_it_back(user):
    plot, size = user.explore.time, user.explore.time.size()
    plot.contextMenuEvent(QContextMenuEvent(QContextMenuEvent.Reason.Mouse, QPoint(99, 99), QPoint(99, 99)))
    (menu,) = (menu for menu in plot.findChildren(QMenu) if menu.isVisible())
    user.menu("Fill the window", root=menu)
    menu.close()
    assert plot.width() > 1200
    assert plot.height() > 560
    user.keys("Esc")
    assert plot.size() == size


def test_a_table_is_as_tall_as_its_rows_and_a_screen_reader_gets_its_cells(user, monkeypatch):
    table = user.explore.table.view
    assert table.verticalScrollBar().maximum() == 0
    assert table.height() < (len(table.rows) + 3) * table.row_height

    monkeypatch.setattr(QAccessible, "isActive", lambda: True)
    table.setFocus()
    reader = QAccessible.queryAccessibleInterface(table.spoken)
    assert reader.role() == QAccessible.Role.Table
    children = [reader.child(index) for index in range(reader.childCount())]
    cells = [child.text(QAccessible.Text.Name) for child in children if child.role() == QAccessible.Role.Cell]
    assert cells == [text for row in table.texts for text in row]

    table.select(0)
    QTest.keyClick(table.spoken, Qt.Key.Key_Down)
    assert user.bench.explorer.selected == 1


def test_what_a_tab_keeps_hidden_stays_hidden_after_a_plot_has_filled_the_window(user):
    def on_show():
        return {widget for widget in tab.findChildren(QWidget) if widget.isVisible()}

    tab = user.tab("Fit")
    user.press(tab.sample)
    user.wait(tab.phase.isVisible)
    before = on_show()
    tab.phase.fill_window()
    assert not tab.free.isVisible()
    user.window.presentation.step_back()
    assert on_show() == before
