"""Puts the Map tab together."""

from functools import partial

import numpy as np
from PySide6.QtWidgets import QMenu

from ecogui.analysis.bifurcation.tables import curve_rows
from ecogui.analysis.community.averages import is_averaged
from ecogui.analysis.community.measures import MEASURES, survey_measures
from ecogui.analysis.community.wording import averages_rows
from ecogui.analysis.long_run.wording import attractor_words
from ecogui.analysis.scans.wording import START_DECIDES, grid_rows
from ecogui.control.scans import MapJobs
from ecogui.control.workbench import Workbench
from ecogui.files.tables import Table
from ecogui.model.numbers import rounded_within, short_text
from ecogui.model.setting_types import Range
from ecogui.solver.arrays import Floats
from ecogui.ui.map.figure import COLOURINGS, averaged_figure, colourings, map_figure
from ecogui.ui.plot.figure import Dots, message_figure
from ecogui.ui.plot.plot import Plot, join_gestures
from ecogui.ui.widgets.controls import Card, Choice, Words, label, tick_box, tool
from ecogui.ui.widgets.job_bar import JobBar
from ecogui.ui.widgets.layouts import column, row
from ecogui.ui.widgets.niche_choice import NicheChoice
from ecogui.ui.widgets.range_picker import RangePicker
from ecogui.ui.widgets.tab import Tab

_SIDES = (48, 96, 160, 256)
_HINT = "Click a point to explore it. The ring marks the sliders' values."


class MapTab(Tab):
    def __init__(self, bench: Workbench) -> None:
        self.jobs = MapJobs(bench.controller)
        super().__init__(bench, self.jobs.all)
        self._drawn_for: tuple[object, ...] = ()
        self.ranges = [
            RangePicker(name, partial(self._choose, k), bench.tell) for k, name in enumerate(("Across", "Up"))
        ]
        self.colour = Choice("Colour", lambda name: self._set(colour=name))
        self.niche = NicheChoice(bench)
        self.cells = Choice(
            "Cells", lambda side: self._set(cells=side), [(f"{side} × {side}", side) for side in _SIDES]
        )
        self.curves = tick_box(
            "Bifurcation curves",
            "Where equilibria appear or change stability",
            lambda on: self._set(curves=on),
        )
        self.progress = JobBar(self.jobs.all)
        self.plot = Plot(bench, "Map")
        self.readout = Words("Under the mouse", 1)

        fit = tool("Fit to view", "Return to the sliders' ranges", lambda: self._set(ranges={}))
        first = row(label("Across"), self.ranges[0], label("  Up"), self.ranges[1], None)
        second = row(
            self.colour, self.niche, self.cells, self.curves, None, self.progress, fit, self.export_button()
        )
        self.setLayout(column(Card(first, second, (self.plot, 1), self.readout)))

        self.plot.fit = fit.click
        self._gesture = join_gestures(self.plot, bench)
        self.plot.clicked.connect(self._click)
        self.plot.hovered.connect(self._hover)
        self.plot.navigated.connect(self._zoom)

    def display(self) -> None:
        setup = self._bench.setup
        for picker in self.ranges:
            picker.setEnabled(len(setup.mapped) == 2)
        if len(setup.mapped) < 2:
            self._drawn_for = ()
            self.plot.present(
                message_figure("A map needs two parameters. Add them with Model ▸ Edit the equations.")
            )
            self.plot.animate([])
            return

        for picker, (name, limits) in zip(self.ranges, setup.mapped.items(), strict=True):
            picker.display(setup.model, name, limits)
        self.colour.offer((COLOURINGS[name], name) for name in colourings(setup))
        self.colour.display(setup.map.colour)
        self.niche.display(setup.map.colour)
        for control in (self.cells, self.curves):
            control.setVisible(not is_averaged(setup, setup.map.colour))
        means = self.jobs.averages.result
        self.cells.display(setup.map.cells)
        self.curves.setChecked(setup.map.curves)
        found = (self.jobs.grid.result, self.jobs.curves.result, self.jobs.founders.result)
        wanted = (setup.model, setup.map, setup.mapped, *found, means)
        if wanted != self._drawn_for:
            self._drawn_for = wanted
            self.plot.present(averaged_figure(setup, means) if means else map_figure(setup, *found))
        self.plot.animate([Dots([setup.parameters[name] for name in setup.mapped], "ink", 13, fill="ring")])
        self._hover(None)

    def fill_export_menu(self, menu: QMenu) -> None:
        setup = self._bench.setup
        self.plot.fill_menu(menu)
        if grid := self.jobs.grid.result:
            self.offer_table(menu, "Map", lambda: Table(*grid_rows(setup, grid)))
        if means := self.jobs.averages.result:
            self.offer_table(menu, "Averages", lambda: Table(*averages_rows(means)))
        if curves := self.jobs.curves.result:
            self.offer_table(menu, "Curves", lambda: Table(*curve_rows(setup, curves)))

    def _set(self, **changes: object) -> None:
        self._bench.controller.edit(self._bench.setup.changed("map", **changes))

    def _choose(self, axis: int, parameter: str, limits: Range | None) -> None:
        setup = self._bench.setup
        names = list(setup.mapped)
        if len(names) < 2 or parameter not in setup.parameters:  # the list is still that of the model before
            return
        if parameter == names[1 - axis]:
            names.reverse()
        names[axis] = parameter
        self._set(parameters=tuple(names), ranges=setup.map.ranges | ({parameter: limits} if limits else {}))

    def _zoom(self) -> None:
        self._gesture()
        self._set(
            ranges=self._bench.setup.map.ranges
            | dict(zip(self._bench.setup.mapped, self.plot.view().ranges, strict=False))
        )

    def _values(self, pixel: Floats) -> dict[str, float]:
        places = zip(
            self._bench.setup.mapped, self.plot.point_at(pixel), self.plot.view().ranges, strict=False
        )
        return {name: rounded_within(value, *limits) for name, value, limits in places}

    def _click(self, pixel: Floats) -> None:
        if not self.plot.figure.scene:
            self.take_to_explore(self._values(pixel))

    def _hover(self, pixel: Floats | None) -> None:
        grid, view = self.jobs.grid.result, self.plot.view()
        if pixel is None or grid is None:
            self.readout.say(self.progress.problem or _HINT, "warning" if self.progress.problem else "muted")
            return
        side = len(grid.source)
        up, across = np.clip(
            np.array([1 - pixel[1] / view.height, pixel[0] / view.width]) * side, 0, side - 1
        ).astype(int)
        run, found = grid.source[up, across], grid.found
        facts = [
            (name, value)
            for name, value in (("period", found.period[run]), ("exponent", found.exponent[run]))
            if np.isfinite(value)
        ]
        if (colour := self._bench.setup.map.colour) in MEASURES:
            amount = survey_measures(self._bench.setup, found)[colour][run]
            facts += [(MEASURES[colour], amount)] if np.isfinite(amount) else []
        words = ",  ".join(
            f"{name} = {short_text(value)}" for name, value in [*self._values(pixel).items(), *facts]
        )
        outcome, founders = attractor_words(self._bench.setup, found, run), self.jobs.founders.result
        if founders is not None and founders.start_matters[run]:
            outcome += f" from this start, but {START_DECIDES}"
        self.readout.say(f"{words}:  {outcome}")
