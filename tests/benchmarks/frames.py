"""Frame times beside a bare pyqtgraph window of the same size that draws the same curves."""

import statistics
import time

import numpy as np

import ecogui
from ecogui.model import catalogue
from ecogui.model.bioenergetic import bioenergetic_model
from ecogui.model.niche import niche_web
from ecogui.model.validation import default_setup
from ecogui.ui import theme
from ecogui.ui.plot.figure import Lines
from ecogui.ui.plot.net_geometry import net_geometry
from ecogui.ui.plot.net_painting import straight_links
from tests.benchmarks.stage import Stage
from tests.benchmarks.timing import report

FRAMES, ROUNDS = 25, 6


class Bare:
    """Stock curve items with the same points, widths and antialiasing, and nothing else."""

    def __init__(self, stage, plots):
        import pyqtgraph as pg

        self._stage = stage
        self.widget = pg.GraphicsLayoutWidget(size=(1280, 720))
        self._curves = []
        for plot in plots:
            item = self.widget.addPlot()
            item.setRange(xRange=plot.box.viewRange()[0], yRange=plot.box.viewRange()[1], padding=0)
            for mark in (mark for mark in plot.figure.marks if isinstance(mark, Lines)):
                width = mark.width * theme.scale() * theme.current().line_weight
                pen = pg.mkPen(theme.current().colour(mark.colour), width=width)
                curve = pg.PlotCurveItem(pen=pen, antialias=True, connect="finite")
                curve.setSegmentedLineMode("on")  # pyqtgraph's fast way with wide lines
                item.addItem(curve)
                self._curves.append((curve, np.ascontiguousarray(mark.points.T)))

    def frame(self, _):
        for curve, (x, y) in self._curves:
            curve.setData(x, y, connect="finite")
        self._stage.app.processEvents()
        self._stage.app.processEvents()


class BareWeb(Bare):
    """Also the web's links, as one curve for each width, and its discs as a scatter plot."""

    def __init__(self, stage, plots):
        import pyqtgraph as pg

        super().__init__(stage, plots)
        net, item, colour = plots[0].layer.moving[0], self.widget.getItem(0, 0), theme.current().colour
        self._links = []
        for links, hue, strength, width in straight_links(net):
            curve = pg.PlotCurveItem(pen=pg.mkPen(colour(hue, strength), width=width), antialias=True)
            curve.setSegmentedLineMode("on")
            item.addItem(curve)
            self._links.append((curve, net.graph.places[net.graph.ends[links].ravel()].T.copy()))
        self._discs = pg.ScatterPlotItem(
            pos=net.graph.places, brush=[pg.mkBrush(colour(hue)) for hue in net.colours], pen=None
        )
        self._sizes = 2 * net_geometry(net.graph, plots[0].view()).radii(net.sizes)
        item.addItem(self._discs)

    def frame(self, index):
        for curve, (x, y) in self._links:
            curve.setData(x, y, connect="pairs")
        self._discs.setSize(self._sizes)
        super().frame(index)


def webs(stage):
    """An animated frame. The bare web alone is the stricter reference, since our time plot is cached."""

    def frame(index):
        stage.bench.playback.seek(0.5 + index / 2000)
        stage.app.processEvents()
        stage.app.processEvents()

    def web_alone(stage, plots):
        bare = BareWeb(stage, plots[:1])
        bare.widget.resize(plots[0].size())
        return bare

    web = min((niche_web(180, 1900 / 180**2, seed) for seed in range(5)), key=lambda w: abs(w.links - 1900))
    stage.open(default_setup(bioenergetic_model(web)))
    stage.bench.playback.play(False)
    frame(0)
    compare(stage, f"animating 180 species and {web.links} links", frame, web_alone)


def compare(stage, name, frame, reference=Bare):
    explore = stage.window.explore
    bare = reference(stage, [explore.phase, explore.time])
    times = {frame: [], bare.frame: []}
    for _ in range(ROUNDS):
        for work in times:
            bare.widget.setVisible(work is not frame)
            stage.wait(0.15)
            for index in range(FRAMES):
                began = time.perf_counter()
                work(index)
                times[work].append(time.perf_counter() - began)
    bare.widget.close()
    ours, theirs = (statistics.median(values) for values in times.values())
    report(f"{name}: {1e3 * ours:.1f} ms over {1e3 * theirs:.1f} ms", ours / theirs, at_most=2)


def painted(stage, change):
    """A frame: make the change, and wait until the first panel has been painted for the resulting setup."""
    view, bench, seen = stage.window.explore.phase, stage.bench, []

    def frame(index):
        def paint(*args):
            type(view.layer).paint(view.layer, *args)
            seen.append(view.phase.setup if view.phase else bench.explorer.portrait.setup)

        view.layer.paint = paint
        seen.clear()
        change(index)
        stage.until(lambda: seen and seen[-1] is bench.setup)
        del view.layer.paint

    return frame


def main():
    stage = Stage()
    bench, form = stage.bench, stage.window.sidebar.form
    bench.playback.play(False)

    def drag(name, setup, change):
        stage.open(setup)
        bench.controller.begin_drag()
        compare(stage, name, painted(stage, change))
        bench.controller.end_drag()

    def slide(parameter):
        return lambda i: form.rows[parameter].slider.setValue(
            form.rows[parameter].slider.value() + (-1) ** i * 3
        )

    for model, parameter in (("holling-tanner", "s"), ("competition", "alpha_RG"), ("yodzis-innes", "x_c")):
        drag(f"slider, {model}", catalogue.built_in_presets(model)[0], slide(parameter))
    drifting = catalogue.built_in_presets("holling-tanner")[0].with_view(particles=True)
    drag("slider, with particles", drifting, slide("s"))
    drag("animating particles", drifting, lambda i: bench.playback.seek(i / 2000))
    attractor = catalogue.built_in_presets("yodzis-innes")[2]
    drag(
        "rotating the attractor",
        attractor,
        lambda i: bench.controller.edit(bench.setup.with_view(azimuth=bench.setup.view.azimuth + 1)),
    )
    drag(
        "animating 400 starts",
        ecogui.load("holling-tanner", preset="Stable coexistence"),
        lambda i: bench.playback.seek(i / 2000),
    )

    webs(stage)

    stage.window.presentation.toggle()
    drag("presenting, slider", catalogue.built_in_presets("holling-tanner")[0], slide("s"))
    drag(
        "presenting, rotating the attractor",
        attractor,
        lambda i: bench.controller.edit(bench.setup.with_view(azimuth=bench.setup.view.azimuth + 1)),
    )
    stage.window.presentation.toggle()

    bench.playback.play()
    holds = {}
    for model in catalogue.model_names():
        for preset in catalogue.built_in_presets(model):
            stage.watch()
            stage.open(preset)
            holds[preset.name] = 1e3 * stage.longest_hold
    worst, slow = max(holds, key=holds.get), sum(hold >= 50 for hold in holds.values())
    print(f"opening each preset: {slow} of {len(holds)} hold the event loop for 50 ms")
    report(f"longest hold in ms ({worst})", holds[worst], at_most=50)
    stage.window.close()


if __name__ == "__main__":
    main()
