"""Play, step and speed controls. Their keys work while they are visible."""

from functools import partial

from PySide6.QtCore import QMargins, Qt
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QSlider, QWidget

from gaitvid_ui.recording.playhead import Playhead
from gaitvid_ui.widgets.basics import Choice, action, label, row, tool
from gaitvid_ui.widgets.icons import icon

_SPEEDS = {0.1: "0.1×", 0.25: "0.25×", 0.5: "0.5×", 1.0: "1×", 2.0: "2×"}
_LEAP_FRAMES = 10


class Transport(QWidget):
    """The compact form has a slider, for views without a timeline."""

    def __init__(self, playhead: Playhead, compact: bool = False) -> None:
        super().__init__()
        self._playhead, self._compact = playhead, compact
        self.play = action(self, "Play or pause", playhead.toggle, "Space", "play")
        back = action(self, "Previous frame", partial(playhead.step, -1), "Left", "back")
        forward = action(self, "Next frame", partial(playhead.step, 1), "Right", "forward")
        self._add_keys()
        self.speed = Choice("Playing speed (, and .)", lambda: self._set_speed(self.speed.value), _SPEEDS)
        self.speed.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.clock = label(role="muted")
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.slider.valueChanged.connect(lambda index: playhead.step(index - playhead.index))
        play = tool(self.play, text=False, quiet=True)
        if compact:
            self.setLayout(row(play, (self.slider, 1), self.speed, spacing=4))
        else:
            back_button, forward_button = (tool(action, text=False, quiet=True) for action in (back, forward))
            for control in (back_button, forward_button):
                control.setAutoRepeat(True)
            self.setLayout(row(back_button, play, forward_button, self.speed, self.clock, spacing=4))
        playhead.moved.connect(self._show_position)
        playhead.playing_changed.connect(self._show_playing)
        self._show_position()

    def _add_keys(self) -> None:
        step = self._playhead.step
        action(self, "Ten frames back", partial(step, -_LEAP_FRAMES), "Shift+Left")
        action(self, "Ten frames on", partial(step, _LEAP_FRAMES), "Shift+Right")
        action(self, "First frame", lambda: step(-len(self._playhead.times_s)), "Home")
        action(self, "Last frame", lambda: step(len(self._playhead.times_s)), "End")
        action(self, "Slower", partial(self._change_speed, -1), ",")
        action(self, "Faster", partial(self._change_speed, 1), ".")

    def _change_speed(self, steps: int) -> None:
        speeds = list(_SPEEDS)
        self._set_speed(speeds[min(max(speeds.index(self._playhead.speed) + steps, 0), len(speeds) - 1)])

    def _set_speed(self, speed: float) -> None:
        self._playhead.speed = speed
        self.speed.choose(speed)

    def _show_playing(self, playing: bool) -> None:
        self.play.setIcon(icon("pause" if playing else "play"))

    def _show_position(self) -> None:
        playhead = self._playhead
        count = len(playhead.times_s)
        self.speed.choose(playhead.speed)
        if self._compact:
            self.slider.blockSignals(True)
            self.slider.setMaximum(count - 1)
            self.slider.setValue(playhead.index)
            self.slider.blockSignals(False)
        else:
            widest = f"{playhead.times_s[-1]:.3f} s   frame {count} of {count}"
            # A fixed size spares the window a new layout at every frame.
            self.clock.setFixedSize(self.clock.fontMetrics().size(0, widest).grownBy(QMargins(8, 2, 8, 2)))
            self.clock.setText(f"{playhead.time_s:.3f} s   frame {playhead.index + 1} of {count}")

    def hideEvent(self, event: QHideEvent) -> None:
        self._playhead.pause()
