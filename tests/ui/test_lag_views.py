"""What Explore, the editor and the report make of a lag."""

import numpy as np
import pytest
from msgspec.structs import replace

import ecogui
from ecogui.analysis.long_run.verdict import judge
from ecogui.analysis.phase_space.gathering import portraits
from ecogui.analysis.phase_space.portrait import Page, Request
from ecogui.model.editor_text import read_model_text
from ecogui.model.errors import InputError
from ecogui.model.latex import model_lines
from ecogui.model.model import Model
from ecogui.solver.cancel import Cancel
from ecogui.ui.explore.step_figures import phase_figure
from ecogui.ui.report.blocks import Paragraph
from ecogui.ui.report.contents import reports
from tests.examples import setup_of

LOGISTIC = replace(setup_of({"N": "r*N*(1 - N(t - tau))"}, [0.1], {"r": 1, "tau": 2}), duration=40.0)


def portrait_of(setup, page=None):
    return next(portraits(Request(setup, page=page), None, Cancel()))


def test_the_pairs_follow_the_method_of_steps_on_every_page():
    setup = replace(setup_of({"x": "-x(t - 1)"}, [1.0], populations=False), duration=0.6)

    def exact(t):
        return 1 - np.maximum(t, 0) + np.maximum(t - 1, 0) ** 2 / 2 - np.maximum(t - 2, 0) ** 3 / 6

    for page in (None, Page(0.3)):
        for _ in range(4):
            portrait = portrait_of(setup, page)
            times, pairs = portrait.drawn("phase").run(0)
            assert (times[0], times[-1]) == pytest.approx(portrait.span)
            assert pairs == pytest.approx(np.column_stack([exact(times - 1), exact(times)]), abs=1e-3)
            page = portrait.next_page()


def test_a_chaotic_run_goes_on_from_page_to_page():
    setup = setup_of({"x": "0.2*x(t - 30)/(1 + x(t - 30)^10) - 0.1*x"}, [1.2])
    portrait = portrait_of(setup := replace(setup, duration=3000.0))
    for _ in range(3):
        end, portrait = portrait.phase_runs.lasts, portrait_of(setup, portrait.next_page())
        assert portrait.phase_runs.firsts == pytest.approx(end, abs=1e-9)


def test_the_cycle_lies_on_the_late_run():
    figure, cycle = phase_figure(portrait_of(LOGISTIC, Page(200.0)), LOGISTIC), judge(LOGISTIC).cycle
    drawn = figure.cycle(cycle.states, cycle.period)[0][0].points
    along = figure.runs.at(np.linspace(200, 210, 10_000))[0]
    assert np.linalg.norm(drawn[::30, None] - along, axis=2).min(axis=1).max() < 0.005
    assert (figure.figure().x.label, figure.figure().y.label) == ("N(t − τ)", "N(t)")


def test_what_needs_a_field_is_absent():
    setup = setup_of({"N": "N*(1 - N - P)", "P": "2*N(t - 1)*P(t - 1) - P"}, [0.5, 0.2])
    setup = setup.with_view(backward=True, particles=True, manifolds=True, rectangle=(0.1, 1, 0.1, 1))
    portrait = portrait_of(setup.with_view(limits={"N": (0.49, 0.51)}))
    for layer in ("directions", "nullclines", "particles", "manifolds", "backward", "edge_flow"):
        assert getattr(portrait, layer) is None


@pytest.mark.parametrize("written", ["N'(t - 1)", "dN(t-1)/dt", "dN/dt(t - tau)", "N′(t−τ)"])
def test_a_delayed_derivative_is_refused_by_name(written):
    with pytest.raises(InputError, match="delayed derivative"):
        read_model_text(f"dN/dt = -N + 0.5*{written}", Model({}))


def test_a_lag_is_typeset_and_never_negative():
    assert r"N\left(t - {\tau}\right)" in "".join(model_lines(LOGISTIC.model)[0])
    with pytest.raises(InputError, match="tau is a lag, so it cannot be negative"):
        LOGISTIC.with_values({"tau": -1})
    base = replace(LOGISTIC.model, ranges={"tau": (-3.0, 3.0)})
    assert read_model_text("N' = -N(t - tau)", base).range_of("tau") == (0, 3)


def test_the_report_describes_only_the_methods_of_its_sections():
    def methods(*sections):
        block = list(reports(LOGISTIC, {"methods", *sections}, False, Cancel()))[-1].blocks[-1]
        assert isinstance(block, Paragraph)
        return block.text

    assert "Runs" not in methods("equations")
    words = methods("verdict")
    assert "held at its start" in words
    assert not any(word in words for word in ("shooting", "implicit", "continuation", "Jacobian"))


def test_an_equilibrium_whose_roots_are_undecided_is_listed_and_drawn(launch):
    user = launch(setup_of({"x": "0.4*x(t - 1e4) - 0.7*x(t - 1) - x"}, [1.0], populations=False))
    user.wait(lambda: user.explore.table.view.rows)
    assert "undecided" in user.explore.table.view.rows[0].cells


def test_a_run_that_fails_in_a_gap_is_drawn_up_to_there():
    portrait = portrait_of(ecogui.load("lagged-logistic", values={"r": 1e150}))
    assert portrait.runs.failures and np.isfinite(portrait.drawn("phase").run(0)[1][0]).all()
