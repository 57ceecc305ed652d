"""Removing species, and a community's measures, in the window."""

from ecogui.model.bioenergetic import bioenergetic_model
from ecogui.model.niche import niche_web
from ecogui.model.setup import default_setup
from ecogui.solver.cancel import NEVER
from ecogui.ui.explore.side_panel import SidePanel
from ecogui.ui.report.blocks import Picture
from ecogui.ui.report.contents import reports
from tests.analysis.test_community import chain


def test_a_species_is_picked_from_the_ranking_and_removed(launch):
    user = launch(chain())
    side = user.window.findChild(SidePanel)
    assert user.bench.community.ranking.result is None
    user.choose(side.views, "Keystone species")
    assert "The keystone is G. Removing it loses the most: H and F." in side.plot.figure.caption
    assert [row[:2] for row in side.table()[1].rows] == [["G", 2], ["H", 1], ["F", 0]]
    user.click(side.plot, (0.1, 0.5))
    assert user.setup.view.picked == "H"
    assert [m.colour for m in side.plot.figure.marks if getattr(m, "text", "") == "H"] == ["accent"]
    user.choose(side.views, "Robustness")
    assert side.plot.figure.legend[0].text == "most connected first: R50 0.33"
    user.choose(side.views, "Over time")
    user.menu("Remove H at t = 30", root=side.menu)
    user.wait()
    assert "After H is removed at t = 30, F is lost." in side.plot.figure.caption


def test_sweep_and_map_average_over_niche_webs(launch):
    setup = default_setup(bioenergetic_model(niche_web(4, 0.25, 1))).changed("niche", webs=2)
    setup = setup.changed("sweep", measure="biomass", points=4, equilibria=False, cycles=False)
    setup = setup.changed("view", tipping_points=False)
    user = launch(setup.changed("map", colour="persistence", curves=False))
    sweep = user.tab("Sweep")
    assert sweep.below.figure.legend[0].text == "mean of 2 niche webs"
    assert "Mean of 2 niche webs of 4 species" in user.tab("Map").plot.figure.caption


def test_the_report_has_both_figures(prepared):
    *_, report = reports(chain(), ["removals"], False, NEVER)
    assert sum(isinstance(block, Picture) for block in report.blocks) == 2
