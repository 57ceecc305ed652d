"""Each command: ask the API, and print the answer. The solver is imported only by those that need it."""

import io
import json
import os
import sys
from argparse import Namespace
from typing import Any

import numpy as np

import ecogui
from ecogui.cli.arguments import setup_of
from ecogui.files.tables import Table, write_csv
from ecogui.model import catalogue


def run(options: Namespace) -> int:
    command = {"list": _list, "simulate": _simulate, "equilibria": _equilibria}[options.command]
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace") if sys.stdout.isatty() else sys.stdout.reconfigure(
            encoding="utf-8"
        )
    try:
        status = command(options)
        sys.stdout.flush()
    except BrokenPipeError:  # the reader has had enough, as `head` does
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (OSError, MemoryError) as error:
        return _failed(f"The command could not finish: {str(error) or 'out of memory'}.")
    return status


def _failed(message: str) -> int:
    print(f"ecogui: {message}", file=sys.stderr)
    return 1


def _print_json(value: Any) -> int:
    print(json.dumps(value, indent=1, allow_nan=False))
    return 0


def _list(options: Namespace) -> int:
    presets = {name: [p.name for p in catalogue.built_in_presets(name)] for name in catalogue.model_names()}
    titles = {name: catalogue.built_in(name).name for name in presets}
    if options.json:
        return _print_json(
            {"models": [{"name": n, "title": titles[n], "presets": presets[n]} for n in presets]}
        )
    for name in presets:
        print(f"{name}: {titles[name]}", *presets[name], sep="\n    ")
    return 0


def _simulate(options: Namespace) -> int:
    setup = setup_of(options)
    result = ecogui.simulate(setup, until=options.until, points=options.points, rtol=options.rtol)
    rows = (row.tolist() for row in np.column_stack([result.times, result.states]))
    write_csv(sys.stdout, ["t", *result.variables], rows)
    return 0 if result.finished else _failed(result.message)


def _equilibria(options: Namespace) -> int:
    from ecogui.analysis.equilibria import equilibria_rows

    setup = setup_of(options)
    found = ecogui.equilibria(setup)
    if not options.json:
        print(Table(*equilibria_rows(setup.model, found)).aligned() + found.note)
        return 0
    entries = [
        {
            "state": setup.state_of(point.state),
            "type": point.type,
            "feasible": point.feasible,
            "isolated": point.isolated,
            "eigenvalues": [[z.real, z.imag] for z in point.eigenvalues.tolist() if np.isfinite(z)],
            "meaning": point.meaning,
        }
        for point in found.points
    ]
    return _print_json({"equilibria": entries, "complete": found.complete, "note": found.note})
