"""A lab's day: a new study, videos and a sheet, the queue, a correction, reopening, groups and staging."""

import shutil

import numpy as np
import pandas as pd
import pytest
from pypdf import PdfReader
from PySide6.QtCore import QPointF
from scipy import stats

from gaitvid.pose.store import save_tracking
from gaitvid.simulate.landmarks import to_tracking
from gaitvid.simulate.walker import WalkPlan, simulate_walk
from gaitvid.study.study import Study
from gaitvid.video.frames import read_frames
from tests.ui.user import User, cell, choosing, on_plot, wait

MARKUP = "<b>PD</b>"
CODES = [f"P{number:02}" for number in range(1, 11)]


@pytest.fixture
def recordings(tmp_path, short_video):
    """P01 is a video; the others are landmarks, and the last five walk with shorter steps."""
    folder = tmp_path / "recordings"
    folder.mkdir()
    shutil.copy(short_video, folder)
    for seed, name in enumerate([*CODES[1:], "P10 again"], start=1):
        plan = WalkPlan(treadmill=True, duration_s=4, seed=seed, severity=0.4 * (seed >= 5) + seed / 100)
        save_tracking(to_tracking(simulate_walk(plan), noise_px=0.5, seed=seed), folder / f"{name} walk.npz")
    (folder / "broken.mp4").write_bytes(b"not a video" * 100)
    sheet = pd.DataFrame({"Code": CODES, "Group": ["control"] * 5 + [MARKUP] * 5, "Height (cm)": 172})
    sheet.to_csv(tmp_path / "sheet.csv", sep=";", index=False)
    return folder


@pytest.fixture
def visitors(quick_workers):
    """Opens a window each time that it is called."""
    users = []
    yield lambda: users.append(User()) or users[-1]
    users[-1].leave()


def test_a_whole_day(visitors, recordings, tmp_path):
    user, folder = visitors(), tmp_path / "Study & more"
    fill_study(user, folder, recordings)
    close_in_the_middle_of_the_job(user)

    user = visitors()
    user.click_at(user.page.recent.viewport(), QPointF(20, 10))
    study = Study.open(folder)
    process(user, study)
    edit_details(user, study)
    correct_a_swap(user, study, recordings)
    lose_and_find_the_video(user, study, recordings)
    pool_a_visit(user, study)
    compare(user, study)
    stage(user, folder)
    export(user, study, tmp_path)


def fill_study(user, folder, recordings):
    with choosing(folder):
        user.click("New study")
    user.wait_to_see("is empty")
    with choosing(recordings.parent / "sheet.csv"):
        user.click("Import sheet")
    user.wait_to_see("10 participants (10 new)")
    user.click("Import")
    user.wait_to_see("Sheet imported")
    user.drop(recordings)
    user.wait_to_see("12 recordings added. 3 without a participant")


def close_in_the_middle_of_the_job(user):
    user.press("Ctrl+Q")
    assert user.sees("still being processed")
    user.click("Keep working")
    assert user.window.isVisible()
    user.click("Stop")
    assert user.sees("What was finished is saved")
    user.click("Process")
    user.leave()


def process(user, study):
    user.wait_to_see("to process")
    for name in ("P10 walk", "P10 again walk"):
        user.edit_cell(user.page.tables["Recordings"], name, "Participant", "p10")
    user.settle()
    user.click("Process")
    user.wait_to_see("1 recording failed")
    user.settle()
    table = user.page.tables["Recordings"]
    assert [visit.status for visit in study.visits() if visit.participant] == ["done"] * 10
    assert cell(table, "P01 walk", "Participant").text == "P01"
    assert cell(table, "broken", "Status").text == "failed"
    assert "broken.mp4" in cell(table, "broken", "Note").text
    assert user.button("Retry failed").isEnabled()

    user.type("broken", user.page.search)
    assert len(table.rows) == 1
    user.click_cell(table, "broken")
    user.click("Remove")
    user.click("Remove")
    user.page.search.clear()
    wait(lambda: len(table.rows) == 11)


def edit_details(user, study):
    user.tab("Visits")
    table = user.page.tables["Visits"]
    user.edit_cell(table, "P06", "Stage", "seven")
    assert user.sees("seven")
    user.click("OK")
    user.edit_cell(table, "P06", "Stage", "III")
    wait(lambda: cell(table, "P06", "Stage").text == "3")
    assert study.visits()[5].stage == 3
    user.edit_cell(table, "P06", "Stage", " ")
    user.tab("Recordings")


def pixels_of(image):
    return np.frombuffer(image.constBits(), np.uint8).reshape(image.height(), -1, 4)[..., 2::-1].astype(int)


def correct_a_swap(user, study, recordings):
    user.click_cell(user.page.tables["Recordings"], "P01 walk", double=True)
    user.await_curves()
    user.press("Home", "Shift+Right", "Shift+Right", "Left")
    feed, frames = user.workspace.feed, list(read_frames(recordings / "P01 walk.mp4"))
    frame = frames[19]
    wait(lambda: feed.time_s == frame.time_s and feed.sharp and feed.previews.finished)
    assert np.array_equal(pixels_of(feed.image), frame.rgb())
    copy = pixels_of(feed.previews.at(frame.time_s))
    assert np.argmin([np.abs(copy - frame.rgb()).mean() for frame in frames]) == 19

    clip, before = study.recordings()[0], study.result(study.visits()[0].id).values
    user.press("Home", "I", "End", "O", "S", "Ctrl+Z")
    assert not study.edits(clip.id).swapped_legs
    user.press("Ctrl+Y")
    user.settle()
    after = study.result(clip.visit_id).values
    assert study.visit(clip.visit_id).status == "done"
    assert after["left_knee_rom_deg"].value == pytest.approx(before["right_knee_rom_deg"].value, abs=0.01)


def lose_and_find_the_video(user, study, recordings):
    user.press("Ctrl+W")
    archive = recordings.parent / "archive"
    archive.mkdir()
    (recordings / "P01 walk.mp4").rename(archive / "renamed.mp4")
    with choosing(study.folder):
        user.click("Open a study")
    user.wait_to_see("Moved or renamed: 1 file")
    user.click_cell(user.page.tables["Recordings"], "P01 walk", double=True)
    user.wait_to_see("only the skeleton shows")
    assert user.document.edits.swapped_legs
    assert user.page.canvas.pose() is not None
    with choosing(archive):
        user.click("Find the video")
    wait(lambda: user.workspace.feed.image is not None)
    user.await_curves()
    assert not user.sees("only the skeleton shows")


def pool_a_visit(user, study):
    user.press("PgUp")
    user.await_curves()
    user.click("Gait")
    opened = user.workspace.clip
    user.choose(user.page.header.scope, "Whole visit")
    user.settle()
    stored = study.result(opened.visit.id).values
    assert cell(user.page.parameters, "Strides used", "Both").number == stored["stride_count"].value
    assert stored["stride_count"].value > user.document.analysis.features["stride_count"]
    user.click_cell(user.page.strides, user.page.strides.rows[0].cells[0].text, double=True)
    user.await_curves()
    assert user.workspace.clip.name == "P10 again walk" != opened.name


def compare(user, study):
    user.click("Cohort")
    user.wait_to_see("by group")
    tab = user.page.compare
    title = next(row.cells[0].text for row in tab.features.rows if row.key == "speed_m_per_s")
    user.click_cell(tab.features, title)
    usable = study.feature_table().query("quality != 'poor'")
    speeds = [values for _, values in usable.groupby("group")["speed_m_per_s"]]
    assert cell(tab.features, title, "p").number == pytest.approx(stats.mannwhitneyu(*speeds).pvalue)

    point = max(
        (spot for item in tab.plot.listDataItems() if hasattr(item, "points") for spot in item.points()),
        key=lambda spot: spot.pos().y(),
    )
    user.click_at(tab.plot.viewport(), on_plot(tab.plot, point.pos().x(), point.pos().y()))
    fastest = usable.sort_values("speed_m_per_s")["participant"].iloc[-1]
    assert user.workspace.clip.visit.participant == fastest
    user.click("Cohort")


def stage(user, folder):
    user.tab("Staging")
    user.click("Train and test")
    user.wait_to_see("On people the model has not seen")
    assert user.sees(MARKUP)
    assert (folder / "staging-model.json").is_file()
    user.tab("Patient")
    user.choose(user.page.patient.person, "P08")
    user.wait_to_see(f"estimate of group: {MARKUP}")


def export(user, study, folder):
    with choosing(folder / "P08.pdf"):
        user.click("Visit report")
    user.settle()
    assert f"estimate of group: {MARKUP}" in PdfReader(folder / "P08.pdf").pages[0].extract_text()

    user.click("Study")
    with choosing(folder / "results.csv"):
        user.pick("Export", "Results")
    user.settle()
    assert list(pd.read_csv(folder / "results.csv")["participant"]) == CODES
