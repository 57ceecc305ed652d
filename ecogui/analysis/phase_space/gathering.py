"""Gathers a portrait: the runs, then the equilibria, then the axes that show both, then the layers."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from ecogui.analysis.equilibria.finding import equilibrium_inputs, find_equilibria
from ecogui.analysis.equilibria.neighbourhood import compile_ahead
from ecogui.analysis.equilibria.results import Equilibria
from ecogui.analysis.fitting.observations import observations
from ecogui.analysis.orbits.finding import find_orbits
from ecogui.analysis.phase_space import framing
from ecogui.analysis.phase_space.layers import with_layers
from ecogui.analysis.phase_space.living_web import is_slow_to_read, living_web, shows_web
from ecogui.analysis.phase_space.memo import Memo
from ecogui.analysis.phase_space.portrait import MOST_IN_TIME_PLOT, Page, Portrait, Request
from ecogui.analysis.stages.projection import projection
from ecogui.analysis.structure.pulses import is_forced, pulsed_system
from ecogui.analysis.trajectories.drawing import Trajectories, trace, trace_later, trace_on, trace_setup
from ecogui.analysis.trajectories.lagged import longest_lag, paired
from ecogui.analysis.trajectories.remarks import negative_population, rare_species
from ecogui.model.equations import has_lags
from ecogui.model.linear import is_projection
from ecogui.model.setup import Setup
from ecogui.solver.arrays import Flags, Floats
from ecogui.solver.cancel import Cancel
from ecogui.solver.stepping.batch import Options
from ecogui.solver.system import system_of

#: Calls a function on arguments, wherever it likes. None stands for a failure.
Caller = Callable[..., Equilibria | None]

_PATIENCE = 3e7  # steps: a few seconds
_LIVE_SECONDS, _BACKGROUND_SECONDS = 0.03, 15.0  # for exact equilibria: a frame, and a user's patience
_MOST_SLOW_SOLVES = 2  # in a row; after those, the search goes first
_HINTS = 15  # ends of trajectories from which a search for equilibria starts
_HUMP_POINTS, _BEYOND_HUMP = 100, 0.12  # the latter is a share of the view
_BEFORE_FAILURE = 0.98  # of its time: the part of a run that blew up which the axes show


def portraits(
    request: Request, previous: Portrait | None, cancel: Cancel, call: Caller = lambda f, *args: f(*args)
) -> Iterator[Portrait]:
    """A portrait at once. A large web follows, as do exact equilibria that take longer than a frame.

    `call` gets the latter.
    """
    first = _portrait(request, previous, cancel)
    yield first
    if first.web is None and shows_web(request.setup):
        yield (first := replace(first, web=living_web(request.setup, first.runs, cancel)))
    if first.equilibria.hurried:
        setup, memo = request.setup, Memo(first.memo)
        problem = (
            setup.model,
            setup.parameter_array(),
            _search_starts(setup, first.runs),
            _BACKGROUND_SECONDS,
        )
        found = call(find_equilibria, *problem) or first.equilibria
        memo.keep("equilibria", equilibrium_inputs(setup), replace(found, hurried=False))
        memo.searched_from = None if found.complete else setup.starts
        yield _portrait(replace(request, framing="hold", steady=True), replace(first, memo=memo), cancel)


def _portrait(request: Request, previous: Portrait | None, cancel: Cancel) -> Portrait:
    setup, page = request.setup, request.page
    previous = previous if previous and previous.setup.model == setup.model else None
    memo = Memo(previous.memo if previous else None)

    runs = memo.recall("runs", (setup.drawn_inputs(), page), lambda: _runs(setup, page or Page(0.0), cancel))
    cancel.check()
    if memo.searched_from not in (None, setup.starts):
        memo.forget("equilibria")
    if is_forced(setup):
        near = previous.equilibria.orbits if previous and request.steady else ()
        equilibria = memo.recall(
            "equilibria",
            (equilibrium_inputs(setup), setup.repeating, request.steady or setup.starts),
            lambda: find_orbits(setup, _search_starts(setup, runs), cancel, near),
        )
    else:
        equilibria = memo.recall(
            "equilibria", equilibrium_inputs(setup), lambda: _equilibria(setup, runs, memo, cancel)
        )
    compile_ahead(system_of(setup.model))
    pins = None
    if setup.pins and not page:
        inputs = (setup.pins, setup.repeating, setup.duration, setup.solver.tolerance)
        pins = memo.recall("pins", inputs, lambda: _pins(setup, cancel))

    fitted, height = _axes(request, previous, runs, pins, equilibria)
    portrait = Portrait(setup, page, runs, equilibria, fitted, height, memo, pins, _remark(setup, runs))
    if len(setup.model.variables) == 1 and has_lags(setup.model):
        pairs = memo.recall("paired", (runs, pins), lambda: _paired(setup, runs, pins, cancel))
        portrait = replace(portrait, paired=pairs)
    if is_projection(setup.model):
        portrait = replace(portrait, stages=projection(setup))
    if shows_web(setup) and ((previous and previous.web) or not is_slow_to_read(setup.model)):
        portrait = replace(portrait, web=living_web(setup, runs, cancel))
    return with_layers(portrait, cancel)


def _options(setup: Setup, runs: int) -> Options:
    return Options(setup.solver.tolerance, patience=_PATIENCE / runs**0.5)


def _runs(setup: Setup, page: Page, cancel: Cancel) -> Trajectories:
    if page.batch is not None:
        return trace_on(setup, page.batch.copy(cancel), page.begin, cancel)
    states = setup.state_array(setup.starts) if page.states is None else page.states
    solve = trace_later if page.states is None and page.begin else trace_setup
    return solve(setup, states, page.begin, _options(setup, len(states)), cancel)


def _paired(
    setup: Setup, runs: Trajectories, pins: Trajectories | None, cancel: Cancel
) -> dict[str, Trajectories]:
    """Each pin has its own length of the lag."""
    lag, parts = longest_lag(setup)[0], {"runs": runs, "pins": pins}
    return {name: paired(part, lag, cancel) for name, part in parts.items() if part is not None}


def _pins(setup: Setup, cancel: Cancel) -> Trajectories:
    starts = setup.state_array([pin.start for pin in setup.pins])
    parameters = np.array([setup.parameter_array(pin.parameters) for pin in setup.pins])
    options = _options(setup, len(starts))
    return trace(pulsed_system(setup), starts, parameters, 0.0, setup.duration, options, cancel)


def _remark(setup: Setup, runs: Trajectories) -> str:
    times, states = runs.run(setup.selected)
    if setup.solver.method == "auto":
        return rare_species(setup, states, runs.lost[setup.selected])
    return negative_population(setup, setup.solver.method, times, states)


def _search_starts(setup: Setup, runs: Trajectories) -> Floats:
    """The selected start, which sets the totals, and the ends of the drawn trajectories."""
    ends = runs.lasts[:_HINTS]
    return np.concatenate([setup.state_array(), ends[np.isfinite(ends).all(axis=1)]])


def _equilibria(setup: Setup, runs: Trajectories, memo: Memo, cancel: Cancel) -> Equilibria:
    seconds = _LIVE_SECONDS if memo.slow_solves < _MOST_SLOW_SOLVES else 0.0
    found = find_equilibria(
        setup.model, setup.parameter_array(), _search_starts(setup, runs), seconds, cancel
    )
    memo.searched_from = None if found.complete else setup.starts
    memo.slow_solves = memo.slow_solves + 1 if found.hurried else 0
    return found


def _axes(
    request: Request,
    old: Portrait | None,
    runs: Trajectories,
    pins: Trajectories | None,
    equilibria: Equilibria,
) -> tuple[Floats, Floats]:
    """The limits of phase space (n, 2), and of the time plot's height (1, 2)."""
    setup, view, populations = request.setup, request.setup.view, request.setup.model.populations

    def phase() -> Floats:
        points = [p.state for p in equilibria.points if p.isolated and (p.feasible or not populations)]
        marked = np.reshape(points, (-1, len(setup.model.variables)))
        states = _states_to_show(setup, runs, True, pins)
        if setup.model.discrete and states.shape[1] == 1:
            states = _with_hump(setup, states)
        return framing.fit(states, marked, populations, view.log_phase)

    def height() -> Floats:
        rows = len(runs) <= MOST_IN_TIME_PLOT or runs.owners == setup.selected
        values = _states_to_show(setup, runs, rows, pins).reshape(-1, 1)
        return framing.fit(values, np.empty((0, 1)), populations, view.log_time)

    if old is None or request.framing == "fresh":
        return phase(), height()
    phase_mode = request.framing if old.setup.view.log_phase == view.log_phase else "fresh"
    # Another trajectory may need another height, even where phase space stays as it is.
    height_mode = "keep" if request.framing == "hold" and not request.steady else request.framing
    same_scale = old.setup.view.log_time == view.log_time
    return (
        framing.update(old.fitted, phase, phase_mode, view.log_phase),
        framing.update(old.height, height, height_mode if same_scale else "fresh", view.log_time),
    )


@np.errstate(all="ignore")
def _with_hump(setup: Setup, states: Floats) -> Floats:
    """A cobweb also shows the top of its curve, and where the curve goes after the last crossing."""
    low, high = np.fmin.reduce(states[:, 0]), np.fmax.reduce(states[:, 0])
    values = np.linspace(0.0 if setup.model.populations else low, high, _HUMP_POINTS)[:, None]
    top = np.fmax.reduce(system_of(setup.model).updates(values, setup.parameter_array())[:, 0], initial=high)
    reach = high - values[0, 0]
    return np.append(states, [[min(top, high + reach) + _BEYOND_HUMP * reach]], axis=0)


def _states_to_show(
    setup: Setup, runs: Trajectories, rows: Flags | bool, pins: Trajectories | None
) -> Floats:
    failed = np.full(len(runs), np.inf)
    failed[list(runs.failures)] = [outcome.time for outcome in runs.failures.values()]
    early = runs.times - runs.times[0] <= _BEFORE_FAILURE * (failed[runs.owners] - runs.times[0])
    data = [observations(setup)[1]] if setup.view.data else []
    return np.concatenate([runs.states[early & rows], *data, *([pins.states] if pins else [])])
