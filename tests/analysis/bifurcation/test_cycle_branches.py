import numpy as np
import pytest
from scipy.integrate import solve_ivp

import ecogui
from ecogui.analysis.bifurcation.cycle_branches import CycleTracer
from ecogui.analysis.bifurcation.cycle_ring import solve_ring
from ecogui.analysis.bifurcation.cycle_seeds import seed_at_hopf
from ecogui.analysis.bifurcation.diagram import diagrams
from ecogui.analysis.bifurcation.equilibrium_branches import equilibrium_diagram
from ecogui.solver.cancel import NEVER
from tests.examples import setup_of


def cycles_of(diagram):
    return [branch for branch in diagram.branches if branch.periods is not None]


def kinds(diagram):
    return [point.type for point in diagram.points if point.realistic]


def first_branch(setup, parameter, low, high):
    """The cycles from the one Hopf point, without the runs that look for others."""
    base, space = equilibrium_diagram(setup, parameter, low, high, NEVER)
    (hopf,) = (point for point in base.points if point.type == "hopf" and point.realistic)
    tracer = CycleTracer(setup.model, space, base.points)
    list(tracer.trace(seed_at_hopf(space, hopf, NEVER)))
    return tracer


def period_of(rates, start, until):
    """Between the last two rises of the first variable through its start."""

    def rise(_, y):
        return y[0] - start[0]

    rise.direction = 1
    times = solve_ivp(lambda _, y: rates(*y), (0, until), start, "DOP853", events=rise, rtol=1e-9, atol=1e-10)
    return np.diff(times.t_events[0])[-1]


def test_enrichment_gives_one_unbroken_branch_of_stable_cycles():
    diagram = ecogui.bifurcations(ecogui.load("rosenzweig-macarthur"), "K", 0.5, 100)
    (cycles,) = cycles_of(diagram)
    assert kinds(diagram) == ["branch point", "hopf"] and not diagram.stops and cycles.stable.all()

    def per_head(log_prey, log_predator):
        prey, predator = np.exp(np.minimum([log_prey, log_predator], 50))  # a trial step may overshoot
        return 1 - prey / 100 - predator / (1 + prey), 0.6 * prey / (1 + prey) - 0.3

    assert cycles.periods[-1] == pytest.approx(period_of(per_head, [0, 0], 1500), rel=1e-6)


def test_a_canard_explosion_is_followed_through():
    slow = setup_of({"x": "x*(1 - x/4) - x*y/(1 + x)", "y": "0.01*y*(x/(1 + x) - m)"}, parameters={"m": 0.5})
    diagram = ecogui.bifurcations(slow, "m", 0.3, 0.9)
    (cycles,) = cycles_of(diagram)
    assert kinds(diagram) == ["hopf", "branch point"] and not diagram.stops and cycles.stable.all()
    assert cycles.values[[0, -1]] == pytest.approx([0.6, 0.3], abs=1e-4)


def test_the_folds_within_fitzhugh_nagumos_canards_mirror_each_other():
    rates = {"v": "v - v^3/3 - w + I", "w": "0.08*(v + 0.7 - 0.8*w)"}
    diagram = ecogui.bifurcations(setup_of(rates, parameters={"I": 0.5}, populations=False), "I", 0, 2)
    assert kinds(diagram) == ["cycle fold", "hopf", "hopf", "cycle fold"] and not diagram.stops
    first, *_, last = diagram.points
    assert first.value + last.value == pytest.approx(2 * 0.7 / 0.8, abs=1e-6)
    assert (first.side, last.side) == (-1, 1)


@pytest.mark.slow
def test_the_hastings_powell_diagram_has_autos_points_and_its_main_cascade_first():
    """From AUTO-07p. The last fold needs its tight tolerances; shooting with SciPy's DOP853 agrees."""

    def values(diagram, kind, longest=np.inf):
        return [point.value for point in diagram.points if point.type == kind and point.period < longest]

    cascade = [2.290883, 2.378002, 2.390795]
    results = diagrams(ecogui.load("hastings-powell"), "b1", 2, 3.2, NEVER)
    early = next(diagram for diagram in results if len(diagram.points) >= 4)
    assert [point.value for point in early.points] == pytest.approx([2.113787, *cascade], abs=1e-5)
    assert [branch.values.max() < 2.5 for branch in cycles_of(early)] == [True] * 3

    *_, whole = results
    assert values(whole, "hopf") == pytest.approx([2.113787], abs=1e-5)
    assert values(whole, "period doubling")[:3] == pytest.approx(cascade, abs=1e-5)
    single = 120  # the cycles of one loop are shorter than this, and the doubled ones longer
    assert values(whole, "cycle fold", single) == pytest.approx(
        [2.446614, 2.554661, 2.660659, 2.895763], abs=1e-5
    )
    assert values(whole, "period doubling", single) == pytest.approx(
        [2.290883, 2.487807, 2.523571, 2.691423, 2.871376], abs=1e-5
    )
    assert not whole.stops
    spans = {(round(branch.values.min(), 3), round(branch.values.max(), 3)) for branch in cycles_of(whole)}
    assert len(spans) == len(cycles_of(whole))  # no branch is there twice


@pytest.mark.parametrize("count", [12, 13])
def test_a_ring_is_solved_as_its_full_matrix_is(count):
    random, width = np.random.default_rng(count), 3
    own, following = random.normal(size=(count, width, width + 1)), random.normal(size=(count, width, width))
    full = np.zeros((count * width + 1,) * 2)
    for block in range(count):
        here, after = (width * (k % count) + np.arange(width) for k in (block, block + 1))
        full[np.ix_(here, [*here, -1])], full[np.ix_(here, after)] = own[block], following[block]
    full[-1], targets = random.normal(size=len(full)), random.normal(size=(len(full), 2))
    assert solve_ring(own, following, full[-1], targets) == pytest.approx(np.linalg.solve(full, targets))


def test_a_saddle_node_on_a_cycle_is_no_homoclinic():
    rates = {"x": "x*(1 - x^2 - y^2) - y*(m - y)", "y": "y*(1 - x^2 - y^2) + x*(m - y)"}
    diagram = ecogui.bifurcations(setup_of(rates, parameters={"m": 1.5}, populations=False), "m", 0.5, 2)
    assert kinds(diagram) == ["fold", "saddle-node on a cycle"]
    assert (diagram.points[1].value, diagram.points[1].side) == (pytest.approx(1), -1)
    (cycles,) = cycles_of(diagram)
    assert cycles.periods == pytest.approx(2 * np.pi / np.sqrt(cycles.values**2 - 1), rel=1e-4)


@pytest.mark.parametrize(("time", "size"), [(1, 1), (1e-7, 1e8)])
def test_a_homoclinic_is_a_tipping_point_at_its_saddle_in_any_units(time, size):
    """The cycle is the level m of an energy, whose level 0 is the loop of the saddle at x = 1."""
    x, y = "(X/s - 1)", "Y"
    energy = f"({y}^2/2 - {x}^2/2 + {x}^3/3)"
    rates = {"X": f"k*s*{y}", "Y": f"k*({x} - {x}^2 - {y}*({energy} - m))"}
    setup = setup_of(rates, [2.1 * size, 0.1], {"m": -0.1, "k": time, "s": size}, populations=False)
    (loop,) = first_branch(setup, "m", -0.3, 0.2).points
    assert loop.type == "homoclinic"
    assert loop.value == pytest.approx(0, abs=1e-6) and loop.tipping and loop.side == 1
    assert loop.state == pytest.approx([size, 0])


def test_a_period_that_grows_as_a_rate_goes_to_zero_is_no_homoclinic():
    tracer = first_branch(ecogui.load("rosenzweig-macarthur", values={"K": 6}), "m", 0, 0.5)
    assert not tracer.points and not tracer.stops
    assert tracer.branches[0].values[-1] < 1e-4


def test_a_cycle_is_followed_across_a_jump_of_its_rates():
    """The unit circle is the cycle. It is run at the speed 1 below, and at 1 + m above."""
    speed = "(1 + m*heav(y))"
    rates = {"x": f"x*(1 - x^2 - y^2) - y*{speed}", "y": f"y*(1 - x^2 - y^2) + x*{speed}"}
    diagram = ecogui.bifurcations(setup_of(rates, parameters={"m": 1}, populations=False), "m", 0.5, 2)
    (cycles,) = cycles_of(diagram)
    assert cycles.stable.all() and not diagram.stops and not diagram.points
    assert cycles.periods == pytest.approx(np.pi + np.pi / (1 + cycles.values), rel=1e-6)


def test_the_cycles_of_a_closed_pond_are_followed_at_the_starts_total():
    rates = {"N": "-N*P + m*Z + 0.1*P", "P": "N*P - P*Z/(1 + P) - 0.1*P", "Z": "P*Z/(1 + P) - m*Z"}
    diagram = ecogui.bifurcations(setup_of(rates, [4, 0.5, 0.5], {"m": 0.3}), "m", 0.3, 0.5)
    (cycles,) = cycles_of(diagram)
    assert cycles.stable.all() and not any("neutral" in note for note in diagram.notes)

    def reduced(p, z):
        return (5 - p - z) * p - p * z / (1 + p) - 0.1 * p, p * z / (1 + p) - 0.3 * z

    assert cycles.periods[cycles.values.argmin()] == pytest.approx(
        period_of(reduced, [0.5, 4], 150), rel=1e-5
    )
