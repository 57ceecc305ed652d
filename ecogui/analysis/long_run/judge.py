"""Which fate the stretches of a run point to. Each fate's evidence is a function of its own."""

from dataclasses import dataclass

import numpy as np

from ecogui.analysis.long_run.repeats import REPEATS, STILL, climbs_ever_faster, latest_swings, periods
from ecogui.analysis.long_run.rest import examine
from ecogui.analysis.long_run.results import Fate
from ecogui.analysis.long_run.stretches import Stretch
from ecogui.analysis.structure.forcing import Forcing
from ecogui.solver.arrays import Flags, Floats, Integers
from ecogui.solver.records.kinds import MAXIMA
from ecogui.solver.stepping.outcome import Ending
from ecogui.solver.system import System

MANY_TURNS = 40  # in a stretch; fewer cannot show that it is irregular
_GONE = 1e-9  # of its peak: a variable that keeps falling below this is lost
_FALLING = 0.75  # from one stretch to the next: decay like one over the square root of time gives 0.71
_SMALL, _DWINDLING = 0.01, 0.9  # a swing, of the size and of the stretch's range, that may be dying away
_CHAOTIC = 15.0  # e-foldings of the tangent in a stretch; shear alone gives about one
SHEAR = 4.0  # e-foldings that a torus can give, by shear and by the tangent's own swing
_QUIET = 1e-7  # of its peak: what the solver's error leaves of a signed variable that rests at 0
_CREEP = 1e-11  # of its size: a one-way change above this is no rounding
_ESCAPED = 40.0  # e-foldings, after which even a rounding error would have grown into sight
_MAGNIFIED = (1e3, 1e9, 1e30)  # sizes at which growth without bound must not have turned into decline
_FROM_A_TRACE = (*_MAGNIFIED, *(10.0**power for power in range(60, 301, 30)))  # with more, for a tiny start
_FELT = 0.1  # of another variable's terms: the change in them that a grower must make by doubling
_CANCELLED = 1e-3  # of its terms: a rate that is no more than this has no clear sign
_SWAMPED = 1e-14  # of its terms: a rate that is no more than this will soon be lost in their rounding
_PHASES = (np.arange(8) * 0.618) % 1  # of a stretch, at which a forced model's rest is checked
_STEADY = 0.02  # of the range: a peak that moves less between stretches is not a transient's
_COLLAPSE = 0.01  # of the peak before: a variable that falls below this is not on an attractor
_GROWING = 1.3  # from one stretch to the next: growth like the square root of time gives 1.41
_STUCK = 1e-9  # of the time: the length of a stretch that ended as soon as it began
_RUNAWAY = 1e3  # times the start
_NO_NEARER = 0.8  # of the mismatch before; on the way to a cycle it shrinks faster
_NEARER, _NEARLY = 0.3, 3e-3  # of the mismatch before, and of the amplitude: a cycle is in sight


@dataclass(frozen=True, eq=False)
class Ruling:
    """A row for each run that was judged."""

    fate: Integers
    final: Flags  # no further stretch is needed, or allowed
    gone: Flags  # (runs, n)
    period: Floats
    loops: Integers  # in a period
    frequency: Floats  # loops in a unit of time
    spread: Floats  # the widest range, relative to the variable's peak
    nearing: Flags  # its turns repeat much better than in the stretch before
    escaping: Flags  # a variable is far above its start, and has grown again


@dataclass(frozen=True, eq=False)
class _Motion:
    """How the variables (runs, n) moved in one stretch."""

    size: Floats
    size_before: Floats
    extent: Floats
    gone: Flags
    moving: Flags
    creeping: Flags  # all but still, yet going one way, and further in each stretch
    period: Floats  # (runs,): NaN unless the maxima repeat
    mismatch: Floats  # (runs,): how nearly they do
    mismatch_before: Floats
    loops_in_period: Integers
    loops: Floats  # (runs,): infinite if nothing moves
    irregular: Flags  # (runs,): many loops, no period, and the three dimensions that this needs


class _Streak:
    """For how many stretches in a row something has held."""

    def __init__(self, *shape: int) -> None:
        self._counts = np.zeros(shape, np.int64)

    def extend(self, rows: Integers, holds: Flags | np.bool_) -> Integers:
        self._counts[rows] = (self._counts[rows] + 1) * holds
        return self._counts[rows]


class Judge:
    """Compares each stretch with those before it. With `thorough`, chaos is called only at the last."""

    def __init__(
        self, system: System, starts: Floats, parameters: Floats, forcing: Forcing, thorough: bool
    ) -> None:
        runs, size = starts.shape
        self._system, self._starts, self._parameters = system, starts, parameters
        self._forcing, self._thorough = forcing, thorough
        self._peak = np.abs(starts)
        self._size, self._extent = np.full((2, runs, size), np.inf)
        self._mismatch = np.full(runs, np.inf)
        self._still, self._chaotic, self._wandering = (_Streak(runs) for _ in range(3))
        self._fading, self._growing = _Streak(runs, size), _Streak(runs, size)

    def rule(self, rows: Integers, stretch: Stretch, last: Flags) -> Ruling:
        motion, cut_short = self._motion(rows, stretch), stretch.endings == Ending.TOO_STIFF
        last = last | cut_short
        steady = stretch.end - stretch.length >= self._forcing.steady_from[rows]
        settled = steady & ~motion.creeping.any(axis=1)
        rests, at_zero = self._rests(rows, stretch, motion, steady)
        evidence = [  # the first that holds decides
            (Fate.UNBOUNDED, stretch.endings == Ending.BLEW_UP),
            (Fate.UNBOUNDED, self._runs_away(rows, stretch, motion, last)),
            (Fate.FAILED, (stretch.endings != Ending.FINISHED) & ~cut_short),
            (Fate.EQUILIBRIUM, rests),
            (Fate.CYCLE, ~np.isnan(motion.period) & settled & ~cut_short),
            (Fate.CHAOS, self._is_chaotic(rows, stretch, motion) & settled & (last | (not self._thorough))),
            (Fate.QUASIPERIODIC, self._wanders(rows, stretch, motion) & settled & last),
            (Fate.FAILED, cut_short & (stretch.end < 2 * stretch.length)),  # it never got under way
        ]
        fate = np.select([holds for _, holds in evidence], [fate for fate, _ in evidence], Fate.UNDECIDED)
        decided, cycling = fate != Fate.UNDECIDED, fate == Fate.CYCLE
        return Ruling(
            fate=fate,
            final=decided | last,
            gone=np.where(rests[:, None], at_zero, motion.gone & (decided[:, None] | stretch.absent)),
            period=np.where(cycling, self._in_seasons(rows, motion.period), np.nan),
            loops=motion.loops_in_period * cycling,
            frequency=np.where(motion.loops < np.inf, motion.loops / stretch.length, np.nan),
            spread=np.nan_to_num(motion.extent / self._peak[rows]).max(axis=1),
            nearing=motion.mismatch < np.minimum(_NEARER * motion.mismatch_before, _NEARLY),
            escaping=np.asarray((self._far(rows, motion) & (motion.size > motion.size_before)).any(axis=1)),
        )

    def _motion(self, rows: Integers, stretch: Stretch) -> _Motion:
        turns, before = stretch.turns, self._size[rows]
        size, extent = np.maximum(np.abs(turns.low), np.abs(turns.high)), turns.high - turns.low
        self._peak[rows] = np.maximum(self._peak[rows], size)
        falling = (stretch.change < np.log(_FALLING)) | (stretch.state == 0) | ~self._system.positive
        fading = (size < _GONE * self._peak[rows]) & (size <= _FALLING * before) & falling
        gone = (self._fading.extend(rows, fading) >= 2) | stretch.absent
        moving = ~gone & ((extent > STILL * size) | (size == 0))
        one_way = np.abs(stretch.state - stretch.first) > np.maximum(0.9 * extent, _CREEP * size)
        creeping = ~gone & ~moving & one_way & (extent > _GROWING * self._extent[rows])

        period, mismatch, lag = periods(turns, stretch.end, moving)
        dwindling = latest_swings(turns, lag) < np.minimum(
            _SMALL * np.abs(stretch.state), _DWINDLING * extent
        )
        period[(dwindling | ~moving).all(axis=1)] = np.nan  # the last of a spiral into rest
        loops = np.where(moving, turns.filled[..., MAXIMA], np.inf).min(axis=1)
        dimensions = np.count_nonzero(~gone, axis=1) + 2 * bool(
            self._system.lags or not self._system.has_phase
        )
        irregular = (loops >= MANY_TURNS) & (loops < np.inf) & (dimensions >= 3) & np.isnan(period)

        earlier = self._mismatch[rows]
        self._size[rows], self._extent[rows], self._mismatch[rows] = size, extent, mismatch
        return _Motion(
            size, before, extent, gone, moving, creeping, period, mismatch, earlier, lag, loops, irregular
        )

    def _in_seasons(self, rows: Integers, period: Floats) -> Floats:
        """A forced cycle lasts whole seasons, or a whole part of one, as under sin(t)^2."""
        season = self._forcing.season[rows]
        exact = np.where(
            period > 0.75 * season, season * np.rint(period / season), season / np.rint(season / period)
        )
        return np.where(np.abs(exact / period - 1) < 100 * REPEATS, exact, period)

    def _rests(self, rows: Integers, stretch: Stretch, motion: _Motion, steady: Flags) -> tuple[Flags, Flags]:
        """Which runs look still and are confirmed at a root, and which of their variables are 0 there."""
        quiet = ~self._system.positive & (motion.size < _QUIET * self._peak[rows])
        at_zero = motion.gone | (quiet & motion.moving)
        rests = self._still.extend(rows, (at_zero | ~motion.moving).all(axis=1)) >= 2
        rests &= stretch.end - stretch.length >= self._forcing.last_moment[rows]
        # One that was never there, or has died outright, is not brought back by being able to grow.
        fading = at_zero & np.isnan(stretch.lost) & ~(stretch.absent & (self._peak[rows] == 0))
        # Through the seasons, only the means over a whole stretch tell who grows.
        by_means = steady & (self._forcing.longest_wave[rows] > 0)
        pushes_grow = (stretch.growth > 1) & (stretch.growth < _ESCAPED)
        rests &= ~(by_means & (pushes_grow | (fading & (stretch.change > 0)).any(axis=1)))

        for k, phase in enumerate(_PHASES[: 1 if self._system.equations.autonomous else None]):
            if not (chosen := np.flatnonzero(rests)).size:
                break
            times = (stretch.end + stretch.length * (phase + np.where(steady, 0, 30.0**k - 1)))[chosen]
            own = (
                self._parameters[rows[chosen]],
                times,
                at_zero[chosen],
                fading[chosen],
                self._peak[rows[chosen]],
            )
            rest = examine(self._system, stretch.state[chosen], *own)
            # A run stays on an unstable root only if nothing, not even rounding, pushes it off.
            balanced = (rest.growth * stretch.length[chosen] > _ESCAPED) & ~motion.moving[chosen].any(axis=1)
            stays = ((rest.growth == 0) | balanced) & (rest.invasion == 0)
            rests[chosen] = rest.is_root & (stays | by_means[chosen])
        return rests, at_zero

    def _runs_away(self, rows: Integers, stretch: Stretch, motion: _Motion, last: Flags) -> Flags:
        """A variable keeps growing to the last, and the equations do not turn it back at any size."""
        # Steady growth goes on until the clock is too coarse for a step. That last stretch shows nothing.
        stuck = (stretch.length < _STUCK * stretch.end)[:, None]
        streak = self._growing.extend(rows, stuck | (motion.size > _GROWING * motion.size_before))
        growing = streak >= 3 + stuck
        if (last[:, None] & (streak == 2)).any():  # ever sharper outbreaks use up the steps in few stretches
            growing |= (streak == 2) & climbs_ever_faster(stretch.turns)
        runaway = last & (growing & self._far(rows, motion)).any(axis=1)
        one_way = growing & (stretch.turns.filled[..., MAXIMA] == 0)
        if runaway.any():
            outwards = self._outwards(rows, stretch.state, stretch.end, one_way, _FROM_A_TRACE)
            turned_back = one_way & (outwards < -_CANCELLED).any(axis=0)
            runaway &= ~turned_back.any(axis=1) | (growing & ~one_way).any(axis=1)
            runaway &= ~self._is_yet_to_be_felt(rows, stretch, motion, growing)
        return np.asarray(runaway | self._out_of_digits(rows, stretch, motion))

    def _is_yet_to_be_felt(self, rows: Integers, stretch: Stretch, motion: _Motion, growing: Flags) -> Flags:
        """An invader grows freely while it is rare. What it will do to the others may well stop it."""
        time, parameters = stretch.end - stretch.length, self._parameters[rows]
        states = np.where(growing, np.copysign(motion.size_before, stretch.first), stretch.first)
        terms, *others = (
            self._system.magnitudes(states * np.where(growing, x, 1), parameters, time)
            for x in (1.0, 2.0, *_FROM_A_TRACE)
        )
        felt = np.abs(others - terms) > _FELT * terms
        return np.asarray((~growing & ~felt[0] & felt.any(axis=0)).any(axis=1))

    def _far(self, rows: Integers, motion: _Motion) -> Flags:
        return np.asarray(motion.size > _RUNAWAY * np.abs(self._starts[rows]))

    def _out_of_digits(self, rows: Integers, stretch: Stretch, motion: _Motion) -> Flags:
        """Mutualists can grow until 1 - x + y rounds to 0. That is no rest: it holds at any size."""
        swamped = self._system.self_multiplying & self._far(rows, motion) & (stretch.change > 1)
        if (swamped.sum(axis=1) > 1).any():
            terms = self._system.magnitudes(stretch.state, self._parameters[rows], stretch.end)
            swamped &= stretch.state * stretch.change / stretch.length[:, None] < _SWAMPED * terms
        if not (several := swamped.sum(axis=1) > 1).any():
            return np.asarray(several)
        # Rounding may already have spoilt the state at the end.
        ends = (stretch.first, stretch.state)
        shares = [self._outwards(rows, at, stretch.end, swamped, _MAGNIFIED) for at in ends]
        cancels = ((np.abs(shares) < _CANCELLED) | ~swamped).all(axis=(1, 3))
        return np.asarray(several & cancels.any(axis=0))

    def _outwards(
        self, rows: Integers, states: Floats, times: Floats, chosen: Flags, factors: tuple[float, ...]
    ) -> Floats:
        """Each rate as a share of its terms (factors, runs, n), with the chosen ones magnified."""
        places = [(states * np.where(chosen, x, 1), self._parameters[rows], times) for x in factors]
        shares = [self._system.rates(*place) / self._system.magnitudes(*place) for place in places]
        return np.asarray(np.sign(states) * shares)

    def _is_chaotic(self, rows: Integers, stretch: Stretch, motion: _Motion) -> Flags:
        lasting = np.all(~motion.moving | (motion.size > _COLLAPSE * motion.size_before), axis=1)
        return self._chaotic.extend(rows, motion.irregular & lasting & (stretch.growth > _CHAOTIC)) >= 2

    def _wanders(self, rows: Integers, stretch: Stretch, motion: _Motion) -> Flags:
        drift = np.abs(motion.size - motion.size_before)
        steady = np.all(~motion.moving | (drift < _STEADY * motion.extent), axis=1)
        aperiodic = motion.mismatch >= np.maximum(100 * REPEATS, _NO_NEARER * motion.mismatch_before)
        # Waves with no common season supply both frequencies, and then neighbours may even close in.
        driven = (self._forcing.longest_wave[rows] > 0) & np.isnan(self._forcing.season[rows])
        neighbours_stay = (stretch.growth < SHEAR) & (driven | (stretch.growth > -SHEAR))
        return self._wandering.extend(rows, motion.irregular & steady & aperiodic & neighbours_stay) >= 2
