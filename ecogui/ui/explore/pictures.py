"""What Explore's first panel can show in place of phase space. A new picture is an entry in PICTURES."""

from collections.abc import Callable
from dataclasses import dataclass

from ecogui.analysis.phase_space.living_web import has_web, web_comes_first
from ecogui.analysis.phase_space.portrait import Portrait
from ecogui.control.controller import Controller
from ecogui.model.linear import is_projection
from ecogui.model.model import Model
from ecogui.model.setup import Setup
from ecogui.ui.explore.stage_figures import life_cycle_figure
from ecogui.ui.explore.web_figure import WebFigure
from ecogui.ui.plot.figure import Figure, message_figure
from ecogui.ui.widgets.controls import Choice

_READING = "Reading who acts on whom…"


@dataclass(frozen=True)
class Picture:
    title: str
    applies: Callable[[Model], bool]
    figure: Callable[[Portrait], Figure | None]
    comes_first: Callable[[Model], bool] = lambda _: True  # before phase space, where it applies


#: By the name in `View.panel`. The first that is offered for a model is its default.
PICTURES = {
    "life-cycle": Picture(
        "Life cycle",
        lambda model: model.populations and len(model.variables) > 1 and is_projection(model),
        lambda portrait: life_cycle_figure(portrait.setup, portrait.stages) if portrait.stages else None,
    ),
    "web": Picture(
        "Web",
        has_web,
        lambda portrait: (
            WebFigure(portrait, portrait.web).figure() if portrait.web else message_figure(_READING)
        ),
        web_comes_first,
    ),
}


def _offered(model: Model) -> list[str]:
    names = [name for name, picture in PICTURES.items() if picture.applies(model)]
    first = [name for name in names if PICTURES[name].comes_first(model)]
    return [*first, "phase", *(name for name in names if name not in first)]


def panel_of(setup: Setup) -> str:
    offered = _offered(setup.model)
    return setup.view.panel if setup.view.panel in offered else offered[0]


def panel_title(name: str) -> str:
    return PICTURES[name].title if name in PICTURES else "Phase space"


def picture_figure(portrait: Portrait) -> Figure | None:
    """None if the panel shows phase space."""
    picture = PICTURES.get(panel_of(portrait.setup))
    return picture.figure(portrait) if picture else None


class PanelChoice(Choice):
    """Hidden for a model that has only phase space."""

    def __init__(self, controller: Controller) -> None:
        super().__init__(
            "What this panel shows", lambda name: controller.edit(controller.setup.with_view(panel=name))
        )

    def follow(self, setup: Setup) -> None:
        self.offer((panel_title(name), name) for name in _offered(setup.model))
        self.display(panel_of(setup))
        self.setVisible(len(self.options) > 1)
