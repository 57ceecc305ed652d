"""Large models: from a file to the end of the first run, and to the first picture."""

import itertools
import statistics
import tempfile
import time
from pathlib import Path

import numpy as np

import ecogui
from ecogui.analysis.phase_space.gathering import portraits
from ecogui.analysis.phase_space.portrait import Request
from ecogui.solver.cancel import NEVER
from tests.benchmarks.timing import report, scipy_run

ROUNDS = 5
SEEDS = itertools.count()


def competitors(count, random):
    """Every species competes with every other."""
    lines = ["[equations]"]
    for i in range(count):
        effects = np.where(np.arange(count) == i, 1, random.uniform(0, 2 / count, count))
        terms = "".join(f" - {effect:.6f}*N{j}" for j, effect in enumerate(effects))
        lines.append(f'N{i} = "N{i}*({random.uniform(0.8, 1.2):.4f}{terms})"')
    return lines


def web(count, random):
    """Each species eats three others, with a named sigmoid response."""
    foods = [[(i + step) % count for step in (1, 2, 5)] for i in range(count)]
    lines = ["[expressions]"]
    for i in range(count):
        lines.append(f'food{i} = "{" + ".join(f"{random.uniform(0.5, 1):.4f}*N{j}^1.2" for j in foods[i])}"')
        lines.append(f'F{i} = "{random.uniform(0.2, 0.5):.4f}*N{i}/(0.25 + food{i} + 0.1*N{i}^2)"')
    lines.append("[equations]")
    for i in range(count):
        losses = " + ".join(f"F{k}" for k in range(count) if i in foods[k])
        growth = f"N{i}*(1 - N{i}/{random.uniform(1, 2):.4f})"
        lines.append(f'N{i} = "{growth} + 0.5*F{i}*food{i} - N{i}^1.2*({losses})"')
    return lines


def new_file(folder, shape, count):
    """No two files are alike, so nothing comes from a cache."""
    lines = shape(count, np.random.default_rng(next(SEEDS)))
    path = Path(folder, "large.toml")
    path.write_text("\n".join([*lines, "[initial]", *(f"N{i} = 0.1" for i in range(count))]))
    return path


def first_run(path):
    ecogui.simulate(ecogui.load(path))


def first_picture(path):
    """That of the populations over time. The web follows."""
    next(portraits(Request(ecogui.load(path)), None, NEVER))


def main(clock=time.perf_counter):
    jobs = {
        "SciPy": (lambda _: scipy_run(), competitors, 1),
        "first run of 32 competitors": (first_run, competitors, 32),
        "first run of 100 competitors": (first_run, competitors, 100),
        "first picture of 100 competitors": (first_picture, competitors, 100),
        "first run of a sparse web of 25": (first_run, web, 25),
        "first run of a sparse web of 250": (first_run, web, 250),
    }
    times = {name: [] for name in jobs}
    with tempfile.TemporaryDirectory() as folder:
        for _ in range(ROUNDS + 1):
            for name, (work, shape, count) in jobs.items():
                path = new_file(folder, shape, count)
                began = clock()
                work(path)
                times[name].append(clock() - began)

    scipy, few, many, picture, small, large = (statistics.median(each[1:]) for each in times.values())
    for name, seconds in zip(list(jobs)[1:], (few, many, picture, small, large), strict=True):
        report(f"{name}, {seconds:.2f} s, in SciPy runs", seconds / scipy, at_most=6)
    report("ten times the terms, dense", many / few, at_most=12)
    report("ten times the terms, sparse", large / small, at_most=12)


if __name__ == "__main__":
    main()
