"""The solver's settings."""

from msgspec.structs import replace
from PySide6.QtWidgets import QWidget

from ecogui.control.controller import Controller
from ecogui.model.setup import TOLERANCES
from ecogui.ui.column.value_row import ValueRow
from ecogui.ui.number_field import within
from ecogui.ui.widgets import column


class SolverSettings(QWidget):
    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self.tolerance = ValueRow(
            controller,
            "relative tolerance",
            "",
            TOLERANCES,
            lambda value: self._set(tolerance=within(value, *TOLERANCES)),
        )
        self.setLayout(column(self.tolerance))
        controller.changed.connect(self._display)
        self._display()

    def _set(self, **changes: object) -> None:
        setup = self._controller.setup
        self._controller.edit(replace(setup, solver=replace(setup.solver, **changes)))

    def _display(self) -> None:
        self.tolerance.display(self._controller.setup.solver.tolerance)
