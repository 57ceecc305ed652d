"""Units, the order of the variables and a pool that closes a total change no equilibrium or bifurcation."""

import zlib

import numpy as np
import pytest

import ecogui
from ecogui.analysis.bifurcation.equilibrium_branches import equilibrium_diagram
from ecogui.analysis.equilibria.finding import find_equilibria
from ecogui.model import catalogue
from ecogui.solver.cancel import NEVER
from tests.transformations import closed, reordered, rescaled_time, rescaled_variable


def transformed(setup, random):
    """The setup under all the changes at once, the factor of its times and those of its variables."""
    names = setup.model.variables
    slower, *factors = (10 ** random.uniform(-9, 9, 1 + len(names))).tolist()
    slower = 1 if setup.model.discrete else slower
    if random.random() < 0.5:
        setup = closed(setup)
    for name, factor in zip(names, factors, strict=True):
        setup = rescaled_variable(setup, name, factor)
    setup = reordered(setup, random.permutation(setup.model.variables).tolist())
    return rescaled_time(setup, slower), slower, np.array(factors)


def pair(name, seed=0):
    setup = ecogui.load(name)
    return setup, *transformed(setup, np.random.default_rng([seed, zlib.crc32(name.encode())]))


def feasible(setup, names, seconds):
    columns = [setup.model.variables.index(name) for name in names]
    found = find_equilibria(setup.model, setup.parameter_array(), setup.state_array(), seconds)
    return [(p.state[columns], p) for p in found.points if p.feasible and p.isolated]


@pytest.mark.parametrize("name", [name for name in catalogue.model_names() if name != "pond"])
@pytest.mark.slow
def test_equilibria_are_the_same_in_any_units(name, seed=0):
    setup, other, slower, factors = pair(name, seed)
    expected = feasible(setup, setup.model.variables, 30)
    for seconds in (30, 0):  # solved, and searched
        found = feasible(other, setup.model.variables, seconds)
        assert len(found) == len(expected)
        for state, point in expected:
            (twin,) = (p for there, p in found if np.allclose(there / factors, state, 1e-6, 0))
            assert twin.type == point.type
            assert twin.deciding.real * slower == pytest.approx(point.deciding.real, rel=1e-5, abs=1e-9)


@pytest.mark.parametrize("name", [name for name in catalogue.model_names() if name != "pond"])
@pytest.mark.slow
def test_bifurcations_are_the_same_in_any_units(name, seed=0):
    setup, other, *_ = pair(name, seed)

    def points(each):
        diagram = equilibrium_diagram(each, *setup.swept, NEVER)[0]
        return sorted((p.type, p.criticality, p.tipping, p.value) for p in diagram.points if p.realistic)

    assert points(other) == [(*kind, pytest.approx(value, 1e-6, 1e-9)) for *kind, value in points(setup)]


def test_a_web_whose_list_is_only_a_sample_has_the_same_stable_state_in_any_units():
    setup, other, _, factors = pair("pond")
    (state,), (twin,) = (
        [state for state, point in feasible(each, setup.model.variables, 0) if point.stable]
        for each in (setup, other)
    )
    assert twin / factors == pytest.approx(state, rel=1e-6)
