"""Lags in XPPAUT's files and in exported scripts, against the programs themselves."""

import re

import pytest

import ecogui
from ecogui.files.scripts import WRITERS
from tests.examples import setup_of
from tests.files.test_ode_and_scripts import PROGRAMS, load, run

#: How x starts, and x and y after one unit of y' = delay(x, 2), worked out by hand.
PASTS = [
    ("init x=3", [3, 0]),
    ("x(0)=3", [3, 3]),
    ("x(0)=3-t", [3, 4.5]),
    ("x(0)=3\ninit x=7", [7, 3]),
    ("init x=7\nx(0)=3", [3, 3]),
    ("par a=4\nx(0)=a*2", [0, 8]),
    ("x(0)=3-t\n@ t0=10", [3, -5.5]),
]
TWO_LAGS = setup_of(
    {"x": "x*(1 - x(t - a) - 0.5*history)", "history": "meal(t - a - min) - 0.4*history(t - none)"},
    [0.5, 0.2],
    {"a": 1, "min": 0.37, "none": 0},
    expressions={"meal": "x*history"},
    duration=20,
)
every_model = pytest.mark.parametrize(
    "setup", [TWO_LAGS, *map(ecogui.load, ["lagged-logistic", "blowflies", "maturing-predator"])]
)


@pytest.mark.parametrize(("start", "expected"), PASTS)
def test_the_past_is_xppauts(tmp_path, start, expected):
    text = f"{start}\nx'=0\ny'=delay(x,2)\n@ total=1,dt=0.001,delay=5\ndone\n"
    assert ecogui.simulate(load(tmp_path, text)).states[-1] == pytest.approx(expected)
    (tmp_path / "m.ode").write_text(text)
    # XPPAUT holds the past through each step.
    assert run(tmp_path, "xppaut", "-silent", "m.ode")[-1, 1:] == pytest.approx(expected, abs=2e-3)


def test_a_division_that_is_spelled_out_keeps_its_lag(tmp_path):
    setup = load(tmp_path, "x(0)=0\nold=delay(x,1)\nx'=1\ny'=old+z/z\nz'=0\n@ total=3")
    assert ecogui.simulate(setup).states[-1] == pytest.approx([3, 2, 0])


@pytest.mark.parametrize("suffix", [".py", ".R"])
@every_model
@pytest.mark.slow
def test_an_exported_script_reproduces_the_trajectory(tmp_path, setup, suffix):
    (tmp_path / f"model{suffix}").write_text(WRITERS[suffix][1](setup), "utf-8")
    assert run(tmp_path, *PROGRAMS[suffix], f"model{suffix}")[:, 1:] == pytest.approx(
        ecogui.simulate(setup).states, rel=1e-5, abs=1e-7
    )


@every_model
@pytest.mark.slow
def test_xppaut_tends_to_the_trajectory_as_its_step_shrinks(tmp_path, setup):
    text, expected = WRITERS[".ode"][1](setup), ecogui.simulate(setup).states
    doubled = re.sub(r"dt=(\S+), njmp=(\d+)", lambda m: f"dt={2 * float(m[1])}, njmp={int(m[2]) // 2}", text)
    runs = []
    for each in (text, doubled):
        (tmp_path / "m.ode").write_text(each, "utf-8")
        runs.append(run(tmp_path, "xppaut", "-silent", "m.ode")[:, 1:])
    assert runs[0] == pytest.approx(expected, rel=1e-3)
    assert 2 * runs[0] - runs[1] == pytest.approx(expected, rel=1e-5)


def test_an_exported_ode_file_reads_back(tmp_path):
    setup = load(tmp_path, WRITERS[".ode"][1](TWO_LAGS))
    assert "if(" not in str(setup.model.expressions)
    assert ecogui.simulate(setup).states == pytest.approx(ecogui.simulate(TWO_LAGS).states)


def test_latex_keeps_the_lag():
    assert r"t-\tau" in "".join(WRITERS[".tex"][1](ecogui.load("blowflies")).split()).replace("{", "")
