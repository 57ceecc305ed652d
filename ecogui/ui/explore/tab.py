"""Puts Explore's panels together."""

import numpy as np
from PySide6.QtWidgets import QMenu, QWidget

from ecogui.analysis.portrait import Portrait
from ecogui.analysis.trajectories import trajectory_rows
from ecogui.control.workbench import Workbench
from ecogui.files.tables import Table
from ecogui.ui.explore.axis_choices import AxisChoices
from ecogui.ui.explore.equilibria_table import EquilibriaTable
from ecogui.ui.explore.equilibrium_panel import EquilibriumPanel
from ecogui.ui.explore.film import Film
from ecogui.ui.explore.menus import ExploreMenus
from ecogui.ui.explore.phase_figure import PhaseFigure
from ecogui.ui.explore.phase_view import PhaseView
from ecogui.ui.explore.time_view import TimeView, drift_figure, time_figure
from ecogui.ui.file_dialogs import ask_to_write, save_table
from ecogui.ui.plot.figure import Figure, message_figure
from ecogui.ui.widgets import Card, Choice, action, column, label, row, say, split, tool

_EXPORTED_ROWS = 200_000


class ExploreTab(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self.axes = AxisChoices(bench.controller)
        self.phase = PhaseView(bench, self._phase_figure)
        self.menus = ExploreMenus(bench, self.phase)
        tools = (
            tool("Show ▾", "Choose what phase space shows", self.menus.layers),
            tool(
                "Trajectories ▾",
                "Add, delete or pin trajectories. A click adds one.",
                self.menus.trajectories,
            ),
            tool("Fit to view", "Frame the trajectories (Ctrl+0)", bench.explorer.fit_view),
        )
        self.problem = label(role="warning", wrap=True)
        self.beside = Choice(
            "What this plot shows", lambda name: bench.controller.edit(bench.setup.with_view(beside=name))
        )
        self.time = TimeView(bench, self._second_figure)
        self.table = EquilibriaTable(bench)
        self.selected = EquilibriumPanel(bench)

        left = Card(row(self.axes, None, *tools, spacing=0), (self.phase, 1), self.problem)
        right = Card(row(self.beside, None), (self.time, 1))
        top, bottom = (
            split(False, (left, 56), (right, 44)),
            split(False, (self.table, 64), (self.selected, 36)),
        )
        self.setLayout(column(split(True, (top, 74), (bottom, 26))))
        self.problem.hide()

        bench.explorer.drawn.connect(self._redraw)
        bench.explorer.selection_changed.connect(self.phase.redraw)
        for view in (self.phase, self.time):
            bench.playback.moved.connect(view.tick)
            self.phase.pointed.connect(view.point_to)
            self.time.pointed.connect(view.point_to)

    def fill_export_menu(self, menu: QMenu) -> None:
        self.phase.fill_menu(menu.addMenu("Phase space"))
        self.time.fill_menu(menu.addMenu("Time plot"))
        action(menu, "Animation as GIF…", self.save_film)
        action(menu, "Trajectories as CSV…", self.save_trajectories)
        action(menu, "Equilibria as CSV, LaTeX or Markdown…", self.table.save)

    def save_film(self) -> None:
        if self.phase.phase and (path := ask_to_write(self, "Save animation", "animation", {".gif": "GIF"})):
            Film(self._bench, self.phase, path)

    def save_trajectories(self) -> None:
        setup = self._bench.setup
        times = np.linspace(
            0, setup.duration, min(max(_EXPORTED_ROWS // len(setup.starts) // 100 * 100, 100), 5000) + 1
        )
        save_table(self._bench, self, "trajectories", lambda: Table(*trajectory_rows(setup, times)))

    def _redraw(self) -> None:
        portrait = self._bench.explorer.portrait
        assert portrait is not None
        setup, failures = portrait.setup, portrait.runs.failures
        self.beside.offer(
            [
                ("Over time", "time"),
                *[("Drift of the conserved quantity", "drift")] * bool(setup.model.conserved),
            ]
        )
        self.beside.display(setup.view.beside)
        run = setup.selected if setup.selected in failures else next(iter(failures), None)
        which = f"Trajectory {run + 1}: " if run is not None and len(setup.starts) > 1 else ""
        say(self.problem, "" if run is None else which + failures[run].message)
        self.phase.redraw()
        self.time.redraw()

    def _phase_figure(self, phase: PhaseFigure) -> Figure:
        near, view = self._bench.explorer.neighbourhood, phase.setup.view
        if near is None or not view.equilibria:
            return phase.figure()
        return phase.figure(over=phase.highlight(near.point, near.eigenvectors if view.eigenvectors else ()))

    def _second_figure(self, portrait: Portrait) -> Figure:
        if portrait.setup.view.beside == "time":
            return time_figure(portrait, self._bench.setup)
        return (
            message_figure("The model declares no conserved quantity.")
            if portrait.drift is None
            else drift_figure(portrait)
        )
