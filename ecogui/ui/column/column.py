"""Puts the left column together."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from ecogui.control.workbench import Workbench
from ecogui.model.latex import model_lines
from ecogui.model.model import Model
from ecogui.ui.column.body_sizes import BodySizes
from ecogui.ui.column.form import Form
from ecogui.ui.column.preset_actions import PresetActions
from ecogui.ui.column.selector import Selector
from ecogui.ui.column.solver_settings import SolverSettings
from ecogui.ui.typeset import Mathematics
from ecogui.ui.widgets import Section, column, panel, scrolling


class LeftColumn(QWidget):
    def __init__(self, bench: Workbench, actions: PresetActions, edit: Callable[[], object]) -> None:
        super().__init__()
        self._bench = bench
        self._typeset: Model | None = None
        self.selector = Selector(bench, actions, edit)
        self.equations = Mathematics(bench, "Equations", most_lines=6)
        self.form = Form(bench.controller)
        self.solver = SolverSettings(bench.controller)
        self.bodies = BodySizes(bench.controller)
        self.bodies_section = Section("Body sizes", self.bodies)
        body = column(
            self.equations, self.form, self.bodies_section, Section("Solver", self.solver), None, spacing=4
        )
        body.setContentsMargins(0, 2, 4, 0)
        self.setLayout(column(self.selector, (scrolling(panel(body)), 1), spacing=4))
        self.setFixedWidth(max(312, 19 * self.fontMetrics().height()))

        bench.long_run.tipping.changed.connect(lambda: self.form.mark(bench.long_run.tipping.result or {}))
        bench.controller.changed.connect(self._show_equations)
        self._show_equations()

    def _show_equations(self) -> None:
        model, before = self._bench.setup.model, self._typeset
        if model != self._typeset:
            self._typeset = model
            self.bodies_section.setVisible(bool(model.consumers))
            if (
                before is None or before.name != model.name
            ):  # while typing, the old lines stay until the new are set
                self.equations.reserve(len(model.equations) + len(model.expressions))
            self.equations.typeset(lambda: model_lines(model))
