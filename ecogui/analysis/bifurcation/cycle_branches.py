"""Branches of cycles, stable or not, by multiple shooting and continuation."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ecogui.analysis.bifurcation import wording
from ecogui.analysis.bifurcation.continuation import SPAN, Point, distance_to, sign_changes
from ecogui.analysis.bifurcation.cycle_equations import SMALL, Seed, Shooting, seed_at_doubling
from ecogui.analysis.bifurcation.cycle_points import confirmed, growing_directions, test_functions
from ecogui.analysis.bifurcation.faces import Space
from ecogui.analysis.bifurcation.results import (
    CYCLE_BRANCH_POINT,
    CYCLE_FOLD,
    PERIOD_DOUBLING,
    Bifurcation,
    Branch,
    Stop,
)
from ecogui.model.model import Model
from ecogui.solver.arrays import Floats

_MOST_STEPS = 250
_LONGEST_PERIOD = 30  # times the first


@dataclass
class CycleTracer:
    model: Model
    space: Space
    branches: list[Branch] = field(default_factory=list)
    points: list[Bifurcation] = field(default_factory=list)
    stops: list[Stop] = field(default_factory=list)
    _outlines: list[Floats] = field(default_factory=list)

    def trace(self, seed: Seed) -> Iterator[None]:
        """Follow the seed's branch and the first doublings of it, pausing after each."""
        queue = [seed]
        for seed in queue:
            shooting, curve = seed.shooting, seed.shooting.curve
            start = (
                curve.onto(seed.guess)
                if seed.direction is None
                else curve.correct(seed.guess, seed.direction)
            )
            if start is None or not 0 <= start.x[-1] <= SPAN or self._is_known(shooting, start.x):
                continue
            ahead = self._half(shooting, start)
            one_way = seed.direction is not None or (ahead and ahead[-1] is start)
            behind = [] if one_way else self._half(shooting, start.reversed())
            doublings = self._add_branch(
                shooting, [*(point.reversed() for point in behind[::-1]), start, *ahead]
            )
            if seed.doublings < 2:
                queue += [seed_at_doubling(shooting, point, seed.doublings + 1) for point in doublings]
            yield

    def _outline(self, shooting: Shooting, x: Floats, envelope: tuple[Floats, Floats]) -> Floats:
        return np.concatenate([x[-2:], np.arcsinh(np.array(envelope) / self.space.scale).ravel()])

    def _is_known(self, shooting: Shooting, x: Floats) -> bool:
        outline = self._outline(shooting, x, shooting.envelope(x))
        return any(distance_to(line, outline) < 0.04 for line in self._outlines)

    def _half(self, shooting: Shooting, start: Point) -> list[Point]:
        curve, points, reason = shooting.curve, [start], "the cycle cannot be followed further"
        for point in itertools.islice(curve.follow(start, 0.02), _MOST_STEPS):
            before, apart = shooting.halves_apart(points[-1].x), shooting.halves_apart(point.x)
            if apart @ before <= 0:  # it has passed through a Hopf point or a period doubling
                share = np.linalg.norm(before) / np.linalg.norm(before - apart)
                near = points[-1].x + max(share - SMALL / np.linalg.norm(before - apart), 0) * (
                    point.x - points[-1].x
                )
                last = curve.correct(near, points[-1].tangent)
                return points[1:] + ([last] if last is not None and share > 0.1 else [])
            points.append(point)
            if apart @ apart < min(SMALL**2 / 4, float(before @ before)):
                return points[1:]
            if ending := self._ending(shooting, points):
                reason = ending
                break
        else:
            if curve.at_edge(points[-1]) or (len(points) > 1 and points[-1] is start):
                return points[1:]
            if (
                points[-1].x[-2] - min(point.x[-2] for point in points) > 1
                and abs(points[-1].tangent[-1]) < 0.01
            ):
                reason = "the period runs off to infinity"
        self.stops.append(Stop(self.space.value(points[-1].x), shooting.envelope(points[-1].x)[1], reason))
        return points[1:]

    def _ending(self, shooting: Shooting, points: list[Point]) -> str:
        point, nodes = points[-1], shooting.nodes(points[-1].x)
        lengthened = point.x[-2] - min(earlier.x[-2] for earlier in points)
        if len(points) > 8 and np.ptp([earlier.x[-1] for earlier in points]) < 1e-7:
            return "the cycles are neutral, and all lie at this one value"
        if lengthened > np.log(_LONGEST_PERIOD) or (
            lengthened > 0.7 and abs(point.tangent[-1]) < 1e-4 * point.tangent[-2]
        ):
            return "the period runs off to infinity"
        lost = shooting.chart.logged[shooting.chart.present] & (nodes.max(axis=0) < -7)
        if lost.any():
            name = self.model.variables[np.flatnonzero(shooting.chart.present)[lost][0]]
            return f"the cycle loses the species {name}"
        return "the cycle's troughs become too deep to follow" if nodes.min() < -25 else ""

    def _add_branch(self, shooting: Shooting, points: list[Point]) -> list[Point]:
        """Record the branch and its bifurcations, and return its period doublings."""
        envelopes = [shooting.envelope(point.x) for point in points]
        self._outlines.append(
            np.array([self._outline(shooting, p.x, e) for p, e in zip(points, envelopes, strict=True)])
        )
        growing = np.array([growing_directions(shooting, point) for point in points])
        low, high = np.array(envelopes).swapaxes(0, 1)
        x = np.array([point.x for point in points])
        self.branches.append(
            Branch(
                self.space.values(x)[:, 0], low, high, growing == 0, np.ones(len(x), bool), np.exp(x[:, -2])
            )
        )

        doublings = []
        for kind, species, test in test_functions(shooting):
            values = np.array([test(point) for point in points])
            for i, j in sign_changes(values, 1e-6):
                found = shooting.curve.locate(
                    test, points[i], points[j], singular=kind == CYCLE_BRANCH_POINT and species is None
                )
                if species is None and not confirmed(kind, shooting, found, points[i], points[j]):
                    continue
                stable = min(growing[i], growing[j]) == 0
                worse = points[i if growing[i] > growing[j] else j].x[-1]
                side = np.sign(found.x[-1] - points[i].x[-1] if kind == CYCLE_FOLD else worse - found.x[-1])
                self._report(
                    shooting, found, kind, species, int(side if species is None else -side), bool(stable)
                )
                if kind == PERIOD_DOUBLING:
                    doublings.append(found)
        return doublings

    def _report(
        self, shooting: Shooting, point: Point, kind: str, species: int | None, side: int, stable: bool
    ) -> None:
        state, value = shooting.chart.states(shooting.nodes(point.x)[0]), self.space.value(point.x)
        if species is None:
            effect = wording.of_cycle(self.model, kind, state, stable)
        else:
            effect = wording.exclusion(self.model, state, species, stable, gradual=False, of_cycle=True)
        period, highest = float(np.exp(point.x[-2])), shooting.envelope(point.x)[1]
        self.points.append(
            Bifurcation(kind, value, state, side, effect, stable, True, "", period, species, highest)
        )
