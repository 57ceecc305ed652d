import itertools

import numpy as np
import pytest

import ecogui
from ecogui.analysis.long_run.verdict import judge
from ecogui.analysis.structure.totals import totals_of
from ecogui.analysis.structure.wording import totals_sentence
from tests.examples import ROBERTSON, setup_of

SHARES = {"x": "x*(-3*x - y + 3*x^2 + 2*x*y + 2*y^2)", "y": "y*(-x - 2*y + 3*x^2 + 2*x*y + 2*y^2)"}
ENZYME = {"S": "C - 3*S*E", "E": "3*C - 3*S*E", "P": "2*C", "C": "3*S*E - 3*C"}


@pytest.mark.parametrize(
    ("setup", "sentence"),
    [
        (ecogui.load("sir"), "S + I + R stays 1."),
        (ecogui.load("sir", values={"mu": 0.01}), ""),
        (ecogui.load("sir", values={"gamma": 1e-7}), "S + I + R stays 1."),
        (ecogui.load("loggerhead-turtles", values={"n4": 1e-9}), ""),
        (ecogui.load("yodzis-innes", values={"C": 1e300, "P": 1e-300, "R": 0}), ""),
        (setup_of({"a": "9/(1 + b^3) - a", "b": "9/(1 + a^3) - b"}, [1e-25, 0]), ""),
        (ROBERTSON, "a + b + c stays 1."),
        (setup_of({"N": "0.2*P - N*P", "P": "0.5*N*P - 0.1*P"}, [4, 1]), "N + 2 P stays 6."),
        (setup_of({"N": "2e8*P - 1e9*N*P", "P": "N*P - 0.2*P"}, [1e9, 1]), "N + 1e9 P stays 2e9."),
        (setup_of(ENZYME, [5, 1, 0, 0]), "S + P + C stays 5; E + C stays 1."),
        (setup_of(SHARES, [0.3, 0.7]), "x + y stays 1."),
        (setup_of({"x": "x*(2*y - 3*x*y)", "y": "y*(x - 3*x*y)"}, [0.2, 0.8]), "x + y stays 1."),
        (setup_of(SHARES, [0.3, 0.6]), ""),
        (setup_of({"A": "B - A", "B": "A - B - 1e-9*B"}), ""),
        (setup_of({"A": "B - A", "B": "A - B - if(t > 500, B, 0)"}), ""),
        (ecogui.load("lotka-volterra"), ""),
        (ecogui.load("yodzis-innes"), ""),
    ],
)
def test_totals_are_read_from_the_equations(setup, sentence):
    assert totals_sentence(setup.model, totals_of(setup)) == sentence


def reactions(seed, decades):
    """Mass action in random units, with rates over so many decades and a trace among the starts."""
    random = np.random.default_rng(seed)
    size, count = random.integers(3, 7), random.integers(2, 6)
    units, changes, rates = 10.0 ** random.integers(-3, 4, size), np.zeros((count, size)), [""] * size
    reactants = [list(each) for k in (1, 2) for each in itertools.combinations(range(size), k)]
    for change, k in zip(changes, random.permutation(len(reactants)), strict=False):
        change[random.permutation(size)[:2]], change[taken := reactants[k]] = 1, -1
        speed = "*".join([f"{10 ** random.uniform(0, decades):.3g}", *(f"x{i}/{units[i]}" for i in taken)])
        for i in np.flatnonzero(change):
            rates[i] += f" + {change[i] * units[i]}*{speed}"
    start = units * random.uniform(0.5, 2, size) * np.where(np.arange(size) == seed % size, 1e-12, 1)
    return setup_of({f"x{i}": f"0{rate}" for i, rate in enumerate(rates)}, start.tolist()), changes, units


@pytest.mark.parametrize("seed", range(12))
def test_the_totals_of_fast_and_slow_reactions_are_those_of_their_stoichiometry(seed):
    setup, changes, units = reactions(seed, 7)
    totals = totals_of(setup)
    weights = totals.weights * units
    assert len(totals) == totals.conserved == len(units) - np.linalg.matrix_rank(changes)
    assert np.all(np.abs(weights @ changes.T) <= 1e-9 * np.abs(weights).max(axis=1)[:, None])


def test_shares_with_a_saturating_payoff_get_a_verdict():
    """The payoffs are equal at y = ln 2, and x gains where y is commoner."""
    mean = "(x*(1 - exp(-y)) + 0.5*y)"
    setup = setup_of({"x": f"x*(1 - exp(-y) - {mean})", "y": f"y*(0.5 - {mean})"}, [0.5, 0.5])
    assert totals_sentence(setup.model, totals_of(setup)) == "x + y stays 1."
    assert judge(setup).fate == "equilibrium"
