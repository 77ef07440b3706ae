import shutil
import sys
import threading
import zipfile

import numpy as np
import pytest

from gaitvid.core.errors import Cancelled, InputError, UsageError
from gaitvid.core.files import cache_folder
from gaitvid.core.landmarks import Point, point
from gaitvid.pose.network_files import LANDMARKS, bundled_network
from gaitvid.pose.track import track_video
from gaitvid.pose.tracker import LiteRtEngine
from gaitvid.repair.clean import repair
from gaitvid.repair.edits import Edits
from gaitvid.repair.settings import RepairSettings
from gaitvid.simulate.walker import simulate_walk
from gaitvid.video.settings import VideoSettings
from gaitvid.video.write import write_video
from tests.pose.scenes import CAMERA, ONE_PASS, RATE_HZ, film, leg_errors, track, true_xy
from tests.video.clips import encode

WALK = simulate_walk(ONE_PASS)


@pytest.fixture(scope="module")
def clip(tmp_path_factory):
    return film(tmp_path_factory.mktemp("clip") / "walk é.mp4", WALK)


@pytest.fixture(scope="module")
def tracking(clip):
    return track_video(clip)


def test_the_walker_is_found_in_every_frame_near_the_truth(tracking):
    (person,) = tracking.people
    assert (tracking.engine, tracking.frame_size, tracking.warnings) == ("litert", CAMERA.size, ())
    assert person.time_s == pytest.approx(np.arange(len(tracking.time_s)) / RATE_HZ)
    assert person.seen.all()
    assert leg_errors(person, WALK).mean() < 0.06
    assert np.abs(tracking.background_shift).max() == 0


def test_sides_depth_and_confidence(tracking):
    """Walking to the right, a person shows their right side."""
    (person,) = tracking.people
    ankles = [Point.LEFT_ANKLE, Point.RIGHT_ANKLE]
    repaired = repair(tracking, 1, RepairSettings(), Edits()).landmarks
    found, true = (np.diff(xy[:, ankles, 0])[:, 0] for xy in (repaired.xy, true_xy(person, WALK)))
    apart = np.abs(true) > 0.2 * np.abs(true).max()  # Overlapping feet have no order.
    assert (np.sign(found) == np.sign(true))[apart].all()
    assert (person.depth[:, Point.RIGHT_SHOULDER] < person.depth[:, Point.LEFT_SHOULDER]).all()
    assert 0 <= person.confidence.min() <= person.confidence.max() <= 1
    assert person.confidence[:, Point.RIGHT_ELBOW].mean() > person.confidence[:, Point.LEFT_ELBOW].mean()


def test_a_mirrored_clip_gives_the_mirrored_points_with_the_sides_exchanged(tmp_path, tracking):
    (mirrored,) = track(film(tmp_path / "mirrored.mp4", WALK, change=np.fliplr)).people
    parts = ("shoulder", "hip", "knee", "ankle", "heel", "toe")
    left, right = ([point(side, part) for part in parts] for side in ("left", "right"))
    restored = mirrored.xy[:, right + left] * (-1, 1) + (CAMERA.size[0], 0)
    assert np.median(np.linalg.norm(restored - tracking.people[0].xy[:, left + right], axis=2)) < 1


@pytest.mark.parametrize("workers", [1, 5])
def test_the_result_does_not_depend_on_the_workers(clip, tracking, workers):
    again = track(clip, workers=workers)
    np.testing.assert_array_equal(again.people[0].xy, tracking.people[0].xy)
    np.testing.assert_array_equal(again.people[0].confidence, tracking.people[0].confidence)


def test_the_cache_knows_a_video_by_its_content_and_settings(clip, tracking, tmp_path, monkeypatch):
    monkeypatch.setattr(LiteRtEngine, "track", lambda *_: pytest.fail("tracked again"))
    again = track_video(shutil.copy(clip, tmp_path / "renamed.mov"))
    np.testing.assert_array_equal(again.people[0].xy, tracking.people[0].xy)
    with pytest.raises(pytest.fail.Exception):
        track_video(clip, VideoSettings(start_s=1))
    with pytest.raises(pytest.fail.Exception):
        track(clip)


def test_a_damaged_or_unwritable_cache_costs_only_time(clip, tmp_path, monkeypatch):
    part = VideoSettings(start_s=1, end_s=1.6)
    monkeypatch.setenv("GAITVID_HOME", str(tmp_path))
    first = track_video(clip, part)
    assert first.time_s[[0, -1]] == pytest.approx([1, 1.6])
    (entry,) = cache_folder().glob("landmarks/*.npz")
    entry.write_bytes(entry.read_bytes()[:200])
    np.testing.assert_array_equal(track_video(clip, part).people[0].xy, first.people[0].xy)
    monkeypatch.setenv("GAITVID_HOME", str(entry))
    assert len(track_video(clip, part).people) == 1


def test_progress_rises_and_cancelling_stops_every_thread(clip, tmp_path, monkeypatch):
    monkeypatch.setenv("GAITVID_HOME", str(tmp_path))
    shares = []

    def progress(step, share):
        shares.append(share)
        if share > 0.8:
            raise Cancelled

    with pytest.raises(Cancelled):
        track_video(clip, progress=progress)
    assert shares == sorted(shares)
    assert len(shares) > 10
    assert not [
        thread
        for thread in threading.enumerate()
        if thread.name.startswith(("gaitvid-pose", "gaitvid-video"))
    ]
    assert list(tmp_path.iterdir()) == []


def test_a_video_without_a_person_is_named(tmp_path):
    scenery = np.random.default_rng(0).integers(0, 255, (9, 16, 3), np.uint8).repeat(20, 0).repeat(20, 1)
    write_video(tmp_path / "empty room.mp4", [scenery] * 8, RATE_HZ)
    with pytest.raises(InputError, match=r"No person was found in .*empty room\.mp4"):
        track_video(tmp_path / "empty room.mp4")


def test_a_damaged_tail_becomes_a_warning(clip, tmp_path):
    from gaitvid.video.frames import read_frames

    path = encode(tmp_path / "cut.mkv", [frame.rgb() for frame in read_frames(clip)], RATE_HZ)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 6 // 10])
    for tracking in (track_video(path), track_video(path)):
        assert tracking.people[0].seen.all()
        assert "cut short" in tracking.warnings[0]


def test_without_litert_the_stock_graph_is_used_and_named(clip, monkeypatch):
    monkeypatch.setitem(sys.modules, "ai_edge_litert.interpreter", None)
    tracking = track(clip)
    assert tracking.engine == "mediapipe"
    assert "stock MediaPipe" in tracking.warnings[0]
    assert np.nanmedian(leg_errors(tracking.people[0], WALK)) < 0.1
    with pytest.raises(UsageError, match="needs the litert engine"):
        track(clip, network="heavy.task")


def test_a_network_in_a_task_bundle_is_used_and_named(clip, tracking, tmp_path):
    with zipfile.ZipFile(tmp_path / "own.task", "w") as bundle:
        bundle.writestr("pose_landmarks_detector.tflite", bundled_network(LANDMARKS))
    own = track(clip, network=str(tmp_path / "own.task"))
    assert own.engine.startswith("litert (network ")
    np.testing.assert_array_equal(own.people[0].xy, tracking.people[0].xy)
