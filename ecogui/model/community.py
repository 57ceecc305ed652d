"""An ordinary model from a list of species and of who eats, competes with or helps whom."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ecogui.model.errors import InputError
from ecogui.model.metabolism import metabolic_rates
from ecogui.model.model import Consumer, MetabolicType, Model
from ecogui.model.validation import checked_model

MAX_SPECIES = 20
EATS, COMPETES, HELPS = "eats", "competes with", "helps"
LOTKA_VOLTERRA, YODZIS_INNES = "Generalised Lotka-Volterra", "Yodzis-Innes web"

_FIRST_RATE = 0.4  # the first consumer's metabolism, as in McCann and Yodzis (1994)


@dataclass(frozen=True)
class Species:
    name: str
    mass: float = 1.0
    type: MetabolicType = "invertebrate"


@dataclass(frozen=True)
class Link:
    """The species at index `first` eats, competes with or helps the one at `second`."""

    first: int
    verb: str
    second: int


class _Draft:
    """Species i is N<i>, counted from 1. A species that eats nothing is a producer."""

    def __init__(self, species: Sequence[Species], links: Sequence[Link]) -> None:
        self.names = [re.sub(r"\s+", " ", each.name).strip() for each in species]
        self.links = list(dict.fromkeys(links))
        self.foods = [
            [link.second for link in self.links if (link.first, link.verb) == (i, EATS)]
            for i in range(len(species))
        ]
        self.parameters: dict[str, float] = {}
        self.labels = {f"N{i + 1}": name for i, name in enumerate(self.names)}

    def add(self, letter: str, indices: Sequence[int], value: float, label: str) -> str:
        name = f"{letter}_{'_'.join(str(i + 1) for i in indices)}"
        self.parameters[name], self.labels[name] = value, label.format(*(self.names[i] for i in indices))
        return name

    def neighbours(self, i: int) -> list[str]:
        """The terms by which rivals and helpers change growth per head."""
        terms = []
        for link in self.links:
            other = link.first if link.second == i else link.second
            if link.verb == COMPETES and i in (link.first, link.second):
                terms.append(f" - {self.add('c', (i, other), 0.3, '{} harmed by {}')}*N{other + 1}")
            elif link.verb == HELPS and link.second == i:
                terms.append(f" + {self.add('h', (i, other), 0.1, '{} helped by {}')}*N{other + 1}")
        return list(dict.fromkeys(terms))

    def logistic(self, i: int) -> str:
        return (
            f"{self.add('r', [i], 1.0, 'growth of {}')}*(1 - "
            f"N{i + 1}/{self.add('K', [i], 1.0, 'capacity for {}')})"
        )


def build_community(kind: str, species: Sequence[Species], links: Sequence[Link]) -> Model:
    draft = _Draft(species, links)
    if not 1 <= len(species) <= MAX_SPECIES:
        raise InputError(f"A community has from 1 to {MAX_SPECIES} species.")
    if "" in draft.names or len(set(draft.names)) < len(species):
        raise InputError("Give each species a name of its own.")
    for link in links:
        if link.first == link.second:
            raise InputError(
                f"“{draft.names[link.first]} {link.verb} {draft.names[link.first]}”: "
                "choose two different species."
            )

    expressions: dict[str, str] = {}
    consumers = [
        Consumer(f"N{i + 1}", f"x_{i + 1}", f"y_{i + 1}", each.mass, each.type)
        for i, each in enumerate(species)
        if draft.foods[i]
    ]
    if kind == YODZIS_INNES:
        rates = iter(metabolic_rates(consumers, _FIRST_RATE))
        own = [
            _metabolism(draft, i, next(rates), expressions) if draft.foods[i] else draft.logistic(i)
            for i in range(len(species))
        ]
    else:
        own = [_mass_action(draft, i) if draft.foods[i] else draft.logistic(i) for i in range(len(species))]

    equations = {}
    for i, growth in enumerate(own):
        hunters = [k for k, foods in enumerate(draft.foods) if i in foods]
        losses = [
            f" - F_{k + 1}*N{k + 1}" if kind == YODZIS_INNES else f" - a_{k + 1}_{i + 1}*N{k + 1}"
            for k in hunters
        ]
        equations[f"N{i + 1}"] = f"N{i + 1}*({growth}{''.join([*losses, *draft.neighbours(i)])})"

    model = Model(
        equations,
        name="My community",
        description=f"{kind} of {len(species)} species.",
        duration=300.0 if kind == YODZIS_INNES else 100.0,
        expressions=expressions,
        parameters=draft.parameters,
        initial={
            f"N{i + 1}": round((0.2 if foods else 0.5) - 0.005 * i, 3) for i, foods in enumerate(draft.foods)
        },
        labels=draft.labels,
        consumers=tuple(consumers) if kind == YODZIS_INNES else (),
    )
    return checked_model(model)


def _mass_action(draft: _Draft, i: int) -> str:
    death, efficiency = draft.add("m", [i], 0.1, "death of {}"), draft.add("e", [i], 0.5, "efficiency of {}")
    meals = " + ".join(f"{draft.add('a', (i, j), 1.0, '{} attacking {}')}*N{j + 1}" for j in draft.foods[i])
    return f"-{death} + {efficiency}*({meals}) - {draft.add('s', [i], 0.1, 'crowding of {}')}*N{i + 1}"


def _metabolism(draft: _Draft, i: int, rate: float, expressions: dict[str, str]) -> str:
    """A consumer saturates on the sum of its foods. F is what a unit of it eats of a unit of each."""
    x, y = draft.add("x", [i], rate, "metabolism of {}"), draft.add("y", [i], 2.5, "ingestion of {}")
    food = " + ".join(f"N{j + 1}" for j in draft.foods[i])
    expressions[f"F_{i + 1}"] = f"{x}*{y}/({draft.add('H', [i], 0.3, 'half saturation of {}')} + {food})"
    return f"-{x} + F_{i + 1}*({food})"
