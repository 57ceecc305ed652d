import numpy as np
import pytest
from PySide6.QtTest import QTest

import ecogui
from ecogui.ui.plot.figure import Cells
from tests.examples import budworm, setup_of
from tests.ui.user import LEFT, PLAIN


def test_the_verdict_follows_the_sliders_and_is_never_stale(user):
    panel = user.explore.verdict
    assert "limit cycle" in panel.sentence.text
    user.bench.controller.edit(user.setup.with_values({"s": 4}))
    assert panel.sentence.text == "Measuring…"
    user.wait()
    user.press(panel.more)
    assert (
        "settles at the equilibrium x = 4.77" in panel.sentence.text
        and "Settling time" in panel.details.facts.text()
    )


def test_undecided_offers_a_longer_run(launch):
    user = launch(setup_of({"x": "1e-6*x - y", "y": "x"}, populations=False))
    first = user.bench.long_run.verdict.result
    user.press(user.explore.verdict.longer)
    assert first.fate == "undecided" and user.bench.long_run.verdict.result.time > 3 * first.time


def test_each_view_of_the_evidence_and_hiding_the_transient(user):
    for view in ("Power spectrum", "Poincaré section", "Next maximum", "Two nearby starts"):
        user.choose(user.explore.side.views, view)
        assert not user.explore.time.figure.scene and user.explore.time.figure.caption
    user.keys("Ctrl+T")
    maxima = np.nanmax(user.portrait.runs.states, axis=0)
    assert user.portrait.span[0] > 0 and maxima == pytest.approx(
        user.bench.long_run.verdict.result.maximum, rel=1e-3
    )


def test_basins_are_drawn_behind_the_portrait(launch):
    user = launch(ecogui.load("competition", preset="The founder wins"))
    user.menu("View", "Show", "Basins")
    figure = user.explore.phase.figure
    assert isinstance(figure.marks[0], Cells) and {"no red squirrels", "no grey squirrels"} <= {
        key.text for key in figure.legend
    }


def test_sliders_are_marked_where_things_tip(launch):
    user = launch(ecogui.load("competition"))
    slider = user.rows["alpha_RG"].slider
    assert list(slider.marks) == [pytest.approx(5 / 6)]
    user.bench.controller.edit(user.setup.with_values({"K_R": 1.5e6}))
    assert not slider.marks
    user.wait()
    assert list(slider.marks) == [pytest.approx(0.5)]
    user.menu("View", "Show", "Tipping")
    assert not slider.marks


def test_a_sweep_zooms_exports_and_leads_to_explore(launch, tmp_path):
    user = launch(budworm())
    tab = user.tab("Sweep")
    user.type(tab.range.high, "0.8")
    assert [row.cells[0] for row in tab.points.rows] == ["fold", "fold"]
    user.drag(tab.plot, (0.5, 3), (0.3, 3))
    assert tab.jobs.close_up.result.values.max() == pytest.approx(1, abs=0.01)
    for name, item in (
        ("s.csv", "Sweep as"),
        ("b.csv", "Branches as"),
        ("p.md", "Bifurcations"),
        ("f.pdf", "Save picture"),
    ):
        user.will_pick(tmp_path / name)
        user.menu("File", "Export", item)
        if item == "Save picture":
            user.press(user.export_dialog().confirm)
        assert (tmp_path / name).stat().st_size > 200

    user.click(tab.plot, (0.7, 2))
    assert user.window.tabs.current is user.explore and user.setup.parameters["r"] == pytest.approx(
        0.7, abs=0.005
    )
    user.tab("Sweep")
    QTest.mouseClick(tab.points.viewport(), LEFT, PLAIN, tab.points.row_rect(1).center())
    assert user.setup.parameters["r"] == pytest.approx(0.5595250124)


def test_a_map_can_be_cancelled_recoloured_and_clicked(launch):
    user = launch(ecogui.load("holling-tanner", preset="A plain limit cycle").changed("map", cells=512))
    tab = user.window.tabs.show_tab("Map")
    user.qtbot.waitUntil(lambda: tab.jobs.grid.result is not None, timeout=60_000)
    user.press(tab.progress.button)
    assert tab.jobs.grid.stopped and 0 < tab.jobs.grid.progress < 1

    user.choose(tab.cells, "48 × 48")
    for words, entry in (
        ("by outcome", "cycle"),
        ("by survivors", "all coexist"),
        ("by exponent", "0"),
        ("by period", " to "),
    ):
        user.choose(tab.colour, words)
        assert any(entry in key.text for key in tab.plot.figure.legend)
    user.click(tab.plot, (4, 20))
    assert [user.setup.parameters[name] for name in "sK"] == pytest.approx([4, 20], rel=0.01)


def test_a_long_list_of_bifurcations_is_folded_and_an_empty_one_hidden(launch):
    # x = 0 changes stability at each multiple of pi; with y = 0, which is unstable, so does its twin.
    setup = setup_of({"x": "x*(sin(p) - x)", "y": "y*(1 - y)"}, parameters={"p": 1})
    user = launch(setup.changed("sweep", range=(1.0, 17.0), orbits=False))
    tab = user.tab("Sweep")
    assert [row.cells[1] for row in tab.points.rows] == pytest.approx(np.pi * np.arange(1, 6))
    assert tab.unfold.text() == "Show all 10"
    user.press(tab.unfold)
    assert len(tab.points.rows) == 10 and tab.unfold.text() == "Show the main 5"
    user.type(tab.range.high, "2")
    assert tab.points.isHidden() and tab.unfold.isHidden() and "No bifurcation" in tab.note.text()


def test_a_parameter_of_the_model_before_is_not_mapped(launch):
    user = launch(setup_of({"x": "r - d*x"}, [1], {"r": 1, "d": 1}).changed("map", cells=48))
    tab = user.tab("Map")
    user.bench.controller.open(plain := setup_of({"x": "-a*x"}, [1], {"a": 1}))
    tab.ranges[0].parameter.activated.emit(1)
    assert user.setup.map == plain.map
