"""Corrections that were saved beside a file apply to that content, person, picture and clock only."""

import shutil
from dataclasses import replace

import pytest

import gaitvid
from gaitvid.analysis.results import Recording
from gaitvid.analysis.saved import Notes, Saved, load_saved, store_saved
from gaitvid.analysis.single_file import open_file
from gaitvid.core.files import content_hash
from gaitvid.repair.edits import Edits, edits_path, save_edits
from gaitvid.simulate.landmarks import to_tracking
from gaitvid.simulate.walker import WalkPlan, companion_of, simulate_walk
from gaitvid.video.settings import VideoSettings

SPAN = {"start_s": 1, "end_s": 2}
EDITS = Edits(
    height_m=1.7,
    excluded=[SPAN],
    swapped_legs=[SPAN],
    moved_points=[{"point": "left_knee", "time_s": 1, "x": 5, "y": 5}],
    added_events=[{"time_s": 1, "side": "left", "kind": "toe_off"}],
)
SAVED = Saved(EDITS, VideoSettings(rotate_deg=90), Notes(age=70, comment="With a stick."))


@pytest.fixture(scope="module")
def two_people():
    plan = WalkPlan(treadmill=True, duration_s=4)
    return to_tracking(simulate_walk(plan), others=[simulate_walk(companion_of(plan))])


@pytest.fixture
def video(tmp_path, two_people, monkeypatch):
    """A file that tracks as two people, without the cost of tracking."""
    monkeypatch.setenv("GAITVID_HOME", str(tmp_path / "home"))
    monkeypatch.setattr(
        "gaitvid.analysis.inputs.load_recording",
        lambda path, *_: Recording(path.stem, two_people, content_hash(path), path, is_video=True),
    )
    (tmp_path / "walk.mp4").write_bytes(b"first walk")
    store_saved(tmp_path / "walk.mp4", SAVED)
    return tmp_path / "walk.mp4"


def opened(path, **options):
    return open_file(path, gaitvid.Settings(), **options)


def test_another_person_does_not_get_the_points_swaps_and_events(video):
    assert opened(video, person=1).edits == EDITS.model_copy(update={"person": 1})
    analysis = gaitvid.analyze(video, person=2)
    assert analysis.edits == Edits(person=2, height_m=1.7, excluded=[SPAN])
    assert any("another person" in warning for warning in analysis.warnings)
    assert opened(video, person=2, edits=EDITS).edits.swapped_legs == EDITS.swapped_legs


def test_a_rotation_of_zero_outranks_the_saved_one_and_drops_what_was_in_its_pixels(video):
    assert (opened(video).settings.video.rotate_deg, opened(video).edits) == (90, EDITS)
    upright = opened(video, video={"rotate_deg": 0})
    assert upright.settings.video.rotate_deg == 0
    assert upright.edits == Edits(height_m=1.7, excluded=[SPAN], added_events=EDITS.added_events)
    assert "moved points" in upright.notices[0]


def test_another_clock_drops_all_that_has_a_time(video):
    assert opened(video, video={"capture_fps": 120}).edits == Edits(height_m=1.7)


def test_a_trim_that_renumbers_people_does_not_hand_one_persons_points_to_another(video):
    store_saved(video, replace(SAVED, edits=EDITS.model_copy(update={"person": 2})))
    assert opened(video, video={"start_s": 0.5}).edits == Edits(height_m=1.7, excluded=[SPAN])


@pytest.mark.parametrize("new_name", ["renamed.mp4", "elsewhere/renamed.mp4"])
def test_a_renamed_file_finds_its_work_and_a_copy_does_not(video, tmp_path, new_name):
    (tmp_path / "elsewhere").mkdir()
    copy = shutil.copy(video, tmp_path / new_name)
    assert load_saved(copy) == Saved()
    video.unlink()
    if copy.parent == tmp_path:
        shutil.rmtree(tmp_path / "home")  # As on a colleague's computer.
    found = load_saved(copy)
    assert replace(found, notice=None) == SAVED and "walk.mp4" in found.notice


def test_a_new_file_under_an_old_name_neither_gets_nor_destroys_the_old_work(video, tmp_path):
    first = video.rename(tmp_path / "first.mp4")
    video.write_bytes(b"other walk")
    assert opened(video).edits == Edits() and "another file" in opened(video).notices[0]
    assert load_saved(first).edits == EDITS
    store_saved(video, Saved(Edits(person=2)))
    assert (load_saved(video), load_saved(first).edits) == (Saved(Edits(person=2)), EDITS)


def test_corrections_that_name_no_content_go_by_the_name(video):
    save_edits(Edits(person=2), edits_path(video))
    video.write_bytes(b"edited by another program")
    assert load_saved(video).edits == Edits(person=2)
