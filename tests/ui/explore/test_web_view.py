from PySide6.QtWidgets import QMenu

from ecogui.analysis.phase_space.gathering import portraits
from ecogui.analysis.phase_space.portrait import Request
from ecogui.model import catalogue
from ecogui.solver.cancel import NEVER
from ecogui.ui.explore.pictures import picture_figure
from ecogui.ui.plot.export import paper_canvas
from ecogui.ui.plot.figure import Lines, Net
from tests.examples import setup_of


def test_a_click_picks_a_species_out_and_exports_show_it(launch):
    user = launch(catalogue.built_in_presets("food-chain")[0].with_view(panel="web"))
    view, index = user.explore.phase, user.setup.model.variables.index("y")
    user.wait(lambda: view.web.figure is not None)
    place = view.web.figure.graph.places[index]
    user.click(view, place)
    user.wait(lambda: view.layer.moving[0].picked == index)
    assert user.setup.view.picked == user.setup.watched == "y"
    curves = [m for m in user.explore.time.figure.marks if isinstance(m, Lines) and isinstance(m.colour, int)]
    assert len(curves) >= 3 and {m.colour for m in curves if m.strength == 1} == {index}

    asked, menu = [], QMenu()
    view.species_menu.connect(lambda _, name: asked.append(name))
    view.add_to_menu_at(menu, view.view().pixels(place)[0])
    assert asked == ["y"]
    canvas = paper_canvas(view.as_seen(), view.size(), grey=True)
    assert [m.picked for m in canvas.figure.marks if isinstance(m, Net)] == [index]
    assert not canvas.grab().isNull()
    canvas.deleteLater()

    user.click(view, place)
    assert user.setup.view.picked == ""


def test_few_species_open_in_phase_space_and_their_web_moves(launch):
    user = launch(catalogue.built_in_presets("sir")[0])
    view = user.explore.phase
    assert view.web.figure is None
    user.choose(user.explore.pictures, "Web")
    user.wait(lambda: view.web.figure is not None)
    user.bench.playback.play(False)
    user.bench.playback.seek(0)
    assert view.layer.moving[0].sizes.argmax() == 0 and view.layer.moving[0].presence[2] == 0
    user.bench.playback.seek(0.99)
    assert view.layer.moving[0].sizes.argmax() == 2


def test_a_large_typed_model_shows_its_runs_before_its_web(prepared):
    ring = setup_of({f"x{i}": f"x{i}*(1 - x{i} - x{(i + 1) % 70}/2)" for i in range(70)}, [0.1] * 70)
    first, second = portraits(Request(ring), None, NEVER)
    assert first.web is None and not [mark for mark in picture_figure(first).marks if isinstance(mark, Net)]
    assert {link[:2] for link in second.web.shape.links} == {((i + 1) % 70, i) for i in range(70)}
    (later,) = portraits(Request(ring.with_values({"x0": 0.5})), second, NEVER)
    assert later.web.shape.links == second.web.shape.links
