"""Random valid and invalid actions on the real window. ECOGUI_TEST_SEEDS="3 4" tries or replays seeds."""

import os
import time

import pytest
from PySide6.QtWidgets import QApplication

from ecogui.control.worker import Worker
from ecogui.files.documents import document_text, parse_document
from tests.ui.monkey import Monkey
from tests.ui.monkey_inputs import ERRANDS, kinds
from tests.ui.schedule import Schedule

ACTIONS = {False: 6, True: 25}  # after each errand, by whether the monkey is patient
USUAL_SEED = 1  # any other waits for the long jobs too, and takes minutes
SEEDS = [int(seed) for seed in os.environ.get("ECOGUI_TEST_SEEDS", str(USUAL_SEED)).split()]


@pytest.fixture
def rough_use(launch, tmp_path_factory):
    """Lets a monkey loose on a new window and a new user folder, and gives its log and each checked setup."""

    def use(seed, errands):
        def check():
            monkey.catch_up()
            setups.append(user.setup)
            assert parse_document(document_text(user.setup)) == user.setup
            shown = user.explore.phase.phase  # none while a picture stands in its place
            assert not (user.explore.isVisible() and shown) or shown.portrait is user.portrait

        with pytest.MonkeyPatch.context() as patches:
            patches.setenv("ECOGUI_HOME", str(tmp_path_factory.mktemp("home")))
            schedule, setups = Schedule(patches.setattr), []
            user = launch()
            monkey = Monkey(user.window, schedule, seed, tmp_path_factory.mktemp("files"), patches.setattr)
            monkey.patient = seed != USUAL_SEED
            try:
                monkey.run(errands, ACTIONS[monkey.patient], check)
            finally:
                monkey.dismiss()
                user.window.close()
                schedule.release()
                QApplication.clipboard().clear()
        return monkey.log, setups

    return use


@pytest.mark.parametrize("seed", SEEDS)
def test_random_actions_leave_no_error_no_stale_picture_and_no_thread(rough_use, seed):
    log, _ = rough_use(seed, len(ERRANDS))
    assert not [kind for kind in kinds() if f"go_home {kind!r}" not in "".join(log)]


@pytest.mark.slow
def test_a_seed_gives_the_same_actions_and_setups_however_slow_the_jobs_are(rough_use, monkeypatch):
    first, run = rough_use(SEEDS[0], 3), Worker._run

    def run_late(worker, *request):
        time.sleep(0.01 * (time.monotonic_ns() % 7))
        run(worker, *request)

    monkeypatch.setattr(Worker, "_run", run_late)
    assert rough_use(SEEDS[0], 3) == first


def test_a_failure_gives_the_seed_and_the_actions(rough_use, monkeypatch):
    monkeypatch.setattr("ecogui.control.controller.Controller.open", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError, match=r"seed was 7\b.*\n0 go_home '"):
        rough_use(7, 1)
