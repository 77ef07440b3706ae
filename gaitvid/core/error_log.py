"""Errors that no input explains: the user gets a sentence, and the details go to a log file."""

import re
import sys
import traceback
from datetime import datetime
from pathlib import Path

from gaitvid.core.version import __version__

NUMERIC_ERRORS = (ArithmeticError, LookupError, MemoryError, RuntimeError, ValueError)
"""What odd data can provoke in the numerical libraries. One input's fault must not stop the others."""


def log_unexpected(error: BaseException) -> str:
    """Log the traceback, and return the message for the user."""
    from gaitvid.core.files import log_folder  # It needs NumPy, which `library_problem` must not.

    library = library_problem(error)
    message = library or f"gaitvid met an unexpected error ({type(error).__name__}: {error})."
    log = log_folder() / "errors.log"
    try:
        log.parent.mkdir(parents=True, exist_ok=True)
        with log.open("a", encoding="utf-8", errors="replace") as file:
            file.write(f"\n{datetime.now():%Y-%m-%d %H:%M:%S} gaitvid {__version__}\n")
            traceback.print_exception(error, file=file)
    except OSError as failure:
        return f"{message} The details could not be saved in {log} ({failure.strerror})."
    return f"{message} {'The details are' if library else 'Please report it, with the details'} in {log}."


def library_problem(error: BaseException) -> str | None:
    """The message for an error that arose while another project's library was loading; None for any other."""
    loading = [
        frame.f_globals.get("__name__", "")
        for frame, _ in traceback.walk_tb(error.__traceback__)
        if frame.f_code.co_name == "<module>"
    ]
    if isinstance(error, ImportError):
        loading.append(error.name or "")
    packages = [name.partition(".")[0] for name in loading]
    library = next((name for name in packages if name not in ("", "__main__", "gaitvid", "gaitvid_ui")), None)
    return library and load_failure(library, str(error)) if isinstance(error, Exception) else None


def load_failure(library: str, cause: str) -> str:
    """That a library cannot be loaded, why, and what to do."""
    cause = next(reversed(cause.strip().splitlines()), "no reason given").rstrip(". ")
    remedy = reinstall_remedy()
    if missing := re.search(r"(lib[\w.+-]+\.so[.\d]*): cannot open shared object file", cause):
        remedy = f"Install the system's package that holds {missing[1]}. If there is none: {remedy}"
    elif re.search(r"DLL|\.dll", cause) and not _from_installer():
        remedy = "Install Microsoft's Visual C++ Redistributable (x64), or use gaitvid's installer."
    return f"The library {library} cannot be loaded ({cause}). Your files are not at fault. {remedy}"


def reinstall_remedy() -> str:
    if _from_installer():
        return "Run gaitvid's installer again, and check that no virus scanner has removed its files."
    return "Install gaitvid again, in a new Python environment."


def _from_installer() -> bool:
    return Path(sys.executable).parent.name == "gaitvid-runtime"
