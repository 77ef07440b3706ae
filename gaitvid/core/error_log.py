"""Errors that are gaitvid's own fault: the user gets a sentence, and the details go to a log file."""

import traceback
from datetime import datetime

from gaitvid.core.files import log_folder
from gaitvid.core.version import __version__

NUMERIC_ERRORS = (ArithmeticError, LookupError, MemoryError, RuntimeError, ValueError)
"""What odd data can provoke in the numerical libraries. One input's fault must not stop the others."""


def log_unexpected(error: BaseException) -> str:
    """Log the traceback, and return the message for the user."""
    message = f"gaitvid met an unexpected error ({type(error).__name__}: {error})."
    log = log_folder() / "errors.log"
    try:
        log.parent.mkdir(parents=True, exist_ok=True)
        with log.open("a", encoding="utf-8", errors="replace") as file:
            file.write(f"\n{datetime.now():%Y-%m-%d %H:%M:%S} gaitvid {__version__}\n")
            traceback.print_exception(error, file=file)
    except OSError as failure:
        return f"{message} Please report it; the details could not be saved in {log} ({failure.strerror})."
    return f"{message} Please report it, with the details in {log}."
