"""Secondary extinctions as species are removed one after another, in three kinds of order."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ecogui.analysis.community.aftermath import Settled, follow
from ecogui.analysis.community.removals import settled_community
from ecogui.model.equations import equations_of
from ecogui.model.errors import InputError
from ecogui.model.expression import walk
from ecogui.model.model import Model
from ecogui.model.setup import Setup
from ecogui.solver.arrays import Flags, Floats
from ecogui.solver.cancel import Cancel

RANDOM_ORDERS = 13  # with the other two and the control, they fill one vector of the solver
ORDERS = ("most connected first", "least connected first", "at random")


@dataclass(frozen=True)
class Losses:
    """One order of removal."""

    removed: tuple[int, ...] = ()
    secondary: tuple[int, ...] = (0,)  # in all, after each number of removals from 0

    def r50(self, size: int) -> float:
        """The share that must be removed for half of all to be lost; NaN if that is not known."""
        return next((k / size for k, more in enumerate(self.secondary) if 2 * (k + more) >= size), np.nan)


@dataclass(frozen=True, eq=False)
class Robustness:
    community: Settled
    orders: tuple[Losses, ...]  # most connected first, least connected first, then the random ones
    returning: tuple[int, ...]  # species that came back after their removal
    declining: bool  # at some removal, a species was still on its way down
    failed: bool  # some order ends early, at a run that could not be followed
    progress: float

    @property
    def size(self) -> int:
        return int(np.count_nonzero(self.community.alive))

    @property
    def r50(self) -> tuple[float, float, float]:
        """For each of ORDERS. It has no meaning where a removal does not last."""
        each = [np.nan if self.returning else order.r50(self.size) for order in self.orders]
        return each[0], each[1], float(np.mean(each[2:]))

    def random_curves(self) -> Floats:
        """(orders, removals): one that has no species left stays at its last count."""
        orders = self.orders[2:]
        curves = np.full((len(orders), max(len(each.secondary) for each in orders)), np.nan)
        for curve, each in zip(curves, orders, strict=True):
            if (self.progress >= 1 and not self.failed) or len(each.removed) + each.secondary[
                -1
            ] >= self.size:
                curve[:] = each.secondary[-1]
            curve[: len(each.secondary)] = each.secondary
        return curves


def neighbours(model: Model) -> Flags:
    """(n, n): two species are linked in the web, or else one stands in the other's equation."""
    linked = np.zeros((len(model.variables),) * 2, bool)
    if model.web:
        for i, each in enumerate(model.web.species):
            linked[i, [*each.eats, *each.competes, *each.helps]] = True
    else:
        for i, rate in enumerate(equations_of(model).rates):
            linked[i, [leaf.value for leaf in walk([rate]) if leaf.op == "variable"]] = True
    np.fill_diagonal(linked, False)
    return linked | linked.T


def robustness(setup: Setup, cancel: Cancel) -> Iterator[Robustness]:
    """Ever longer curves. The community settles for one horizon after each removal."""
    community, linked = settled_community(setup, cancel), neighbours(setup.model)
    random, parameters = np.random.default_rng(setup.chance.seed), setup.parameter_array()[None]
    orders = [Losses()] * (2 + RANDOM_ORDERS)
    states = np.tile(community.state, (len(orders) + 1, 1))  # the last is the control
    left, removed = np.tile(community.alive, (len(states), 1)), np.zeros(states.shape, bool)
    secondary, returning = removed.copy(), np.zeros(len(linked), bool)
    time, declining, failed = community.time, False, False
    while going := np.flatnonzero(left[:-1].any(axis=1)).tolist():
        chosen = [_next(k, left[k], linked, random) for k in going]
        removed[going, chosen], left[going, chosen], states[~left] = True, False, 0.0
        rows = [*going, -1]
        found = follow(setup, states[rows], parameters, community.levels, time, community.horizon, cancel)
        if found.failed[-1]:
            raise InputError("The undisturbed community could not be followed to the horizon.")
        secondary[rows] |= found.gone & left[rows] & ~found.gone[-1]
        returning |= (removed[rows] & ~found.gone & ~found.failed[:, None]).any(axis=0)
        declining |= bool((found.declining & left[rows] & ~found.declining[-1]).any())
        states[rows], time, failed = found.state, time + community.horizon, failed or bool(found.failed.any())
        left[rows] &= ~found.gone & ~found.failed[:, None]
        for k, species, stopped in zip(going, chosen, found.failed, strict=False):
            if not stopped:
                orders[k] = Losses(
                    (*orders[k].removed, species), (*orders[k].secondary, int(secondary[k].sum()))
                )
        done = 1 - left[:-1].sum(axis=1).max() / community.alive.sum()
        back = tuple(np.flatnonzero(returning).tolist())
        yield Robustness(community, tuple(orders), back, declining, failed, float(done))


def _next(order: int, left: Flags, linked: Flags, random: "np.random.Generator") -> int:
    """Links are counted among those that are left. Of equals, the first in the model goes."""
    candidates = np.flatnonzero(left)
    if order >= 2:
        return int(random.choice(candidates))
    links = linked[np.ix_(candidates, candidates)].sum(axis=1)
    return int(candidates[links.argmin() if order else links.argmax()])
