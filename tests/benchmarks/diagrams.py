"""The diagram of equilibria for each core model, beside two SciPy runs of the solver benchmark."""

import ecogui
from ecogui.analysis.bifurcation.equilibrium_branches import equilibrium_diagram
from ecogui.solver.cancel import NEVER
from tests.benchmarks.timing import report, scipy_run, side_by_side

CORE = [
    "lotka-volterra",
    "competition",
    "general-lotka-volterra",
    "holling-tanner",
    "food-chain",
    "yodzis-innes",
    "two-prey-one-predator",
]


def main():
    setups = {name: ecogui.load(name) for name in CORE}
    work = {name: lambda s=setup: equilibrium_diagram(s, *s.swept, NEVER) for name, setup in setups.items()}
    times = side_by_side({"SciPy": scipy_run, **work}, rounds=5)
    for name in CORE:
        report(f"{name}, {1e3 * times[name]:.0f} ms, in SciPy runs", times[name] / times["SciPy"], at_most=2)


if __name__ == "__main__":
    main()
