"""A model as a web: its links, where its species stand, and what flows along each link in any state."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ecogui.analysis.structure.links import Link, effects_of, read_links
from ecogui.analysis.trajectories.drawing import Trajectories
from ecogui.model.bioenergetic import link_flows
from ecogui.model.equations import MOST_ANALYSED, equations_of
from ecogui.model.linear import is_projection
from ecogui.model.model import Model, Web
from ecogui.model.setup import Setup
from ecogui.model.web_layout import layout, levels_of, web_layout
from ecogui.solver.arrays import Floats
from ecogui.solver.cancel import NEVER, Cancel
from ecogui.solver.codegen.formulas import compiled

_FROM_SPECIES = 5  # with so many, phase space shows too few of them to be the first picture
_SAMPLES = 24  # states of a run that set the scale of its flows


@dataclass(frozen=True, eq=False)
class Shape:
    """What stays the same while sliders move."""

    links: tuple[Link, ...]
    places: Floats  # (n, 2): across from 0 to 1, and up
    trophic: bool  # whether the heights are trophic levels


@dataclass(frozen=True, eq=False)
class LivingWeb:
    shape: Shape
    flows: Callable[[Floats, float], Floats]  # from a state and its time; for a meal, what the food loses
    peaks: Floats  # of each species in the selected run
    large_flow: float  # about the largest in that run


def has_web(model: Model) -> bool:
    return model.populations and (len(model.variables) > 1 or model.web is not None)


def web_comes_first(model: Model) -> bool:
    return has_web(model) and len(model.variables) >= _FROM_SPECIES and not is_projection(model)


def shows_web(setup: Setup) -> bool:
    if setup.view.panel == "web":
        return has_web(setup.model)
    return setup.view.panel != "phase" and web_comes_first(setup.model)


def is_slow_to_read(model: Model) -> bool:
    """Finding the links among a hundred competitors takes three times as long as their first run."""
    return len(model.variables) > MOST_ANALYSED and not (model.web and model.web.kind == "bioenergetic")


@np.errstate(all="ignore")
def living_web(setup: Setup, runs: Trajectories, cancel: Cancel = NEVER) -> LivingWeb:
    web = setup.model.web
    if web is not None and web.kind == "bioenergetic":
        shape, at = _stated(web), link_flows(setup.model, setup.parameters)
        raw: Callable[[Floats, float], Floats] = lambda state, _: at(state)  # noqa: E731
    else:
        shape, raw = _read(setup)
    pasts = _pasts(runs, setup.selected, cancel)

    def flows(state: Floats, time: float) -> Floats:
        with np.errstate(all="ignore"):
            return np.nan_to_num(np.abs(raw(np.append(np.maximum(state, 0), pasts(time)), time)), posinf=0.0)

    times, states = runs.run(setup.selected)
    rows = np.linspace(0, len(times) - 1, _SAMPLES).astype(int).tolist()
    largest = [flows(states[row], times[row]).max(initial=0) for row in rows]
    peaks = np.fmax.reduce(np.where(np.isfinite(states), states, 0), initial=0)
    return LivingWeb(shape, flows, peaks, float(np.quantile(largest, 0.85)) or max(largest) or 1.0)


def _pasts(runs: Trajectories, run: int, cancel: Cancel) -> Callable[[float], list[float]]:
    """What each of the model's lags looks back to, at any time of one run."""
    if runs.replay is None:
        return lambda _: []
    times, count = runs.run(run)[0], len(runs.replay.first.system.lags)
    pasts = replace(runs.replay, lags=tuple(range(count))).states(run, times, cancel)[:, :count]
    return lambda time: [float(np.interp(time, times, values)) for values in pasts.T]


@lru_cache(maxsize=8)
def _stated(web: Web) -> Shape:
    """In the order of `link_flows`."""
    species = list(enumerate(web.species))
    rivals = sorted({(min(i, j), max(i, j)) for i, each in species for j in each.competes})
    links = (
        *(Link(j, i, "feeds") for i, each in species for j in each.eats),
        *(Link(i, j, "competes") for i, j in rivals),
        *(Link(i, j, "helps") for i, each in species for j in each.helps),
    )
    return (
        _shape(len(species), links)
        if not any(e.eats for e in web.species)
        else Shape(links, web_layout(web), True)
    )


def _read(setup: Setup) -> tuple[Shape, Callable[[Floats, float], Floats]]:
    equations = equations_of(setup.model)
    count, effects = len(equations.variables), effects_of(equations, bool(equations.lags))
    if not effects:
        return _shape(count, ()), lambda *_: np.empty(0)
    columns = [*range(count), *(lag.variable for lag in equations.lags)]
    formulas, parameters = (
        compiled(tuple(effect.formula for effect in effects), len(columns)),
        setup.parameter_array(),
    )
    start = setup.state_array()[0, columns]
    # Signs are read with every species present. A link whose slider is at 0 keeps the model's own sign.
    present = np.where(start > 0, start, 0.01 * start.max() or 1.0)
    values = np.nan_to_num(formulas(present, parameters))
    usual = np.where(parameters == 0, setup.parameter_array(setup.model.parameters), parameters)
    values = np.where(values == 0, np.nan_to_num(formulas(present, usual)), values)
    links = read_links(effects, values)
    owners = np.array([k for k, parts in enumerate(links.values()) for _ in parts], int)
    parts = np.array([part for each in links.values() for part in each], int)

    def flows(state: Floats, time: float) -> Floats:
        return np.asarray(np.bincount(owners, formulas(state, parameters, time)[parts], len(links)), float)

    return _shape(count, tuple(links)), flows


@lru_cache(maxsize=8)
def _shape(count: int, links: tuple[Link, ...]) -> Shape:
    """With no meals there are no levels, and the species stand in a ring."""
    feeding = [(link.source, link.target) for link in links if link.kind == "feeds"]
    if not feeding:
        angles = np.pi / 2 + 2 * np.pi * (np.arange(count) - (count - 1) / 2) / count
        across, up = -np.cos(angles), np.sin(angles)
        across = (across - across.min()) / (np.ptp(across) or 1) * 0.7 + 0.15
        return Shape(links, np.column_stack([across, up.round(9)]), False)
    return Shape(links, layout(levels_of(count, feeding), [link[:2] for link in links]), True)
