"""Linear totals that the equations keep: from every start, or only from a plane such as "shares add to 1".

The rates are sampled at scattered states, times and sides of every switch. A total is a combination of
them that vanishes at all of those, to within the rounding of its terms.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ecogui.analysis.structure.pulses import pulsed_system
from ecogui.model.calculus import magnitudes
from ecogui.model.equations import MOST_ANALYSED
from ecogui.model.expression import ONE, ZERO, Expr, node, number, total
from ecogui.model.setup import Setup
from ecogui.solver.arrays import Floats
from ecogui.solver.codegen.formulas import compiled
from ecogui.solver.modes import on_any_side
from ecogui.solver.system import System

_ROUNDING = 1e-13  # of a rate's terms: a leak smaller than this is not seen
_NEGLIGIBLE = 1e-9  # of the largest weight
_DISTINCT = 1e-3  # of their weights, by which two totals differ
_ON_PLANE = 1e-9  # of the total: shares typed to nine digits add to 1
_DECADES = 4  # either way of a variable's size, over which states are scattered
_SIZES = (1e-40, 1e40)  # beyond these, products of a few variables would leave the floating-point range


@dataclass(frozen=True, eq=False)
class Totals:
    """`weights @ state` stays at `levels`. The first weight of each row that is not 0 is 1."""

    weights: Floats  # (k, n)
    levels: Floats  # (k,)
    conserved: int  # the first so many hold at any level. The others hold at this one alone, and may repel

    def __len__(self) -> int:
        return len(self.levels)

    def within(self, sizes: Floats) -> Floats:
        """An orthonormal basis (n, n - k) of the changes that keep the totals, in units of `sizes`."""
        rows = self.weights * sizes
        rows = rows / np.abs(rows).max(axis=1, keepdims=True, initial=1e-300)
        return np.asarray(np.linalg.svd(np.vstack([rows, 0 * sizes]))[2][len(self) :].T)


def totals_of(setup: Setup) -> Totals:
    return find_totals(pulsed_system(setup), setup.parameter_array(), setup.state_array()[0])


def find_totals(system: System, parameters: Floats, start: Floats) -> Totals:
    """The totals that a run from `start` keeps. A plane that merely attracts counts only for shares."""
    return _find(system, tuple(parameters.tolist()), tuple(start.tolist()))


def system_for(setup: Setup) -> System:
    """The system that runs follow: with its pulses, and held on a plane that the start is on."""
    system, totals = pulsed_system(setup), totals_of(setup)
    planes = (totals.weights / np.where(totals.levels, totals.levels, 1)[:, None])[totals.conserved :]
    rounded = tuple(tuple(float(f"{weight:.13g}") for weight in plane) for plane in planes)
    return _held_to(system, rounded) if rounded and not system.lags else system


@lru_cache(maxsize=64)
@np.errstate(all="ignore")
def _find(system: System, values: tuple[float, ...], state: tuple[float, ...]) -> Totals:
    parameters, start = np.array(values), np.array(state)
    if not 1 < system.size <= MOST_ANALYSED:
        return Totals(np.empty((0, system.size)), np.empty(0), 0)
    sizes = np.where(start != 0, np.abs(start), np.abs(start).max() or 1.0).clip(*_SIZES)
    conserved = _conserved(system, parameters, sizes)
    rows = list(conserved)
    for weights in _candidate_planes(system, parameters, start, sizes):
        if _is_new(weights, rows) and _binds(system, parameters, weights, weights @ start):
            rows.append(weights)
    weights = np.reshape(rows, (-1, system.size))
    return Totals(weights, weights @ start, len(conserved))


@lru_cache(maxsize=16)
def _scatter(size: int) -> tuple[Floats, Floats]:
    """Fixed random numbers (k, n) from -1 to 1, and times (k,) of every magnitude."""
    random, count = np.random.default_rng(size), 3 * size + 40
    return random.uniform(-1, 1, (count, size)), 10 ** random.uniform(-12, 18, count)


def _conserved(system: System, parameters: Floats, sizes: Floats) -> Floats:
    """Each variable also takes the sizes of the others, and 1: a leak from a mere trace shows only there."""
    shares, times = _scatter(system.size)
    own = sizes * 10 ** (_DECADES * shares * np.linspace(0.1, 1, len(shares))[:, None])
    least, most = np.log10(sizes.min(initial=1)) - _DECADES, np.log10(sizes.max(initial=1)) + _DECADES
    mixed = 10 ** np.interp(np.roll(shares, 1, axis=0), (-1, 1), (least, most))
    signs = np.where(system.positive | (shares[::-1] > -0.5), 1, -1)
    return _null_combinations(*(_changes(system, each * signs, parameters, times) for each in (own, mixed)))


def _changes(system: System, states: Floats, parameters: Floats, times: Floats) -> tuple[Floats, Floats]:
    """The rates, followed by what each pulse does, and the sizes of their terms."""
    found = [on_any_side(system, states, parameters, times)]
    if system.lags:  # each lag looks back to another of the states
        lengths = [lag.length for lag in system.lags]
        pasts = [np.roll(states[:, lag.variable], 1 + lengths.index(lag.length)) for lag in system.lags]
        lagged = system.lagged_rates(np.column_stack([states, *pasts]), parameters, times)
        found.append((lagged[:, : system.size], lagged[:, system.size :]))
    for pulse in system.equations.pulses:
        after = compiled(pulse.after, system.size)(states, parameters)
        found.append((after - states, np.abs(after) + np.abs(states)))
    rates, terms = (np.concatenate(parts) for parts in zip(*found, strict=True))
    return rates, terms


def _null_combinations(*samples: tuple[Floats, Floats]) -> Floats:
    """The weights (k, n) under which the rates add to 0, in all sets of rates (k, n) and their terms."""
    rates, terms = (np.concatenate(parts) for parts in zip(*samples, strict=True))
    usable = np.isfinite(rates + terms).all(axis=1)
    if np.count_nonzero(usable) <= rates.shape[1]:
        return np.empty((0, rates.shape[1]))
    rates, terms = rates[usable], terms[usable]
    # In the wrong units a weight is too small to be seen, as is that of a trace in those of its usual terms.
    in_first_set = int(usable[: len(samples[0][0])].sum()) or 1
    medians = [np.sort(terms[:count], axis=0)[count // 2] for count in sorted({in_first_set, len(terms)})]
    return max((_in_units(rates, terms, units) for units in (*medians, terms.max(axis=0))), key=len)


def _in_units(rates: Floats, terms: Floats, units: Floats) -> Floats:
    units = np.where(units > 0, units, np.where(terms.any(axis=0), terms.max(axis=0), 1.0))
    scaled = rates / units / (terms / units).max(axis=1, keepdims=True, initial=1e-300)
    _, values, vectors = np.linalg.svd(scaled, full_matrices=False)
    rows = _plainest(vectors[values < _ROUNDING * np.sqrt(len(scaled))]) / units
    rows = np.array([[float(f"{x:.11g}") for x in _refined(row, rates, terms)] for row in rows])
    rows = rows.reshape(-1, rates.shape[1])
    rows = rows[(np.abs(rows) < _SIZES[1] ** 4).all(axis=1)]
    # A leak from a variable with small terms hides behind the others', so each total is checked by itself.
    return np.asarray(rows[np.all(np.abs(rates @ rows.T) <= 1e-10 * terms @ np.abs(rows).T, axis=0)])


def _refined(row: Floats, rates: Floats, terms: Floats) -> Floats:
    """With a first weight of 1, and the digits that a slow variable's weight loses beside fast ones."""
    first, *others = np.flatnonzero(row) if row.any() else [0]
    row = row / row[first]
    parts = np.nan_to_num(rates * row / (terms @ np.abs(row))[:, None], posinf=0, neginf=0)
    row[others] *= 1 - np.linalg.lstsq(parts[:, others], parts.sum(axis=1), _NEGLIGIBLE)[0]
    return np.asarray(row)


def _plainest(rows: Floats) -> Floats:
    """Another basis of the same rows, with few entries, and none negative where that can be had."""
    rows = rows.copy()
    for k in range(len(rows)):
        column = np.flatnonzero(np.abs(rows[k:]).max(axis=0) > 1e-3 * np.abs(rows[k:]).max())[0]
        best = k + int(np.abs(rows[k:, column]).argmax())
        rows[[k, best]] = rows[[best, k]]
        rows[k] /= rows[k, column]
        others = np.arange(len(rows)) != k
        rows[others] -= np.outer(rows[others, column], rows[k])
    for row in rows:
        for other in rows[(rows > -_NEGLIGIBLE).all(axis=1)]:
            mended = (row < -_NEGLIGIBLE) & (other > _NEGLIGIBLE)
            row += other * np.max(-row[mended] / other[mended], initial=0)
    return np.where(
        np.abs(rows) < _NEGLIGIBLE * np.abs(rows).max(axis=1, keepdims=True, initial=0), 0.0, rows
    )


def _candidate_planes(system: System, parameters: Floats, start: Floats, sizes: Floats) -> list[Floats]:
    """The sum of all variables, and the sums that stay the same wherever the flow leads from the start."""
    if not (system.equations.populations and start.any()):
        return []
    shares, times = _scatter(system.size)
    states, reached = np.tile(start, (len(shares), 1)), 0
    while True:
        rates, terms = system.rates(states, parameters, times), system.magnitudes(states, parameters, times)
        moves = np.nan_to_num(
            np.where(np.abs(rates) > _ROUNDING * terms, rates / sizes, 0.0), posinf=0, neginf=0
        )
        _, values, vectors = np.linalg.svd(moves / np.abs(moves).max(initial=1e-300), full_matrices=False)
        rank = int(np.count_nonzero(values > _NEGLIGIBLE))
        if rank == system.size:
            return []
        if rank <= reached:
            break
        states, reached = start + sizes * (shares[:, :rank] @ vectors[:rank]) / (2 * np.sqrt(rank)), rank
    found = (*_null_combinations((rates, terms)), np.ones(system.size))
    return [row for row in found if row.min() >= 0 and np.count_nonzero(row) > 1 and row @ start > 0]


def _is_new(weights: Floats, known: list[Floats]) -> bool:
    """Whether it is more than a rough copy of a combination of the known totals, in any units."""
    rows = np.array([*known, weights])
    rows /= np.abs(rows).max(axis=0, initial=1e-300)
    return bool(np.linalg.matrix_rank(rows / np.abs(rows).max(axis=1)[:, None], _DISTINCT) > len(known))


def _binds(system: System, parameters: Floats, weights: Floats, level: float) -> bool:
    shares, times = _scatter(system.size)
    states = 10**shares / np.where(weights > 0, weights, 1.0)
    states *= np.where(weights > 0, level / (states @ weights)[:, None], 1.0)
    rates, terms = _changes(system, states, parameters, times)
    allowed = _ON_PLANE / 100 * (terms @ weights)
    if not np.all(np.isfinite(allowed) & (np.abs(rates @ weights) <= allowed)):
        return False
    if system.self_multiplying[weights > 0].all():  # shares, which have no meaning off their plane
        return True
    outwards = np.einsum(
        "i,kij,kj->k", weights, system.jacobian(states, parameters, times), states * (weights > 0)
    )
    return bool(np.any(outwards > -_ON_PLANE * (terms[: len(states)] @ weights)))


@lru_cache(maxsize=16)
def _held_to(system: System, planes: tuple[tuple[float, ...], ...]) -> System:
    """On each plane `weights @ x = 1`, the members share out the total's rate, which is only rounding."""
    base = system.equations
    rates = list(base.updates or base.rates)
    for weights in planes:
        amount, change, terms = (
            total(number(weight) * part for weight, part in zip(weights, parts, strict=True))
            for parts in (base.leaves, base.rates, magnitudes(base.rates))
        )
        on_plane = node(
            "&", _is_tiny(amount - ONE), _is_tiny(change / (number(100) * terms + number(1e-300)))
        )
        for i in np.flatnonzero(weights):
            rates[i] = rates[i] - base.leaves[i] * node("if", on_plane, change, ZERO)
    return System(base.with_updates(rates) if base.discrete else replace(base, rates=tuple(rates)))


def _is_tiny(value: Expr) -> Expr:
    """Whether it is within `_ON_PLANE` of 0. It is asked by rounding, since "<" would be read as a switch."""
    return node("==", ONE + value * number(1e-16 / _ON_PLANE), ONE)
