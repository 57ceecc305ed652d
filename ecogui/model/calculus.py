"""Exact derivatives of formulas, and what their shape says about zeros and rounding."""

import math
from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence

from ecogui.model.expression import (
    ONE,
    STEPS,
    TWO,
    ZERO,
    Expr,
    fold,
    literal,
    may_hold,
    node,
    number,
    rebuilt,
    walk,
)

_SLOPES: dict[str, Callable[[Expr], Expr]] = {
    "exp": lambda u: node("exp", u),
    "expm1": lambda u: node("exp", u),
    "log": lambda u: ONE / u,
    "log1p": lambda u: ONE / (ONE + u),
    "log10": lambda u: ONE / (u * number(math.log(10))),
    "sqrt": lambda u: ONE / (TWO * node("sqrt", u)),
    "abs": lambda u: node("sign", u),
    "sin": lambda u: node("cos", u),
    "cos": lambda u: -node("sin", u),
    "tan": lambda u: ONE / node("cos", u) ** TWO,
    "asin": lambda u: ONE / node("sqrt", ONE - u**TWO),
    "acos": lambda u: -(ONE / node("sqrt", ONE - u**TWO)),
    "atan": lambda u: ONE / (ONE + u**TWO),
    "sinh": lambda u: node("cosh", u),
    "cosh": lambda u: node("sinh", u),
    "tanh": lambda u: ONE - node("tanh", u) ** TWO,
}
_DELICATE = STEPS | {"log", "log10", "sqrt", "atan2"}
_ZERO_AT_ZERO = {"neg", "sqrt", "abs", "sign", "sin", "tan", "asin", "atan", "sinh", "tanh", "expm1", "log1p"}


def derivatives(formulas: Sequence[Expr], direction: Mapping[Expr, Expr]) -> list[Expr]:
    """The derivative of each formula when every leaf in `direction` changes at the rate given for it."""

    def visit(current: Expr, slopes: list[Expr]) -> Expr:
        if slopes.count(ZERO) == len(slopes) or current.op in STEPS:
            return direction.get(current, ZERO)
        return _chain_rule(current, slopes)

    return fold(formulas, visit)


def jacobian(formulas: Sequence[Expr], leaves: Sequence[Expr]) -> list[Expr]:
    """d formulas[i] / d leaves[j], row by row."""
    wanted = set(leaves)
    uses = Counter([*formulas, *(argument for part in walk(formulas) for argument in part.args)])

    def visit(current: Expr, args: list[dict[Expr, Expr]]) -> dict[Expr, Expr]:
        """The slopes by those leaves on which the node depends."""
        if current.op in STEPS or not any(args):
            return {current: ONE} if current in wanted else {}
        # A term changes only its own slopes, so a long sum costs no more than its terms.
        kept, changing = (args[0], args[1:]) if current.op in ("+", "-") else ({}, args)
        slopes = kept if uses[current.args[0]] == 1 else dict(kept)
        for leaf in {leaf for arg in changing for leaf in arg}:
            slopes[leaf] = _chain_rule(current, [arg.get(leaf, ZERO) for arg in args])
            if slopes[leaf] is ZERO:
                del slopes[leaf]
        return slopes

    rows = fold(formulas, visit)
    return [row.get(leaf, ZERO) for row in rows for leaf in leaves]


def _chain_rule(current: Expr, slopes: list[Expr]) -> Expr:
    u, du = current.args[0], slopes[0]
    if current.op in _SLOPES:
        return du * _SLOPES[current.op](u)

    v, dv = current.args[-1], slopes[-1]
    match current.op:
        case "neg":
            return -du
        case "+":
            return du + dv
        case "-":
            return du - dv
        case "*":
            return du * v + u * dv
        case "/":
            return du / v - u * dv / v**TWO
        case "^":
            by_exponent = node("if", node("==", u, ZERO), ZERO, current * node("log", u))
            return v * u ** (v - ONE) * du + by_exponent * dv
        case "min" | "max":
            return node("if", node("<=" if current.op == "min" else ">=", u, v), du, dv)
        case "mod":
            return du - node("floor", u / v) * dv
        case "atan2":
            return (v * du - u * dv) / (u**TWO + v**TWO)
    return node("if", u, slopes[1], dv)


def vanishes(formulas: Sequence[Expr], zeros: Collection[Expr]) -> list[bool]:
    """Whether each formula is 0, by its shape alone, when the leaves in `zeros` are."""
    return [bool(cases) for cases in vanishing_cases(formulas, dict.fromkeys(zeros, 1))]


def vanishes_with_own(formulas: Sequence[Expr], leaves: Sequence[Expr]) -> list[bool]:
    """Whether formulas[i] is 0, by its shape alone, when leaves[i] is."""
    found = vanishing_cases(formulas, {leaf: 1 << i for i, leaf in enumerate(leaves)})
    return [bool(cases >> i & 1) for i, cases in enumerate(found)]


def vanishing_cases(formulas: Sequence[Expr], zeros: Mapping[Expr, int]) -> list[int]:
    """The cases in which each formula is 0, given those of the leaves. A bit is a case, so one walk does."""

    def visit(current: Expr, args: list[int]) -> int:
        match current.op:
            case "*":
                return args[0] | args[1]
            case "+" | "-" | "min" | "max":
                return args[0] & args[1]
            case "/":
                return args[0]
            case "^":
                return args[0] if (literal(current.args[1]) or 1) > 0 else 0
            case "if":
                return args[1] & args[2]
        return args[0] if current.op in _ZERO_AT_ZERO else ~0 if current is ZERO else zeros.get(current, 0)

    return fold(without_cancellation(formulas), visit)


def order_at_zero(formula: Expr, leaf: Expr) -> float:
    """The power of `leaf` with which the formula vanishes as it does, by its shape: 0.5 for sqrt(N)*P."""

    def visit(current: Expr, args: list[float]) -> float:
        match current.op:
            case "*":
                return args[0] + args[1]
            case "/":
                return args[0] - args[1]
            case "+" | "-" | "min" | "max":
                return min(args)
            case "if":
                return min(args[1:])
            case "sqrt":
                return args[0] / 2
            case "^":
                return args[0] * (literal(current.args[1]) or 1)
            case "sign":
                return 0.0
        return args[0] if current.op in _ZERO_AT_ZERO else 1e9 if current is ZERO else float(current is leaf)

    return fold(without_cancellation([formula]), visit)[0]


def singular_at_zero(formulas: Sequence[Expr], zeros: Collection[Expr]) -> bool:
    """Whether a divisor, or the argument of a logarithm, root or switch, vanishes with `zeros`."""
    if not may_hold(formulas, {"/", "^", *_DELICATE}):
        return False
    delicate = []
    for current in walk(formulas):
        if current.op == "/":
            delicate.append(current.args[1])
        elif current.op in _DELICATE or (current.op == "^" and (literal(current.args[1]) or 0) < 1):
            delicate.append(current.args[0])
    return any(vanishes(delicate, zeros))


def magnitudes(formulas: Sequence[Expr]) -> list[Expr]:
    """Each formula with its terms added without their signs: the scale of its rounding error."""

    def visit(current: Expr, args: list[Expr]) -> Expr:
        match current.op:
            case "+" | "-":
                return args[0] + args[1]
            case "*":
                return args[0] * args[1]
            case "/":
                return args[0] / node("abs", current.args[1])
            case "neg":
                return args[0]
            case "if":
                return node("if", current.args[0], args[1], args[2])
        return current if current.op == "number" else node("abs", current)

    return fold(without_cancellation(formulas), visit)


def without_cancellation(formulas: Sequence[Expr]) -> list[Expr]:
    """Rewrite 1 - exp(u) and log(1 + u), which lose every digit for a rare species."""

    def visit(old: Expr, args: list[Expr]) -> Expr:
        if old.op == "-" and args[0] is ONE and args[1].op == "exp":
            return -node("expm1", *args[1].args)
        if old.op == "-" and args[1] is ONE and args[0].op == "exp":
            return node("expm1", *args[0].args)
        if old.op == "log" and args[0].op == "+" and ONE in args[0].args:
            return node("log1p", args[0].args[args[0].args[0] is ONE])
        return rebuilt(old, args)

    return fold(formulas, visit) if may_hold(formulas, ("exp", "log")) else list(formulas)
