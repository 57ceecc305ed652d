import math
import os
import subprocess
import sys
import threading

import numpy as np
import pytest

import ecogui
from ecogui.solver.cancel import Cancel, Cancelled
from ecogui.solver.records.kinds import MAXIMA, Paths, Records, Turns
from ecogui.solver.stepping.batch import Batch, Options
from ecogui.solver.stepping.outcome import Ending
from ecogui.solver.system import system_of
from tests.examples import ROBERTSON, setup_of


def test_dense_output_follows_the_exact_logistic_curve():
    run = ecogui.simulate(setup_of({"x": "x*(1 - x)"}, [0.01]), until=20, points=999)
    assert run["x"] == pytest.approx(1 / (1 + 99 * np.exp(-run.times)), rel=2e-9)


def test_the_error_falls_with_the_tolerance():
    setup = setup_of({"x": "y", "y": "-x"}, [0, 1], populations=False)
    errors = [
        abs(ecogui.simulate(setup, until=50, rtol=r)["x"][-1] - math.sin(50)) for r in (1e-5, 1e-8, 1e-11)
    ]
    assert errors[0] > 100 * errors[1] > 1e4 * errors[2] and errors[2] < 1e-10


def test_a_prey_at_1e_37_is_right_to_four_digits():
    values = {"a": 1.1, "b": 0.4, "c": 0.4, "d": 0.1, "x": 80, "y": 80}
    run = ecogui.simulate(ecogui.load("lotka-volterra", values=values), until=100, points=11)
    assert run["x"][[1, 9]] == pytest.approx([5.975236501873674e-37, 15.553809376945049], rel=1e-5, abs=0)


def test_a_species_recovers_from_below_the_smallest_float():
    run = ecogui.simulate(setup_of({"x": "x*(t - 100)"}), until=200, points=3)
    assert run["x"] == pytest.approx([1, 0, 1], rel=1e-6)


def test_an_absent_species_stays_zero_and_growth_to_1e21_is_no_blow_up():
    run = ecogui.simulate(ecogui.load("food-chain", preset="No middle species"))
    assert run.finished and not run["y"].any()
    assert run["x"] == pytest.approx(np.exp(run.times), rel=1e-7)
    assert run["z"] == pytest.approx(np.exp(-run.times), rel=1e-7, abs=0)


def test_a_rate_that_cancels_keeps_its_digits():
    run = ecogui.simulate(setup_of({"x": "x - 2*(1 - exp(-x))"}, [1e-20]), until=30, points=2)
    assert run["x"][-1] == pytest.approx(1e-20 * math.exp(-30), rel=1e-7, abs=0)


def test_robertsons_stiff_problem_has_its_published_solution():
    run = ecogui.simulate(ROBERTSON, until=1e11, points=50)
    # Mazzia and Magherini, Test Set for Initial Value Problem Solvers.
    assert run.states[-1] == pytest.approx(
        [2.083340149701255e-8, 8.333360770334713e-14, 0.99999997916], rel=1e-5, abs=0
    )
    assert run.states.min() >= 0


def test_a_stiff_population_is_sampled_accurately_in_between():
    run = ecogui.simulate(setup_of({"x": "1e7*x*(y - x)", "y": "-0.01*y"}), until=5000, points=6)
    assert run["y"] == pytest.approx(np.exp(-0.01 * run.times), rel=1e-6, abs=0)


@pytest.mark.parametrize(
    ("text", "ending", "time"),
    [
        ("x^2", Ending.BLEW_UP, 1),
        ("exp(x)", Ending.BLEW_UP, math.exp(-1)),
        ("1/(2 - x)", Ending.POLE, 0.5),
        ("1/(2 - t)", Ending.POLE, 2),
        ("-1/x", Ending.POLE, 0.5),
        ("1/(x - 1)", Ending.UNDEFINED, 0),
    ],
)
def test_trouble_ends_in_a_message_and_keeps_what_came_before(text, ending, time):
    run = ecogui.simulate(setup_of({"x": text}), until=10, points=101)
    assert (run.outcome.ending, run.outcome.time) == (ending, pytest.approx(time))
    assert " x " in f" {run.message}" and abs(len(run.times) - 10 * time) <= 1


@pytest.mark.slow
def test_chattering_that_cannot_slide_is_given_up():
    run = ecogui.simulate(setup_of({"x": "0.5 - floor(x)"}, [0.5]), until=1e6)
    assert run.outcome.ending is Ending.TOO_STIFF


def test_millions_of_stiff_cycles_are_given_up():
    relaxing = setup_of({"x": "y", "y": "1e4*(1 - x^2)*y - x"}, [2, 0], populations=False)
    run = ecogui.simulate(relaxing, until=1e11)
    assert run.outcome.ending is Ending.TOO_STIFF


def test_extinction_in_finite_time_and_a_pulse_from_zero():
    assert ecogui.simulate(setup_of({"x": "-sqrt(x)"}), until=4, points=5)["x"] == pytest.approx(
        [1, 0.25, 0, 0, 0], abs=1e-9
    )
    pulse = setup_of({"x": "heav(t - 40)*heav(41 - t)"}, [0])
    assert ecogui.simulate(pulse, until=100)["x"][-1] == pytest.approx(1)


def test_a_start_at_an_unstable_equilibrium_stays_put():
    setup = ecogui.load("holling-tanner", preset="A plain limit cycle")
    (point,) = (p for p in ecogui.equilibria(setup).points if p.type == "unstable focus")
    assert np.all(
        ecogui.simulate(setup.with_values(setup.state_of(point.state)), until=1000).states == point.state
    )


def test_results_are_the_same_alone_in_a_batch_and_on_any_number_of_threads():
    setup = ecogui.load("yodzis-innes")
    starts = np.random.default_rng(0).uniform(0.1, 1, (200, 3))

    def ends(rows, threads):
        batch = Batch(system_of(setup.model), rows, setup.parameter_array(), options=Options(threads=threads))
        return batch.run_until(300).states

    assert np.array_equal(ends(starts, 1), ends(starts, 3))
    assert np.array_equal(ends(starts, 1)[77], ends(starts[77], 1)[0])


def test_a_stiff_and_a_diverging_lane_leave_the_others_alone():
    system = system_of(setup_of({"x": "k*(1 - x) + q*x^2"}, parameters={"k": 1, "q": 0}).model)
    batch = Batch(system, [2.0], [[0.1, 0]] * 6 + [[1e9, 0], [0, 1]]).run_until(10)
    assert batch.states[:7, 0] == pytest.approx([1 + math.exp(-1)] * 6 + [1])
    assert batch.outcome(7).ending is Ending.BLEW_UP


def test_records_keep_their_size_over_a_long_run():
    system = system_of(setup_of({"x": "y", "y": "-x"}, populations=False).model)
    keep = Records(paths=Paths.of(500, 1, 2), turns=Turns.of(4, 1, 2))
    Batch(system, [0, 1], []).run_until(2000 * math.pi, keep)
    path, peaks = keep.paths.points[0, : keep.paths.filled[0]], keep.turns.in_order(0, 0, MAXIMA)
    assert np.isnan(path[:, 1]).sum() == 1  # where there was no room
    path = path[~np.isnan(path[:, 1])]
    assert path[-1, 0] == 2000 * math.pi and path[:, 1] == pytest.approx(np.sin(path[:, 0]), abs=1e-6)
    assert peaks[:, 0] == pytest.approx(2 * math.pi * (np.arange(996, 1000) + 0.25), abs=1e-5)
    assert keep.turns.filled[0, 0, MAXIMA] == 1000


def test_another_thread_can_cancel_a_run():
    cancel = Cancel()
    batch = Batch(
        system_of(setup_of({"x": "y", "y": "-x"}, populations=False).model), [0, 1], [], cancel=cancel
    )
    threading.Timer(0.2, cancel.set).start()
    with pytest.raises(Cancelled):
        batch.run_until(1e8)


@pytest.mark.slow
def test_a_damaged_kernel_cache_is_rebuilt(tmp_path):
    def simulate():
        code = "import ecogui; print(ecogui.simulate(ecogui.load('ricker')).states)"  # the smallest kernel
        words = [sys.executable, "-c", code]
        return subprocess.check_output(words, env=os.environ | {"ECOGUI_CACHE": str(tmp_path)})

    first = simulate()
    damaged = list(tmp_path.rglob("*.nbc"))
    for path in damaged:
        data = path.read_bytes()
        path.write_bytes(data[:2000] + b"\xcc" * 4000 + data[6000:])
    assert damaged and simulate() == first
