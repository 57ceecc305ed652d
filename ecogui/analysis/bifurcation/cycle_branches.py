"""Branches of cycles, stable or not, by multiple shooting and continuation."""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from ecogui.analysis.bifurcation import wording
from ecogui.analysis.bifurcation.continuation import SPAN, Curve, Point, distance_to, sign_changes
from ecogui.analysis.bifurcation.faces import Face, Space, spectrum
from ecogui.analysis.bifurcation.hopf import critical_mode
from ecogui.analysis.bifurcation.results import (
    CYCLE_BRANCH_POINT,
    CYCLE_FOLD,
    PERIOD_DOUBLING,
    TORUS,
    Bifurcation,
    Branch,
    Stop,
)
from ecogui.analysis.cycles import Cycle
from ecogui.analysis.shooting import Chart, Segments, closure, shoot, velocities
from ecogui.model.model import Model
from ecogui.solver.arrays import Complexes, Floats
from ecogui.solver.batch import Batch, Options
from ecogui.solver.cancel import Cancel
from ecogui.solver.records import Records, Turns

SEGMENTS = 20
_MOST_STEPS = 250
_SMALL = 0.01  # the size of the first cycle beside a Hopf point, and of the first split at a doubling
_LONGEST_PERIOD = 30  # times the first


@dataclass(frozen=True, eq=False)
class Shooting:
    """Positions are the segments' starts, weighted so that their length is a mean; log period; parameter."""

    space: Space
    chart: Chart
    count: int
    cancel: Cancel

    @property
    def curve(self) -> Curve:
        return Curve(self.equations, self.cancel, longest=0.12, accuracy=2e-8)

    def nodes(self, x: Floats) -> Floats:
        return np.asarray(x[:-2].reshape(self.count, -1) * np.sqrt(self.count))

    def position(self, nodes: Floats, log_period: float, place: float) -> Floats:
        return np.concatenate([nodes.ravel() / np.sqrt(self.count), [log_period, place]])

    def equations(self, x: Floats, guess: Floats) -> tuple[Floats, Floats, Segments]:
        system, chart, nodes, period = self.space.system, self.chart, self.nodes(x), float(np.exp(x[-2]))
        parameters = self.space.all_parameters(x)
        shot = shoot(
            system,
            chart,
            chart.states(nodes),
            parameters,
            np.zeros(self.count),
            period / self.count,
            self.cancel,
            self.space.free,
        )
        gaps, matrix = closure(system, chart, nodes, parameters, period, shot)
        matrix[:, :-1] *= np.sqrt(self.count)
        by_parameter = shot.by_parameter[:, chart.present, 0].ravel() * self.space.per_unit[0]

        # Of all the ways to start round the cycle, take the one nearest the guess.
        phase = np.append(velocities(system, chart, chart.states(self.nodes(guess)), parameters), [0.0, 0.0])
        return (
            np.append(gaps, phase @ (x - guess)),
            np.vstack([np.column_stack([matrix, by_parameter]), phase]),
            shot,
        )

    def multipliers(self, point: Point) -> tuple[Complexes, Floats]:
        """Those within the community, without the trivial 1; and the log growth of each absent species."""
        chart, shot = self.chart, point.extra
        flow = velocities(
            self.space.system, chart, chart.states(self.nodes(point.x)), self.space.all_parameters(point.x)
        )
        across = np.linalg.svd(np.nan_to_num(flow)[:, None, :])[2][:, 1:]
        steps = (
            np.roll(across, -1, axis=0)
            @ shot.by_start[:, chart.present][:, :, chart.present]
            @ across.swapaxes(1, 2)
        )
        invasion = np.log(np.diagonal(shot.by_start, axis1=1, axis2=2)[:, ~chart.present]).sum(axis=0)
        return spectrum(np.linalg.multi_dot(list(steps[::-1]))).astype(complex), invasion

    def envelope(self, x: Floats) -> tuple[Floats, Floats]:
        starts = self.chart.states(self.nodes(x))
        turns = Turns.of(1, *starts.shape)
        batch = Batch(
            self.space.system,
            starts,
            self.space.all_parameters(x),
            0.0,
            Options(1e-9, patience=2e5),
            self.cancel,
        )
        batch.run_until(np.exp(x[-2]) / self.count, Records(turns=turns))
        return turns.low.min(axis=0), turns.high.max(axis=0)

    def halves_apart(self, x: Floats) -> Floats:
        """0 for a point, and for a cycle that goes twice round a shorter one."""
        first, second = np.split(x[:-2], 2)
        return first - second


@dataclass(frozen=True, eq=False)
class Seed:
    shooting: Shooting
    guess: Floats
    direction: Floats | None = None  # one way only; without it the branch is followed both ways
    doublings: int = 0


def seed_at_hopf(space: Space, point: Bifurcation, cancel: Cancel) -> Seed:
    face, system = Face.of(space, point.state), space.system
    size = np.where(system.self_multiplying & face.present, point.state, np.abs(point.state) + space.scale)
    shooting = Shooting(
        space, Chart(size, system.self_multiplying & face.present, face.present), SEGMENTS, cancel
    )
    x = face.position(point.state, point.value)
    frequency, mode = critical_mode(face.own(face.jacobians(x)))
    wave = (
        np.exp(2j * np.pi * np.arange(SEGMENTS) / SEGMENTS)[:, None]
        * mode
        * (space.scale / size)[face.present]
    ).real
    direction = shooting.position(wave, 0.0, 0.0) / np.linalg.norm(shooting.position(wave, 0.0, 0.0))
    centre = np.tile(shooting.chart.coordinates(point.state), (SEGMENTS, 1))
    return Seed(
        shooting,
        shooting.position(centre, np.log(2 * np.pi / frequency), x[-1]) + _SMALL * direction,
        direction,
    )


def seed_on_cycle(space: Space, cycle: Cycle, loops: int, value: float, cancel: Cancel) -> Seed:
    count = SEGMENTS * (2 if loops > 2 else 1)
    shooting = Shooting(space, Chart.around(space.system, cycle.states), count, cancel)
    nodes = shooting.chart.coordinates(cycle.states[: -1 : (len(cycle.states) - 1) // count])
    return Seed(
        shooting, shooting.position(nodes, np.log(cycle.period), space.places(value)[0]), doublings=loops - 1
    )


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
                queue += [_doubled(shooting, point, seed.doublings + 1) for point in doublings]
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
                near = points[-1].x + max(share - _SMALL / np.linalg.norm(before - apart), 0) * (
                    point.x - points[-1].x
                )
                last = curve.correct(near, points[-1].tangent)
                return points[1:] + ([last] if last is not None and share > 0.1 else [])
            points.append(point)
            if apart @ apart < min(_SMALL**2 / 4, float(before @ before)):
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
        growing = np.array([_growing(shooting, point) for point in points])
        low, high = np.array(envelopes).swapaxes(0, 1)
        x = np.array([point.x for point in points])
        self.branches.append(
            Branch(
                self.space.values(x)[:, 0], low, high, growing == 0, np.ones(len(x), bool), np.exp(x[:, -2])
            )
        )

        doublings = []
        for kind, species, test in _tests(shooting):
            values = np.array([test(point) for point in points])
            for i, j in sign_changes(values, 1e-6):
                found = shooting.curve.locate(
                    test, points[i], points[j], singular=kind == CYCLE_BRANCH_POINT and species is None
                )
                if species is None and not _confirmed(kind, shooting, found, points[i], points[j]):
                    continue
                stable = min(growing[i], growing[j]) == 0
                worse = points[i if growing[i] > growing[j] else j].x[-1]
                side = np.sign(found.x[-1] - points[i].x[-1] if kind == CYCLE_FOLD else worse - found.x[-1])
                self._report(
                    shooting, found, kind, species, int(side if species is None else -side), bool(stable)
                )
                doublings += [found] * (kind == PERIOD_DOUBLING)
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


def _growing(shooting: Shooting, point: Point) -> int:
    own, invasion = shooting.multipliers(point)
    return int(np.sum(~(np.abs(own) < 1 - 1e-8)) + np.sum(invasion > 0))


def _tests(shooting: Shooting) -> Iterator[tuple[str, int | None, Callable[[Point], float]]]:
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


def _confirmed(kind: str, shooting: Shooting, point: Point, before: Point, after: Point) -> bool:
    """Whether a multiplier is where this kind of bifurcation needs it."""
    own = shooting.multipliers(point)[0]
    if kind == TORUS:
        return bool(np.any((own.imag > 1e-6) & (np.abs(np.abs(own) - 1) < 1e-3)))
    if kind == CYCLE_BRANCH_POINT and not before.tangent[-1] * after.tangent[-1] > 1e-10:
        return False
    return bool(np.abs(own - (-1 if kind == PERIOD_DOUBLING else 1)).min() < 0.02)


def _doubled(shooting: Shooting, point: Point, doublings: int) -> Seed:
    """The cycle twice round, with the direction in which its two turns come apart."""
    twice = Shooting(shooting.space, shooting.chart, 2 * shooting.count, shooting.cancel)
    present = shooting.chart.present
    steps = point.extra.by_start[:, present][:, :, present]
    values, vectors = np.linalg.eig(np.linalg.multi_dot(list(steps[::-1])))
    wave = np.array(
        list(
            itertools.accumulate(
                steps[:-1], lambda v, step: step @ v, initial=vectors[:, np.argmin(np.abs(values + 1))].real
            )
        )
    )
    direction = twice.position(np.concatenate([wave, -wave]), 0.0, 0.0)
    direction /= np.linalg.norm(direction)
    x = twice.position(np.tile(shooting.nodes(point.x), (2, 1)), point.x[-2] + np.log(2), point.x[-1])
    return Seed(twice, x + _SMALL * direction, direction, doublings)
