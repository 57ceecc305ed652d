"""Follows many runs one stretch of time after another, with a tangent vector and running means."""

from dataclasses import dataclass

import numpy as np

from ecogui.analysis.equilibria.finding import typical_sizes
from ecogui.analysis.long_run.repeats import plainly_periodic
from ecogui.analysis.structure.totals import system_for
from ecogui.model.setup import Setup
from ecogui.solver.arrays import Flags, Floats, Integers
from ecogui.solver.cancel import Cancel
from ecogui.solver.records.history import History
from ecogui.solver.records.kinds import Records, Turns
from ecogui.solver.records.restarts import carried_over
from ecogui.solver.stepping.batch import Batch, Options
from ecogui.solver.stepping.outcome import Ending
from ecogui.solver.stepping.runs import ARRIVED, LIFT, PAUSED, STALLED
from ecogui.solver.system import System
from ecogui.solver.tangents import survey_system

KEPT_TURNS = 96  # maxima, and as many minima, of each variable: cycles of up to 47 loops are recognised
_CEILING = 1e120
_OUTGROWN = 1e3  # times the unit in which the tangent is measured
_LARGEST_UNIT = 1e40  # with larger ones the tangent's rates overflow before the ceiling is reached
_RESIZINGS = 30  # in one stretch
_LOOKS = 6  # for a cycle, in the course of a bare stretch
_WORTH_LOOKS = 1000  # steps taken so far; a shorter stretch holds too few loops


@dataclass(frozen=True, eq=False)
class Stretch:
    length: Floats
    end: Floats
    endings: np.ndarray  # of Ending
    first: Floats  # (runs, n): the state at its beginning
    state: Floats
    turns: Turns
    mean: Floats  # NaN for a bare run, as is the growth
    growth: Floats  # the logarithm of the factor by which the tangent grew
    change: Floats  # (runs, n): the logarithm of the factor by which each variable's size changed
    lost: Floats  # (runs, n): when a population died out, in this stretch or before; or NaN
    absent: Flags  # (runs, n): exactly 0 throughout
    resurfaced: Flags  # a population has risen from far below the smallest float


def long_run_options(setup: Setup, steps: float = 1e7, threshold: float = 0.0) -> Options:
    ceiling = min(max(_CEILING, 1e30 * max(map(abs, setup.start.values()))), 1e300)
    return Options(min(setup.solver.tolerance, 1e-9), np.inf, ceiling, threshold, patience=steps)


class Stretches:
    def __init__(
        self,
        setup: Setup,
        starts: Floats,
        parameters: Floats,
        steps: float,
        threshold: float,
        cancel: Cancel,
        time: float = 0.0,
        past: History | None = None,
    ) -> None:
        base = system_for(setup)
        self._system, self._size, self._cancel = survey_system(base), base.size, cancel
        self._base = base
        self.can_go_bare = (
            base.equations.autonomous
            and not base.lags
            and np.array_equal(base.liftable, self._system.liftable[: base.size])
        )
        self._options = long_run_options(setup, 8 * steps, threshold)

        tangent = np.broadcast_to(np.cos(1.0 + np.arange(base.size)), starts.shape)
        self._states = np.hstack([starts, tangent, np.zeros((len(starts), base.size + 1))])
        self._depths = np.zeros(self._states.shape, np.int64)
        sizes = np.broadcast_to(typical_sizes(setup.model, setup.state_array()), starts.shape)
        self._parameters = np.hstack([parameters, sizes])
        self._times = np.full(len(starts), time)
        self._lost = np.full(starts.shape, np.nan)
        self.steps = np.zeros(len(starts), np.int64)
        self._history = None
        if base.lags:
            self._states[:, base.size : 2 * base.size] *= ~(base.self_multiplying & (starts == 0))
            self._history = History(self._system, self._states, self._times)
        if past is not None:
            self._history = carried_over(past, 0.0, self._system, self._states)

    def advance(self, rows: Integers, length: Floats | float, bare: Flags | None = None) -> Stretch:
        """`bare` runs carry neither tangent nor means, which makes a step a third of the work.

        Their stretch ends early once they have plainly settled on a cycle.
        """
        size, begin, depths = self._size, self._times[rows], self._depths[rows, : self._size]
        bare = np.zeros(len(rows), bool) if bare is None else bare
        first, turns = self._states[rows, :size], Turns.of(KEPT_TURNS, len(rows), size)
        endings, lost = np.full(len(rows), Ending.FINISHED, object), np.empty(first.shape)
        state, ends = np.empty(first.shape), begin + length
        for chosen, follow in ((bare, self._follow_bare), (~bare, self._follow_with_tangent)):
            if not (part := np.flatnonzero(chosen)).size:
                continue
            part = part[np.argsort(-self.steps[rows[part]])]  # runs that share a vector then end together
            own = Turns.of(KEPT_TURNS, len(part), size)
            batch = follow(rows[part], ends[part], own)
            self._take_back(rows[part], batch)
            for whole, values in zip(turns, own, strict=True):
                whole[part] = values
            state[part], lost[part] = batch.states[:, :size], batch.runs.lost[:, :size]
            for run in np.flatnonzero(~batch.finished):
                endings[part[run]] = batch.outcome(run).ending

        last, deepened = self._states[rows, :size], self._depths[rows, :size] - depths
        integrals = np.where(bare[:, None], np.nan, self._states[rows, 2 * size :])
        self._lost[rows] = np.where(last == 0, np.fmin(self._lost[rows], lost), np.nan)
        elapsed = self._times[rows] - begin
        return Stretch(
            length=elapsed,
            end=self._times[rows],
            endings=endings,
            first=first * (1 / LIFT) ** depths,
            state=state,
            turns=turns,
            mean=integrals[:, :-1] / elapsed[:, None],
            growth=integrals[:, -1],
            change=np.log(np.abs(last / first)) - np.log(LIFT) * deepened,
            lost=self._lost[rows],
            absent=(first == 0) & (last == 0) & (turns.high == 0) & (turns.low == 0),
            resurfaced=np.asarray((deepened < 0).any(axis=1)),
        )

    def _follow_with_tangent(self, rows: Integers, ends: Floats, turns: Turns) -> Batch:
        size, states = self._size, self._states[rows]
        states[:, 2 * size :] = 0.0
        # An absent species gets no share of the tangent: that it could invade is not chaos.
        tangent = states[:, size : 2 * size]
        tangent *= ~(self._system.self_multiplying[:size] & (states[:, :size] == 0))
        if not self._system.rescaled:
            tangent /= np.linalg.norm(tangent, axis=1, keepdims=True) + 1e-300
        batch = self._batch(self._system, rows, states)
        if self._base.lags or self._base.discrete:  # a past keeps its units, and a map's steps are exact
            return batch.run_until(ends, Records(turns=turns))
        self._resize(rows, batch, batch.finished)
        for _ in range(_RESIZINGS):
            batch.run_until(ends, Records(turns=turns))
            resized = self._resize(rows, batch, np.isin(batch.runs.status, (PAUSED, STALLED)))
            if not resized.any():
                return batch
            batch.runs.status[resized], batch.runs.step[resized] = ARRIVED, 0.0
        return batch.run_until(ends, Records(turns=turns))

    def _resize(self, rows: Integers, batch: Batch, chosen: Flags) -> Flags:
        """Give the tangent larger units where a variable has outgrown its own, as one does from a trace.

        In the old units the tangent's equations magnify the solver's errors, until the run stalls.
        """
        size, runs = self._size, batch.runs
        units, now = runs.parameters[:, -size:], np.abs(batch.states[:, :size])
        outgrown = chosen[:, None] & (now > _OUTGROWN * units) & (now < _LARGEST_UNIT)
        resized = np.asarray(outgrown.any(axis=1))
        if resized.any():
            larger = np.where(outgrown, now, units)[resized]
            tangent = runs.state[resized, size : 2 * size] * (units[resized] / larger)
            tangent /= np.abs(tangent).max(axis=1, keepdims=True) + 1e-300
            runs.state[resized, size : 2 * size] = tangent
            units[resized] = self._parameters[rows[resized], -size:] = larger
        return resized

    def _follow_bare(self, rows: Integers, ends: Floats, turns: Turns) -> Batch:
        batch = self._batch(self._base, rows, self._states[rows, : self._size])
        length, going = ends - self._times[rows], np.ones(len(rows), bool)
        looks = np.where(self.steps[rows] > _WORTH_LOOKS, _LOOKS, 1)
        for look in range(1, _LOOKS + 1):
            until = ends - length * (1 - look / looks)
            batch.run_until(np.where(going, until, batch.runs.time), Records(turns=turns))
            going &= look < looks
            if going.any():
                going &= ~plainly_periodic(turns, batch.runs.time, going)
            if not going.any():
                break
        return batch

    def _batch(self, system: System, rows: Integers, states: Floats) -> Batch:
        parameters = self._parameters[rows, : len(system.equations.parameters)]
        batch = Batch(system, states, parameters, self._times[rows], self._options, self._cancel)
        batch.runs.depth[:] = self._depths[rows, : system.size]
        batch.history = self._history and self._history.of(rows)
        return batch

    def _take_back(self, rows: Integers, batch: Batch) -> None:
        runs, size = batch.runs, batch.system.size
        self._states[rows, :size], self._depths[rows, :size] = runs.state, runs.depth
        self._times[rows] = runs.time
        if self._history is not None and batch.history is not None:
            self._history.take_back(rows, batch.history)
        self.steps[rows] += runs.steps
