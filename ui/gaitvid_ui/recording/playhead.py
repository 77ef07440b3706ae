"""The position in a recording that all views share, and its playback."""

import time

import numpy as np
from PySide6.QtCore import QObject, Qt, QTimer, Signal

from gaitvid.frontend import Floats, Span

_TICK_MS = 8
# Marker data at 200 Hz or more is shown no faster than a screen can.
_SHORTEST_SHOWING_S = 1 / 70


def nearest_index(times_s: Floats, time_s: float) -> int:
    after = int(np.clip(np.searchsorted(times_s, time_s), 1, max(len(times_s) - 1, 1)))
    return after - 1 if len(times_s) < 2 or time_s - times_s[after - 1] <= times_s[after] - time_s else after


class Playhead(QObject):
    """It always rests on one of the recording's own frame times. `selection` is the marked range."""

    moved = Signal(float)
    playing_changed = Signal(bool)
    selection_changed = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.times_s: Floats = np.zeros(1)
        self.index = 0
        self.speed = 1.0
        self.selection: Span | None = None
        self._exact_s = self._ticked_at = self._shown_at = 0.0
        self._timer = QTimer(self, timerType=Qt.TimerType.PreciseTimer, interval=_TICK_MS)
        self._timer.timeout.connect(self._advance)

    @property
    def time_s(self) -> float:
        return float(self.times_s[self.index])

    @property
    def playing(self) -> bool:
        return self._timer.isActive()

    @property
    def span(self) -> Span:
        """What a correction applies to: the selection, or else the present frame."""
        return self.selection or Span(start_s=self.time_s, end_s=self.time_s)

    def load(self, times_s: Floats) -> None:
        self.pause()
        self.times_s, self.index = times_s, 0
        self.clear_selection()
        self.seek(self.time_s)

    def seek(self, time_s: float) -> None:
        self.index = nearest_index(self.times_s, time_s)
        self._exact_s = self.time_s
        self.moved.emit(self.time_s)

    def step(self, frames: int) -> None:
        self.pause()
        self.seek(self.times_s[np.clip(self.index + frames, 0, len(self.times_s) - 1)])

    def snapped(self, time_s: float) -> float:
        return float(self.times_s[nearest_index(self.times_s, time_s)])

    def select(self, one_end_s: float, other_end_s: float) -> None:
        start_s, end_s = sorted(map(self.snapped, (one_end_s, other_end_s)))
        self.selection = Span(start_s=start_s, end_s=end_s)
        self.selection_changed.emit()

    def show(self, span: Span) -> None:
        """Go to the start of a stretch of time, and select it."""
        self.pause()
        self.select(span.start_s, span.end_s)
        self.seek(span.start_s)

    def clear_selection(self) -> None:
        self.selection = None
        self.selection_changed.emit()

    def play(self) -> None:
        if self.index == len(self.times_s) - 1:
            self.seek(self.times_s[0])
        self._ticked_at = time.perf_counter()
        self._timer.start()
        self.playing_changed.emit(True)

    def pause(self) -> None:
        if self.playing:
            self._timer.stop()
            self.playing_changed.emit(False)

    def toggle(self) -> None:
        (self.pause if self.playing else self.play)()

    def _advance(self) -> None:
        now = time.perf_counter()
        self._exact_s += (now - self._ticked_at) * self.speed
        self._ticked_at = now
        index = nearest_index(self.times_s, self._exact_s)
        if index != self.index and now - self._shown_at >= _SHORTEST_SHOWING_S:
            self.index, self._shown_at = index, now
            self.moved.emit(self.time_s)
        if self.index == len(self.times_s) - 1:
            self.pause()
