"""Where the `gaitvid` commands start. No library is imported yet, so one that fails to load can be named."""

import sys
from importlib import import_module

from gaitvid.core.error_log import library_problem, log_unexpected

_ERROR_ICON = 0x10


def start() -> None:
    try:
        from gaitvid.cli.main import main
    except Exception as error:
        if problem := library_problem(error):
            sys.exit(problem)
        raise
    main()


def start_window() -> None:
    """From the Start menu there is no console, and Qt may be what failed: Windows itself shows the cause."""
    try:
        import_module("gaitvid_ui.main").main()
    except Exception as error:
        problem = library_problem(error) or log_unexpected(error)
        if sys.platform == "win32":
            import_module("ctypes").windll.user32.MessageBoxW(
                None, problem, "gaitvid cannot start", _ERROR_ICON
            )
        raise SystemExit(problem) from error


if __name__ == "__main__":
    start()
