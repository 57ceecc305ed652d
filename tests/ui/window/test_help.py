import platform
import re
import sys
from importlib import import_module
from importlib.metadata import PackageNotFoundError
from pathlib import Path

import numba
import pytest
from PySide6.QtCore import Qt, QUrl
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QWidget

from ecogui.control import installation
from ecogui.ui.window.about import About
from ecogui.ui.window.guide import Guide


@pytest.fixture
def guide(prepared, qtbot):
    qtbot.addWidget(parent := QWidget())
    guide = Guide(parent)
    guide.bring_up()
    qtbot.waitUntil(guide.isActiveWindow)
    yield guide
    guide.close()


def test_the_help_menu(user, home, desktop):
    user.menu("Help", "Guide")
    guide = user.window.findChild(Guide)
    assert "A first exercise" in guide.browser.toPlainText()
    user.choose(guide.pages, "Tour")
    assert "There is no Run button" in guide.browser.toPlainText()
    user.choose(guide.pages, "Methods")
    assert "Floquet" in guide.browser.toPlainText()

    user.menu("Help", "About")
    user.press(user.window.findChild(About).copy)
    for fact in (platform.python_version(), f"numba {numba.__version__}", str(home / "errors.log")):
        assert fact in QApplication.clipboard().text()

    if sys.platform == "linux":
        user.menu("Help", "Add a desktop shortcut")
        assert (desktop / "ecogui.desktop").exists() and "on the desktop" in user.notice


def test_versions_are_known_without_the_installers_records(monkeypatch):
    def missing(name):
        raise PackageNotFoundError(name)

    recorded = installation.facts()["Libraries"]
    import_module("ziamath")  # which asks for its own records as it is imported
    monkeypatch.setattr("importlib.metadata.version", missing)
    assert installation.facts()["Libraries"] == recorded


def test_a_search_visits_every_match_on_every_page(guide):
    texts = {title: Path(page.toLocalFile()).read_text("utf-8") for title, page in guide.pages.options}
    counts = {title: len(re.findall("(?i)hopf", text)) for title, text in texts.items()}
    expected = [title for title, count in counts.items() for _ in range(count)]
    assert len(set(expected)) > 2

    QTest.keyClick(guide.browser, Qt.Key.Key_F, Qt.KeyboardModifier.ControlModifier)
    QTest.keyClicks(guide.focusWidget(), "HOPF")
    first = int(guide.count.text().split()[0]) - 1
    for number in [*range(first, len(expected)), *range(first + 1)]:
        assert guide.count.text() == f"{number + 1} of {len(expected)}"
        assert guide.pages.currentText() == expected[number]
        marks = guide.browser.extraSelections()
        assert [mark.cursor.selectedText().lower() for mark in marks] == ["hopf"] * counts[expected[number]]
        current = marks[number - expected.index(expected[number])].cursor
        assert guide.browser.viewport().rect().contains(guide.browser.cursorRect(current).center())
        QTest.keyClick(guide.search, Qt.Key.Key_Return)
    guide.previous.click()
    assert guide.count.text() == f"{first + 1} of {len(expected)}" and guide.isVisible()


@pytest.mark.parametrize(
    ("words", "count"), [("<b>.*(", "Nothing found"), ("](", "Nothing found"), (" ", "")]
)
def test_a_search_that_finds_nothing_leaves_no_marks(guide, words, count):
    guide.search.setText("model")
    guide.search.setText(words)
    assert guide.count.text() == count and not guide.browser.extraSelections() and not guide.next.isEnabled()


def test_every_picture_is_shown_and_fits_the_page(guide):
    guide.browser.setSource(dict(guide.pages.options)["Tour"])
    document = guide.browser.document()
    names = re.findall(r"!\[.*?\]\((.*?)\)", Path(guide.pages.value.toLocalFile()).read_text("utf-8"))
    widths = [document.resource(document.ResourceType.ImageResource.value, QUrl(n)).width() for n in names]
    assert widths and all(300 < width < guide.browser.viewport().width() for width in widths)
