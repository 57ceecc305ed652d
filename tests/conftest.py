import functools
import os

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--slow", action="store_true", help="also run the slowest checks")
    parser.addoption("--packaging", action="store_true", help="also build and install the package")


def pytest_collection_modifyitems(config, items):
    for marker in ("slow", "packaging"):
        if not config.getoption(f"--{marker}"):
            items[:] = [item for item in items if not item.get_closest_marker(marker)]


@pytest.fixture(scope="session", autouse=True)
def compile_once():
    """Many tests use the same models, and compiling is a quarter of their work."""
    from ecogui.solver.codegen import machine_code

    machine_code.object_code = functools.lru_cache(maxsize=2048)(machine_code.object_code)


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """An empty user folder."""
    monkeypatch.setenv("ECOGUI_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


@pytest.fixture
def command(capsys):
    """Runs `ecogui ...` and gives its status, output and error text."""
    from ecogui.__main__ import main

    def run(*words):
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
        return (status, *capsys.readouterr())

    return run


@pytest.fixture
def desktop(tmp_path, monkeypatch):
    """The desktop of a home folder of the test's own, on Linux."""
    monkeypatch.setenv("HOME", str(tmp_path / "Zoë 100%"))
    for name in ("XDG_DATA_HOME", "XDG_CONFIG_HOME", "XDG_DESKTOP_DIR"):
        monkeypatch.delenv(name, raising=False)
    (folder := tmp_path / "Zoë 100%" / "Desktop").mkdir(parents=True)
    return folder
