import json
import math

import numpy as np
import pytest

import ecogui
from ecogui.analysis.equilibria.neighbourhood import neighbourhood
from ecogui.analysis.formulas.near_point import values_at
from ecogui.analysis.formulas.wording import formula_text, nullcline_lines, working_lines
from ecogui.analysis.formulas.working import find_working, nullcline_formulas
from ecogui.model import catalogue
from ecogui.solver.system import system_of
from tests.examples import budworm, setup_of


def evaluated(text, values):
    return eval(text.replace("^", "**"), {"sqrt": math.sqrt, "log": math.log, "exp": math.exp, **values})


def nearby(setup, random):
    """Whole numbers may be powers, and stay."""
    return setup.with_values(
        {
            name: (x or 0.01) * random.uniform(0.99, 1.01)
            for name, x in setup.parameters.items()
            if name != "n"
        }
    )


@pytest.mark.parametrize("name", catalogue.model_names())
@pytest.mark.slow
def test_every_formula_gives_an_equilibrium_at_other_parameters(name):
    random = np.random.default_rng(0)
    here = nearby(ecogui.load(name), random)
    there, system = nearby(here, random), system_of(here.model)
    others = ecogui.equilibria(there).points
    workings = [find_working(here, point) for point in ecogui.equilibria(here).points]
    solvable = name != "shallow-lake"  # whose equilibria are roots of degree 9
    assert not others or any(working.coordinates for working in workings) == solvable
    for working in (working for working in workings if working.coordinates):
        state = [evaluated(formula_text(here, formula), there.parameters) for formula in working.coordinates]
        (point,) = (p for p in others if p.state == pytest.approx(state, rel=1e-7, abs=1e-14))
        matrix = neighbourhood(system, there.parameter_array(), point).jacobian
        if system.lags:  # at a threshold of invasion, the past counts like the present
            matrix = system.jacobian(point.state, there.parameter_array())
        assert values_at(working.shortened, point.state, there.parameter_array()) == pytest.approx(state)
        for quantity in (q for q in working.quantities if q.formula is not None):
            (value,) = values_at([quantity.formula], point.state, there.parameter_array())
            block = matrix[np.ix_(quantity.species, quantity.species)]
            if quantity.kind == "realistic":
                assert all((value > 0) == (state[i] > 0) for i in quantity.species)
            elif quantity.kind == "ratio":
                assert not point.feasible or (value > 1) == (np.linalg.eigvals(block).real.max() > 0)
            else:
                expected = {
                    "growth": block.sum(),
                    "trace": np.trace(matrix),
                    "determinant": np.linalg.det(matrix),
                    "multiplier": block.sum(),
                    "slope": matrix.sum(),
                    "fold": np.linalg.det(np.eye(len(matrix)) - matrix),
                    "flip": np.linalg.det(np.eye(len(matrix)) + matrix),
                    "torus": np.linalg.det(matrix),
                }
                assert value == pytest.approx(expected[quantity.kind], rel=1e-6, abs=1e-10)


def lines_at(setup, meaning):
    point = next(point for point in ecogui.equilibria(setup).points if point.meaning == meaning)
    return {line.text: line.remark for line in working_lines(setup, find_working(setup, point))}


def test_formulas_read_as_in_the_textbook():
    assert {"x^* = c/d", "y^* = a/b", "determinant = a*c"} <= lines_at(
        ecogui.load("lotka-volterra"), "all coexist"
    ).keys()
    squirrels = lines_at(ecogui.load("competition"), "all coexist")
    assert squirrels["R^* = (K_R - K_G*alpha_RG)/(1 - alpha_RG*alpha_GR)"] == "107759"
    tanner = ecogui.load("holling-tanner")
    assert "y = r*(K - x)*(D + x)/(K*w)" in [
        line.text for line in nullcline_lines(tanner, nullcline_formulas(tanner))
    ]


def test_the_exposed_and_the_infectious_have_one_reproduction_number():
    rates = {"S": "m - b*S*I - m*S", "E": "b*S*I - (s + m)*E", "I": "s*E - (g + m)*I"}
    lines = lines_at(setup_of(rates, parameters={"b": 3, "s": 1, "g": 1, "m": 0.5}), "S only")
    assert lines["ratio = b*s/((s + m)*(g + m))"] == "1.333: it can invade"


def test_one_exponential_is_undone_and_a_cubic_is_declined():
    ivlev = setup_of({"N": "N*(1 - N) - N*P", "P": "P*(1 - exp(-a*N) - m)"}, parameters={"a": 2, "m": 0.5})
    (point,) = (point for point in ecogui.equilibria(ivlev).points if point.state.min() > 0)
    prey = formula_text(ivlev, find_working(ivlev, point).coordinates[0])
    assert evaluated(prey, {"a": 3, "m": 0.2}) == pytest.approx(-math.log(0.8) / 3)
    assert "No formula" in next(iter(lines_at(budworm(), "present").values()))


def test_the_command_gives_formulas(command):
    entries = json.loads(command("equilibria", "lotka-volterra", "--json")[1])["equilibria"]
    assert [entry["formula"] for entry in entries] == [{"x": "0", "y": "0"}, {"x": "c/d", "y": "a/b"}]
