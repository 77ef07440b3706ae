import io
import json
import zipfile
from itertools import islice

import av
import cv2
import numpy as np
import pytest

from gaitvid.core.errors import InputError, UsageError
from gaitvid.core.landmarks import Landmarks, Point, Tracking, midpoint
from gaitvid.pose.background import Background
from gaitvid.pose.heatmaps import LEGS, find_legs, refine
from gaitvid.pose.identity import group_by_person
from gaitvid.pose.landmarker import Landmarker, Sighting
from gaitvid.pose.network_files import DETECTOR, LANDMARKS, bundled_network, pruned
from gaitvid.pose.region import Region
from gaitvid.pose.runtime import Network
from gaitvid.pose.store import load_tracking, save_tracking
from gaitvid.pose.tracker import LiteRtEngine
from gaitvid.pose.tracklet import Tracklet
from gaitvid.simulate.render import render_frames
from gaitvid.simulate.walker import simulate_walk
from gaitvid.video.frames import Frame
from gaitvid.video.geometry import Geometry
from gaitvid.video.planar import to_planar
from tests.pose.scenes import CAMERA, ONE_PASS

# A person in mid-step who faces left: knees, ankles, heels and toes, each left then right.
STEP = np.array(
    [
        (27.3, 41.2),
        (33.6, 41.7),
        (25.1, 50.4),
        (39.2, 49.3),
        (25.9, 51.8),
        (40.6, 49.9),
        (21.7, 51.5),
        (37.4, 53.1),
    ]
)


def heatmaps(left_share):
    """Logits in which each side's map gives `left_share` of its heat to the leg that it is named for."""
    cells = np.stack(np.meshgrid(np.arange(64), np.arange(64)), axis=-1)
    blobs = np.exp(-((cells[:, :, None] - STEP) ** 2).sum(axis=-1) / (2 * 1.4**2))
    heat = np.zeros((64, 64, 39))
    heat[..., LEGS] = left_share * blobs + (1 - left_share) * blobs[..., [1, 0, 3, 2, 5, 4, 7, 6]]
    heat = np.clip(0.9 * heat, 1e-6, None)
    return np.log(heat / (1 - heat)).astype(np.float32)


def rough_points(legs):
    points = np.full((39, 2), 32.0)
    points[LEGS] = legs
    return points


def test_refinement_finds_the_centre_between_cells_and_leaves_cold_points_alone():
    rough = rough_points(np.round(STEP))
    rough[0] = (-20, 90)
    points, heat = refine(rough, heatmaps(1))
    assert points[LEGS] == pytest.approx(STEP, abs=0.1)
    assert points[:25] == pytest.approx(rough[:25], abs=0.01)
    assert heat[LEGS].min() > 0.7 > 0.01 > heat[:25].max()


@pytest.mark.parametrize(
    "rough", [STEP[::2].repeat(2, axis=0), STEP.reshape(4, 2, 2).mean(axis=1).repeat(2, axis=0)]
)
@pytest.mark.parametrize("left_share", [0.55, 0.8])
def test_legs_collapsed_or_between_the_two_are_parted_again(rough, left_share):
    assert find_legs(rough_points(rough), heatmaps(left_share))[0] == pytest.approx(STEP, abs=0.25)


def test_a_toe_with_the_wrong_name_stays_on_its_foot():
    logits = heatmaps(0.7)
    logits[..., [31, 32]] = logits[..., [32, 31]]
    assert find_legs(rough_points(STEP), logits)[0] == pytest.approx(STEP, abs=0.25)


def test_legs_without_heat_keep_the_networks_guess():
    legs, heat = find_legs(rough_points(STEP), np.full((64, 64, 39), -20, np.float32))
    assert legs == pytest.approx(STEP)
    assert heat.max() < 0.01


def test_pruning_leaves_the_other_outputs_unchanged():
    content = bundled_network(LANDMARKS)
    pixels = np.random.default_rng(0).integers(0, 255, (256, 256, 3), np.uint8)
    whole = {output.shape: output for output in Network(content, 0).run(pixels)}
    outputs = Network(pruned(content, "full"), 0).run(pixels)
    assert [output.shape for output in outputs] == [(195,), (1,), (64, 64, 39)]
    for output in outputs:
        np.testing.assert_allclose(output, whole[output.shape], atol=1e-4)


def test_the_narrowed_network_finds_the_points_of_the_square_one():
    walk = simulate_walk(ONE_PASS)
    stored = av.VideoFrame.from_ndarray(
        next(islice(render_frames(walk, CAMERA, 10), 10, None)), format="rgb24"
    )
    picture = to_planar(Frame(1.0, stored, Geometry(*CAMERA.size)))
    x, y = midpoint(CAMERA.project(walk.points_at(np.array([1.0])))[0][0], "hip")
    square, narrow = (Landmarker(bundled_network(LANDMARKS), "full", narrowed) for narrowed in (False, True))
    first, second = (
        landmarker.look(picture, Region(x, y, 130, facing=1)).points for landmarker in (square, narrow)
    )
    assert np.median(np.linalg.norm(first[:, :2] - second[:, :2], axis=1)) < 2
    assert narrow.look(picture, Region(x + 230, y, 130)) is None


def empty_bundle():
    buffer = io.BytesIO()
    zipfile.ZipFile(buffer, "w").close()
    return buffer.getvalue()


@pytest.mark.parametrize(
    "make",
    [
        None,
        lambda: b"text",
        empty_bundle,
        lambda: bundled_network(DETECTOR),
        lambda: bundled_network(LANDMARKS)[:99999],
    ],
)
def test_a_file_that_is_no_landmark_network_is_refused(tmp_path, make):
    path = tmp_path / "mine.tflite"
    if make:
        path.write_bytes(make())
    with pytest.raises(UsageError, match=r"mine\.tflite"):
        LiteRtEngine(path).track(iter([]))


def tracklet(start_s, end_s, shirt, speed=100.0):
    colours = np.array([(60, 10, 15), shirt, shirt, (30, 0, -10), (30, 0, -10)], float)
    times_s = np.arange(start_s, end_s, 0.2).round(6)
    return Tracklet(
        [Sighting(t, Region(speed * t, 300, 200), np.zeros((19, 4)), 0.9, colours) for t in times_s]
    )


def test_tracklets_join_by_clothes_unless_they_share_a_moment():
    red, red_in_shade, blue = (50, 50, 30), (38, 44, 26), (50, 0, -40)
    first, other, back, twin = (
        tracklet(0, 3, red),
        tracklet(4, 6, blue),
        tracklet(9, 12, red),
        tracklet(10, 13, red_in_shade),
    )
    assert group_by_person([twin, back, other, first]) == [[first, back], [other], [twin]]
    assert group_by_person([first, twin]) == [[first, twin]]


def test_vivid_clothes_under_changing_light_stay_one_person():
    first, gap = tracklet(0, 6, (30, 52, -61)), tracklet(1, 2, (44, 75, -90))
    first.sightings[5:10] = []
    assert group_by_person([first, gap]) == [[first, gap]]


def test_crops_do_not_lag_at_the_ends_of_a_tracklet():
    path = tracklet(0, 2, (50, 0, 0), speed=500)
    assert [path.smooth(t).x for t in (-0.1, 0.5, 1.9)] == pytest.approx([-50, 250, 950], abs=3)


@pytest.mark.parametrize(("step_px", "closer"), [(20, True), (140, False)])
def test_short_steps_are_looked_at_more_closely(step_px, closer):
    path = tracklet(0, 3, (50, 0, 0))
    for sighting in path.sightings:
        sighting.points[Point.LEFT_ANKLE, 0] = step_px * np.sin(2 * np.pi * sighting.time_s / 1.1)
    assert (path.zoom(1.5) > 1) == closer


def scenery_shift(draw):
    """The shift found over 2 s of `draw(frame)`, with a person who stands at x = 320 from y = 60 to 300."""
    background, time_s = Background(), np.arange(20) / 10
    for frame, at_s in enumerate(time_s):
        stored = av.VideoFrame.from_ndarray(np.ascontiguousarray(draw(frame)), format="gray")
        background.offer(to_planar(Frame(at_s, stored, Geometry(640, 360))))
    xy = np.column_stack([np.full(len(Point), 320.0), np.linspace(60, 300, len(Point))])
    person = Landmarks(time_s, np.tile(xy, (20, 1, 1)), np.ones((20, len(Point))))
    return background.shift(time_s, [person])


TEXTURE = cv2.resize(np.random.default_rng(0).integers(0, 255, (50, 120), np.uint8), (1200, 500))


def test_a_panning_camera_is_measured():
    shift = scenery_shift(lambda frame: TEXTURE[frame : frame + 360, 9 * frame : 9 * frame + 640])
    assert shift[18] == pytest.approx([-162, -18], abs=2)


@pytest.mark.parametrize("wall", [TEXTURE[:260, :640] // 4, np.full((260, 640), 128, np.uint8)])
def test_a_belt_is_not_a_moving_camera(wall):
    shift = scenery_shift(lambda frame: np.vstack([wall, TEXTURE[:100, 9 * frame : 9 * frame + 640]]))
    assert np.abs(shift).max() == 0 if wall.std() else shift is None


@pytest.fixture
def stored(tmp_path):
    random, time_s = np.random.default_rng(0), np.arange(9) / 30
    xy, confidence = random.random((9, len(Point), 2)), random.random((9, len(Point)))
    xy[3] = np.nan
    people = (Landmarks(time_s, xy, confidence, -confidence), Landmarks(time_s[2:], xy[2:], confidence[2:]))
    tracking = Tracking(time_s, people, "test", (640, 360), 0.001, xy[:, 0], True, ("Vidéo abîmée",))
    save_tracking(tracking, tmp_path / "kept.npz")
    return tracking, tmp_path / "kept.npz"


def test_stored_landmarks_come_back_unchanged(stored):
    tracking, path = stored
    loaded = load_tracking(path)
    np.testing.assert_equal(vars(loaded) | {"people": 0}, vars(tracking) | {"people": 0})
    np.testing.assert_equal(
        [vars(person) for person in loaded.people], [vars(person) for person in tracking.people]
    )


def test_a_newer_format_is_refused(stored):
    path = stored[1]
    np.savez(path, header=np.frombuffer(json.dumps({"format": 3}).encode(), np.uint8))
    with pytest.raises(InputError, match="newer gaitvid"):
        load_tracking(path)


def test_damaged_landmarks_are_refused_or_unharmed(stored):
    (tracking, path), random = stored, np.random.default_rng(3)
    content = np.frombuffer(path.read_bytes(), np.uint8)
    for _ in range(200):
        damaged = content[: random.choice([len(content), random.integers(1, len(content))])].copy()
        damaged[random.integers(len(damaged))] ^= random.integers(1, 256)
        path.write_bytes(damaged.tobytes())
        try:
            np.testing.assert_array_equal(load_tracking(path).people[0].xy, tracking.people[0].xy)
        except InputError as error:
            assert "kept.npz" in str(error)
