"""How large the window draws, and which of its panels are on show."""

from functools import partial

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction, QCursor, QGuiApplication
from PySide6.QtWidgets import QMenu, QSplitter, QWidget

from ecogui.control.workbench import Workbench
from ecogui.ui import theme
from ecogui.ui.plot.plot import Plot
from ecogui.ui.sidebar.sidebar import Sidebar
from ecogui.ui.widgets.controls import Card, action
from ecogui.ui.window.tabs import Tabs

_ZOOMS = (0.8, 0.9, 1.0, 1.1, 1.25, 1.5, 1.75, 2.0)
_SLIDE = (930, 520)  # a presentation is laid out as in a window of this size, and enlarged to fit
_ENLARGEMENTS = (1.25, 2.5)  # the least step up from the usual view, and the largest scale that is fitted
_PANELS = {"Left column": "F9", "Tables": "Ctrl+J", "Verdict": "", "Fit settings": ""}
_LINES_ON_A_LARGE_SCREEN = 64  # where more lines of the system's font fit, it is too small to read with ease


def zoom_of(bench: Workbench) -> float:
    """The user's choice, or else a size that suits the screen."""
    lines = QGuiApplication.primaryScreen().size().height() / theme.plain_metrics().height()
    return bench.session.preferences.zoom or (1.25 if lines > _LINES_ON_A_LARGE_SCREEN else 1.0)


class Presentation(QObject):
    toggled = Signal(bool)

    def __init__(self, bench: Workbench, sidebar: Sidebar, tabs: Tabs) -> None:
        super().__init__(tabs)
        self._bench, self._sidebar, self._tabs = bench, sidebar, tabs
        self.presenting = False
        self.filling: Plot | None = None
        self._enlargement = 1.0
        self._folded = {False: set(bench.session.preferences.folded), True: {"Tables", "Verdict"}}
        self._hidden: set[QWidget] = set()
        self._switches: dict[str, QAction] = {}
        bench.session.preferences_changed.connect(self._restyle)
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._restyle)
        tabs.bar.currentChanged.connect(self._tab_changed)
        tabs.back.clicked.connect(self.step_back)
        tabs.unfold.clicked.connect(lambda: self.toggle_panel("Left column"))

    def add_to(self, menu: QMenu) -> None:
        self._present = action(menu, "Prese&ntation", self.toggle, "F5")
        self._present.setCheckable(True)
        menu.addMenu(self._sidebar.picks)
        action(menu, "Fill the &window with a plot", self._fill_with_nearest, "Ctrl+M")
        self._back = action(menu, "&Back to the whole window\tEsc", self.step_back)
        panels = menu.addMenu("P&anels")
        for name, keys in _PANELS.items():
            self._switches[name] = action(panels, name, partial(self.toggle_panel, name), keys)
            self._switches[name].setCheckable(True)
        menu.addSeparator()
        action(menu, "&Larger", partial(self._zoom, 1), "Ctrl++ Ctrl+=")
        action(menu, "S&maller", partial(self._zoom, -1), "Ctrl+-")
        action(menu, "Usual si&ze", partial(self._bench.session.prefer, zoom=None))
        self._tab_changed()

    def toggle(self) -> None:
        self.presenting = not self.presenting
        window, (least, most) = self._tabs.window(), _ENLARGEMENTS
        fitting = min(window.width() / _SLIDE[0], window.height() / _SLIDE[1])
        self._enlargement = max(min(fitting, most) / zoom_of(self._bench), least) if self.presenting else 1.0
        self._sidebar.present(self.presenting)
        self.toggled.emit(self.presenting)
        self._tabs.transport.endless.setVisible(not self.presenting)
        self._arrange()
        self._restyle()

    def fill(self, plot: Plot | None) -> None:
        """Give the plot the whole window, or take it back if it has it."""
        self.filling = None if plot is self.filling else plot
        self._arrange()

    def step_back(self) -> None:
        if self.filling is not None:
            self.fill(None)
        elif self.presenting:
            self.toggle()

    def toggle_panel(self, name: str) -> None:
        folded = self._folded[self.presenting]
        if self._on_show(name):
            folded.add(name)
        else:
            folded.discard(name)
            self.filling = None if self._covered(name) else self.filling
        self._bench.session.prefer(folded=tuple(sorted(self._folded[False])))
        self._arrange()

    def _covered(self, name: str) -> bool:
        """A plot that fills the window leaves only a presentation's sliders."""
        return self.filling is not None and not (self.presenting and name == "Left column")

    def _on_show(self, name: str) -> bool:
        return name not in self._folded[self.presenting] and not self._covered(name)

    def _zoom(self, steps: int) -> None:
        zoom = zoom_of(self._bench)
        nearest = _ZOOMS.index(min(_ZOOMS, key=lambda each: abs(each - zoom)))
        self._bench.session.prefer(zoom=_ZOOMS[min(max(nearest + steps, 0), len(_ZOOMS) - 1)])

    def _restyle(self) -> None:
        preferences = self._bench.session.preferences
        zoom = zoom_of(self._bench) * self._enlargement
        theme.apply(preferences.theme, zoom, bold=self.presenting)

    def _fill_with_nearest(self) -> None:
        """The plot under the mouse, or else the one with the focus, or else the largest."""

        def claim(plot: Plot) -> tuple[bool, bool, int]:
            pointed_at = plot.rect().contains(plot.mapFromGlobal(QCursor.pos()))
            return pointed_at, plot.hasFocus(), plot.width() * plot.height()

        self.fill(max(filter(Plot.isVisible, self._plots()), key=claim, default=None))

    def _plots(self) -> list[Plot]:
        return [
            plot for plot in self._tabs.current.findChildren(Plot) if plot.window() is self._tabs.window()
        ]

    def _tab_changed(self) -> None:
        for plot in self._plots():
            plot.fill_window = partial(self.fill, plot)
        self.fill(None)

    def _arrange(self) -> None:
        panels = {"Left column": self._sidebar, **self._tabs.current.panels}
        hidden = {widget for name, widget in panels.items() if not self._on_show(name)}
        if self.filling is not None:
            around = _panels_around(self.filling, self._tabs.current)
            # What the tab itself keeps out of sight must not come back with the rest.
            hidden |= {each for each in around if each in self._hidden or not each.isHidden()}
        for widget in hidden ^ self._hidden:
            widget.setVisible(widget not in hidden)
        self._hidden = hidden

        for name, switch in self._switches.items():
            switch.setChecked(self._on_show(name))
        for plot in self._plots():
            plot.fills_window = plot is self.filling
        can_go_back = self.presenting or self.filling is not None
        self._present.setChecked(self.presenting)
        self._back.setEnabled(can_go_back)
        self._tabs.back.setVisible(can_go_back)
        self._tabs.unfold.setVisible(not self._on_show("Left column"))


def _panels_around(part: QWidget, tab: QWidget) -> set[QWidget]:
    """The panels of the tab that do not hold this part."""
    parent = part.parentWidget()
    if part is tab or parent is None:
        return set()
    siblings = [child for child in parent.children() if isinstance(child, QWidget) and child is not part]
    panels = {each for each in siblings if isinstance(each, Card | QSplitter) or each.findChild(Card)}
    return {each for each in panels if not each.isWindow()} | _panels_around(parent, tab)
