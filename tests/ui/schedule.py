"""Takes the order of events away from the machine, so that a random test can be run again.

Jobs run on their real threads, but a result arrives, and a timer fires, only when the test says so.
"""

import time
from collections import deque
from functools import partial
from types import SimpleNamespace
from weakref import WeakKeyDictionary

from PySide6.QtCore import QEvent, QObject, QTimer
from PySide6.QtWidgets import QApplication
from shiboken6 import isValid

from ecogui.analysis.phase_space import gathering
from ecogui.control import explorer, playback
from ecogui.control.file_queue import FileQueue
from ecogui.control.worker import Worker
from ecogui.ui.sidebar import slider_player

PATIENCE = 120  # seconds for one result, after which the job is said to hang


class Schedule(QObject):
    """Make it before the window. Events come as usual until `take_over`."""

    def __init__(self, patch):
        super().__init__()
        self.window, self._now = None, time.monotonic()
        self._patch, self._held = patch, WeakKeyDictionary()
        for kind in (Worker, FileQueue):
            patch(kind, "_deliver", self._holding(kind._deliver))
        # Or the machine's speed would decide whether exact equilibria need a second portrait.
        patch(gathering, "_LIVE_SECONDS", 0.0)

    def _holding(self, deliver):
        def _deliver(owner, *message):
            if self.window is not None and self._is_ours(owner):
                self._held.setdefault(owner, deque()).append((message[0], partial(deliver, owner, *message)))
            else:
                deliver(owner, *message)

        return _deliver

    def _is_ours(self, part):
        while part is not None and part is not self.window:
            part = part.parent()
        return part is not None

    def take_over(self, window):
        self.window, make = window, QTimer.__init__

        def make_held(timer, *args, **keywords):
            make(timer, *args, **keywords)
            timer.installEventFilter(self)

        self._patch(QTimer, "__init__", make_held)
        for timer in window.findChildren(QTimer):
            timer.installEventFilter(self)
        self._now = float(round(time.monotonic()) + 1000)
        clock = SimpleNamespace(
            monotonic=lambda: self._now, perf_counter=lambda: self._now, thread_time=float
        )
        for module in (explorer, playback, slider_player):
            self._patch(module, "time", clock)

    def release(self):
        self.window = None
        for owner, messages in list(self._held.items()):
            while messages and isValid(owner):
                messages.popleft()[1]()

    def eventFilter(self, watched, event):
        return self.window is not None and event.type() == QEvent.Type.Timer and self._is_ours(watched)

    def flush(self):
        """Layouts, painting and deletions, each of which may ask for more."""
        for _ in range(3):
            QApplication.processEvents()
            QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)

    def pass_time(self, milliseconds):
        """Each timer that is due in this time fires once."""
        self._now += milliseconds / 1024  # exact, so that no rounding depends on when the test began
        for timer in self.window.findChildren(QTimer):
            if isValid(timer) and timer.isActive() and timer.interval() <= milliseconds:
                if timer.isSingleShot():
                    timer.stop()
                timer.metaObject().invokeMethod(timer, "timeout")
        self.flush()

    def at_work(self, long):
        """The workers of the long jobs, or else those that follow every action at once."""
        bench, drafting = self.window.bench, self.window.models.editor.drafting
        quick = [bench.file_queue, *bench.explorer.findChildren(Worker), drafting._worker]
        parts = [w for w in self.window.findChildren(Worker) if w not in quick] if long else quick
        return [part for part in parts if part.busy]

    def deliver(self, owner):
        """Wait for the next result of a worker or of the file queue. Those of cancelled jobs come with it."""
        messages, deadline = self._held.setdefault(owner, deque()), time.monotonic() + PATIENCE
        while isValid(owner) and owner.busy:
            if not messages:
                assert time.monotonic() < deadline, f"A job of {type(owner.parent()).__name__} hangs."
                time.sleep(0.001)
                QApplication.sendPostedEvents(None, QEvent.Type.MetaCall)
                continue
            request, deliver = messages.popleft()
            wanted = isinstance(owner, FileQueue) or request is owner._current
            deliver()
            if wanted:
                break
        self.flush()
