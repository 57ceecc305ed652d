"""What Explore computes in the background: the verdict, its evidence, basins and tipping points."""

from collections import deque
from collections.abc import Iterator

from PySide6.QtCore import QObject

from ecogui.analysis.bifurcation.diagram import first_diagram
from ecogui.analysis.bifurcation.results import Bifurcation
from ecogui.analysis.long_run.evidence import Evidence, gather
from ecogui.analysis.long_run.results import Fate, Verdict
from ecogui.analysis.long_run.verdict import judge
from ecogui.analysis.phase_space.portrait import shown
from ecogui.analysis.scans.basins import Basins, basins
from ecogui.control.background_job import BackgroundJob
from ecogui.control.controller import Controller
from ecogui.control.explorer import Explorer
from ecogui.model.errors import InputError
from ecogui.model.setup import Setup
from ecogui.solver.cancel import Cancel

EVIDENCE_VIEWS = ("power", "section", "maxima", "separation")
_LONGER, _MOST_EFFORT = 4, 256
_BASIN_CELLS = 128
_MOST_MARKED_SLIDERS = 24
_MOST_MARKED_SPECIES = 6

TippingPoints = dict[str, list[Bifurcation]]

#: The ticks of recent setups with their inputs, so that undo or a return to a preset shows them at once.
_recent_ticks: deque[tuple[object, TippingPoints]] = deque(maxlen=32)


class LongRun(QObject):
    def __init__(self, controller: Controller, explorer: Explorer) -> None:
        super().__init__(controller)
        self._controller, self._explorer = controller, explorer
        self._effort: tuple[object, int] = (None, 1)
        self.verdict: BackgroundJob[Verdict] = BackgroundJob(
            controller, Setup.trajectory_inputs, self._judge, active=False
        )
        self.evidence: BackgroundJob[Evidence] = BackgroundJob(
            controller, self._evidence_inputs, self._gather, rest=0
        )
        self.pinned: BackgroundJob[Verdict] = BackgroundJob(controller, self._pin_inputs, self._judge_pin)
        self.basins: BackgroundJob[Basins] = BackgroundJob(controller, self._basin_inputs, self._basins)
        self.tipping: BackgroundJob[TippingPoints] = BackgroundJob(
            controller, self._tipping_inputs, self._tipping, False, rest=500
        )
        self.verdict.changed.connect(self._verdict_changed)
        explorer.drawn.connect(self._portrait_drawn)

    @property
    def can_run_longer(self) -> bool:
        verdict = self.verdict.result
        return (
            verdict is not None
            and verdict.kind is Fate.UNDECIDED
            and self._effort_for(verdict.setup) < _MOST_EFFORT
        )

    def run_longer(self) -> None:
        setup = self._controller.setup
        self._effort = (setup.trajectory_inputs(), _LONGER * self._effort_for(setup))
        self.verdict.restart()

    def _effort_for(self, setup: Setup) -> int:
        return self._effort[1] if self._effort[0] == setup.trajectory_inputs() else 1

    def _portrait_drawn(self) -> None:
        """Nothing here starts before the first portrait, and basins wait for the axes."""
        self.verdict.set_active(True)
        self.tipping.set_active(True)
        self.tipping.refresh()
        self.basins.refresh()

    def _verdict_changed(self) -> None:
        self.evidence.refresh()
        if (verdict := self.verdict.result) is not None:
            self._explorer.skip_to(verdict.transient)

    def _judge(self, setup: Setup, cancel: Cancel) -> list[Verdict]:
        return [judge(setup, self._effort_for(setup), cancel)]

    def _pin_inputs(self, setup: Setup) -> object:
        return (setup.model, setup.pins[-1], setup.solver.tolerance) if setup.pins else None

    def _judge_pin(self, setup: Setup, cancel: Cancel) -> list[Verdict]:
        return [judge(setup.with_values(setup.pins[-1].parameters | setup.pins[-1].start), 1, cancel)]

    def _evidence_inputs(self, setup: Setup) -> object:
        verdict = self.verdict.result
        wanted = verdict is not None and verdict.kind < Fate.UNBOUNDED and setup.view.beside in EVIDENCE_VIEWS
        return (verdict, setup.watched) if wanted else None

    def _gather(self, setup: Setup, cancel: Cancel) -> list[Evidence]:
        verdict = self.verdict.result
        return [gather(verdict, setup.model.variables.index(setup.watched), cancel)] if verdict else []

    def _basin_inputs(self, setup: Setup) -> object:
        portrait = self._explorer.portrait
        if not (
            setup.view.basins and len(setup.axes) == 2 and portrait and portrait.setup.model == setup.model
        ):
            return None
        hidden = [value for name, value in setup.start.items() if name not in setup.axes]
        limits = portrait.limits(setup)[shown(setup)].tolist()
        return (setup.model, setup.parameters, hidden, setup.axes, limits, portrait.setup.view.log_phase)

    def _basins(self, setup: Setup, cancel: Cancel) -> Iterator[Basins]:
        portrait = self._explorer.portrait
        if portrait and (portrait.setup.model, portrait.setup.view.log_phase) == (
            setup.model,
            setup.view.log_phase,
        ):
            yield from basins(setup, portrait.limits(setup)[shown(setup)], _BASIN_CELLS, cancel)

    def _tipping_inputs(self, setup: Setup) -> object:
        small = len(setup.model.variables) <= _MOST_MARKED_SPECIES
        portrait, start = self._explorer.portrait, None
        if portrait and (portrait.equilibria.at_totals or not portrait.equilibria.complete):
            start = setup.start
        inputs = (setup.model, setup.parameters, start, setup.repeating)
        return inputs if setup.view.tipping_points and small else None

    def _tipping(self, setup: Setup, cancel: Cancel) -> Iterator[TippingPoints]:
        inputs = setup.trajectory_inputs()
        if known := [ticks for earlier, ticks in _recent_ticks.copy() if earlier == inputs]:
            yield known[0]
            return

        found: TippingPoints = {}
        for name in setup.model.leading_parameters[:_MOST_MARKED_SLIDERS]:
            try:
                diagram = first_diagram(setup, name, *setup.slider_range(name), cancel)
            except InputError:  # part of its range makes a lag negative; the other sliders keep their ticks
                continue
            found = found | {name: [point for point in diagram.points if point.tipping]}
            yield found
        _recent_ticks.append((inputs, found))
