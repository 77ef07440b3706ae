"""A check of the installation, and a report on it that holds nothing of any patient.

The trials run in another process, so that a library which crashes is named instead of ending the check.
"""

import json
import os
import platform
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module, metadata
from pathlib import Path

from gaitvid.core.error_log import library_problem, reinstall_remedy
from gaitvid.core.errors import GaitvidError
from gaitvid.core.files import cache_folder, config_folder, log_folder, write_text
from gaitvid.core.version import __version__

_PATIENCE_S = 900
_LEAST_FREE_BYTES = 200_000_000


@dataclass(frozen=True)
class Diagnosis:
    """`problems` has each check by name: None if it passed, else the cause and the remedy."""

    facts: dict[str, str]
    problems: dict[str, str | None]

    @property
    def healthy(self) -> bool:
        return not any(self.problems.values())

    @property
    def text(self) -> str:
        checks = [
            f"PROBLEM  {name}: {problem}" if problem else f"ok       {name}"
            for name, problem in self.problems.items()
        ]
        verdict = "The installation is sound." if self.healthy else "The installation has a problem."
        facts = [f"{name}: {value}" for name, value in self.facts.items()]
        closing = "This report names no patient, study or recording. Nothing has been sent anywhere."
        return "\n".join([verdict, "", *checks, "", *facts, "", closing])


def diagnose() -> Diagnosis:
    """Try each library on made-up data, and each of gaitvid's folders. It takes some seconds."""
    folders = {
        "Cache folder": cache_folder(),
        "Preferences folder": config_folder(),
        "Log folder": log_folder(),
        "Temporary folder": Path(tempfile.gettempdir()),
    }
    problems = {name: _folder_problem(path) for name, path in folders.items()}
    if problems["Temporary folder"] is None:  # The trials need it.
        problems = _run_trials(list(_TRIALS)) | problems
    return Diagnosis(_facts(), {name: text and _without_paths(text) for name, text in problems.items()})


def _run_trials(names: list[str]) -> dict[str, str | None]:
    """After a crash, a new process goes on with the next trial."""
    found: dict[str, str | None] = {}
    while waiting := [name for name in names if name not in found]:
        answers, ending = _run_process(waiting)
        found |= dict(zip(waiting, answers, strict=False))
        if len(answers) < len(waiting):
            found[waiting[len(answers)]] = f"{ending} {reinstall_remedy()}"
    return found


def _run_process(names: list[str]) -> tuple[list[str | None], str]:
    """The answers, and how the process ended. A pipe would stay open in whatever a library starts."""
    with tempfile.TemporaryDirectory(prefix="gaitvid-") as folder:
        answers = Path(folder, "answers.jsonl")
        answers.touch()
        try:
            status = subprocess.call(
                [sys.executable, "-P", "-m", __name__, answers, *names],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                timeout=_PATIENCE_S,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
            ending = f"It stopped the program (status {status})."
        except subprocess.TimeoutExpired:
            ending = "It did not end."
        return [json.loads(line) for line in answers.read_text(encoding="ascii").splitlines()], ending


def _answer(trial: Callable[[], None]) -> str | None:
    try:
        trial()
    except GaitvidError as error:
        return str(error)
    except Exception as error:  # noqa: BLE001 - whatever a broken library raises is the finding
        return library_problem(error) or f"{type(error).__name__}: {error}. {reinstall_remedy()}"
    return None


def _loading(*modules: str) -> Callable[[], None]:
    def trial() -> None:
        for module in modules:
            import_module(module)

    return trial


def _try_arithmetic() -> None:
    import numpy as np
    from scipy import linalg

    matrix = np.random.default_rng(0).normal(size=(200, 200))
    if not np.allclose(matrix @ linalg.inv(matrix), np.eye(200), atol=1e-6):
        raise GaitvidError(
            "NumPy and SciPy compute wrong results on this processor. Use another computer, or set the "
            "variable OPENBLAS_CORETYPE to Haswell."
        )


def _try_video() -> None:
    import numpy as np

    from gaitvid.video.probe import probe_video
    from gaitvid.video.write import write_video

    import_module("cv2")
    with tempfile.TemporaryDirectory(prefix="gaitvid-") as folder:
        write_video(Path(folder, "trial.mp4"), np.zeros((60, 240, 320, 3), np.uint8), 30)
        probe_video(Path(folder, "trial.mp4"))


def _try_pose() -> None:
    import numpy as np

    from gaitvid.pose.network_files import LANDMARKS, bundled_network
    from gaitvid.pose.runtime import Network

    content = bundled_network(LANDMARKS)
    if sys.platform == "darwin" and platform.machine() == "x86_64":  # It has no LiteRT.
        import_module("mediapipe.python.solutions.pose")
        return
    network = Network(content, darkest=0)
    network.run(np.zeros((network.side_px, network.width_px, 3), np.uint8))


def _try_compiler() -> None:
    import numba

    numba.njit(lambda value: value + 1)(1)


_TRIALS: dict[str, Callable[[], None]] = {
    "Arithmetic": _try_arithmetic,
    "Video": _try_video,
    "Pose network": _try_pose,
    "Chaos descriptors": _try_compiler,
    "C3D files": _loading("ezc3d"),
    "Tables": _loading("pandas", "openpyxl", "xlrd", "charset_normalizer", "defusedxml"),
    "Studies and settings": _loading("sqlite3", "filelock", "pydantic.main", "tomli_w"),
    "Statistics": _loading("scipy.stats", "sklearn.linear_model", "statsmodels.stats.multitest"),
    "Reports": _loading("reportlab.platypus", "matplotlib.figure", "uharfbuzz", "fontTools.ttLib"),
    "Window": _loading("PySide6.QtWidgets", "PySide6.QtSvg", "pyqtgraph"),
}


def _folder_problem(folder: Path) -> str | None:
    trial = folder / f"gaitvid-doctor-{os.getpid()}.txt"
    try:
        write_text(trial, "")
    except GaitvidError as error:
        cause = getattr(error.__cause__, "strerror", None)
        return f"It cannot be written ({cause}). Set the variable GAITVID_HOME to a folder of your own."
    trial.unlink()
    free = shutil.disk_usage(folder).free
    return f"Its disk has only {free // 10**6} MB free. Make room." if free < _LEAST_FREE_BYTES else None


def _facts() -> dict[str, str]:
    logs = list(log_folder().glob("*.log"))
    return {
        "gaitvid": __version__,
        "System": f"{platform.system()} {platform.release()}, {platform.machine()}, {os.cpu_count()} cores",
        "Python": platform.python_version(),
        "Libraries": ", ".join(_library_versions()),
        "Screen": import_module("gaitvid_ui.display").display_problem() or "there is one",
        "Error logs": f"{len(logs)}; they can name recordings, so read them first" if logs else "none",
    }


def _library_versions() -> list[str]:
    installed = {package.name.lower(): package for package in metadata.distributions() if package.name}
    lines = installed["gaitvid"].requires or [] if "gaitvid" in installed else []
    names = dict.fromkeys(re.split(r"[^\w.-]", line)[0].lower() for line in lines)
    return [f"{name} {installed[name].version}" for name in names if name in installed]


def _without_paths(text: str) -> str:
    """A folder's name can be a person's, so of each path only the file's name is kept."""
    root = r"\b[A-Za-z]:[\\/]|\\\\|(?<![\w:/])/"
    letter = r"[^\\/\n'\":]|\b'\b"  # An apostrophe inside a word closes no quotation.
    return re.sub(rf"(?:{root})(?:(?:{letter})*[\\/])+", ".../", text)


if __name__ == "__main__":
    with Path(sys.argv[1]).open("w", encoding="ascii") as answer_file:
        for trial_name in sys.argv[2:]:
            print(json.dumps(_answer(_TRIALS[trial_name])), file=answer_file, flush=True)
