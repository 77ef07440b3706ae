"""What a user sees when the installation, rather than an input, is at fault."""

import os
import subprocess
import sys
from pathlib import Path
from unittest.mock import Mock

import numpy as np
import pytest

from gaitvid.__main__ import start_window
from gaitvid.cli.main import expand_wildcards, main
from gaitvid.core.errors import GaitvidError
from gaitvid.core.files import cache_folder, log_folder
from gaitvid.report import doctor
from tests.formats.walker import plug_in_gait, read, write_c3d

NO_DLL = "raise ImportError('DLL load failed while importing _ezc3d: The module could not be found.')"
needs_search_path = pytest.mark.skipif(
    sys.flags.isolated, reason="The installer's Python ignores PYTHONPATH."
)


@pytest.fixture
def break_library(tmp_path, monkeypatch):
    def shadow(name, source):
        (tmp_path / "broken").mkdir(exist_ok=True)
        (tmp_path / "broken" / f"{name}.py").write_text(source)
        monkeypatch.setenv("PYTHONPATH", str(tmp_path / "broken"), prepend=os.pathsep)

    return shadow


@pytest.mark.parametrize("kind", [TypeError, EOFError])
def test_an_unexpected_error_gives_a_sentence_and_a_log(kind, monkeypatch, capsys):
    monkeypatch.setattr(doctor, "diagnose", Mock(side_effect=kind("odd")))
    with pytest.raises(SystemExit) as stop:
        main(["doctor"])
    message = capsys.readouterr().err
    assert stop.value.code == 1 and f"unexpected error ({kind.__name__}: odd)" in message
    assert "Traceback" not in message
    assert f"{kind.__name__}: odd" in (log_folder() / "errors.log").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("error", "words"),
    [
        (ImportError("DLL load failed", name="PySide6.QtCore"), "library PySide6 cannot be loaded"),
        (KeyError("odd"), "unexpected error (KeyError"),
    ],
)
def test_a_window_that_cannot_start_says_why_without_a_console(error, words, monkeypatch):
    windows = Mock()
    monkeypatch.setattr("gaitvid_ui.main.main", Mock(side_effect=error))
    monkeypatch.setattr("ctypes.windll", windows, raising=False)
    monkeypatch.setattr("gaitvid.__main__.sys", Mock(platform="win32"))
    with pytest.raises(SystemExit) as stop:
        start_window()
    assert words in stop.value.code and stop.value.code in windows.user32.MessageBoxW.call_args.args


@needs_search_path
def test_a_command_names_a_library_that_does_not_load(break_library, tmp_path):
    break_library("numpy", "raise OSError('libblas.so.3: cannot open shared object file')")
    command = [sys.executable, "-m", "gaitvid", "series", __file__, "--column", "x", "--rate", "1"]
    ended = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path)
    assert "library numpy cannot be loaded" in ended.stderr and "holds libblas.so.3" in ended.stderr
    assert ended.returncode == 1 and "Traceback" not in ended.stderr


@needs_search_path
def test_a_sound_c3d_is_not_blamed_for_its_library(break_library, tmp_path):
    path = write_c3d(tmp_path / "walk.c3d", plug_in_gait(np.arange(100) / 100))
    break_library("ezc3d", NO_DLL)
    with pytest.raises(GaitvidError, match=r"library ezc3d cannot be loaded.*Visual C\+\+") as refusal:
        read(path)
    assert "damaged" not in str(refusal.value)


@needs_search_path
def test_the_doctor_goes_on_after_a_crash_and_names_no_folder(break_library, monkeypatch, capsys):
    break_library("ezc3d", "import os; os._exit(7)")
    break_library(
        "xlrd", r"raise ImportError('cannot load C:\\Users\\Ann Smith\\lib\\a.pyd: /home/Ann/a.so')"
    )
    names = ("C3D files", "Tables", "Studies and settings")
    monkeypatch.setattr(doctor, "_TRIALS", {name: doctor._TRIALS[name] for name in names})
    with pytest.raises(SystemExit) as stop:
        main(["doctor"])
    report = capsys.readouterr().out
    assert stop.value.code == 1 and "C3D files: It stopped the program (status 7)" in report
    assert "Tables: The library xlrd cannot be loaded" in report and "ok       Studies and settings" in report
    assert "a.pyd" in report and "Ann" not in report and str(log_folder()) not in report


@pytest.mark.parametrize("path", [r"C:\Users\Ann O'Neil\a.pyd", "C:/Users/Ann/a.pyd", r"\\ward\Ann\a.pyd"])
def test_the_doctor_keeps_only_the_name_of_a_file(path, monkeypatch):
    monkeypatch.setattr(doctor, "_run_trials", lambda names: {"Video": f"No '{path}' or 'b'."})
    assert doctor.diagnose().problems["Video"] == "No '.../a.pyd' or 'b'."


def test_the_doctor_finds_a_folder_that_cannot_be_written(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("GAITVID_HOME", str(tmp_path / "file"))
    monkeypatch.setattr(doctor, "_TRIALS", {})
    problems = doctor.diagnose().problems
    assert "cannot be written" in problems["Cache folder"] and problems["Temporary folder"] is None


def test_wildcards_are_expanded_as_a_shell_would(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("b.mp4", "a.mp4", "walk[1].avi", "walk1.avi"):
        Path(name).touch()
    typed = ["*.mp4", "walk[1].avi", "walk[1].a?i", "*.mov", "--features", "a*"]
    assert expand_wildcards(typed) == ["a.mp4", "b.mp4", "walk[1].avi", "walk[1].avi", *typed[3:]]


def test_compiled_code_goes_to_the_users_cache_when_the_program_folder_is_closed(tmp_path):
    import runpy

    from gaitvid.core.compiling import compiled

    (tmp_path / "__pycache__").touch()
    (tmp_path / "loop.py").write_text("def double(value):\n    return 2 * value\n")
    double = compiled(runpy.run_path(str(tmp_path / "loop.py"))["double"])
    assert Path(double.stats.cache_path).is_relative_to(cache_folder())
