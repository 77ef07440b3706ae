"""One file outside a study: review, every correction, gait, dynamics, settings and exports."""

import json
import shutil
from unittest import mock

import numpy as np
import pandas as pd
import pytest
from PySide6.QtCore import QPointF
from PySide6.QtGui import QImage

import gaitvid
from gaitvid.core.landmarks import Point
from gaitvid.pose.store import save_tracking
from gaitvid.repair.edits import Edits, edits_path, stored_edits
from gaitvid.simulate.landmarks import to_tracking
from gaitvid.simulate.walker import WalkPlan, companion_of, simulate_walk
from gaitvid_ui.review.timeline_drawing import LANE_HEIGHT, lane_top
from tests.ui import chores
from tests.ui.user import cell, choosing, on_plot, wait

PLAN = WalkPlan(treadmill=True, duration_s=9)
SWAP_S = (4.0, 4.4)


@pytest.fixture(scope="module")
def truth():
    return simulate_walk(PLAN)


@pytest.fixture(scope="module")
def landmarks(truth, tmp_path_factory):
    path = tmp_path_factory.mktemp("walk") / "walk.npz"
    # Within a step of the walker, a helper has the far leg's angles withheld.
    helper = simulate_walk(companion_of(PLAN).changed(offset_m=(-1.3, 0.9)))
    save_tracking(to_tracking(truth, noise_px=0.5, swaps=[SWAP_S], others=[helper]), path)
    return path


@pytest.fixture
def path(user, landmarks, tmp_path):
    path = shutil.copy(landmarks, tmp_path / "walk é.npz")
    with choosing(path):
        user.press("Ctrl+O")
    user.await_curves()
    return path


def on_timeline(user, lane, time_s):
    return QPointF(user.page.timeline.scale.x(time_s), lane_top(lane) + LANE_HEIGHT / 2)


def scrub(user, time_s):
    user.click_at(user.page.timeline, on_timeline(user, "ruler", time_s))


def select(user, start_s, end_s):
    user.drag(user.page.timeline, on_timeline(user, "passes", start_s), on_timeline(user, "passes", end_s))


def drawn_angle(user, name, time_s):
    line = next(
        line for chart in user.page.curves.build().charts for line in chart.lines if line.name == name
    )
    return np.interp(time_s, line.time_s, line.values)


def on_canvas(user, point):
    canvas = user.page.canvas
    return QPointF(*canvas.on_screen(canvas.pose().xy[point]))


def test_keys_step_and_play_and_the_readout_follows(user, path, truth):
    scrub(user, 2.0)
    user.press("Right", "Right", "Shift+Right", "Left")
    assert user.playhead.time_s == pytest.approx(2 + 11 / 30)
    shown = float(user.page.curves.build().readouts[1].text().split()[1].rstrip("°").replace("−", "-"))
    assert shown == pytest.approx(truth.angle_at("left_knee", user.playhead.time_s), abs=5)
    assert user.page.canvas.angles()["left_knee"] == pytest.approx(shown, abs=0.6)
    with_angles = user.page.canvas.grab().toImage()
    user.press("A")
    assert user.page.canvas.grab().toImage() != with_angles
    user.press("A", ",", "Space")
    wait(lambda: user.playhead.time_s > 2.5)
    user.press("Space")
    assert (user.playhead.playing, user.playhead.speed) == (False, 0.5)
    user.press(".", "End")
    assert user.playhead.index == len(user.playhead.times_s) - 1


def test_a_swap_is_saved_shown_undone_and_honoured_by_the_library(user, path, truth):
    raw = path.read_bytes()
    select(user, 0, 9)
    user.click("Swap legs")
    assert len(stored_edits(path).swapped_legs) == 1
    user.await_curves()
    assert drawn_angle(user, "left_hip", 2.2) == pytest.approx(truth.angle_at("right_hip", 2.2), abs=3)
    in_window = user.document.analysis.features["left_knee_rom_deg"]
    assert gaitvid.analyze(path).features["left_knee_rom_deg"] == in_window

    user.press("Ctrl+Z")
    user.await_curves()
    assert stored_edits(path) == Edits()
    assert drawn_angle(user, "left_hip", 2.2) == pytest.approx(truth.angle_at("left_hip", 2.2), abs=3)
    user.press("Ctrl+Y")
    assert len(stored_edits(path).swapped_legs) == 1
    assert path.read_bytes() == raw


def test_next_problem_selects_the_doubtful_frames(user, path):
    select(user, 2.0, 2.4)
    user.click("Swap legs")
    user.await_curves()
    user.press("Home", "N")
    assert user.playhead.selection.start_s == pytest.approx(2.0, abs=0.3)
    assert user.sees("Problem 1 of")


def test_a_point_is_dragged_and_then_marked_wrong(user, path):
    scrub(user, 2.0)
    canvas, start = user.page.canvas, on_canvas(user, Point.LEFT_KNEE)
    before = canvas.pose().xy[Point.LEFT_KNEE].copy()
    target = canvas.in_picture(QPointF((start + QPointF(40, 0)).toPoint()))
    user.drag(canvas, start, start + QPointF(40, 0))
    user.await_curves()
    assert canvas.pose().xy[Point.LEFT_KNEE] == pytest.approx(target.toTuple(), abs=0.01)
    assert [moved.point for moved in stored_edits(path).moved_points] == ["left_knee"]

    user.press("W")
    user.await_curves()
    assert canvas.pose().filled[Point.LEFT_KNEE]
    assert canvas.pose().xy[Point.LEFT_KNEE] == pytest.approx(before, abs=4)


def test_events_are_moved_deleted_and_added(user, path):
    def strikes():
        user.await_curves()
        return [
            event.time_s
            for event in user.document.walk.events
            if (event.side, event.kind) == ("left", "heel_strike")
        ]

    before = strikes()
    user.drag(
        user.page.timeline, on_timeline(user, "left", before[2]), on_timeline(user, "left", before[2] + 0.1)
    )
    moved = strikes()
    assert moved == pytest.approx([*before[:2], before[2] + 0.1, *before[3:]], abs=0.025)
    user.tab("Corrections")
    (listed,) = user.page.edit_list.table.rows
    user.click_cell(user.page.edit_list.table, listed.cells[0].text)
    user.click("Remove")
    assert "Left heel strike moved" in listed.cells[0].text and strikes() == pytest.approx(before)
    user.press("Ctrl+Z")
    user.tab("Curves")
    strikes()
    user.click_at(user.page.timeline, on_timeline(user, "left", moved[2]))
    user.press("Del")
    assert strikes() == pytest.approx([*before[:2], *before[3:]])
    scrub(user, before[2])
    user.press("1")
    assert strikes() == pytest.approx(before, abs=0.025)


def test_an_excluded_range_has_no_strides_until_it_is_removed_from_the_list(user, path):
    def strides_in_range():
        user.await_curves()
        return [
            stride for stride in user.document.walk.used_strides() if stride.start_s < 3 and stride.end_s > 2
        ]

    scrub(user, 2)
    user.press("I")
    scrub(user, 3)
    user.press("O", "X")
    assert not strides_in_range()
    user.tab("Corrections")
    user.click_cell(user.page.edit_list.table, "Excluded")
    user.click("Remove")
    user.tab("Curves")
    assert strides_in_range()


def test_a_click_chooses_the_person(user, path):
    scrub(user, 2.0)
    user.click("Choose person")
    canvas, other = user.page.canvas, user.document.tracking.people[1]
    hip = other.xy[np.searchsorted(other.time_s, 2.0), Point.LEFT_HIP]
    user.click_at(canvas, QPointF(*canvas.on_screen(hip)))
    user.await_curves()
    assert stored_edits(path).person == user.document.outcome.repaired.person == 2


def test_height_and_distance_give_lengths(user, path, truth):
    user.pick("Scale", "Set the person")
    user.type("17")
    user.click("OK")
    assert user.sees("not clearly a person")
    user.type("172")
    user.click("OK")
    user.await_curves()
    user.click("Gait")
    speed = cell(user.page.parameters, "Speed", "Both").number
    assert speed == pytest.approx(truth.features["speed_m_per_s"], rel=0.05)

    user.click("Review")
    user.pick("Scale", "Mark a known distance")
    for x in (200, 500):
        user.click_at(user.page.canvas, QPointF(x, 330))
    user.type("2.5")
    user.click("OK")
    assert stored_edits(path).known_distance.metres == 2.5


def test_gait_shows_the_true_cadence_and_a_stride_leads_to_its_frames(user, path, truth):
    user.click("Gait")
    gait = user.page
    cadence = cell(gait.parameters, "Cadence", "Both").number
    assert cadence == pytest.approx(truth.features["cadence_steps_per_min"], rel=0.02)
    assert "height" in cell(gait.parameters, "Speed", "Note").text
    user.click_cell(gait.strides, "right", double=True)
    stride = gait.strides.current_key
    assert user.page is user.window.page("Review")
    assert (user.playhead.time_s, user.playhead.selection.end_s) == pytest.approx(
        (stride.start_s, stride.end_s), abs=0.02
    )

    user.click("Gait")
    user.click("Show single strides")
    plot = gait.cycles.plots["hip"]
    mean = pd.DataFrame(plot.numbers()).query("series == 'left mean'").iloc[30]
    user.click_at(plot.viewport(), on_plot(plot, *mean.iloc[1:]))
    assert user.page is user.window.page("Review")


def test_dynamics_turn_follow_the_video_and_explain_themselves(user, path):
    user.settle()
    scrub(user, 3.0)
    user.click("Dynamics")
    tab = user.page.phase_space.build()
    dots = [tab.plot.dot]
    user.press("Shift+Right")
    dots.append(tab.plot.dot)
    user.drag(tab.plot.viewport(), QPointF(100, 100), QPointF(180, 130))
    dots.append(tab.plot.dot)
    user.choose(tab.space, "Delay space")
    assert len({*dots, tab.plot.dot} - {None}) == 4
    assert tab.cards.values["left_knee_delay_lle"] == user.document.analysis.values["left_knee_delay_lle"]
    assert all(plot.numbers() for plot in tab.curves)
    assert user.document.analysis.values["left_knee_delay_apen"].tier == "limited"
    assert user.sees("Limited by tracking")

    for title, plot in (
        ("Recurrence", user.page.recurrence.build().strip),
        ("Chain code", user.page.chain.build().plane),
    ):
        user.tab(title)
        assert plot.numbers()
    user.tab("Spectra")
    user.choose(user.page.series.build().subject, "Left stride time")
    assert user.sees("not available")
    user.tab("All values")
    user.type("left knee approximate delay", user.page.all_values.build().search)
    assert [row.key for row in user.page.all_values.build().table.rows] == ["left_knee_delay_apen"]


def test_plots_tables_and_results_are_exported(user, path, tmp_path):
    user.settle()
    user.click("Gait")
    plot = user.page.cycles.plots["knee"]
    for name in ("knee.png", "knee.svg", "knee.pdf", "knee.csv"):
        with choosing(tmp_path / name):
            plot.save()
    assert QImage(str(tmp_path / "knee.png")).width() == 3 * plot.viewport().width()
    assert "Knee flexion" in (tmp_path / "knee.svg").read_text(encoding="utf-8")
    assert (tmp_path / "knee.pdf").read_bytes().startswith(b"%PDF")
    assert (pd.read_csv(tmp_path / "knee.csv")["series"] == "left mean").sum() == 101

    with choosing(tmp_path / "gait.xlsx"):
        user.page.parameters.save()
    with choosing(tmp_path / "out"):
        user.pick("Export", "Folder")
    user.wait_to_see("Saved")
    cadence = json.loads((tmp_path / "out" / "result.json").read_text(encoding="utf-8"))["features"][
        "cadence_steps_per_min"
    ]
    table = pd.read_excel(tmp_path / "gait.xlsx", index_col="Parameter")
    assert table.loc["Cadence", "Both"] == pytest.approx(cadence)


def test_settings_are_checked_applied_and_reset(user, path):
    user.click("Settings")
    field = user.page.forms["kinematics"].editors["rate_hz"].widget
    user.type("5", field)
    assert user.sees("Resampling rate (Hz): ")
    assert not user.button("Apply").isEnabled()
    user.type("60", field)
    user.click("Apply")
    user.await_curves()
    assert user.document.walk.rate_hz == 60
    user.click("Reset to the defaults")
    user.click("Apply")
    user.await_curves()
    assert user.document.walk.rate_hz == 50


def test_a_correction_that_cannot_be_saved_is_kept_and_guarded(user, path):
    edits_path(path).mkdir()
    user.press("S")
    assert user.sees("not saved yet")
    user.window.close()
    user.click("Keep working")
    edits_path(path).rmdir()
    user.click("Save again")
    assert len(stored_edits(path).swapped_legs) == 1
    assert not user.sees("not saved yet")


def test_a_bad_file_is_named_with_a_way_out(user, tmp_path):
    (tmp_path / "empty.mp4").touch()
    user.drop(tmp_path / "empty.mp4")
    user.wait_to_see("empty.mp4 is empty")
    assert user.button("Open another file")


def test_a_table_of_angles_opens_without_a_picture_and_is_never_overwritten(user, truth, tmp_path):
    path = tmp_path / "angles.csv"
    names = [f"{side}_{joint}" for side in ("left", "right") for joint in ("hip", "knee")]
    pd.DataFrame({"time_s": truth.time_s} | {f"{name}_deg": truth.angles[name] for name in names}).to_csv(
        path, index=False
    )
    user.drop(path)
    user.await_curves()
    assert not user.page.canvas.isVisible()
    assert drawn_angle(user, "left_knee", 3.0) == pytest.approx(truth.angle_at("left_knee", 3.0), abs=3)
    original = path.read_bytes()
    with choosing(path):
        user.page.curves.build().plots[0].save()
    assert user.sees("is an input")
    user.click("OK")
    assert path.read_bytes() == original


def test_a_video_is_cancelled_opened_moved_and_found_with_its_corrections(
    user, short_video, landmarks, tmp_path
):
    video, moved = shutil.copy(short_video, tmp_path / "clip.mp4"), tmp_path / "elsewhere.mp4"
    with mock.patch(
        "gaitvid.analysis.inputs.load_recording", lambda _, __, progress: chores.work_forever(True, progress)
    ):
        user.drop(video)
        user.wait_to_see("Working")
        user.click("Cancel")
    assert user.sees("You stopped")
    user.click("Try again")
    user.await_curves()
    user.press("S")
    edits = stored_edits(video)
    user.workspace.feed.close()  # Windows does not move a file that is being read.
    video.rename(moved)
    user.document.opened.emit()
    wait(lambda: user.sees("only the skeleton shows"))
    with choosing(landmarks):
        user.click("Find the video")
    user.wait_to_see("is another video")
    user.click("OK")
    with choosing(moved):
        user.click("Find the video")
    wait(lambda: user.workspace.feed.image is not None)
    assert stored_edits(moved) == edits != Edits()

    user.settle()
    with choosing(tmp_path / "shown.mp4"):
        user.pick("Export", "Video with skeleton and faces")
    user.wait_to_see("Saved")
    with pytest.raises(gaitvid.InputError, match="exported"):
        gaitvid.analyze(tmp_path / "shown.mp4")
    user.click("Video options")
    user.type("1")
    user.click("OK")
    user.await_curves()
    assert (user.playhead.times_s[0], user.document.edits) == (1, edits)
