"""The picture at the playhead, decoded in a thread."""

import threading
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtGui import QImage

from gaitvid.frontend import GaitvidError, VideoSettings
from gaitvid_ui.recording.document import Document
from gaitvid_ui.recording.previews import Previews

if TYPE_CHECKING:
    from gaitvid.frontend.drawing import FrameReader

# Long enough for a single step, which would otherwise flicker from soft to sharp.
_PATIENCE_MS = 40


class _Decoder(QObject):
    """Serves only the latest request, so that slow decoding drops frames and never lags behind."""

    decoded = Signal(object, float, object)
    failed = Signal(object, str)

    def __init__(self, path: Path, settings: VideoSettings) -> None:
        super().__init__()
        self._wanted_s: float | None = None
        self._closed = False
        self._wake = threading.Condition()
        self._thread = threading.Thread(target=self._run, args=(path, settings), daemon=True)

    def start(self) -> None:
        self._thread.start()

    def request(self, time_s: float) -> None:
        with self._wake:
            self._wanted_s = time_s
            self._wake.notify()

    def close(self) -> None:
        with self._wake:
            self._closed = True
            self._wake.notify()
        self._thread.join()

    def _next_request(self) -> float | None:
        with self._wake:
            self._wake.wait_for(lambda: self._closed or self._wanted_s is not None)
            wanted_s, self._wanted_s = self._wanted_s, None
            return None if self._closed else wanted_s

    def _run(self, path: Path, settings: VideoSettings) -> None:
        from gaitvid.frontend.drawing import FrameReader

        try:
            with FrameReader(path, settings) as reader:
                while (time_s := self._next_request()) is not None:
                    self.decoded.emit(self, time_s, _picture(reader, time_s))
        except GaitvidError as error:
            self.failed.emit(self, str(error))


def _picture(reader: "FrameReader", time_s: float) -> QImage:
    pixels = reader.frame_at(time_s).rgb()
    height, width = pixels.shape[:2]
    view = QImage(pixels.data, width, height, pixels.strides[0], QImage.Format.Format_RGB888)
    # Qt scales 32-bit pictures several times faster; the conversion also makes a copy that Qt owns.
    return view.convertToFormat(QImage.Format.Format_RGB32)


class FrameFeed(QObject):
    """`time_s` is the time of `image`: a skeleton drawn for it always matches the picture.

    `sharp` is False while a small copy of the frame stands in for it.
    """

    shown = Signal()
    failed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document, self._playhead = document, document.playhead
        self._decoder: _Decoder | None = None
        self.previews: Previews | None = None
        self.image: QImage | None = None
        self.time_s, self.sharp = 0.0, True
        self.problem: str | None = None
        self._patience = QTimer(self, singleShot=True, interval=_PATIENCE_MS)
        self._patience.timeout.connect(self._show_preview)
        document.opened.connect(self._reopen)
        document.changed.connect(self._pace_previews)
        self._playhead.moved.connect(self._follow)
        self._playhead.playing_changed.connect(self._pace_previews)

    def close(self) -> None:
        for source in (self._decoder, self.previews):
            if source:
                source.close()
        self._decoder = self.previews = self.image = self.problem = None
        self.sharp = True

    def _reopen(self) -> None:
        self.close()
        inputs = self._document.inputs
        if inputs and inputs.video:
            self._decoder = _Decoder(inputs.video, inputs.settings.video)
            self._decoder.decoded.connect(self._show)
            self._decoder.failed.connect(self._give_up)
            self._decoder.start()
            self.previews = Previews(inputs.video, inputs.settings.video, self._playhead.times_s)
        self._follow(self._playhead.time_s)

    def _pace_previews(self) -> None:
        """They give way to whatever the user is waiting for."""
        if self.previews:
            awaited = self.time_s != self._playhead.time_s or not self.sharp
            self.previews.allow(not (self._playhead.playing or self._document.updating or awaited))

    def _follow(self, time_s: float) -> None:
        if self._decoder is None:
            self._show(None, time_s, None)
            return
        self._decoder.request(time_s)
        self._pace_previews()
        if not self._patience.isActive():
            self._patience.start()

    def _show_preview(self) -> None:
        time_s = self._playhead.time_s
        late = self.time_s != time_s and not self._playhead.playing
        if late and self.previews and (image := self.previews.at(time_s)) is not None:
            self.time_s, self.image, self.sharp = time_s, image, False
            self.shown.emit()

    def _show(self, decoder: _Decoder | None, time_s: float, image: QImage | None) -> None:
        # While scrubbing, a frame that was asked for earlier must not replace the copy of a later one.
        overtaken = not self.sharp and not self._playhead.playing and time_s != self._playhead.time_s
        if decoder is self._decoder and not overtaken:
            self.time_s, self.image, self.sharp = time_s, image, True
            self._pace_previews()
            self.shown.emit()

    def _give_up(self, decoder: _Decoder, message: str) -> None:
        if decoder is self._decoder:
            self.close()
            self.problem = message
            self._follow(self._playhead.time_s)
            self.failed.emit()
