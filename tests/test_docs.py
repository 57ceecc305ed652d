"""The manual's examples run, and its table of results is what the program computes."""

import doctest
import re
import shlex
from collections import deque
from functools import cache
from pathlib import Path

import pytest

import ecogui
from ecogui.analysis.bifurcation.curves import bifurcation_curves
from ecogui.files.documents import parse_document
from ecogui.model import catalogue
from ecogui.model.editor_text import read_model_text
from ecogui.model.model import Model
from ecogui.solver.cancel import NEVER
from tests.examples import BAZYKIN, CHAOS_TO_CYCLES, HARVESTED, ROBERTSON, lorenz

ROOT = Path(__file__).parent.parent
PAGES = {path.name: path.read_text("utf-8") for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}


def blocks(language):
    return [
        block for text in PAGES.values() for block in re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)
    ]


@pytest.mark.parametrize(
    "line", [line for block in blocks("sh") for line in block.splitlines() if line.startswith("ecogui")]
)
def test_a_command_of_the_manual_succeeds(command, monkeypatch, line):
    monkeypatch.chdir(ROOT)
    status, output, _ = command(*shlex.split(line)[1:])
    assert status == 0 and output


def test_the_python_example_and_the_list_of_public_names():
    assert (
        doctest.testfile(str(ROOT / "docs" / "commands.md"), module_relative=False, encoding="utf-8").failed
        == 0
    )
    assert (
        sorted(
            re.findall(
                r"^\| `(\w+)(?:\(.*\))?` \|", PAGES["commands.md"].partition("## Python")[2], re.MULTILINE
            )
        )
        == ecogui.__all__
    )


def test_the_example_models_load_and_every_model_and_link_is_there():
    assert [parse_document(text).variables for text in blocks("toml")] == [("V", "G")]
    assert [read_model_text(text, Model({})).labels["P"] for text in blocks("text")] == ["lynx"]
    assert all(f"`{name}`" in PAGES["models.md"] for name in catalogue.model_names())
    for name, text in PAGES.items():
        assert all(
            (ROOT / ("" if name == "README.md" else "docs") / link).exists()
            for link in re.findall(r"\]\((.*?)\)", text)
        )


@cache
def spectrum(name):
    return ecogui.fate(lorenz() if name == "lorenz" else ecogui.load(name)).spectrum


@cache
def tipping(kind):
    return [point.value for point in ecogui.bifurcations(HARVESTED, "p", 0, 1).points if point.type == kind][
        -1
    ]


def cycle_period(p):
    return [
        b.periods[-1] for b in ecogui.bifurcations(HARVESTED, "p", 0.6, p).branches if b.periods is not None
    ][-1]


def special(setup, ranges):
    return deque(bifurcation_curves(setup, ranges, NEVER), 1)[0].points[0][1]


COMPUTED = {
    "Prey in a deep trough": lambda: ecogui.simulate(
        ecogui.load("lotka-volterra", values={"a": 1.1, "b": 0.4, "c": 0.4, "d": 0.1, "x": 80, "y": 80}),
        until=10,
    )["x"][-1],
    "Robertson's stiff problem": lambda: ecogui.simulate(ROBERTSON, until=1e11)["a"][-1],
    "Reds are excluded": lambda: (
        ecogui.bifurcations(ecogui.load("competition"), "alpha_RG", 0, 1.5).points[0].value
    ),
    "Holling-Tanner Hopf point": lambda: (
        ecogui.bifurcations(ecogui.load("holling-tanner", preset="Limit cycle"), "s", 2, 4).points[0].value
    ),
    "Yodzis-Innes period": lambda: (
        ecogui.fate(ecogui.load("yodzis-innes", values=CHAOS_TO_CYCLES | {"x_p": 0.148})).period
    ),
    "Lorenz, largest exponent": lambda: spectrum("lorenz").exponents[0],
    "Four competitors, largest exponent": lambda: spectrum("vano").exponents[0],
    "Four competitors, dimension": lambda: spectrum("vano").dimension,
    "Harvested prey, Hopf point": lambda: tipping("hopf"),
    "Harvested prey, fold": lambda: tipping("fold"),
    "Harvested prey, period at p = 0.685012": lambda: cycle_period(0.685012),
    "Harvested prey, period at p = 0.699324": lambda: cycle_period(0.699324),
    "Budworm cusp": lambda: special(ecogui.load("budworm"), {"r": (0.1, 1), "q": (2, 20)})[0],
    "Bogdanov-Takens point": lambda: special(BAZYKIN, {"a": (0.1, 0.7), "d": (0.05, 0.3)})[0],
}


@pytest.mark.parametrize("quantity", COMPUTED)
@pytest.mark.slow
def test_the_table_of_results(quantity):
    (row,) = (line for line in PAGES["results.md"].splitlines() if line.startswith(f"| {quantity}"))
    value, _, error = row.split("|")[2].partition("±")
    digits = len(value.strip().partition("e")[0].replace(".", "").lstrip("0"))
    assert COMPUTED[quantity]() == pytest.approx(
        float(value), rel=10.0 ** (1 - digits), abs=3 * float(error or 0)
    )
