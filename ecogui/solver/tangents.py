"""Systems that carry a tangent vector along with the state. The same stepper solves them."""

from functools import lru_cache

from ecogui.model.calculus import derivatives
from ecogui.model.equations import Equations
from ecogui.model.expression import ONE, Expr, parameter, total, variable
from ecogui.solver.system import System

_UNIT_VECTOR_FLOOR = 1e3  # times the tolerance: an exponent needs fewer digits than the state
_UNCONTROLLED = 1e200


def _slopes(system: System, direction: dict[Expr, Expr]) -> list[Expr]:
    return system.beside_zero(derivatives(system.equations.rates, direction))


def _extended(system: System, rates: list[Expr], floors: list[float], parameters: int) -> System:
    base = system.equations
    names = base.variables + tuple(base.variables[i % system.size] for i in range(len(rates)))
    return System(
        Equations(names, base.parameters + ("",) * parameters, (*base.rates, *rates), base.populations),
        floors,
    )


@lru_cache(maxsize=16)
def sensitivity_system(system: System, free: tuple[int, ...] = ()) -> System:
    """The state y, then v with v' = J v + (∂f/∂p) q.

    q is a direction in the parameters `free`, and follows the model's own parameters. One run gives one
    directional derivative of the flow, so the lanes of a batch give a whole matrix at once.
    """
    size, count = system.size, len(system.equations.parameters)
    direction = {variable(i): variable(size + i) for i in range(size)}
    direction |= {parameter(index): parameter(count + k) for k, index in enumerate(free)}
    return _extended(system, _slopes(system, direction), [0.0] * size, len(free))


@lru_cache(maxsize=16)
def survey_system(system: System) -> System:
    """The state y, a tangent vector kept at unit length, the integral of y, and the tangent's log growth.

    The tangent is measured in units of each variable's size; the sizes follow the model's parameters.
    """
    size, count = system.size, len(system.equations.parameters)
    tangent, sizes = [variable(size + i) for i in range(size)], [parameter(count + i) for i in range(size)]
    slopes = _slopes(system, {variable(i): tangent[i] * sizes[i] for i in range(size)})
    pushed = [slope * (ONE / unit) for slope, unit in zip(slopes, sizes, strict=True)]
    growth = total(v * w for v, w in zip(tangent, pushed, strict=True)) / total(v * v for v in tangent)

    rates = [
        *(w - growth * v for v, w in zip(tangent, pushed, strict=True)),
        *system.equations.leaves,
        growth,
    ]
    return _extended(system, rates, [_UNIT_VECTOR_FLOOR] * size + [_UNCONTROLLED] * (size + 1), size)
