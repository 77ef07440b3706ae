"""A clinic's day: one patient's two visits, the notes, the report, and the window's own comforts."""

from pathlib import Path
from unittest import mock

import pandas as pd
import pytest
from pypdf import PdfReader
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QMenu, QPlainTextEdit

import gaitvid
from gaitvid.pose.network_files import LANDMARKS, bundled_network
from gaitvid.pose.store import save_tracking
from gaitvid.report.doctor import Diagnosis
from gaitvid.simulate.landmarks import to_tracking
from gaitvid.simulate.walker import WalkPlan, simulate_walk
from gaitvid.study import Study, add_files, run_batch
from gaitvid_ui.widgets.focus import FocusRing
from tests.ui.user import cell, choosing, pause, wait


@pytest.fixture(scope="module")
def walks(tmp_path_factory):
    """ON and OFF: each file with its true features."""
    folder, found = tmp_path_factory.mktemp("walks"), {}
    for state, stride_m in (("on", 1.3), ("off", 0.8)):
        truth = simulate_walk(WalkPlan(passes=1, flying_start=True, walkway_m=4, step_length_m=stride_m / 2))
        save_tracking(to_tracking(truth, noise_px=0.3), folder / f"{state}.npz")
        found[state] = folder / f"{state}.npz", truth.features
    return found


@pytest.fixture(scope="module")
def study(walks, quick_workers, tmp_path_factory):
    study = Study.create(tmp_path_factory.mktemp("clinic") / "study")
    person = study.add_participant("P1", age=66, height_m=1.72)
    add_files(study, [path for path, _ in walks.values()])
    for day, (state, clip) in enumerate(
        zip(walks, sorted(study.recordings(), key=lambda c: c.name != "on"), strict=True), 1
    ):
        study.add_visit(person, str(day), date=f"2025-03-0{day}", medication=state)
        study.assign(clip.id, "P1", str(day))
    study.save_edits(clip.id, gaitvid.Edits(excluded=[{"start_s": 0, "end_s": 0.1}]))
    run_batch(study)
    return study


def menu_action(user, text):
    for menu in user.window.menuBar().findChildren(QMenu):
        menu.aboutToShow.emit()
        for action in menu.actions():
            if text in action.text().replace("&", ""):
                return action
    raise AssertionError(f"No menu has {text!r}.")


def test_two_visits_play_in_step_and_the_change_is_judged(user, study, walks):
    user.drop(study.folder)
    user.settle()
    user.click("Change")
    user.wait_to_see("speed is worse")
    view = user.page
    true_change = walks["off"][1]["speed_m_per_s"] - walks["on"][1]["speed_m_per_s"]
    assert cell(view.table, "Speed", "Change").number == pytest.approx(true_change, abs=0.04)
    assert cell(view.table, "Cadence", "Verdict").text == "within error"
    user.settle()
    first = [film.still for film in view.films.films]
    user.press("Space")
    wait(lambda: view.films.slider.value() > 10)
    user.press("Space")
    assert {film.percent for film in view.films.films} == {view.films.slider.value()}
    assert all(film.still != before for film, before in zip(view.films.films, first, strict=True))

    curves = view.curves.build()
    for kind in ("Mean cycles", "Phase portraits"):
        user.choose(curves.kind, kind)
        drawn = pd.DataFrame(curves.plots["hip"].numbers()).groupby("series")["Angle (°)"]
        on, off = drawn.max() - drawn.min()
        assert on > off + 5


def test_the_comment_the_change_and_the_corrections_reach_the_visits_report(user, study, tmp_path):
    user.drop(study.folder)
    user.settle()
    clip = next(clip for clip in study.recordings() if clip.name == "off")
    user.workspace.open_clip(clip.id, "Gait")
    user.settle()
    assert cell(user.page.parameters, "Speed", "Both").text.startswith("▼") and user.sees("aged 66")
    user.type("Worse in the mornings.", user.page.notes.comment)
    with choosing(tmp_path / "visit.pdf"):
        user.pick("Export", "Report")
    user.wait_to_see("Saved")
    first, *rest = (" ".join(page.extract_text().split()) for page in PdfReader(tmp_path / "visit.pdf").pages)
    assert "Worse in the mornings." in first and "Since visit 1 (2025-03-01, on), speed is worse" in first
    assert "Excluded 0.00 to 0.10 s" in " ".join(rest)
    assert study.visit(clip.visit_id).comment == "Worse in the mornings."


def test_a_renamed_file_keeps_its_age_and_corrections_and_is_among_the_recent(user, tmp_path):
    path = tmp_path / "walk.npz"  # Of a content of its own, or the other walks would find its corrections.
    save_tracking(to_tracking(simulate_walk(WalkPlan(passes=1, flying_start=True))), path)
    with choosing(path):
        user.press("Ctrl+O")
    user.await_curves()
    user.press("S")
    user.click("Gait")
    user.await_curves()
    young = cell(user.page.parameters, "Speed", "Healthy").text
    user.type("85", user.page.notes.age)
    QTest.keyClick(user.page.notes.age, Qt.Key.Key_Return)
    assert float(cell(user.page.parameters, "Speed", "Healthy").text[:4]) < float(young[:4]) - 0.1
    edits = user.document.edits

    with choosing(path.rename(tmp_path / "P7 left.npz")):
        user.press("Ctrl+O")
    user.await_curves()
    user.press("Ctrl+W")
    menu_action(user, "P7 left.npz").trigger()
    user.await_curves()
    assert (user.document.edits, user.workspace.notes.age) == (edits, 85) and edits.swapped_legs


def test_two_single_files_are_compared(user, walks):
    user.press("Ctrl+W")
    user.click("Change")
    answers = [(str(walks[state][0]), "") for state in ("off", "on")]
    with mock.patch.object(QFileDialog, "getOpenFileName", side_effect=answers):
        user.click("Choose two files")
    user.wait_to_see("Since off.npz")
    assert cell(user.page.table, "Hip range of motion, left", "Change").number > 5


def test_the_keyboards_focus_is_ringed_wherever_tab_takes_it(user):
    user.click("Settings")
    for _ in range(12):
        user.press("Tab")
        (ring,) = [ring for ring in user.window.findChildren(FocusRing) if ring.isVisible()]
        assert ring.control is QApplication.focusWidget()


def test_a_network_is_checked_and_kept(user, walks, tmp_path):
    user.click("Settings")
    user.page.sections.setCurrentRow(0)
    pause()
    with choosing(walks["on"][0]):
        user.click("Add the heavy network")
    user.wait_to_see("cannot be read as a pose network")
    user.click("OK")
    (tmp_path / "heavy.tflite").write_bytes(bundled_network(LANDMARKS))
    with choosing(tmp_path / "heavy.tflite"):
        user.click("Add the heavy network")
    user.settle()
    user.click("Apply")
    (tmp_path / "heavy.tflite").unlink()
    assert Path(user.workspace.settings().pose.network).read_bytes() == bundled_network(LANDMARKS)
    user.click("Reset to the defaults")
    user.click("Apply")


def test_help_checks_the_installation(user):
    with mock.patch("gaitvid.frontend.reports.diagnose", lambda: Diagnosis({}, {"Video": "Reinstall."})):
        menu_action(user, "Check the installation").trigger()
        user.wait_to_see("Something is wrong")
    user.click("Copy")
    assert (
        "Reinstall." in QApplication.clipboard().text() == user.dialog.findChild(QPlainTextEdit).toPlainText()
    )
    user.click("Close")
