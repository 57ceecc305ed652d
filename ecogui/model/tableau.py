"""Explicit Runge-Kutta methods as Butcher tableaux, and their order."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property, lru_cache
from math import prod

from ecogui.model.errors import InputError

MAX_STAGES = 16
HIGHEST_ORDER = 6  # that is checked
METHODS = {
    "euler": ("Euler", "0 |\n  | 1"),
    "heun": ("Heun", "0 |\n1 | 1\n  | 1/2 1/2"),
    "midpoint": ("Midpoint", "0   |\n1/2 | 1/2\n    | 0 1"),
    "rk4": ("Classical RK4", "0   |\n1/2 | 1/2\n1/2 | 0 1/2\n1   | 0 0 1\n    | 1/6 1/3 1/3 1/6"),
    "tableau": ("Your tableau", "0   |\n1/2 | 1/2\n1   | -1  2\n    | 1/6 2/3 1/6"),
}

_ENTRY = re.compile(
    r"[-+]?(\d{1,25}(\.\d{0,25})?|\.\d{1,25})([eE][-+]?\d{1,2})?(/0*[1-9]\d{0,24})?", re.ASCII
)
_ROUNDED = 1e-7  # decimals may miss a condition by this much

Tree = tuple["Tree", ...]


@dataclass(frozen=True)
class Tableau:
    a: tuple[tuple[float, ...], ...]  # square, and 0 from the diagonal up
    b: tuple[float, ...]

    @property
    def c(self) -> tuple[float, ...]:
        return tuple(map(sum, self.a))

    @cached_property
    def order(self) -> int:
        """By Butcher's conditions, one for each rooted tree."""
        for order in range(1, HIGHEST_ORDER + 1):
            for tree in _trees(order):
                if (
                    abs(
                        sum(b * w for b, w in zip(self.b, self._weights(tree), strict=True))
                        - 1 / _density(tree)
                    )
                    > _ROUNDED
                ):
                    return order - 1
        return HIGHEST_ORDER

    @property
    def verdict(self) -> str:
        if self.order == 0:
            return f"The weights add up to {sum(self.b):g}, not 1, so this method does not converge."
        if self.order == HIGHEST_ORDER:
            return f"It meets every order condition up to order {HIGHEST_ORDER}, the highest that is checked."
        return (
            f"It meets the order conditions up to order {self.order}, and fails "
            f"one of order {self.order + 1}."
        )

    def _weights(self, tree: Tree) -> list[float]:
        branches = [self._weights(branch) for branch in tree]
        return [
            prod(sum(a * w for a, w in zip(row, branch, strict=True)) for branch in branches)
            for row in self.a
        ]


def _size(tree: Tree) -> int:
    return 1 + sum(map(_size, tree))


def _density(tree: Tree) -> int:
    return _size(tree) * prod(map(_density, tree))


@cache
def _trees(order: int) -> frozenset[Tree]:
    def grown(tree: Tree) -> Iterator[Tree]:
        yield tuple(sorted((*tree, ())))
        for k, branch in enumerate(tree):
            yield from (tuple(sorted((*tree[:k], larger, *tree[k + 1 :]))) for larger in grown(branch))

    return frozenset([()] if order == 1 else (larger for tree in _trees(order - 1) for larger in grown(tree)))


@lru_cache(maxsize=32)
def read_tableau(text: str) -> Tableau:
    """A row for each stage, its c and then its a; then a row of weights. Bars and rules are optional."""
    lines = [
        (k, line.replace("−", "-").replace("|", " ").replace("&", " ").split())
        for k, line in enumerate(text[:20_000].splitlines(), 1)
    ]
    rows = [(k, [_entry(word, k) for word in words]) for k, words in lines if "".join(words).strip("-+_=")]
    if not 2 <= len(rows) <= MAX_STAGES + 1:
        raise InputError(
            f"A tableau has a row for each of 1 to {MAX_STAGES} stages, and then a row of weights."
        )

    *stages, (last, weights) = rows
    if len(weights) != len(stages):
        raise InputError(f"Line {last} has {len(weights)} weights, but there are {len(stages)} stages.")
    for stage, (k, (c, *a)) in enumerate(stages):
        if any(a[stage:]):
            raise InputError(
                f"Line {k}: stage {stage + 1} may use only earlier stages. Implicit methods are not offered."
            )
        if abs(c - sum(a)) > _ROUNDED:
            raise InputError(f"Line {k}: c is {c:g}, but the row adds up to {sum(a):g}.")
    return Tableau(
        tuple(tuple([*row[1:], *[0.0] * len(stages)][: len(stages)]) for _, row in stages), tuple(weights)
    )


def _entry(word: str, line: int) -> float:
    text = word.rstrip(",;").replace(",", ".")
    if not _ENTRY.fullmatch(text):
        raise InputError(f"Line {line}: “{word[:20]}” is not a number or a fraction such as 1/6.")
    top, _, bottom = text.partition("/")
    return float(Fraction(top) / int(bottom or 1))
