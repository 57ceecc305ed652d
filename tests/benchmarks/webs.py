"""A niche web to t = 2000, beside odeint with vectorised rates, and how the cost grows with the links."""

import itertools
import tempfile
import tracemalloc
from pathlib import Path

import numpy as np
from scipy.integrate import odeint

import ecogui
from ecogui.files.documents import document_text, parse_document
from ecogui.model.bioenergetic import bioenergetic_model
from ecogui.model.niche import niche_web
from ecogui.model.validation import default_setup
from tests.benchmarks.timing import report, scipy_run, side_by_side

END, TOLERANCE = 2000.0, 1e-8


def peer(web):
    """The same model with matrices, at the same relative tolerance."""
    eats = np.zeros((len(web.species),) * 2)
    for i, each in enumerate(web.species):
        eats[i, list(each.eats)] = 1 / max(len(each.eats), 1)
    producer = ~eats.any(axis=1)
    levels = np.linalg.solve(np.eye(len(eats)) - eats, np.ones(len(eats)))
    x, loss = ~producer * 0.314 * 10 ** ((1 - levels) / 4), 1 / np.where(producer, 0.45, 0.85)

    def rates(B, _):
        squared = B * B
        food = eats @ squared
        appetite = 8 * x * B / (0.25 + food)
        return producer * B * (1 - B) - x * B + appetite * food - loss * squared * (appetite @ eats)

    start = np.full(len(eats), 0.5)
    return lambda rtol=TOLERANCE: odeint(rates, start, [0, END], rtol=rtol, atol=rtol / 1000, mxstep=10**7)[
        -1
    ]


def run(setup):
    return ecogui.simulate(setup, until=END, points=2, rtol=TOLERANCE).states[-1]


def first_runs(folder, size, connectance):
    """Each call opens a web that this process has not seen."""
    paths = [Path(folder, f"{size}-{seed}.toml") for seed in range(2, 7)]
    for seed, path in enumerate(paths, 2):
        path.write_text(document_text(bioenergetic_model(niche_web(size, connectance, seed))), "utf-8")
    waiting = itertools.chain(paths)
    return lambda: run(ecogui.load(next(waiting)))


def peak_memory(size, connectance):
    """From a file's text, since reading a file reserves a buffer that is larger than all the rest."""
    text = document_text(bioenergetic_model(niche_web(size, connectance, 7)))
    tracemalloc.start()
    run(default_setup(parse_document(text)))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def main():
    web = niche_web(180, 0.0586, 1)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "web.toml").write_text(document_text(bioenergetic_model(web)), "utf-8")
        setup, other = ecogui.load(Path(folder, "web.toml")), peer(web)
        first, large = first_runs(folder, 180, 0.0586), first_runs(folder, 500, 0.038)
        contenders = {
            "SciPy": scipy_run,
            "first": first,
            "large": large,
            "later": lambda: run(setup),
            "odeint": other,
        }
        times = side_by_side(contenders, rounds=4)
    memory = peak_memory(500, 0.038) / peak_memory(180, 0.0586)
    exact = other(1e-12)
    print(
        f"errors: EcoGUI {np.abs(run(setup) - exact).max():.0e}, odeint {np.abs(other() - exact).max():.0e}"
    )
    report(f"{web.links} links: the first run, in SciPy runs", times["first"] / times["SciPy"], at_most=8)
    report(
        f"a later run, {1e3 * times['later']:.0f} ms: speed over odeint",
        times["odeint"] / times["later"],
        at_least=4,
    )
    report("five times the links: time of the first run", times["large"] / times["first"], at_most=5)
    report("five times the links: peak memory", memory, at_most=5)


if __name__ == "__main__":
    main()
