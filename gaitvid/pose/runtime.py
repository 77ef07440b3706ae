"""Running a network through LiteRT, from any thread."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gaitvid.core.types import Image

_STDERR = 2
_redirecting = threading.Lock()


class Network:
    """A network with one RGB input, `side_px` high, whose black is `darkest` and whose white is 1.

    Each thread gets its own interpreter on one core, so the numbers do not depend on how many there are.
    """

    def __init__(self, content: bytes, darkest: float) -> None:
        self._content, self._darkest = content, darkest
        self._local = threading.local()
        with native_log_hidden():
            self.side_px, self.width_px = self._interpreter().get_input_details()[0]["shape"][1:3].tolist()

    def run(self, pixels: Image) -> list[NDArray]:
        interpreter = self._interpreter()
        values = pixels[None].astype(np.float32)
        values *= (1 - self._darkest) / 255
        values += self._darkest
        interpreter.set_tensor(self._local.input, values)
        interpreter.invoke()
        return [interpreter.get_tensor(index)[0] for index in self._local.outputs]

    def _interpreter(self) -> Any:
        if not hasattr(self._local, "interpreter"):
            from ai_edge_litert.interpreter import Interpreter

            interpreter = Interpreter(model_content=self._content, num_threads=1)
            interpreter.allocate_tensors()
            self._local.input = interpreter.get_input_details()[0]["index"]
            self._local.outputs = [output["index"] for output in interpreter.get_output_details()]
            self._local.interpreter = interpreter
        return self._local.interpreter


@contextmanager
def native_log_hidden() -> Iterator[None]:
    """LiteRT and MediaPipe print start-up notes from native code, with no switch. Failures still raise."""
    with _redirecting:
        try:
            original = os.dup(_STDERR)
        except OSError:  # A windowed program has no standard error.
            original = None
        try:
            if original is not None:
                nowhere = os.open(os.devnull, os.O_WRONLY)
                os.dup2(nowhere, _STDERR)
                os.close(nowhere)
            yield
        finally:
            if original is not None:
                os.dup2(original, _STDERR)
                os.close(original)
