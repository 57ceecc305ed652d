"""The reference problem and the clock that the benchmarks share."""

import statistics
import time

from scipy.integrate import solve_ivp

import ecogui

VALUES = {"R0": 0.161, "C0": 0.5, "x_c": 0.4, "y_c": 2.01, "x_p": 0.148, "y_p": 5, "K": 1}
START = [0.5, 0.3, 0.2]
END = 2000.0
TOLERANCE = 1e-9


def chain():
    return ecogui.load("yodzis-innes", values=VALUES)


def chain_rates(R, C, P):
    eaten, hunted = 0.4 * 2.01 * C * R / (R + 0.161), 0.148 * 5 * P * C / (C + 0.5)
    return [R * (1 - R) - eaten, eaten - 0.4 * C - hunted, hunted - 0.148 * P]


def scipy_run(tolerance=TOLERANCE):
    solution = solve_ivp(
        lambda t, y: chain_rates(*y), (0, END), START, "DOP853", rtol=tolerance, atol=tolerance / 1000
    )
    return solution.y[:, -1]


def side_by_side(contenders, rounds=9):
    """Median seconds for each, taking turns so that all meet the same load. The first round warms up."""
    times = {name: [] for name in contenders}
    for _ in range(rounds + 1):
        for name, work in contenders.items():
            began = time.perf_counter()
            work()
            times[name].append(time.perf_counter() - began)
    return {name: statistics.median(values[1:]) for name, values in times.items()}


def report(what, ratio, at_most=None, at_least=None):
    held = ratio <= at_most if at_most is not None else ratio >= at_least
    target = f"at most {at_most:g}" if at_most is not None else f"at least {at_least:g}"
    print(f"{what}: {ratio:.2f} ({target}: {'holds' if held else 'MISSED'})")
