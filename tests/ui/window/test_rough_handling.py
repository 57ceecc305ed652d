"""A hostile machine."""

import errno
import math
import os
import subprocess
import sys
from pathlib import Path

import pytest

from ecogui.files.store import Store
from ecogui.model.setup import Setup
from ecogui.ui.window.application import report_errors_in
from tests.examples import PRESETS

SAVE_FOR_EVER = """
import itertools, pathlib, sys
from msgspec.structs import replace
from ecogui.files.store import Store
from ecogui.files.sources import open_source
from ecogui.model.setup import Setup
store, setup = Store(pathlib.Path(sys.argv[1]), Setup), open_source("holling-tanner", "Stable coexistence")
for k in itertools.count(1):
    store.save(replace(setup, name="Mine", duration=float(k)), overwrite=True)
    print(k, flush=True)
"""


def test_a_kill_during_a_save_loses_nothing_that_was_saved(home):
    for saves in (1, 2, 5):
        with subprocess.Popen([sys.executable, "-c", SAVE_FOR_EVER, home], stdout=subprocess.PIPE) as process:
            confirmed = [int(process.stdout.readline()) for _ in range(saves)][-1]
            process.kill()
        store = Store(home, Setup)
        assert not store.problems() and store.find("Mine").document.duration >= confirmed


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EROFS], ids=["full disk", "read-only folder"])
def test_a_folder_that_cannot_be_written_gives_a_message_and_keeps_the_work(launch, monkeypatch, code):
    def refuse(*_, **__):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(*((os, "fsync") if code == errno.ENOSPC else (Path, "mkdir")), refuse)
    user = launch()
    user.type(user.rows["s"].field, "2")
    user.keys("Ctrl+S")
    dialog = user.name_it("Mine")
    user.wait(lambda: "will not be remembered" in user.notice)
    assert os.strerror(code) in dialog.problem.text() and user.portrait.setup.parameters["s"] == 2


@pytest.mark.slow
def test_the_solver_runs_without_a_cache_folder(tmp_path):
    (tmp_path / "file").touch()
    words = [sys.executable, "-m", "ecogui", "simulate", "ricker", "--until", "1"]
    assert f"1.0,{10 * math.exp(1.8 * 0.9):.6f}".encode() in subprocess.check_output(
        words, env=os.environ | {"ECOGUI_CACHE": str(tmp_path / "file")}
    )


def test_two_windows_share_the_presets_and_ask_before_replacing(launch):
    first, second = launch(), launch(PRESETS[0])
    first.menu("Preset", "Save")
    first.name_it("Ours")
    second.menu("Preset", "Save")
    assert second.name_it("Ours").confirm.text() == "Replace"
    second.name_it("Ours too")
    assert [entry.document.origin for entry in second.bench.presets.entries] == [
        first.setup.origin,
        second.setup.origin,
    ]


@pytest.mark.qt_no_exception_capture
def test_an_unexpected_error_is_logged_and_shown_and_the_work_stays(user, home, monkeypatch, caplog):
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    report_errors_in(user.window)
    before = user.setup
    user.explore.selected.more.clicked.connect(lambda: 1 / 0)
    user.press(user.explore.selected.more)
    assert "ZeroDivisionError" in user.notice and "ZeroDivisionError" in (home / "errors.log").read_text()
    assert user.setup is before
    caplog.clear()
