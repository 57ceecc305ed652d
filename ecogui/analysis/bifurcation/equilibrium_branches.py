"""Every branch of equilibria across the range of one parameter, with its folds, branch and Hopf points."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ecogui.analysis.bifurcation import hopf, wording
from ecogui.analysis.bifurcation.continuation import (
    SPAN,
    Curve,
    Point,
    between,
    distance_to,
    other_direction,
    sign_changes,
)
from ecogui.analysis.bifurcation.faces import Face, Space, pair_sums, spectrum
from ecogui.analysis.bifurcation.results import (
    BRANCH_POINT,
    FOLD,
    HOPF,
    Bifurcation,
    Branch,
    Diagram,
    Stop,
    distinct,
)
from ecogui.analysis.equilibria import find_equilibria, typical_sizes
from ecogui.model.numbers import short_text
from ecogui.model.setup import Setup
from ecogui.solver.arrays import Flags, Floats
from ecogui.solver.cancel import Cancel
from ecogui.solver.system import system_of

_SEED_SHARES = (0.5317, 0.0031, 0.9971, 0.1873, 0.3659, 0.7103, 0.8669)  # of the range, off round values
_SEED_SECONDS = 0.03
_MOST_BRANCHES = 100
_MOST_STEPS = 1500
_SPACING = 0.012  # between the points that are tested for bifurcations
_FAR, _FAR_UNREALISTIC = 21.0, 8.0  # in asinh units: a billion times the scale, and a thousand
_NOISE = 1e-9
_ASIDE = 0.02  # from a branch point, to start on the other branch


@dataclass(frozen=True, eq=False)
class _Samples:
    """A branch at close spacing."""

    face: Face
    x: Floats
    tangents: Floats
    matrices: Floats

    def point(self, index: int) -> Point:
        return Point(self.x[index], self.tangents[index], self.matrices[index], None)


def _stable(eigenvalues: np.ndarray, critical: int = 0) -> Flags:
    """Whether all real parts are negative, leaving out the `critical` nearest 0."""
    real = np.take_along_axis(eigenvalues.real, np.argsort(np.abs(eigenvalues.real), axis=-1), -1)[
        ..., critical:
    ]
    return np.asarray(
        np.all(real < -_NOISE * np.abs(eigenvalues).max(axis=-1, keepdims=True, initial=0) * 1e-3, axis=-1)
    )


@np.errstate(all="ignore")
def equilibrium_diagram(
    setup: Setup, parameter: str, low: float, high: float, cancel: Cancel
) -> tuple[Diagram, Space]:
    model, system, parameters = setup.model, system_of(setup.model), setup.parameter_array()
    index = list(model.parameters).index(parameter)
    current = [setup.parameters[parameter]] if low < setup.parameters[parameter] < high else []

    seeds, notes, seconds = [], [], _SEED_SECONDS
    lines = 0
    for value in [*(float(f"{low + share * (high - low):.12g}") for share in _SEED_SHARES), *current]:
        values = np.where(np.arange(len(parameters)) == index, value, parameters)
        found = find_equilibria(model, values, setup.state_array(), seconds, cancel)
        seconds = 0.0 if found.hurried else seconds
        seeds += [(point.state, value) for point in found.points if point.isolated]
        lines += any(not point.isolated for point in found.points)
        if not found.complete:
            notes = [
                "Branches start from a numerical search, so one may be missing."
                if system.equations.autonomous
                else found.note
            ]
    if lines >= len(_SEED_SHARES):
        notes.append("There is a continuum of equilibria throughout the range. It is not drawn.")

    sizes = np.array([np.abs(state) for state, _ in seeds if state.min() >= 0 or not model.populations])
    usual = typical_sizes(model, setup.state_array())
    scale = [
        np.median(c[c > 0]) if c.any() else u
        for c, u in zip(sizes.reshape(-1, system.size).T, usual, strict=True)
    ]
    space = Space(system, parameters, (index,), np.array([[low, high]]), 0.5 * np.array(scale))

    tracer = _Tracer(setup, parameter, space, cancel, notes)
    for state, value in sorted(seeds, key=lambda seed: bool(seed[0].min() < 0)):
        face = Face.of(space, state)
        tracer.queue.append((face, face.position(state, value)))
    return tracer.trace(), space


class _Tracer:
    def __init__(self, setup: Setup, parameter: str, space: Space, cancel: Cancel, notes: list[str]) -> None:
        self._model, self._parameter, self._space, self._cancel, self._notes = (
            setup.model,
            parameter,
            space,
            cancel,
            notes,
        )
        self.queue: list[tuple[Face, Floats]] = []
        self._known: dict[bytes, list[Floats]] = {}
        self._branches: list[Branch] = []
        self._points: list[Bifurcation] = []
        self._stops: list[Stop] = []

    def trace(self) -> Diagram:
        for face, x in self.queue:  # which grows at each branch point
            if self._is_known(face, x):
                continue
            if len(self._branches) == _MOST_BRANCHES:
                self._notes.append(f"Only the first {_MOST_BRANCHES} branches are followed.")
                break
            start = Curve(face.equations, self._cancel).onto(x)
            if start is not None and 0 <= start.x[-1] <= SPAN and not self._is_known(face, start.x):
                self._add_branch(face, start)

        points = distinct(self._points, float(np.ptp(self._space.ranges)), self._space.scale)
        return Diagram(
            self._parameter,
            tuple(self._branches),
            points,
            tuple(self._stops),
            tuple(dict.fromkeys(self._notes)),
        )

    def _is_known(self, face: Face, x: Floats) -> bool:
        return any(distance_to(line, x) < 2e-3 for line in self._known.get(face.key, ()))

    def _value(self, x: Floats) -> float:
        return self._space.value(x)

    def _realistic(self, states: Floats) -> Flags:
        return np.asarray((states.min(axis=-1) >= 0) | (not self._model.populations))

    def _add_branch(self, face: Face, start: Point) -> None:
        stops: list[Stop] = []
        ahead = self._half(face, start, stops)
        behind = [] if ahead and ahead[-1] is start else self._half(face, start.reversed(), stops)
        samples = _sampled(face, [*(point.reversed() for point in behind[::-1]), start, *ahead])
        self._known.setdefault(face.key, []).append(samples.x if len(samples.x) else start.x[None])
        if len(samples.x) < 2:
            self._stops += stops[:1]
            return
        states = face.tidy_states(samples.x)
        if np.abs(samples.tangents[:, -1]).max() < 1e-7:
            if self._realistic(states).any():
                self._notes.append(
                    f"At {self._parameter} = {short_text(self._value(start.x))} exactly, there "
                    "is a whole line of equilibria."
                )
            return

        jacobians = face.jacobians(samples.x)
        values, eigenvalues = self._space.values(samples.x)[:, 0], spectrum(jacobians)
        self._branches.append(Branch(values, states, states, _stable(eigenvalues), self._realistic(states)))
        self._stops += stops
        crossings = self._find_crossings(samples)
        self._find_folds(samples, crossings)
        self._find_hopf_points(samples, spectrum(face.own(jacobians)))
        self._find_invasions(
            samples, jacobians, np.median(np.nan_to_num(np.abs(eigenvalues)).max(axis=1)) + 1e-300
        )

    def _half(self, face: Face, start: Point, stops: list[Stop]) -> list[Point]:
        curve, points = Curve(face.equations, self._cancel), [start]
        reason = "the equations are undefined or not smooth beyond this point"
        for point in itertools.islice(curve.follow(start), _MOST_STEPS):
            points.append(point)
            far = _FAR if self._realistic(face.tidy_states(point.x)) else _FAR_UNREALISTIC
            if np.abs(point.x[:-1]).max(initial=0) > far and point.x[:-1] @ point.tangent[:-1] > 0:
                reason = "the equilibrium runs off to infinity"
                break
        if len(points) > _MOST_STEPS:
            reason = "the branch is too long to follow"
        if not curve.at_edge(points[-1]) and (len(points) == 1 or points[-1] is not start):
            state = face.tidy_states(points[-1].x)
            stops.append(Stop(self._value(points[-1].x), state, reason, bool(self._realistic(state))))
        return points[1:]

    def _zeros(
        self, samples: _Samples, values: Floats, test: Callable[[Point], float], singular: bool = False
    ) -> list[tuple[Point, int, int]]:
        """Each zero of a test, with the indices of the samples on its negative and on its positive side."""
        curve = Curve(samples.face.equations, self._cancel, accuracy=1e-11)
        return [
            (
                curve.locate(test, samples.point(i), samples.point(j), singular),
                *((i, j) if values[i] < 0 else (j, i)),
            )
            for i, j in sign_changes(values, _NOISE)
        ]

    def _report(
        self, kind: str, face: Face, x: Floats, towards: Floats, effect: str, stable: bool, **more: Any
    ) -> None:
        state = face.tidy_states(x)
        realistic, side = bool(self._realistic(state)), 1 if towards[-1] > x[-1] else -1
        self._points.append(
            Bifurcation(kind, self._value(x), state, side, effect, stable and realistic, realistic, **more)
        )

    def _find_folds(self, samples: _Samples, crossings: list[Floats]) -> None:
        face = samples.face
        for point, before, _ in self._zeros(samples, samples.tangents[:, -1], lambda p: p.tangent[-1]):
            # The side branch of a pitchfork turns round too.
            if all(np.linalg.norm(point.x - x) > 5 * _SPACING for x in crossings):
                stable = bool(_stable(spectrum(face.jacobians(point.x)), 1))
                away = 2 * point.x - samples.x[before]
                self._report(
                    FOLD,
                    face,
                    point.x,
                    away,
                    wording.fold(self._model, face.tidy_states(point.x), stable),
                    stable,
                )

    def _find_crossings(self, samples: _Samples) -> list[Floats]:
        """Branch points within one community, where the bordered Jacobian is singular."""
        face, found = samples.face, []

        def test(point: Point) -> float:
            return float(np.linalg.det(np.vstack([face.equations(point.x)[1] / weights, point.tangent])))

        raw = face.equations(samples.x)[1]
        weights = np.median(np.abs(raw).max(axis=-1, initial=0), axis=0)[:, None] + 1e-300
        signs = np.sign(np.linalg.det(np.concatenate([samples.matrices, samples.tangents[:, None]], axis=1)))
        for point, first, second in self._zeros(samples, signs, test, singular=True):
            matrix = face.equations(point.x)[1] / weights
            if not np.isfinite(matrix).all() or abs(test(point)) > 0.1 * abs(
                test(samples.point(first)) - test(samples.point(second))
            ):
                continue  # a pole also changes the sign
            found.append(point.x)
            x = np.where(np.abs(point.x) < 1e-6, 0.0, point.x)
            growing = [np.sum(spectrum(face.jacobians(samples.x[k])).real > 0) for k in (first, second)]
            if growing[0] != growing[1]:
                stable, worse = min(growing) == 0, samples.x[first if growing[0] > growing[1] else second]
                self._report(
                    BRANCH_POINT,
                    face,
                    x,
                    worse,
                    wording.crossing(self._model, face.tidy_states(x), stable),
                    stable,
                )
            direction = other_direction(matrix, point.tangent)
            for sign in (1, -1):
                if (
                    start := Curve(face.equations, self._cancel).correct(
                        point.x + sign * _ASIDE * direction, direction
                    )
                ) is not None:
                    self.queue.append((face, start.x))
        return found

    def _find_hopf_points(self, samples: _Samples, eigenvalues: np.ndarray) -> None:
        face, (values, products) = samples.face, pair_sums(eigenvalues)

        def own(x: Floats) -> np.ndarray:
            return spectrum(face.own(face.jacobians(x)))

        centres = (np.abs(values) <= _NOISE) & (products > 0) & self._branches[-1].realistic
        if np.count_nonzero(centres) > 5:
            words = wording.community(self._model, face.tidy_states(samples.x[centres][centres.sum() // 2]))
            self._notes.append(
                f"The state {words} is a linear centre throughout: its oscillations neither grow nor fade."
            )

        for point, first, second in self._zeros(samples, values, lambda p: float(pair_sums(own(p.x))[0])):
            value, product = pair_sums(own(point.x))
            if not (product > 0 and abs(value) < 1e-6):
                continue  # a neutral saddle, or a pole
            kind, state = hopf.criticality(face, point.x), face.tidy_states(point.x)
            growing = (
                first
                if np.sum(eigenvalues[first].real > 0) > np.sum(eigenvalues[second].real > 0)
                else second
            )
            effect = wording.hopf(self._model, state, bool(_stable(own(point.x), 2)), kind)
            stable = bool(_stable(spectrum(face.jacobians(point.x)), 2))
            period = float(2 * np.pi / np.sqrt(product))
            self._report(
                HOPF, face, point.x, samples.x[growing], effect, stable, criticality=kind, period=period
            )

    def _find_invasions(self, samples: _Samples, jacobians: Floats, fastest: float) -> None:
        """Branch points at which an absent species can begin to grow, and the communities next door."""
        face, space = samples.face, self._space

        def invasion_rate(i: int, point: Point) -> float:
            return float(face.jacobians(point.x)[i, i])

        for i in np.flatnonzero(~face.present).tolist():
            rates = jacobians[:, i, i] / fastest
            for point, declining, rising in self._zeros(samples, rates, partial(invasion_rate, i)):
                state, matrix = face.tidy_states(point.x), face.jacobians(point.x)
                if not abs(matrix[i, i]) < 1e-3 * (jacobians[rising, i, i] - jacobians[declining, i, i]):
                    continue
                joined = np.where(np.arange(len(state)) == i, _ASIDE * space.scale, face.states(point.x))
                larger = Face(space, face.present | (joined != 0))
                guess = larger.position(joined, self._value(point.x))
                start = Curve(larger.equations, self._cancel).correct(
                    guess, np.eye(len(guess))[larger.indices.tolist().index(i)]
                )
                if start is not None and self._realistic(state):
                    self.queue.append((larger, start.x))
                gradual = (
                    start is not None
                    and (start.x[-1] - point.x[-1]) * (samples.x[rising, -1] - point.x[-1]) > -1e-12
                )
                others = np.sort(spectrum(matrix).real)[::-1]
                stable = not others[0] > 1e-7 * fastest
                effect = wording.exclusion(self._model, state, i, stable, gradual)
                self._report(BRANCH_POINT, face, point.x, samples.x[declining], effect, stable, species=i)

        for column, i in enumerate(face.indices):
            for k, _ in sign_changes(samples.x[:, column], 0.0) if space.system.self_multiplying[i] else ():
                without = np.where(np.arange(len(face.present)) == i, 0.0, face.states(samples.x[k]))
                smaller = Face(space, face.present & (np.arange(len(face.present)) != i))
                if self._realistic(without):
                    self.queue.append((smaller, smaller.position(without, self._value(samples.x[k]))))


def _sampled(face: Face, points: list[Point]) -> _Samples:
    """Fill in between the continuation's long steps, with Newton's method on all the new points at once."""
    x = between(points, _SPACING) if len(points) > 1 else np.empty((0, len(points[0].x)))
    normals = np.gradient(x, axis=0) if len(x) > 1 else np.ones_like(x)
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    sides = np.zeros((*x.shape, 2))
    sides[:, -1, 1] = 1.0
    for _ in range(4):
        residuals, matrices, _ = face.equations(x)
        weights = np.abs(matrices).max(axis=-1, initial=1e-300)
        matrices, sides[:, :-1, 0] = matrices / weights[..., None], residuals / weights
        square = np.concatenate([matrices, normals[:, None]], axis=1)
        usable = np.abs(np.linalg.det(square)) > 0
        solved = np.linalg.solve(np.where(usable[:, None, None], square, np.eye(x.shape[1])), sides)
        x = x - solved[..., 0]
    good = usable & (np.abs(solved[..., 0]).max(axis=1) < 1e-7)
    tangents = solved[good, :, 1]
    return _Samples(face, x[good], tangents / np.linalg.norm(tangents, axis=1, keepdims=True), matrices[good])
