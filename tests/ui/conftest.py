import logging
import threading

import pytest

from ecogui.ui.window.application import prepare
from tests.ui.user import User


@pytest.fixture(scope="session")
def prepared(qapp):
    """The application as the program sets it up, with garbage collected on the GUI thread."""
    return prepare()


@pytest.fixture
def launch(prepared, qtbot, monkeypatch, caplog):
    """Opens real windows, and afterwards checks that none logged an error or left a thread."""
    users = []
    monkeypatch.setattr("ecogui.control.playback._FRAME_MILLISECONDS", 100)  # spares the processor

    def open_window(setup=None):
        users.append(User(qtbot, monkeypatch, setup))
        return users[-1]

    yield open_window
    for user in users:
        user.window.close()
    qtbot.waitUntil(
        lambda: not [t for t in threading.enumerate() if t.name.startswith("ecogui")], timeout=60_000
    )
    assert not [record.exc_text for record in caplog.get_records("call") if record.levelno >= logging.ERROR]


@pytest.fixture
def user(launch):
    return launch()
