"""The equilibria table."""

from ecogui.analysis.equilibria import Equilibria, equilibria_rows
from ecogui.control.workbench import Workbench
from ecogui.files.tables import Table
from ecogui.ui.explore.markers import look
from ecogui.ui.file_dialogs import save_table
from ecogui.ui.table_view import Row, TableView
from ecogui.ui.widgets import Card, label, say


class EquilibriaTable(Card):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self._shown: Equilibria | None = None
        self.view = TableView("Equilibria")
        self.note = label(role="muted", wrap=True)
        self.arrange((self.view, 1), self.note)
        self.view.chosen.connect(bench.explorer.select)
        bench.explorer.drawn.connect(self._display)
        bench.explorer.selection_changed.connect(self._display)

    def save(self) -> None:
        if (portrait := self._bench.explorer.portrait) is not None:
            table = Table(*equilibria_rows(portrait.setup.model, portrait.equilibria))
            parts = [
                f"eigenvalue_{k}_{part}"
                for k, _ in enumerate(portrait.setup.start, 1)
                for part in ("re", "im")
            ]
            pairs = zip(table.rows, portrait.equilibria.points, strict=True)
            rows = [
                [*cells[:-1], *(x for z in point.eigenvalues.tolist() for x in (z.real, z.imag))]
                for cells, point in pairs
            ]
            save_table(
                self._bench,
                self,
                "equilibria",
                lambda: table,
                True,
                Table([*table.header[:-1], *parts], rows),
            )

    def _display(self) -> None:
        portrait = self._bench.explorer.portrait
        if portrait is not None and portrait.equilibria is not self._shown:
            model, found = portrait.setup.model, portrait.equilibria
            header, cells = equilibria_rows(model, found)
            rows = [
                Row(c, look(p), model.populations and not p.feasible)
                for c, p in zip(cells, found.points, strict=True)
            ]
            self.view.fill(header, rows, steady=self._bench.controller.dragging)
            self._shown = found
        if portrait is not None:
            found, undisturbed = (
                portrait.equilibria,
                "These belong to the undisturbed equations, without chance.",
            )
            say(
                self.note,
                " ".join(
                    filter(
                        None,
                        [
                            found.note,
                            "Solving exactly…" * found.hurried,
                            undisturbed * portrait.setup.perturbed,
                        ],
                    )
                ),
            )
        self.view.select(self._bench.explorer.selected)
