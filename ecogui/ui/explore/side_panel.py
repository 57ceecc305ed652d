"""The panel beside phase space, and the choice of what it shows."""

from ecogui.analysis.portrait import Portrait
from ecogui.control.long_run import EVIDENCE_VIEWS
from ecogui.control.workbench import Workbench
from ecogui.ui.explore.evidence_figures import evidence_figure
from ecogui.ui.explore.time_view import TimeView, drift_figure, outputs_figure, time_figure
from ecogui.ui.plot.figure import Figure, message_figure
from ecogui.ui.widgets import Card, Choice, row

_VIEWS = {
    "time": "Over time",
    "power": "Power spectrum",
    "section": "Poincaré section",
    "maxima": "Next maximum",
    "separation": "Two nearby starts",
    "outputs": "Extra quantities",
    "drift": "Conserved drift",
}


class SidePanel(Card):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self.views = Choice("What this plot shows", lambda name: self._set(beside=name))
        self.watched = Choice("Of which variable", lambda name: self._set(watched=name))
        self.plot = TimeView(bench, self._figure)
        self.tools = row(self.views, self.watched, None, spacing=3)
        self.arrange(self.tools, (self.plot, 1))
        bench.controller.changed.connect(self._display)
        for job in (bench.long_run.verdict, bench.long_run.evidence):
            job.changed.connect(self._evidence_changed)
        self._display()

    def _set(self, **changes: str) -> None:
        self._bench.controller.edit(self._bench.setup.with_view(**changes))

    def _display(self) -> None:
        setup = self._bench.setup
        declared = {"drift": setup.model.conserved, "outputs": setup.model.outputs}
        self.views.offer((words, name) for name, words in _VIEWS.items() if declared.get(name, True))
        self.views.display(setup.view.beside)
        self.watched.offer((f"of {name}", name) for name in setup.model.variables)
        self.watched.display(setup.watched)
        self.watched.setVisible(setup.view.beside in EVIDENCE_VIEWS[:3])

    def _evidence_changed(self) -> None:
        if self._bench.setup.view.beside in EVIDENCE_VIEWS:
            self.plot.redraw()

    def _figure(self, portrait: Portrait) -> Figure:
        view, long_run = portrait.setup.view.beside, self._bench.long_run
        if portrait.drift is not None:
            return drift_figure(portrait)
        if portrait.outputs is not None:
            return outputs_figure(portrait)
        if view not in EVIDENCE_VIEWS:
            return time_figure(portrait, self._bench.setup)

        verdict, evidence = long_run.verdict.result, long_run.evidence.result
        if verdict is not None and evidence is not None:
            return evidence_figure(view, verdict, evidence, long_run.evidence.setup.watched)
        waiting = long_run.verdict.busy or long_run.evidence.busy
        return message_figure(
            "Measuring…"
            if waiting
            else long_run.evidence.problem or "The trajectory has no attractor to show."
        )
