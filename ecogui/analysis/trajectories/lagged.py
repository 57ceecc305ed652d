"""Drawn trajectories with the value that a lag looks back to beside each state."""

from dataclasses import replace

import numpy as np

from ecogui.analysis.trajectories.drawing import Trajectories
from ecogui.analysis.trajectories.replay import Replay
from ecogui.model.setup import Setup
from ecogui.solver.arrays import Floats
from ecogui.solver.cancel import Cancel
from ecogui.solver.system import system_of

_INSTANT = 1e-11  # of the time: a jump is drawn from so long before it to so long after


def longest_lag(setup: Setup) -> tuple[int, float]:
    """Its place among the model's lags, and its length."""
    lengths = np.ravel(system_of(setup.model).lag_lengths(setup.parameter_array()))
    return int(lengths.argmax()), float(lengths.max())


def paired(runs: Trajectories, lag: int, cancel: Cancel) -> Trajectories:
    """Runs of one variable with the states (N(t - lag), N(t)), both from the solver itself."""
    assert runs.replay is not None
    replay = replace(runs.replay, lags=(lag,))
    parts = [_rows(replay, run, *runs.run(run), cancel) for run in range(len(runs))]
    return replace(runs.with_rows(parts), replay=replay)


def _rows(replay: Replay, run: int, own: Floats, states: Floats, cancel: Cancel) -> Floats:
    """The run's own times, and the same a lag later, so that both columns are smooth."""
    history = replay.first.history
    assert history is not None
    jumps = np.append(own[1:][np.diff(own) == 0], history.beginnings(run))
    corners = np.concatenate([own, jumps - _INSTANT * own[-1], jumps + _INSTANT * own[-1]])
    times = np.unique([corners, corners + replay.lengths(run)[0]])
    gaps = np.flatnonzero(np.isnan(states[:, 0]))
    kept = (own[0] <= times) & (times <= own[-1])
    for gap, resumed in zip(gaps, np.append(own, np.inf)[gaps + 1], strict=True):
        kept &= (times <= own[gap - 1]) | (times == own[gap]) | (times >= resumed)
    rows = np.column_stack([times[kept], replay.states(run, times[kept], cancel)])
    rows[0, 2:] = states[0]  # before any disturbance at that very time
    rows = rows[np.isfinite(rows).all(axis=1) | (rows[:, 0] == own[0])]
    rows[np.isin(rows[:, 0], own[gaps]), 1:] = np.nan
    return np.asarray(rows)
