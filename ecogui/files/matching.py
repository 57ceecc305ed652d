"""Which column holds which variable. Names decide, never the order of the columns."""

import math
import re
from pathlib import Path

from ecogui.files.cells import read_sheet
from ecogui.files.columns import Columns
from ecogui.files.documents import naming
from ecogui.model.errors import InputError
from ecogui.model.model import Model
from ecogui.model.parser import canonical
from ecogui.model.setup import Setup, Values

_TIME_WORDS = {"t", "time", "date", "datetime", "year", "yr", "month", "week", "day", "hour", "generation"}
_TIME_WORDS |= {
    "zeit",
    "jahr",
    "datum",
    "tag",
    "temps",
    "année",
    "jour",
    "tiempo",
    "año",
    "fecha",
    "ano",
    "anno",
    "jaar",
    "år",
}


def plain(name: str) -> str:
    """A name without its case, its unit in brackets, its punctuation or a plural s."""
    words = re.findall(r"[^\W_]+", re.sub(r"\s*[(\[].*[)\]]", "", canonical(name)).casefold())
    return " ".join(word.removesuffix("s") if len(word) > 2 else word for word in words)


def column_named(header: list[str], *names: str) -> int | None:
    """The one column with one of these names, exactly or else loosely."""
    for found in (
        [k for k, title in enumerate(header) if canonical(title) in map(canonical, names)],
        [k for k, title in enumerate(header) if plain(title) and plain(title) in map(plain, names)],
    ):
        if found:
            return found[0] if len(found) == 1 else None
    return None


def match_variables(model: Model, header: list[str]) -> dict[str, int]:
    """By symbol or by label. A column that suits two variables is given to neither."""
    found = {
        name: column_named(header, name, model.label(name), model.caption(name)) for name in model.variables
    }
    return {
        name: column
        for name, column in found.items()
        if column is not None and (header[column] == name or list(found.values()).count(column) == 1)
    }


def time_column(columns: Columns, taken: set[int]) -> int | None:
    free = [k for k in range(len(columns.header)) if k not in taken]
    named = [
        k
        for k in free
        if _TIME_WORDS & set(plain(columns.header[k]).split()[:1] + plain(columns.header[k]).split()[-1:])
    ]
    dated = [k for k in named or free if columns.holds_dates(k)]
    return next((candidates[0] for candidates in (named, dated) if len(candidates) == 1), None)


def read_starts(path: Path, setup: Setup) -> list[Values]:
    """A start for each row. A variable with no column keeps the setup's value."""
    with naming(path):
        columns = Columns(read_sheet(path))
        matched = match_variables(setup.model, columns.header)
        others = [title for k, title in enumerate(columns.header) if k not in matched.values() and title]
        missing = [name for name in setup.model.variables if name not in matched]
        if clash := [title for title in others if title in setup.parameters]:
            raise InputError(
                f"The column “{clash[0]}” names a parameter. Columns are variables; use --set for parameters."
            )
        if missing and (others or not matched):
            raise InputError(
                f"No one column is named {missing[0]}. The columns are: {', '.join(columns.header)}."
            )

        values = {name: columns.numbers(column) for name, column in matched.items()}
        for name, numbers in values.items():
            for row, number in enumerate(numbers):
                try:
                    setup.model.check_value(name, number)
                except InputError as error:
                    problem = f"{name} has no value." if math.isnan(number) else error
                    raise InputError(f"{columns.place(row, matched[name])}: {problem}") from None
        return [
            setup.start | dict(zip(values, row, strict=True)) for row in zip(*values.values(), strict=True)
        ]
