"""The functions that notebooks and the commands call. Each raises InputError for wrong input."""

import math
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from msgspec.structs import replace

from ecogui.analysis.equilibria import Equilibria, find_equilibria
from ecogui.analysis.trajectories import Simulation, sample
from ecogui.files.sources import open_source
from ecogui.model.errors import InputError
from ecogui.model.setup import TOLERANCES, Setup

__all__ = ["InputError", "equilibria", "load", "simulate"]

MOST_VALUES = 200_000_000  # in the result of one simulation


def load(
    source: str | Path, *, preset: str | None = None, values: Mapping[str, float] | None = None
) -> Setup:
    """A built-in model or a file, with `values` in place of its parameters or starting values."""
    return open_source(source, preset).with_values(values or {})


def simulate(
    setup: Setup, *, until: float | None = None, points: int = 201, rtol: float | None = None
) -> Simulation:
    """The trajectory at `points` even times from 0 to `until`, both included."""
    if rtol is not None:
        if not TOLERANCES[0] <= rtol <= TOLERANCES[1]:
            raise InputError(f"rtol must be from {TOLERANCES[0]:g} to {TOLERANCES[1]:g}.")
        setup = replace(setup, solver=replace(setup.solver, tolerance=rtol))
    end = setup.duration if until is None else until
    if not 0 < end < math.inf:
        raise InputError("until must be a positive number.")
    most = MOST_VALUES // (1 + len(setup.model.variables))
    if not 2 <= points <= most:
        raise InputError(f"points must be from 2 to {most:,}.")
    return sample(setup, setup.state_array(), np.linspace(0, end, points))[0]


def equilibria(setup: Setup) -> Equilibria:
    """Every real equilibrium, or, where `complete` is false, those that a search found."""
    return find_equilibria(setup.model, setup.parameter_array(), setup.state_array())
