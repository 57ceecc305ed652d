"""The built-in models: one TOML file each, named as commands name them."""

import tomllib
from functools import cache
from pathlib import Path

from ecogui.model.model import Model
from ecogui.model.setup import Setup
from ecogui.model.validation import model_from, presets_of

_PACKAGE = Path(__file__).resolve().parent.parent
#: Inside the package when installed, beside it in a checkout.
RESOURCES = next(
    folder for folder in (_PACKAGE / "resources", _PACKAGE.parent / "resources") if folder.is_dir()
)
FIRST_MODEL = "holling-tanner"


@cache
def model_names() -> list[str]:
    return sorted(path.stem for path in (RESOURCES / "models").glob("*.toml"))


@cache
def built_in(name: str) -> Model:
    return model_from(tomllib.loads((RESOURCES / "models" / f"{name}.toml").read_text("utf-8")))


@cache
def built_in_presets(name: str) -> list[Setup]:
    return presets_of(built_in(name), name)
