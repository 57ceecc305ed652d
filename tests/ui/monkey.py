"""Random valid and invalid actions on the real window. A seed fixes the actions and the order of events."""

import logging
import random
import sys
import time
import traceback
from collections import Counter

from PySide6.QtCore import QEvent, QPoint, QPointF, Qt
from PySide6.QtGui import QContextMenuEvent, QMouseEvent, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QDialog,
    QFileDialog,
    QLineEdit,
    QListWidget,
    QMenu,
    QMessageBox,
    QPlainTextEdit,
    QSpinBox,
    QTableWidget,
    QTableWidgetItem,
)

from ecogui.model.catalogue import RESOURCES
from ecogui.ui.plot.plot import Plot
from ecogui.ui.sidebar.slider import Slider
from ecogui.ui.sidebar.value_row import ValueRow
from ecogui.ui.widgets.controls import Choice, Section
from ecogui.ui.widgets.number_field import NumberField
from ecogui.ui.widgets.table_view import TableView
from tests.examples import PRESETS
from tests.ui.monkey_inputs import EQUATIONS, ERRANDS, NUMBERS, TABLES, WORDS, kinds, small
from tests.ui.schedule import PATIENCE
from tests.ui.user import LEFT, PLAIN, submenu_of

#: These end the test, take long, or write outside its folder.
AVOIDED = ("Quit", "Full screen", "Animation", "Trajectories as", "Add a desktop shortcut")
KEYS = ["Delete", "Escape", "Return", "Up", "Down", "Left", "Right", "Home", "End", "Insert", "F2", "P"]
NO_BUTTON = Qt.MouseButton.NoButton
IDLE_ROUNDS = 20  # of timers with no job at work, after which a wait is in vain


def name_of(thing):
    text = thing.text() if isinstance(thing, QAbstractButton) or not thing.isWidgetType() else ""
    return (text or thing.accessibleName() if thing.isWidgetType() else text).replace("&", "")


class Monkey(logging.Handler):
    """Each method that takes a `wanted` name picks at random without one, and waits for it with one."""

    def __init__(self, window, schedule, seed, folder, patch=setattr):
        super().__init__(logging.ERROR)
        self.window, self.schedule, self.seed, self.folder = window, schedule, seed, folder
        self.random, self.controller = random.Random(seed), window.bench.controller
        self._dealer = random.Random(seed)  # apart, so that a new button does not change the errands
        #: Whether random actions wait for long jobs too, which after a wild number can take a while.
        self.patient = False
        self.log, self.errors, self._tried, self._decks = [], [], Counter(), {}
        for name, table in TABLES.items():
            (folder / f"{name}.csv").write_text(table)
        patch(QFileDialog, "getOpenFileName", self._to_open)
        patch(QFileDialog, "getSaveFileName", self._to_save)
        patch(QMessageBox, "question", lambda *_: QMessageBox.StandardButton.Yes)
        patch(
            sys, "excepthook", lambda *error: self.errors.append("".join(traceback.format_exception(*error)))
        )
        patch(logging.getLogger("ecogui"), "handlers", [self])
        schedule.take_over(window)
        window.bench.playback.play()
        window.bench.playback.restart()

    def emit(self, record):
        self.errors.append(self.format(record))

    def run(self, errands, actions, check=lambda: None):
        """Each errand is followed by so many random actions, and then by the check."""
        try:
            for _ in range(errands):
                self.errand()
                for _ in range(actions):
                    self.act()
                check()
        except Exception as error:
            error.add_note(f"The seed was {self.seed}. The actions were:")
            error.add_note("\n".join(self.log))
            raise

    def errand(self):
        kind, steps = self._deal("errands", ERRANDS)
        kind = kind or self._deal("kinds", kinds())
        self._step(self.go_home, kind)
        for step in steps.split("; "):
            verb, *wanted = step.split(" ", 1)
            self._step(getattr(self, verb), *wanted)

    def act(self):
        weights = {self.press: 6, self.menu: 5, self.choose: 5, self.type: 4, self.drag: 6, self.right: 3}
        weights |= dict.fromkeys([self.write, self.spell, self.spin, self.key, self.unfold], 1.5)
        weights |= dict.fromkeys([self.wheel, self.copy, self.undo, self.tab, self.dismiss, self.cell], 1)
        weights |= {self.preset: 0.2}
        self._step(self.random.choices(list(weights), list(weights.values()))[0])

    def _step(self, action, *wanted):
        self.log.append(f"{len(self.log)} {action.__name__}")
        action(*wanted)
        self.schedule.flush()
        if pause := self.random.choice([0, 0, 0, 0, 20, 20, 20, 500 if self.patient else 150]):
            self.schedule.pass_time(pause)
            for part in self.schedule.at_work(False) + (self.schedule.at_work(True) if self.patient else []):
                for _ in range(self.random.choice([0, 0, 1, 2])):
                    self.schedule.deliver(part)
        assert not self.errors, self.errors[0]

    def until(self, condition, what):
        idle, deadline = 0, time.monotonic() + PATIENCE
        while idle < IDLE_ROUNDS:
            if found := condition():
                return found
            self.schedule.pass_time(20 if self.schedule.at_work(False) else 500)
            idle = 0 if self.window.bench.busy else idle + 1
            assert time.monotonic() < deadline, f"The jobs never end, in the wait for {what}."
            for part in self.schedule.at_work(False) or self.schedule.at_work(True):
                if not condition():
                    self.schedule.deliver(part)
            assert not self.errors, self.errors[0]
        raise AssertionError(f"Waited in vain for {what}.")

    def _deal(self, name, cards):
        """Every card comes once before any comes again."""
        if not self._decks.get(name):
            self._decks[name] = self._dealer.sample(list(cards), len(cards))
        return self._decks[name].pop()

    def _note(self, value):
        self.log[-1] += f" {value!r:.70}".replace(str(self.folder), "")
        return value

    def _any(self, values):
        return self._note(self.random.choice(list(values)))

    def _pick(self, things, wanted=None, name=name_of):
        """The less often a thing was tried, the likelier it is."""
        if wanted is not None:
            matches = self.until(lambda: [t for t in things() if name(t).startswith(wanted)], wanted)
            thing = min(matches, key=lambda thing: len(name(thing)))
        elif things := things():
            thing = self.random.choices(things, [(1 + self._tried[name(t)]) ** -2 for t in things])[0]
        else:
            return None
        self._tried[self._note(name(thing).replace(str(self.folder), ""))] += 1
        return thing

    def _dialogs(self):
        return [dialog for dialog in self.window.findChildren(QDialog) if dialog.isVisible()]

    def _widget(self, *classes, wanted=None):
        return self._pick(lambda: self._offered(*classes), wanted)

    def _offered(self, *classes):
        """A modal dialog keeps the user from all else."""
        scope = QApplication.activeModalWidget() or self.window
        return [w for kind in classes for w in scope.findChildren(kind) if w.isVisible() and w.isEnabled()]

    def _place(self, widget):
        place = QPoint(*(round(self.random.random() * side) for side in widget.size().toTuple()))
        self._note(place.toTuple())
        return place

    def _descend(self, menu, path=None):
        def actions():
            if isinstance(menu, QMenu):
                menu.aboutToShow.emit()
            usable = (a for a in menu.actions() if a.isEnabled() and a.isVisible() and a.text())
            return [a for a in usable if not name_of(a).startswith(AVOIDED)]

        names = iter(path.split("/") if path else [])
        while menu is not None and (action := self._pick(actions, next(names, "") or None)):
            if (menu := submenu_of(action)) is None:
                action.trigger()

    def _to_open(self, *_):
        built_in = [
            RESOURCES / name for name in ("simulated-counts.csv", "simulated-cultures.csv", "icon.svg")
        ]
        self.read()  # or the choice would depend on what is written by now
        path = self.random.choice([*built_in, self.folder / "none.toml", *sorted(self.folder.iterdir())])
        self._note(path.name)
        return str(path), ""

    def _to_save(self, _parent, _title, _proposal, filters):
        return str(self.folder / "saved"), self._any(filters.split(";;"))

    def go_home(self, kind):
        self.read()  # or a file that was asked for would replace the setup
        self.dismiss()
        for _ in range(2):
            self.window.presentation.step_back()
        for name in self.window.bench.session.preferences.folded:
            self.window.presentation.toggle_panel(name)
        self.window.tabs.show_tab("Explore")
        self.controller.open(kinds()[self._note(kind)])

    def read(self):
        """Until every file is read or written."""
        while self.window.bench.file_queue.busy:
            self.schedule.deliver(self.window.bench.file_queue)

    def finish(self):
        self.until(lambda: not self.window.bench.busy, "the end of all jobs")

    def glimpse(self):
        """The first results of the long jobs."""
        self.catch_up()
        for _ in range(2):
            self.schedule.pass_time(500)
        for part in self.schedule.at_work(True):
            for _ in range(2):
                self.schedule.deliver(part)
        self.schedule.pass_time(20)

    def accept(self):
        QApplication.activeModalWidget().accept()

    def dismiss(self):
        for dialog in self._dialogs():
            dialog.reject()

    def undo(self):
        self.controller.undo()

    def tab(self):
        if not QApplication.activeModalWidget():
            self.window.tabs.bar.setCurrentIndex(self._any([0, 0, 1, 2, 3, 4]))

    def preset(self):
        if not QApplication.activeModalWidget():
            self.controller.open(small(self._pick(lambda: PRESETS, name=lambda preset: preset.name)))

    def menu(self, wanted=None):
        if not QApplication.activeModalWidget():
            self._descend(self.window.menuBar(), wanted)

    def press(self, wanted=None):
        def buttons():  # a slider's own shows only under the mouse
            return self._offered(QAbstractButton) + [row.play for row in self._offered(ValueRow)]

        if button := self._pick(buttons, wanted):
            self._descend(button.menu()) if getattr(button, "menu", lambda: None)() else button.click()

    def unfold(self, wanted=None):
        if heading := self._pick(
            lambda: [s.heading for s in self._offered(Section)], wanted, QAbstractButton.accessibleName
        ):
            heading.setChecked(True)

    def choose(self, wanted=None):
        def entries(choices):
            return [(choice, index) for choice in choices for index in range(choice.count())]

        one = None if wanted else self._widget(Choice)
        choices = (lambda: self._offered(Choice)) if wanted else (lambda: [one] if one else [])
        if entry := self._pick(lambda: entries(choices()), wanted, lambda entry: entry[0].itemText(entry[1])):
            entry[0].setCurrentIndex(entry[1])
            entry[0].activated.emit(entry[1])

    def type(self):
        if field := self._widget(NumberField):
            field.selectAll()
            QTest.keyClicks(field, self._any(NUMBERS) or " ")
            QTest.keyClick(field, Qt.Key.Key_Return)

    def spell(self, text=None):
        if field := self._pick(lambda: [w for w in self._offered(QLineEdit) if type(w) is QLineEdit]):
            field.selectAll()
            field.insert(text or self._any(WORDS))
            if not text and self._any([True, False]):
                QTest.keyClick(field, Qt.Key.Key_Return)

    def write(self):
        if editor := self._pick(lambda: [w for w in self._offered(QPlainTextEdit) if not w.isReadOnly()]):
            editor.setPlainText(self._any(EQUATIONS))

    def copy(self, table=None):
        QApplication.clipboard().setText(TABLES[table or self._any(TABLES)])

    def spin(self):
        if box := self._widget(QSpinBox):
            box.setValue(box.minimum() + self._any([0, 1, 2, 5, 11]))

    def cell(self):
        if table := self._widget(QTableWidget):
            table.setItem(
                self._any(range(3)), self._any(range(4)), QTableWidgetItem(self._any(WORDS + NUMBERS))
            )

    def key(self):
        if widget := self._widget(self.random.choice([Slider, Plot, TableView, QListWidget])):
            widget.setFocus()
            QTest.keyClick(widget, getattr(Qt.Key, f"Key_{self._any(KEYS)}"))

    def drag(self):
        if widget := self._widget(*self.random.choice([[Slider], [Plot], [Plot], [TableView, QListWidget]])):
            target = widget if isinstance(widget, Slider) else widget.viewport()
            keys, place = (
                self.random.choice([PLAIN, PLAIN, Qt.KeyboardModifier.ShiftModifier]),
                self._place(target),
            )
            if self.random.random() < 0.1:
                QTest.mouseDClick(target, LEFT, keys, place)
            else:
                QTest.mousePress(target, LEFT, keys, place)
            for _ in range(self.random.choice([0, 0, 1, 3])):
                QTest.mouseEvent(
                    QTest.MouseAction.MouseMove, target, LEFT, keys, place := self._place(target)
                )
            QTest.mouseRelease(target, LEFT, keys, place)
            place = QPointF(self._place(target))
            QApplication.sendEvent(
                target, QMouseEvent(QEvent.Type.MouseMove, place, place, NO_BUTTON, NO_BUTTON, PLAIN)
            )

    def right(self, wanted=None):
        """A context menu at any place, or in the middle of the wanted plot or of the first slider."""
        name, _, path = (wanted or "").partition("/")
        rows = self.window.sidebar.form.rows
        if name == "Slider":
            widget = self.until(lambda: rows.get(self.controller.setup.model.leading_parameters[0]), name)
        elif not (
            widget := self._widget(
                Plot if name else self.random.choice([Plot, Plot, ValueRow]), wanted=name or None
            )
        ):
            return
        if wanted:
            self.catch_up()
        target = widget.viewport() if isinstance(widget, Plot) else widget
        place = target.rect().center() if wanted else self._place(target)
        QApplication.sendEvent(target, QContextMenuEvent(QContextMenuEvent.Reason.Mouse, place, place))
        if menu := QApplication.activePopupWidget():
            self._descend(menu, path)
            menu.close()

    def wheel(self):
        if plot := self._widget(Plot):
            place, turn = QPointF(self._place(plot)), QPoint(0, self._any([-2400, -120, 120, 2400]))
            phase = Qt.ScrollPhase.NoScrollPhase
            plot.wheelEvent(QWheelEvent(place, place, QPoint(), turn, NO_BUTTON, PLAIN, phase, False))

    def catch_up(self):
        """Until Explore shows the present setup, or says why it cannot."""
        explorer = self.window.bench.explorer
        for row in self.window.findChildren(ValueRow):
            row.player.stop()
        self.until(
            lambda: explorer.portrait.setup is self.controller.setup or explorer.problem, "the portrait"
        )
