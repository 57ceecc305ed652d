"""What a SOURCE names: a built-in model, or a model or preset file."""

import difflib
from pathlib import Path

from ecogui.files.documents import read_document
from ecogui.model import catalogue
from ecogui.model.errors import InputError
from ecogui.model.setup import Setup, default_setup
from ecogui.model.validation import presets_of


def open_source(source: str | Path, preset: str | None = None) -> Setup:
    """The source's own values, or those of its preset with this name."""
    if isinstance(source, str) and source in catalogue.model_names():
        setup, presets = default_setup(catalogue.built_in(source), source), catalogue.built_in_presets(source)
    elif not _exists(Path(source)):
        close = difflib.get_close_matches(str(source), catalogue.model_names(), 1)
        remedy = f"Did you mean {close[0]}?" if close else "`ecogui list` shows the built-in models."
        raise InputError(f"{source} is neither a file nor a built-in model. {remedy}")
    elif isinstance(document := read_document(Path(source)), Setup):
        setup, presets = document, [document]
    else:
        setup, presets = default_setup(document), presets_of(document)

    if preset is None:
        return setup
    for candidate in presets:
        if candidate.name.casefold() == preset.casefold():
            return candidate
    names = "; ".join(candidate.name for candidate in presets) or "none"
    raise InputError(f"{source} has no preset “{preset}”. It has: {names}.")


def _exists(path: Path) -> bool:
    try:
        return path.exists()
    except OSError:
        return False
