"""Memory after five minutes of random actions and a short rest. Linux only."""

import sys
import tempfile
import time
from pathlib import Path

from ecogui.model import catalogue
from tests.benchmarks.memory import megabytes
from tests.benchmarks.stage import Stage
from tests.benchmarks.timing import report
from tests.ui.monkey import Monkey
from tests.ui.schedule import Schedule

ACTIONS = 40  # after each errand


def main(seconds=300.0, seed=1):
    schedule, stage, peak, began = Schedule(setattr), Stage(), 0.0, time.monotonic()
    with tempfile.TemporaryDirectory() as folder:
        monkey = Monkey(stage.window, schedule, int(seed), Path(folder))
        try:
            while time.monotonic() - began < seconds:
                monkey.run(1, ACTIONS)
                peak = max(peak, megabytes())
        finally:
            sys.excepthook = sys.__excepthook__  # the monkey's would swallow a failure
        monkey.go_home("flow")
        schedule.release()
        stage.open(catalogue.built_in_presets(catalogue.FIRST_MODEL)[0])
        stage.wait(15)
    assert not monkey.errors, monkey.errors[0]
    print(f"{len(monkey.log)} actions, at most {peak:.0f} MB")
    report("MB afterwards", megabytes(), at_most=500)
    return stage


if __name__ == "__main__":
    main(*map(float, sys.argv[1:])).window.close()
