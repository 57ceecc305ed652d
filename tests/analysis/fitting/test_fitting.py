import json
from collections import deque

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import ecogui
from ecogui.analysis.fitting.estimates import estimates
from ecogui.model.catalogue import RESOURCES
from ecogui.model.fit_settings import Series
from ecogui.solver.cancel import NEVER
from tests.examples import setup_of

SAMPLE = RESOURCES / "simulated-counts.csv"
TRUTH = {"a": 0.6, "b": 0.03, "c": 0.8, "d": 0.02, "x": 30, "y": 8}


def fitted(setup, times, free, loss="log", **counts):
    data = {name: Series(tuple(times.tolist()), tuple(values.tolist())) for name, values in counts.items()}
    return deque(estimates(setup.changed("fit", data=data, free=tuple(free), loss=loss), NEVER), 1)[0]


@pytest.mark.parametrize("factors", [(3,) * 6, (1 / 3,) * 6, (3, 1 / 3) * 3, (1 / 3, 3, 3, 1 / 3, 3, 1)])
def test_the_sample_is_recovered_from_guesses_three_times_off(factors):
    setup = ecogui.load(
        "lotka-volterra",
        values={name: value * f for (name, value), f in zip(TRUTH.items(), factors, strict=True)},
    )
    found = ecogui.fit(setup, SAMPLE, free=list(TRUTH))
    assert found.estimates == pytest.approx(TRUTH, rel=0.08) and found.rmse == pytest.approx(0.12, abs=0.02)


def test_a_straight_line_has_the_intervals_of_linear_regression():
    from scipy import stats

    times = np.arange(12.0)
    counts = 40 - 2 * times + np.random.default_rng(0).normal(size=12)
    found = fitted(
        setup_of({"x": "k"}, parameters={"k": 1}, populations=False), times, ["k", "x"], "linear", x=counts
    )
    line = stats.linregress(times, counts)
    assert found.intervals["k"] == pytest.approx(stats.t.interval(0.95, 10, line.slope, line.stderr))
    assert found.aic == pytest.approx(
        12 * np.log(np.mean((counts - line.intercept - line.slope * times) ** 2)) + 6
    )


@pytest.mark.slow
def test_intervals_cover_the_truth_95_times_in_100():
    times, random, truth = np.arange(20.0), np.random.default_rng(1), {"r": 0.5, "K": 100, "x": 5}
    setup, exact = (
        setup_of({"x": "r*x*(1 - x/K)"}, [5], {"r": 0.5, "K": 100}),
        100 / (1 + 19 * np.exp(-0.5 * times)),
    )
    covered = []
    for _ in range(120):
        found = fitted(setup, times, truth, x=exact * np.exp(0.1 * random.normal(size=20)))
        covered += [low <= truth[name] <= high for name, (low, high) in found.intervals.items()]
    assert np.mean(covered) == pytest.approx(0.95, abs=0.03)


def test_an_unobserved_predator_hides_its_scale():
    times = np.linspace(0, 20, 41)
    prey = solve_ivp(
        lambda t, y: [0.6 * y[0] - 0.03 * y[0] * y[1], 0.02 * y[0] * y[1] - 0.8 * y[1]],
        (0, 20),
        [30, 8],
        t_eval=times,
        rtol=1e-10,
    ).y[0]
    found = fitted(ecogui.load("lotka-volterra", values=TRUTH | {"a": 0.8}), times, TRUTH, x=prey)
    assert (
        found.estimates["a"] == pytest.approx(0.6, rel=1e-4)
        and "b, y cannot be told apart" in found.warnings[0]
    )
    assert found.intervals["b"][1] == np.inf


def test_zeros_and_bounds_are_reported():
    setup = setup_of({"x": "r*x"}, parameters={"r": 0.1}).changed("fit", bounds={"r": (0.0, 0.5)})
    found = fitted(setup, np.arange(5.0), ["r"], x=np.exp(np.arange(5.0)) * (1, 1, 0, 1, 1))
    assert found.estimates["r"] == pytest.approx(0.5) and found.observations == 4
    assert "bound" in found.warnings[0] and "left out" in found.warnings[1]


def test_the_command(command, tmp_path):
    (tmp_path / "d.csv").write_text(SAMPLE.read_text().replace("prey,predator", "Hare,Lynx"))
    words = [
        "fit",
        "lotka-volterra",
        "--set",
        "b=0.05",
        "--set",
        "d=0.05",
        "--data",
        tmp_path / "d.csv",
        "--free",
        "a,b,c,d,x,y",
    ]
    status, _, error = command(*words)
    assert status == 2 and "--column x=NAME" in error
    found = json.loads(
        command(*words, "--column", "x=hare", "--column", "y=Lynx", "--bound", "a=0:", "--json")[1]
    )
    assert found["estimates"] == pytest.approx(TRUTH, rel=0.08)
    assert command(*words[:-1], "speed", "--column", "x=Hare")[0] == 2
