"""Functions of the Floquet multipliers that change sign at a bifurcation of a cycle."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from ecogui.analysis.bifurcation.continuation import Point
from ecogui.analysis.bifurcation.cycle_equations import Shooting
from ecogui.analysis.bifurcation.results import (
    CYCLE_BRANCH_POINT,
    CYCLE_FOLD,
    PERIOD_DOUBLING,
    TORUS,
)
from ecogui.solver.arrays import Complexes


def growing_directions(shooting: Shooting, point: Point) -> int:
    own, invasion = shooting.multipliers(point)
    return int(np.sum(~(np.abs(own) < 1 - 1e-8)) + np.sum(invasion > 0))


def test_functions(shooting: Shooting) -> Iterator[tuple[str, int | None, Callable[[Point], float]]]:
    def product(factors: Complexes) -> float:
        """Signed as the product, but only as large as the least factor."""
        return float(np.sign(np.prod(factors / np.abs(factors)).real) * np.abs(factors).min(initial=1.0))

    def torus(point: Point) -> float:
        own = shooting.multipliers(point)[0]
        return product(np.outer(own, own)[np.triu_indices(len(own), 1)] - 1)

    def invasion(place: int, point: Point) -> float:
        return float(shooting.multipliers(point)[1][place])

    yield CYCLE_FOLD, None, lambda point: point.tangent[-1]
    yield PERIOD_DOUBLING, None, lambda point: product(shooting.multipliers(point)[0] + 1)
    yield CYCLE_BRANCH_POINT, None, lambda point: product(shooting.multipliers(point)[0] - 1)
    yield TORUS, None, torus
    for place, species in enumerate(np.flatnonzero(~shooting.chart.present).tolist()):
        yield CYCLE_BRANCH_POINT, species, partial(invasion, place)


def confirmed(kind: str, shooting: Shooting, point: Point, before: Point, after: Point) -> bool:
    """Whether a multiplier is where this kind of bifurcation needs it."""
    own = shooting.multipliers(point)[0]
    if kind == TORUS:
        return bool(np.any((own.imag > 1e-6) & (np.abs(np.abs(own) - 1) < 1e-3)))
    if kind == CYCLE_BRANCH_POINT and not before.tangent[-1] * after.tangent[-1] > 1e-10:
        return False
    return bool(np.abs(own - (-1 if kind == PERIOD_DOUBLING else 1)).min() < 0.02)
