"""Memory during an endless animation. Linux only: it reads /proc."""

import os
from pathlib import Path

from ecogui.model import catalogue
from tests.benchmarks.stage import Stage
from tests.benchmarks.timing import report

SECONDS = 6


def megabytes():
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 2**20


def main():
    stage = Stage()
    for model, index in (("yodzis-innes", 2), ("holling-tanner", 1)):
        preset = catalogue.built_in_presets(model)[index]
        stage.open(preset.with_view(endless=True, speed=10.0))
        stage.wait(SECONDS)
        short = megabytes()
        stage.wait(9 * SECONDS)
        report(f"{preset.name}: MB at t = {stage.bench.playback.time:.0f}", megabytes(), at_most=500)
        report("growth over ten times as long", megabytes() / short, at_most=1.1)
    stage.window.close()


if __name__ == "__main__":
    main()
