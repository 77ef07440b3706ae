"""The entry points. Worker processes import this module too, so Qt is imported only inside `run`."""

import os
import sys
from pathlib import Path

from gaitvid_ui.display import display_problem


def main() -> None:
    """Open the window, on the file or study that the command line names."""
    sys.exit(run(Path(sys.argv[1]) if len(sys.argv) > 1 else None))


def run(path: Path | None = None, height_m: float | None = None) -> int:
    """Show the window until it is closed, and return the exit status."""
    if problem := display_problem():
        print(problem, file=sys.stderr)
        return 1
    _undo_opencv_redirection()
    from gaitvid_ui.shell.application import application
    from gaitvid_ui.shell.window import Window

    with application() as app:
        window = Window()
        window.show()
        if path is not None:
            window.open_at_start(path, height_m)
        return app.exec()


def _undo_opencv_redirection() -> None:
    """Importing OpenCV points Qt at OpenCV's own Qt 5 plugins and fonts, with which Qt 6 aborts."""
    for name in ("QT_QPA_PLATFORM_PLUGIN_PATH", "QT_QPA_FONTDIR"):
        if "cv2" in Path(os.environ.get(name, "")).parts:
            del os.environ[name]
