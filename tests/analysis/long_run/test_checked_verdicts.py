"""Verdicts that thresholds on a finite run would get wrong. Periods are SciPy's, at tight tolerances."""

import math

import numpy as np
import pytest
from msgspec.structs import replace

import ecogui
from ecogui.analysis.long_run.run_length import telling_duration
from ecogui.analysis.scans.sweep import sweep
from ecogui.solver.cancel import NEVER
from tests.examples import setup_of

POND = {"N": "-N*P + 0.3*Z + 0.1*P", "P": "N*P - P*Z/(1 + P) - 0.1*P", "Z": "P*Z/(1 + P) - 0.3*Z"}
SHARES = {"x": "x*(-3*x - y + 3*x^2 + 2*x*y + 2*y^2)", "y": "y*(-x - 2*y + 3*x^2 + 2*x*y + 2*y^2)"}
ENRICHED = {"N": "N*(1 - N/K) - N*P/(1 + N)", "P": "0.6*N*P/(1 + N) - 0.3*P"}
LOGISTIC = "N*(1 - N/100)"


@pytest.mark.parametrize(
    ("rates", "start", "state"),
    [
        (SHARES, [0.3, 0.7], [1 / 3, 2 / 3]),
        ({"N": "1e-9*N*(1 - N/1e9)"}, [5e8], [1e9]),
        ({"A": "1 - A", "S": "0.1*A - 1e-8*S"}, [1, 9e6], [1, 1e7]),
        ({"x": "x*(1 - x - y)", "y": "y*(1 + 1e-8 - x - y)"}, [0.5, 0.1], [0, 1]),
        ({"x": "x*(1 - x - y)", "y": "y*(x - 1)"}, [0.5, 0.5], [1, 0]),
        ({"N": "N*(1 - N)"}, [1e14], [1]),
        ({"N": "1e-12 - N"}, [1], [1e-12]),
        ({"N": f"{LOGISTIC} - if(t > 500, 1.5, 0)*N"}, [10], [0]),
        ({"N": f"{LOGISTIC} - 1.5*N/(1 + exp(-(t - 300)/2))"}, [10], [0]),
        ({"N": f"{LOGISTIC} - 0.5*N*(1 - exp(-t/1e4))"}, [100], [50]),
        ({"N": f"{LOGISTIC} - 0.001*t*N"}, [100], [0]),
        ({"N": "N*(N - 1)*(3 - N) - 500*N*exp(-((t - 900)/0.01)^2)"}, [3], [0]),
        ({"N": "N*(1 - N) - if(mod(t, 1) < 0.00274, 500, 0)*N"}, [0.5], [0]),
        ({"N": f"{LOGISTIC} - if(N > 40, 0.9, 0)*N"}, [10], [40]),
        ({"N": f"{LOGISTIC} - if(N > 40, 0.5, 0)*N - if(N/40 > 1, 0.4, 0)*N"}, [10], [40]),
        ({"N": f"{LOGISTIC} - 26"}, [100], [0]),
        ({"N": f"{LOGISTIC} - 25"}, [100], [50]),
        ({"N": "N*(1 - N) - sqrt(N)*P", "P": "sqrt(N)*P - 0.4*P"}, [0.5, 0.3], [0, 0]),
        ({"N": "N*(1 - N) - 2*N*P/(N + P)", "P": "0.8*N*P/(N + P) - 0.3*P"}, [0.5, 0.5], [0, 0]),
        ({"N": "N*(1 - N) - 0.1*P", "P": "-0.5"}, [0.5, 1], [1, 0]),
    ],
)
def test_where_it_settles(rates, start, state):
    verdict = ecogui.fate(setup_of(rates, start))
    assert verdict.fate == "equilibrium" and verdict.state == pytest.approx(state, rel=1e-5, abs=0)
    assert verdict.extinct == tuple(name for name, value in zip(rates, state, strict=True) if not value)
    assert "invade" not in verdict.sentence and "unstable" not in verdict.sentence


@pytest.mark.parametrize(
    ("setup", "period", "accuracy"),
    [
        (setup_of(POND, [4, 0.5, 0.5]), 7.124716238809015, 1e-7),
        (setup_of(ENRICHED, [2, 0.5], {"K": 100}), 461.7460835307993, 1e-6),
        (setup_of(ENRICHED, [2, 0.5], expressions={"K": "if(t > 800, 100, 2)"}), 461.7460835307993, 1e-6),
        (setup_of({"N": "0.01*N*(1 - N/100) - if(mod(t, 365) < 1, 2, 0)*N"}, [50]), 365, 0),
        (setup_of({"x": "x*(1 - x) - if(mod(t, 1) < 0.002, 250, 0)*x"}), 1, 0),
        (setup_of({"x": "x*(1 + 0.5*sin(pi*t/3)^2 - x)"}), 3, 1e-15),
        (setup_of({"x": "x*(1 + 0.5*sin(pi*t) + 0.3*cos(2*pi*t/3) - x)"}), 6, 1e-15),
    ],
)
def test_a_cycle_has_its_least_period_and_attracts(setup, period, accuracy):
    verdict = ecogui.fate(setup)
    assert (verdict.fate, verdict.period) == ("cycle", pytest.approx(period, rel=accuracy, abs=0))
    assert not verdict.cycle.neutral


def test_the_sentence_names_the_total_and_the_death():
    assert "N + P + Z stays 5" in ecogui.fate(setup_of(POND, [4, 0.5, 0.5])).sentence
    assert "x at t = 4" in ecogui.fate(setup_of({"x": "-0.25"})).sentence


@pytest.mark.parametrize("phase", np.random.default_rng(0).uniform(0, 2 * math.pi, 4).tolist())
def test_the_phase_of_the_season_changes_nothing(phase):
    infection = f"b*(1 + 0.3*cos(2*pi*t + {phase}))*S*I"
    disease = setup_of(
        {"S": f"0.02 - {infection} - 0.02*S", "I": f"{infection} - 50.02*I"}, [0.9, 0.001], {"b": 45}
    )
    assert (ecogui.fate(disease).fate, ecogui.fate(disease).extinct) == ("equilibrium", ("I",))
    stock = ecogui.fate(setup_of({"x": f"x*(1 + 2*sin(2*pi*t + {phase}) - x)"}))
    assert (stock.period, stock.mean[0]) == (1, pytest.approx(1))  # the mean growth per head is 0


@pytest.mark.parametrize(
    ("rates", "start", "fate"),
    [
        ({"x": "x*(1 + 0.5*sin(t) + 0.3*sin(sqrt(2)*t) - x)"}, [1], "quasiperiodic"),
        # A cycle beside a pool that fills far too slowly to be followed, and is bounded.
        ({"x": "x - x*y", "y": "x*y - y", "z": "1e-12*(1000 - z)"}, [1, 2, 1], "undecided"),
        ({"x": "x - x*y", "y": "x*y - y", "z": "1e-6*(1 - z)"}, [1, 2, 0], "undecided"),
    ],
)
def test_what_is_not_rest_or_a_cycle(rates, start, fate):
    assert ecogui.fate(replace(setup_of(rates, start), duration=1e-3), effort=0.2).fate == fate


def mutualists(**values):
    text = "dx/dt = x*(r - x/K + a*y/K)\ndy/dt = y*(s - y/K + b*x/K)"
    return ecogui.from_equations(text, values={"x": 0.1, "y": 0.2} | values)


@pytest.mark.parametrize(
    "values",
    [{}, {"s": 2}, {"a": 2, "b": 0.5}, {"x": 1e-6}, {"r": 50, "s": 20, "K": 1e6, "x": 100, "y": 7}],
)
def test_mutualists_on_the_edge_of_runaway_grow_without_bound(values):
    """With ab = 1, b ln x + ln y rises at the constant rate br + s."""
    assert ecogui.fate(mutualists(**values)).fate == "unbounded"


@pytest.mark.parametrize(("a", "K", "start"), [(0.9999, 1, 1e-6), (0.9999, 1e8, 1), (1 - 1e-9, 1, 0.1)])
def test_mutualists_just_short_of_runaway_settle_however_far_from_their_start(a, K, start):
    verdict = ecogui.fate(mutualists(a=a, b=a, K=K, x=start, y=2 * start))
    assert verdict.fate == "equilibrium" and verdict.state == pytest.approx([K / (1 - a)] * 2, rel=1e-5)


VIRUS = {"T": "1e4 - 0.01*T - 2.4e-8*T*V", "I": "2.4e-8*T*V - I", "V": "3000*I - 23*V"}
EPIDEMIC = {"S": "1e-4*R - 5e-9*S*I", "I": "5e-9*S*I - 0.1*I", "R": "0.1*I - 1e-4*R"}
CHEMOSTAT = {"S": "1 - S - 3*S*x - 4*S*y", "x": "3*S*x - x", "y": "4*S*y - y"}


@pytest.mark.parametrize(
    ("equations", "start", "index", "level"),
    [
        (VIRUS, [1e6, 0, 1e-6], 0, 23 / (2.4e-8 * 3000)),
        (EPIDEMIC, [6e7, 1e-6, 0], 0, 0.1 / 5e-9),
        (CHEMOSTAT, [1, 0.5, 1e-40], 2, 1 - 1 / 4),
    ],
)
def test_an_invader_settles_from_the_merest_trace(equations, start, index, level):
    verdict = ecogui.fate(setup_of(equations, start))
    assert verdict.fate == "equilibrium" and verdict.state[index] == pytest.approx(level)


def test_an_invader_that_is_still_rare_when_the_steps_run_out_is_not_called_unbounded():
    """Prey are at most 4, and each predator dies out without them."""
    eaten = "x/(1 + x)"
    rivals = {"x": f"x*(1 - x/4) - {eaten}*(y + z)", "y": f"y*({eaten} - 0.5)", "z": f"z*({eaten} - 0.499)"}
    assert ecogui.fate(setup_of(rivals, [1, 1, 1e-100]), effort=0.05).fate == "undecided"


def test_an_inflow_into_an_all_but_empty_lake_is_not_called_unbounded():
    assert ecogui.fate(setup_of({"P": "1 - P"}, [1e-80])).fate != "unbounded"


@pytest.mark.parametrize(
    "equations",
    [
        {"S": "1 - S*I - 0.1*S", "I": "S*I - I", "cases": "S*I"},
        {"x": "1", "y": "x/(1 + x) - y"},
        {"S": "0.01*S + 0.02*I - 2*S*I/(S + I)", "I": "2*S*I/(S + I) - 0.015*I"},
    ],
    ids=["a running count", "a constant inflow", "more births than deaths"],
)
def test_steady_growth_is_unbounded_to_the_end_of_the_clock_or_of_the_numbers(equations):
    assert ecogui.fate(setup_of(equations)).fate == "unbounded"


def test_a_sweep_of_a_plane_has_no_doublings():
    *_, result = sweep(setup_of(ENRICHED, [2, 0.5], {"K": 5}).changed("sweep", points=40), "K", 5, 100, NEVER)
    assert np.all(result.found.loops == 1)


@pytest.mark.parametrize(
    ("rates", "low", "high"),
    [
        ({"N": "1e-9*N*(1 - N/100)"}, 9.2e9, 4e10),  # within 1% of 100 at t = 2 ln(99) / r
        ({"x": "1e6*x*(2 - y)", "y": "1e6*y*(x - 1)"}, 1.3e-5, 2e-4),  # a turn takes about 4.5e-6
        ({"N": f"{LOGISTIC} - if(t > 500, 1.5, 0)*N"}, 520, 2000),
        ({"N": "0.3*N*(1 - N/100)"}, 99, 101),
    ],
)
def test_a_run_length_that_shows_the_dynamics(rates, low, high):
    assert low < telling_duration(setup_of(rates), NEVER) < high
