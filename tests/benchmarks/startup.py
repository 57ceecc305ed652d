"""From launch to the window and to the first trajectory, beside a bare pyqtgraph window."""

import os
import statistics
import subprocess
import sys
import tempfile
import time

from tests.benchmarks.timing import report

BARE = """
import os, time, PySide6.QtCore, pyqtgraph as pg
app = pg.mkQApp()
class Plot(pg.PlotWidget):
    def paintEvent(self, event):
        super().paintEvent(event)
        print(time.time(), flush=True)
        os._exit(0)
plot = Plot(); plot.plot([0, 1, 0]); plot.resize(1280, 720); plot.show(); app.exec()
"""
OURS = """
import os, time
from ecogui.__main__ import main
from ecogui.ui.explore.phase_view import PhaseView
paint = PhaseView.paintEvent
def paintEvent(self, event):
    paint(self, event)
    print(time.time(), flush=True)
    if self.phase is not None:
        os._exit(0)
PhaseView.paintEvent = paintEvent
main([])
"""


def paint_times(code):
    with tempfile.TemporaryDirectory() as home:
        # A warm cache includes Python's bytecode, which pip has already written for the bare window.
        settings = os.environ | {"ECOGUI_HOME": home, "PYTHONDONTWRITEBYTECODE": ""}
        began = time.time()
        output = subprocess.check_output([sys.executable, "-c", code], env=settings)
    times = [float(line) - began for line in output.split()]
    return times[0], times[-1]


def main():
    rounds = [(paint_times(BARE)[0], *paint_times(OURS)) for _ in range(8)][1:]
    bare, window, trajectory = map(statistics.median, zip(*rounds, strict=True))
    print(f"bare {bare:.2f} s, window {window:.2f} s, first trajectory {trajectory:.2f} s")
    report("window over bare", window / bare, at_most=2)
    report("first trajectory over bare", trajectory / bare, at_most=4)


if __name__ == "__main__":
    main()
