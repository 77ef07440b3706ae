import subprocess
import sys

import pytest

from gaitvid_ui import display, main


@pytest.fixture
def linux(monkeypatch):
    monkeypatch.setattr(sys, "platform", "linux")
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)


def test_without_a_display_the_program_says_so_and_ends(linux, capsys):
    assert main.run() == 1
    assert "no display" in capsys.readouterr().err


def test_the_missing_packages_are_named_and_no_others(linux, monkeypatch):
    monkeypatch.setenv("DISPLAY", "unused")
    monkeypatch.setattr(display, "_loads", lambda name: "icccm" not in name and "keysyms" not in name)
    assert "`sudo apt install libxcb-icccm4 libxcb-keysyms1`" in display.display_problem()
    monkeypatch.setenv("WAYLAND_DISPLAY", "unused")
    assert display.display_problem() is None


def test_windows_needs_no_check(linux, monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    assert display.display_problem() is None


def test_the_entry_point_and_the_workers_tasks_do_not_import_qt():
    modules = (
        "main",
        "work.worker",
        "recording.tasks",
        "recording.exports",
        "study.tasks",
        "cohort.tasks",
        "start.demo",
    )
    program = (
        f"import sys, {', '.join(f'gaitvid_ui.{name}' for name in modules)}; "
        "sys.exit('PySide6' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", program], timeout=120).returncode == 0
