"""Remakes docs/pictures from the real window: `python -m tests.ui.manual.pictures [NAME ...]`.

It needs no display. The report's picture needs `pdftoppm`, from Poppler.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

os.environ["QT_QPA_PLATFORM"] = "offscreen"
os.environ["ECOGUI_HOME"] = tempfile.mkdtemp()

import numpy as np
from PIL import Image
from PySide6.QtCore import QEventLoop, QTimer

import ecogui
from ecogui.ui.window.application import prepare
from tests.ui.user import User

FOLDER = Path(__file__).parents[3] / "docs" / "pictures"
FILM_WIDTH, FRAME_MILLISECONDS = 1024, 90


class Waiter:
    """The part of pytest-qt that `User` needs."""

    def addWidget(self, widget):
        self.widget = widget

    def wait(self, milliseconds):
        loop = QEventLoop()
        QTimer.singleShot(milliseconds, loop.quit)
        loop.exec()

    def waitUntil(self, condition, timeout=5000):
        deadline = time.monotonic() + timeout / 1000
        while not condition():
            if time.monotonic() > deadline:
                raise TimeoutError
            self.wait(10)


def grab(user):
    image = user.window.grab().toImage()
    return Image.frombytes("RGB", image.size().toTuple(), bytes(image.constBits()), "raw", "BGRX")


def save(name, image):
    image.save(FOLDER / name, optimize=True)


def palette_of(image):
    """Its commonest colours exactly, so that the panels keep their shade, and a spread of the rest."""
    common = [colour for _, colour in sorted(image.getcolors(2**24), reverse=True)[:12]]
    spread = np.reshape(image.quantize(100, Image.Quantize.MAXCOVERAGE).getpalette(), (-1, 3))
    apart = np.abs(spread[:, None] - common).max(axis=2).min(axis=1) > 12
    palette = Image.new("P", (1, 1))
    palette.putpalette(np.vstack([common, spread[apart]]).ravel().tolist())
    return palette


def show(user, tab, model, preset=None):
    user.tab("Explore")
    user.open(ecogui.load(model, preset=preset))
    user.bench.playback.seek(0.3)
    page = user.tab(tab)
    user.qtbot.wait(600)  # jobs start after a moment of rest
    user.wait()
    return page


def overview(user):
    """The slider of carrying capacity goes past the Hopf point and comes back."""
    show(user, "Explore", "rosenzweig-macarthur", "A poor habitat is stable")
    user.bench.controller.edit(user.setup.with_view(limits={"N": (-0.15, 5.2), "P": (-0.1, 3.3)}))
    rising = np.round(np.linspace(2, 5, 21), 2).tolist()
    frames = []
    for k, value in enumerate([*[2] * 6, *rising, *[5] * 12, *rising[::-2]]):
        user.bench.controller.edit(user.setup.with_values({"K": value}))
        user.qtbot.wait(400)
        user.wait()
        user.bench.playback.seek(0.01 + 0.004 * k)
        user.qtbot.wait(150)  # for the clock, which lags
        frames.append(grab(user).resize((FILM_WIDTH, FILM_WIDTH * 9 // 16), Image.Resampling.LANCZOS))
    palette = palette_of(frames[30])
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    first.save(
        FOLDER / "overview.gif", save_all=True, append_images=rest, duration=FRAME_MILLISECONDS, loop=0
    )


def still(name, *shown):
    def make(user):
        show(user, *shown)
        save(f"{name}.png", grab(user))

    return make


def fit(user):
    tab = show(user, "Fit", "lotka-volterra")
    for button in (tab.sample, tab.start, tab.estimates.accept):
        user.press(button)
    user.qtbot.wait(600)
    user.wait()
    user.window.notices.hide()
    save("fit.png", grab(user))


def report(_user):
    with tempfile.TemporaryDirectory() as folder:
        document = Path(folder, "report.pdf")
        subprocess.run(
            [sys.executable, "-m", "ecogui", "report", "competition", "--output", document], check=True
        )
        subprocess.run(["pdftoppm", "-png", "-r", "70", "-f", "3", "-l", "4", document, document], check=True)
        pages = [np.asarray(Image.open(path).convert("RGB")) for path in sorted(Path(folder).glob("*.png"))]
    save(
        "report.png",
        Image.fromarray(
            np.hstack([np.pad(page, ((2, 2), (2, 2), (0, 0)), constant_values=200) for page in pages])
        ),
    )


PICTURES = {
    "overview": overview,
    "explore": still("explore", "Explore", "holling-tanner", "A plain limit cycle"),
    "sweep": still("sweep", "Sweep", "rosenzweig-macarthur", "The paradox of enrichment"),
    "map": still("map", "Map", "rosenzweig-macarthur", "The paradox of enrichment"),
    "fit": fit,
    "methods": still("methods", "Methods", "lotka-volterra", "Moderate swings"),
    "report": report,
}


def main(names):
    prepare()
    user = User(Waiter(), None, None)
    user.bench.session.prefer(used_hints=("click", "ticks"))
    user.bench.playback.play(False)
    for name in names or PICTURES:
        PICTURES[name](user)
    user.window.close()


if __name__ == "__main__":
    main(sys.argv[1:])
