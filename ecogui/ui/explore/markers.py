"""How an equilibrium looks, wherever it is drawn: by shape and fill, never by colour alone."""

from collections.abc import Iterable

from ecogui.analysis.equilibria.results import Equilibrium
from ecogui.analysis.equilibria.stability import UNDECIDED
from ecogui.model.model import Model
from ecogui.ui.plot.figure import Fill, Key, Shape

_MANY_SPECIES = 5  # from here on, unrealistic equilibria would bury the others
_LOOKS: dict[str, tuple[Shape, Fill]] = {
    "stable": ("circle", "solid"),
    "unstable": ("circle", "open"),
    "saddle": ("diamond", "half"),
    "non-hyperbolic": ("square", "open"),
    UNDECIDED: ("square", "half"),
}


def is_drawn(model: Model, point: Equilibrium) -> bool:
    return point.feasible or not model.populations or len(model.equations) < _MANY_SPECIES


def look(point: Equilibrium) -> tuple[Shape, Fill]:
    return _LOOKS[point.type.split()[0]]


def keys(points: Iterable[Equilibrium]) -> list[Key]:
    present = {point.type.split()[0] for point in points}
    return [
        Key(word if word == "saddle" else f"{word} equilibrium", "ink", shape, fill)
        for word, (shape, fill) in _LOOKS.items()
        if word in present
    ]
