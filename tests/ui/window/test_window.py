import os
import subprocess
import sys
import threading

import numpy as np
import pytest
from PySide6.QtCore import QLocale, QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QComboBox, QLabel, QLineEdit, QSlider

import ecogui
from ecogui.files.documents import document_text
from ecogui.ui import theme
from ecogui.ui.sidebar.value_row import ValueRow
from tests.examples import setup_of
from tests.ui.user import LEFT, PLAIN


def test_it_opens_on_a_moving_trajectory(user):
    assert "EcoGUI" in user.window.windowTitle() and user.window.sidebar.equations.lines
    user.wait(lambda: user.bench.playback.time > 0)
    assert user.explore.phase.layer.moving and user.explore.time.layer.moving


def test_pause_scrub_and_restart(user):
    transport, playback = user.window.transport, user.bench.playback
    user.press(transport.play)
    assert not playback.playing
    user.drag_pixels(transport.scrubber, QPoint(30, 8), QPoint(transport.scrubber.width() // 2, 8))
    assert playback.time == pytest.approx(user.setup.duration / 2, rel=0.02)
    user.press(transport.restart)
    assert playback.time == 0


def test_choosing_a_model_and_a_preset_fills_form_and_table(user):
    selector = user.window.sidebar.selector
    user.choose(selector.models, "Competition")
    user.choose(selector.presets, "Greys win")
    table = user.explore.table.view
    assert user.rows["alpha_RG"].field.text() == "1.1" and "5/6" in selector.note.text()
    assert [row.dimmed for row in table.rows] == [False, False, False, True]
    assert table.texts[2][:4] == ["no red squirrels", "stable node", "0", "3e6"]
    assert user.rows["G"].slider.logarithmic


def test_plots_follow_a_drag_with_still_axes_and_it_is_one_undo_step(user):
    before, seen = user.setup, []
    user.slide(
        "K",
        10,
        lambda: seen.append((user.explore.table.view.texts[0][2], str(user.explore.phase.view().ranges))),
    )
    assert len({text for text, _ in seen}) == 5 and len({ranges for _, ranges in seen}) == 1
    after = user.setup
    assert after.parameters["K"] == pytest.approx(10, abs=0.3) and user.portrait.setup is after
    user.keys("Ctrl+Z")
    assert user.setup == before
    user.keys("Ctrl+Shift+Z")
    assert user.setup == after


def test_fields_read_any_locale_and_mark_mistakes(user):
    QLocale.setDefault(QLocale("de_DE"))
    row = user.rows["K"]
    for text, value in (("0.5", 0.5), ("7,5", 7.5), ("2.5e2", 250)):
        user.type(row.field, text)
        assert user.portrait.setup.parameters["K"] == value
    QLocale.setDefault(QLocale.c())
    good = user.portrait
    user.type(row.field, "many")
    assert row.problem.isVisible() and row.field.text() == "many" and user.portrait is good


def test_a_replaced_request_is_never_delivered(user):
    worker, started, release, got = user.bench.worker(), threading.Event(), threading.Event(), []

    def slow(cancel):
        yield "queued before it was replaced"
        started.set()
        release.wait()
        yield "late"

    worker.result.connect(got.append)
    worker.submit(slow)
    started.wait()
    worker.submit(lambda cancel: ["new"])
    release.set()
    user.wait()
    assert got == ["new"]


def test_a_blow_up_is_explained_beside_the_plot(launch):
    user = launch(setup_of({"x": "x^2"}))
    assert "x grows without bound near t = 1" in user.explore.problem.text()


def test_save_rename_delete_restore_and_reopen(launch):
    user = launch()
    user.type(user.rows["s"].field, "2.25")
    user.keys("Ctrl+S")
    user.name_it("Lecture 3")
    user.type(user.rows["s"].field, "1")
    user.keys("Ctrl+S")
    dialog = user.name_it("Lecture 3")
    assert (
        dialog.confirm.text() == "Replace" and user.bench.presets.entries[0].document.parameters["s"] == 2.25
    )
    dialog.reject()

    user.menu("Preset", "Rename")
    user.name_it("Lecture 4")
    user.menu("Preset", "Delete")
    assert not user.bench.presets.entries
    user.press(user.window.notices.offered)
    user.type(user.rows["s"].field, "0.75")
    user.window.close()

    again = launch()
    assert again.setup == user.setup
    again.choose(again.window.sidebar.selector.presets, "★ Lecture 4 (changed)")
    assert again.setup.parameters["s"] == 2.25


def test_export_import_and_drop(user, tmp_path):
    user.will_pick(tmp_path / "shared.toml")
    user.menu("Preset", "Export")
    exported = user.setup
    user.open(ecogui.load("competition"))
    user.menu("Preset", "Import")
    user.name_it(exported.name)
    assert user.setup == exported == user.bench.presets.entries[0].document

    (tmp_path / "other.toml").write_text(document_text(ecogui.load("food-chain")), "utf-8")
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(tmp_path / "other.toml")])
    user.window.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, data, LEFT, PLAIN))
    user.wait(lambda: user.setup.origin == "food-chain")
    user.menu("File", "Open recent", str(tmp_path / "shared.toml"))
    assert user.setup == exported


def test_damaged_files_do_not_stop_the_start(launch, home):
    (home / "presets").mkdir(parents=True)
    for name in ("presets/broken.toml", "last-session.toml", "window.json"):
        (home / name).write_text("[[")
    user = launch()
    assert user.portrait and "broken.toml" in user.notice
    assert (
        (home / "unreadable-session.toml").read_text() == (home / "presets/broken.toml").read_text() == "[["
    )


def run_app(script):
    """The app in a process of its own. `script` runs with `window` once the first portrait is drawn."""
    code = f"""
import os
from PySide6.QtCore import QTimer, Qt
from PySide6.QtTest import QTest
from ecogui.__main__ import main
from ecogui.ui.window.main_window import MainWindow
show = MainWindow.show
def act(window):
    {script}
def showing(window):
    show(window)
    window.bench.explorer.drawn.connect(lambda: act(window), Qt.ConnectionType.SingleShotConnection)
MainWindow.show = showing
raise SystemExit(main(["lotka-volterra"]))
"""
    return subprocess.run(
        [sys.executable, "-c", code], timeout=200, env=os.environ | {"QT_QPA_PLATFORM": "offscreen"}
    )


@pytest.mark.slow
def test_ctrl_q_quits_with_status_0_in_the_middle_of_a_computation():
    busy = "window.sidebar.form.duration.slider.moved.emit(3e6)"
    assert (
        run_app(f"{busy}; QTimer.singleShot(50, lambda: QTest.keySequence(window, 'Ctrl+Q'))").returncode == 0
    )


@pytest.mark.slow
def test_it_reopens_where_it_was_killed(launch):
    edit = "window.bench.controller.edit(window.bench.setup.with_values({'a': 1.75}))"
    assert run_app(f"{edit}; QTimer.singleShot(2500, lambda: os._exit(9))").returncode == 9
    assert launch().setup.parameters["a"] == 1.75


def test_the_dark_theme_reaches_the_plots(user):
    user.menu("View", "Theme", "Dark")
    assert user.explore.phase.grab().toImage().pixelColor(2, 200).name() == theme.DARK.paper
    user.menu("View", "Theme", "Light")
    assert user.explore.phase.grab().toImage().pixelColor(2, 200).name() == "#ffffff"


def test_controls_have_names_and_tab_goes_down_the_form(user):
    controls = [
        w for kind in (QAbstractButton, QComboBox, QLineEdit, QSlider) for w in user.window.findChildren(kind)
    ]
    assert all(w.accessibleName() or w.text() for w in controls if w.isVisible())
    user.open(ecogui.load("rosenzweig-macarthur"))
    user.open(ecogui.load("yodzis-innes"))  # with more rows than the model before
    user.qtbot.waitUntil(user.window.isActiveWindow)
    user.window.sidebar.selector.models.setFocus()
    order = []
    for _ in range(40):
        QTest.keyClick(user.window.focusWidget(), Qt.Key.Key_Tab)
        order.append(user.window.focusWidget())
    fields = [user.rows[name].field for name in (*user.setup.parameters, *user.setup.model.variables)]
    assert [widget for widget in order if widget in fields] == fields


def test_a_users_text_is_not_markup(launch):
    user = launch(setup_of({"x": "-x"}, labels={"x": "<b>x</b>"}, description="<i>hi</i>"))
    assert (
        "&lt;b&gt;" in user.rows["x"].caption.text()
        and "&lt;b&gt;" in user.explore.phase.getAxis("bottom").labelText
    )
    labels = [label for label in user.window.findChildren(QLabel) if "<i>hi" in label.text()]
    assert labels and all(label.textFormat() == Qt.TextFormat.PlainText for label in labels)
    assert np.isfinite(user.portrait.growth).all()


def test_after_a_change_of_model_each_row_edits_the_value_that_it_names(user):
    for name in ("yodzis-innes", "allee", "competition"):
        user.open(ecogui.load(name))
        shown = [row for row in user.window.sidebar.form.findChildren(ValueRow) if row.isVisible()]
        assert len(shown) == len(user.setup.parameters) + len(user.setup.start) + 1
    user.type(user.rows["alpha_RG"].field, "0.25")
    assert user.setup.parameters["alpha_RG"] == 0.25
    assert user.rows["alpha_RG"].field.accessibleName().endswith("alpha_RG")
