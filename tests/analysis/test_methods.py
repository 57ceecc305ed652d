import numpy as np
import pytest

import ecogui
from ecogui.analysis.methods import compare, convergence
from ecogui.model.errors import InputError
from ecogui.model.tableau import METHODS, read_tableau
from ecogui.solver.cancel import NEVER
from tests.examples import setup_of

BUTCHERS_FIFTH = """
0   |
1/4 | 1/4
1/4 | 1/8  1/8
1/2 | 0    -1/2 1
3/4 | 3/16 0    0    9/16
1   | -3/7 2/7  12/7 -12/7 8/7
----+-------------------------
    | 7/90 0    32/90 12/90 32/90 7/90
"""


def test_measured_orders():
    setup = ecogui.load("lotka-volterra").changed("methods", shown=tuple(METHODS))
    orders = np.array([result.orders for result in convergence(setup, NEVER)])
    assert orders == pytest.approx(np.array([(p, p + 1) for p in (1, 2, 2, 4, 3)]), abs=0.12)


@pytest.mark.parametrize(
    ("solver", "factor"), [("euler", 1.5), ("heun", 1.625), ("midpoint", 1.625), ("rk4", 1.6484375)]
)
def test_a_step_on_exponential_growth_is_a_taylor_polynomial(solver, factor):
    run = ecogui.simulate(setup_of({"x": "x"}), until=2, points=3, solver=solver, step=0.5)
    assert run["x"] == pytest.approx([1, factor**2, factor**4], rel=1e-14)


def test_stages_see_their_own_times_and_the_last_step_is_cut_short():
    assert ecogui.simulate(setup_of({"x": "4*t^3"}, [0]), until=1, points=4, solver="rk4", step=0.4)[
        "x"
    ] == pytest.approx(np.linspace(0, 1, 4) ** 4)


def test_order_conditions():
    assert [read_tableau(text).order for _, text in METHODS.values()] == [1, 2, 2, 4, 3]
    assert read_tableau(BUTCHERS_FIFTH).order == 5
    assert "does not converge" in read_tableau("0\n0,5").verdict


@pytest.mark.parametrize(
    ("text", "why"),
    [
        ("1 | 1\n| 1", "Implicit"),
        ("0\n1 | 1/2\n0 1", "adds up"),
        ("0\n1/0", "1/0"),
        ("0\n1 1", "2 weights"),
        ("", "a row"),
    ],
)
def test_a_wrong_tableau_is_explained(text, why):
    with pytest.raises(InputError, match=why):
        read_tableau(text)


def test_euler_is_shown_turning_a_population_negative():
    setup = (
        setup_of({"x": "-3*x"}, duration=2).changed("solver", step=0.5).changed("methods", shown=("euler",))
    )
    (trial,) = compare(setup, NEVER).trials
    assert trial.states[:3, 0].tolist() == [1, -0.5, 0.25] and "less than one step" in trial.remark
    assert trial.local_errors[1] == pytest.approx(np.exp(-1.5) + 0.5)


def test_overflow_and_wrong_options(command):
    assert (
        "shorter step" in ecogui.simulate(setup_of({"x": "-9*x"}), until=1000, solver="euler", step=1).message
    )
    for words in ("--solver euler", "--step 0.1", "--solver leapfrog --step 1", "--solver rk4 --step 1e-14"):
        assert command("simulate", "competition", *words.split())[:2] == (2, "")
