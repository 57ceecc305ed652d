"""A verdict is about the system, and not about its units, its order or the length of the drawn run."""

import zlib

import numpy as np
import pytest
from msgspec.structs import replace

import ecogui
from ecogui.model import catalogue
from tests.transformations import closed, reordered, rescaled_time, rescaled_variable


@pytest.mark.parametrize("name", catalogue.model_names())
@pytest.mark.slow
def test_a_verdict_changes_only_with_the_transformation(name):
    random, setup = np.random.default_rng(zlib.crc32(name.encode())), ecogui.load(name)
    variables = setup.model.variables
    slower, larger = (10.0 ** random.choice([-9, -4.5, 4.5, 9], 2)).tolist()
    slower = 1 if setup.model.discrete else slower
    scaled = str(random.choice(variables))
    changed = reordered(rescaled_variable(rescaled_time(closed(setup), slower), scaled, larger))
    before, after = ecogui.fate(setup, effort=0.3), ecogui.fate(replace(changed, duration=7.0), effort=0.3)

    assert (after.fate, set(after.extinct), after.loops) == (before.fate, set(before.extinct), before.loops)
    if before.fate == "cycle":
        assert after.period == pytest.approx(before.period * slower, rel=1e-6)
        assert after.cycle.neutral == before.cycle.neutral
    if before.fate in ("equilibrium", "cycle"):
        units = np.where(np.array(variables) == scaled, larger, 1)
        assert after.mean[:0:-1] == pytest.approx(before.mean * units, rel=1e-4, abs=0)
