"""How responsive the window is: start, playback, seeking, corrections, and stalls during processing.

    python benchmarks/window.py VIDEO

VIDEO should be a walk in 1080p. Without one, a simulated walk is rendered. The window is 1920 x 1080 on
the present display; use `xvfb-run -s "-screen 0 1920x1080x24"` where there is none. Pose is estimated
afresh, in a temporary home. Each figure stands beside a peer that is measured in the same run.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEvent, QEventLoop, QObject, Qt, QTimer
from PySide6.QtWidgets import QWidget

from gaitvid.repair.edits import Span
from gaitvid_ui.recording import commands
from gaitvid_ui.shell.application import application
from gaitvid_ui.shell.window import Window

_REPEATS = 20
_PLAYED_S = 8.0
# Ends the program as soon as anything of its window has been painted.
_UNTIL_PAINTED = """
import os
from PySide6.QtCore import QEvent, QObject
from PySide6.QtWidgets import QApplication, QLabel
class Watch(QObject):
    def eventFilter(self, target, event):
        if event.type() == QEvent.Type.Paint:
            os._exit(0)
        return False
app = QApplication([])
watch = Watch()
app.installEventFilter(watch)
"""
_BARE_WINDOW = "label = QLabel('Qt'); label.show(); app.exec()"
_OUR_WINDOW = "from gaitvid.cli.main import main; main([])"


def wait(condition: Callable[[], object]) -> None:
    loop, timer = QEventLoop(), QTimer(timerType=Qt.TimerType.PreciseTimer, interval=2)
    timer.timeout.connect(lambda: loop.quit() if condition() else None)
    timer.start()
    loop.exec()
    timer.stop()


def rest(seconds: float) -> None:
    end = time.perf_counter() + seconds
    wait(lambda: time.perf_counter() > end)


def seconds_of(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def report(name: str, figure: str, target: str, peer: str) -> None:
    print(f"{name:<34}{figure:<36}{target:<14}{peer}", flush=True)


class Paints(QObject):
    """Records `state()` each time that a widget is painted."""

    def __init__(self, widget: QWidget, state: Callable[[], object]) -> None:
        super().__init__()
        self._state = state
        self.seen: list[object] = []
        widget.installEventFilter(self)

    def eventFilter(self, target: QObject, event: QEvent) -> bool:  # noqa: N802 - Qt's name
        if event.type() == QEvent.Type.Paint:
            self.seen.append(self._state())
        return False


@contextmanager
def stalls(name: str, target: str = "100 ms") -> Iterator[None]:
    """Report the longest gap between the ticks of a 5 ms timer, and the most CPU time spent in one."""
    ticks = [(time.perf_counter(), time.thread_time())]
    timer = QTimer(timerType=Qt.TimerType.PreciseTimer, interval=5)
    timer.timeout.connect(lambda: ticks.append((time.perf_counter(), time.thread_time())))
    timer.start()
    yield
    rest(0.02)
    timer.stop()
    wall_ms, own_ms = 1000 * np.diff(ticks, axis=0).max(axis=0)
    report(
        name,
        f"{wall_ms:.0f} ms ({own_ms:.0f} ms of own CPU)",
        target,
        f"over {ticks[-1][0] - ticks[0][0]:.0f} s",
    )


def measure_start() -> None:
    def start_s(program: str) -> float:
        command = [sys.executable, "-c", _UNTIL_PAINTED + program]
        return float(np.median([seconds_of(lambda: subprocess.run(command, check=True)) for _ in range(3)]))

    ours_s, bare_s = start_s(_OUR_WINDOW), start_s(_BARE_WINDOW)
    report("Window appears", f"{ours_s:.2f} s", "2 s", f"{ours_s / bare_s:.1f} x an empty Qt window")


def measure_playback(window: Window, video: Path) -> None:
    from gaitvid.video.frames import read_frames

    feed, playhead = window.workspace.feed, window.workspace.document.playhead
    paints = Paints(window.current_page.canvas, lambda: feed.time_s)
    playhead.seek(0)
    rest(0.5)
    paints.seen.clear()
    playhead.play()
    played_s = seconds_of(lambda: wait(lambda: not playhead.playing or playhead.time_s >= _PLAYED_S))
    playhead.pause()
    rate_hz, due = len(set(paints.seen)) / played_s, playhead.index
    decoding_s = seconds_of(
        lambda: [frame.rgb().size for _, frame in zip(range(due), read_frames(video), strict=False)]
    )
    shown = f"{rate_hz:.1f} frames/s ({min(len(set(paints.seen)), due)} of {due})"
    report("Playback", shown, "30 frames/s", f"decoding alone reaches {due / decoding_s:.0f} frames/s")


def measure_seeks(window: Window, video: Path) -> None:
    """The frame shows first as its small copy, once the copies are made, and then at full resolution."""
    from gaitvid.video.seek import FrameReader

    feed, playhead = window.workspace.feed, window.workspace.document.playhead
    waited_s = seconds_of(lambda: wait(lambda: feed.previews and feed.previews.finished))
    report("Small copies of the frames made", f"after {waited_s:.1f} s more", "none", "")
    paints = Paints(window.current_page.canvas, lambda: (feed.time_s, feed.sharp))
    times_s = np.random.default_rng(0).choice(playhead.times_s, _REPEATS, replace=False)

    def seek(time_s: float) -> tuple[float, float]:
        start = time.perf_counter()
        playhead.seek(time_s)
        wait(lambda: (time_s, False) in paints.seen or (time_s, True) in paints.seen)
        first_s = time.perf_counter() - start
        wait(lambda: (time_s, True) in paints.seen)
        return first_s, time.perf_counter() - start

    first_s, sharp_s = zip(*map(seek, times_s), strict=True)
    with FrameReader(video) as reader:
        bare_s = np.median([seconds_of(partial(reader.frame_at, time_s)) for time_s in times_s])
    for name, ours_s in (("Seek, until the frame shows", first_s), ("Seek, until full resolution", sharp_s)):
        report(name, _spread(ours_s), "150 ms", f"{np.median(ours_s) / bare_s:.1f} x decoding alone")


def measure_edits(window: Window) -> None:
    from gaitvid.analysis.pipeline import analyze_recording

    document = window.workspace.document
    paints = Paints(
        window.current_page.curves.build().plots[0].viewport(),
        lambda: document.analysis and document.analysis.edits,
    )

    def correct(time_s: float) -> None:
        document.apply(
            "swap legs", commands.swap_legs(document.edits, Span(start_s=time_s, end_s=time_s + 0.1))
        )
        wait(lambda: paints.seen[-1:] == [document.edits])

    ours_s = []
    for time_s in np.linspace(0, document.playhead.times_s[-1], _REPEATS // 2):
        ours_s.append(seconds_of(partial(correct, float(time_s))))
        rest(0.5)
    wait(lambda: not window.workspace.lanes.busy)
    assert document.inputs is not None
    analyse = partial(analyze_recording, document.inputs.recording, document.inputs.settings, dynamics=False)
    bare_s = min(seconds_of(analyse) for _ in range(3))
    report(
        "Correction, until curves painted",
        _spread(ours_s),
        "500 ms",
        f"{np.median(ours_s) / bare_s:.1f} x the analysis alone",
    )


def _spread(times_s: Sequence[float]) -> str:
    return f"median {1000 * np.median(times_s):.0f} ms, most {1000 * max(times_s):.0f} ms"


def measure_queue(window: Window, video: Path) -> None:
    from gaitvid.analysis.settings import Settings
    from gaitvid.study.study import Study

    workspace = window.workspace
    study = Study.create(video.parent / "study", Settings().changed("pose", use_cache=False))
    window.opener.open_path(study.folder)
    with stalls("Longest stall, study queue"):
        window.opener.take([video])
        wait(lambda: not workspace.lanes.busy)


def simulated_video(path: Path) -> None:
    from gaitvid.simulate.camera import Camera, framed
    from gaitvid.simulate.render import render_video
    from gaitvid.simulate.walker import WalkPlan, simulate_walk

    walk = simulate_walk(WalkPlan(passes=4))
    render_video(walk, path, framed(walk, Camera(size=(1920, 1080))))


def measure(video: Path) -> None:
    report("", "Measured", "Target", "Beside")
    measure_start()
    with application():
        window = Window()
        window.resize(1920, 1080)
        window.show()
        with stalls("Longest stall, building the views", "none"):
            wait(lambda: window.pages.prepared)
        with stalls("Longest stall, opening the video"):
            window.opener.open_path(video)
            wait(lambda: not window.workspace.lanes.busy)
        measure_playback(window, video)
        measure_seeks(window, video)
        measure_edits(window)
        measure_queue(window, video)
        window.close()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("video", type=Path, nargs="?")
    given = parser.parse_args().video
    with tempfile.TemporaryDirectory() as folder:
        os.environ["GAITVID_HOME"] = folder
        # A copy, since the corrections are saved beside the video.
        video = Path(folder, given.name if given else "walk.mp4")
        shutil.copyfile(given, video) if given else simulated_video(video)
        measure(video)


if __name__ == "__main__":
    main()
