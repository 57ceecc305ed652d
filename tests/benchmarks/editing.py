"""From a finished edit to its first frame, and the animation of a 20-species web."""

import statistics
import time

from ecogui.model import catalogue
from ecogui.model.community import web_model
from ecogui.model.model import Web, WebSpecies
from ecogui.model.setup import default_setup
from tests.benchmarks.frames import compare, painted
from tests.benchmarks.stage import Stage
from tests.benchmarks.timing import report, scipy_run


def main():
    stage = Stage()
    bench, editor = stage.bench, stage.window.models.editor
    stage.open(catalogue.built_in_presets("yodzis-innes")[0])
    editor.edit()
    text, ours, theirs, holds = editor.text.toPlainText(), [], [], []

    def retype(number):
        before = bench.setup
        editor.text.setPlainText(text.replace("R*(1 - R/K)", f"R*(1 - R/K) - 0.00{number}*R^2"))
        stage.until(lambda: bench.setup is not before)

    frame = painted(stage, retype)
    for number in range(1, 8):
        stage.settle()
        began = time.perf_counter()
        scipy_run()
        theirs.append(time.perf_counter() - began)
        stage.watch()
        frame(number)
        ours.append(time.perf_counter() - began - theirs[-1])
        holds.append(stage.longest_hold)
    edit = statistics.median(ours)
    report(f"edit to frame, {1e3 * edit:.0f} ms, in SciPy runs", edit / statistics.median(theirs), at_most=2)
    report("longest hold meanwhile in ms", 1e3 * max(holds), at_most=50)

    species = tuple(WebSpecies(f"s{i}", (i - 8, i - 7) if i >= 8 else ()) for i in range(20))
    stage.open(default_setup(web_model(Web(species), "Twenty")).with_view(panel="phase"))
    bench.playback.play(False)
    compare(stage, "animating 20 species", painted(stage, lambda i: bench.playback.seek(i / 500)))
    stage.window.close()


if __name__ == "__main__":
    main()
