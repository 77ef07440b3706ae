from itertools import islice

import numpy as np
import pandas as pd
import pytest

from gaitvid.cli.main import main
from gaitvid.core.landmarks import Point
from gaitvid.pose.store import load_tracking
from gaitvid.simulate.camera import Camera
from gaitvid.simulate.figure import Figure
from gaitvid.simulate.look import Look
from gaitvid.simulate.render import render_frames
from gaitvid.simulate.samples import demo_sample, sample
from gaitvid.simulate.truth_files import read_truth, true_angles_path
from gaitvid.simulate.walker import WalkPlan, simulate_walk
from gaitvid.video.frames import read_frames
from gaitvid.video.probe import probe_video


def run(*arguments):
    with pytest.raises(SystemExit) as stop:
        main(["simulate", *map(str, arguments)])
    return stop.value.code


def shows_skin_at_the_knees(picture, xy):
    """Skin is the only colour of the figure or the room that is this much redder than blue, but not red."""
    knees = np.rint(xy[[Point.LEFT_KNEE, Point.RIGHT_KNEE]]).astype(int)
    colours = picture[knees[:, 1], knees[:, 0]].astype(float)
    skin = np.array(Look().skin)
    return np.allclose(colours / colours.sum(axis=1, keepdims=True), skin / skin.sum(), atol=0.04)


@pytest.mark.parametrize(
    "view",
    [{}, {"tilt_deg": 12, "roll_deg": 5, "yaw_deg": 25, "height_m": 1.8, "pan": 0.8, "distortion": -0.1}],
)
def test_the_figure_is_drawn_where_the_camera_projects_it(view):
    walk, camera = simulate_walk(WalkPlan(passes=2)), Camera(size=(480, 270), focal_px=450, **view)
    frames = list(render_frames(walk, camera, 2))
    time_s = np.arange(len(frames)) / 2
    xy, _ = camera.project(walk.points_at(time_s), camera.pan_angles(walk, time_s))
    assert all(shows_skin_at_the_knees(*pair) for pair in zip(frames, xy, strict=True))
    assert np.array_equal(frames[0][-10:], frames[8][-10:]) == (not view)
    assert frames[0][-10:].std() > 2


def frames_of(count=1, look=None, **lens):
    """A close view of a treadmill; the left leg swings through in the first frames."""
    walk = simulate_walk(WalkPlan(treadmill=True, duration_s=3))
    camera = Camera(size=(240, 240), focal_px=330, distance_m=3, **lens)
    return np.array(list(islice(render_frames(walk, camera, 10, look=look), count)), dtype=float)


def test_a_long_exposure_blurs_the_swinging_leg_and_not_the_room():
    sharp, blurred = (frames_of(exposure_s=exposure_s)[0] for exposure_s in (0, 0.04))
    assert np.array_equal(sharp[:150, :40], blurred[:150, :40])
    steepness = [np.sum(np.diff(picture[160:205, 80:160], axis=1) ** 2) for picture in (sharp, blurred)]
    assert steepness[1] < 0.7 * steepness[0]


def test_the_sensor_adds_fresh_noise_of_the_size_asked_for():
    first, second = frames_of(2, noise=4)[:, 40:, :40]
    assert np.std(first - second) == pytest.approx(4 * np.sqrt(2), rel=0.1)


def test_the_figure_casts_a_shadow_that_moves_with_it():
    walk, camera = (
        simulate_walk(WalkPlan(passes=1)),
        Camera(size=(320, 180), focal_px=300, height_m=2.5, tilt_deg=20),
    )
    black = Look(**dict.fromkeys(("skin", "shirt", "cloth", "shoes", "hair"), (0, 0, 0)))
    first, *_, last = render_frames(walk, camera, 0.5, look=black)
    share = first[..., 1] / last[..., 1].clip(1)
    rows, columns = np.nonzero((share > 0.6) & (share < 0.95))
    feet = camera.project(walk.points[0, [Point.LEFT_ANKLE]])[0][0]
    assert len(rows) > 150
    assert np.hypot(np.median(columns) - feet[0], np.median(rows) - feet[1]) < 30


@pytest.mark.parametrize(
    ("marking", "least", "most"), [("plain", 0, 0), ("tape", 0.05, 0.25), ("patterned", 0.25, 0.6)]
)
def test_markings_put_white_on_dark_trousers(marking, least, most):
    legs = np.s_[0, 140:195, 80:160, 0]
    plain = frames_of(look=Look(legwear="trousers"))[legs]
    marked = frames_of(look=Look(legwear="trousers", marking=marking))[legs]
    assert least <= np.mean(marked[plain < 60] > 120) <= most


def test_trousers_move_against_the_bone_by_over_a_centimetre_and_leggings_by_less():
    walk, strays_m = simulate_walk(WalkPlan(treadmill=True, duration_s=4)), {}
    time_s = np.arange(1, 4, 0.1)
    knee, ankle = np.moveaxis(walk.points_at(time_s)[:, [Point.LEFT_KNEE, Point.LEFT_ANKLE]], 1, 0)
    down = (ankle - knee) / np.linalg.norm(ankle - knee, axis=1, keepdims=True)
    for legwear in ("trousers", "leggings"):
        figure = Figure(walk, Look(legwear=legwear), Camera(), time_s)
        vertices = np.array([figure.posed(frame, 0).ends[0] for frame in range(len(time_s))])
        from_shank = vertices - (0.4 * knee + 0.6 * ankle)[:, None]
        on_shank = np.linalg.norm(from_shank, axis=2).max(axis=0) < 0.11
        ahead = np.einsum("tvi,ti->tv", from_shank[:, on_shank], np.cross(down, [0, 1, 0]))
        strays_m[legwear] = np.ptp(ahead.mean(axis=1))
    assert 0.01 < strays_m["trousers"] < 0.06
    assert 0.0005 < strays_m["leggings"] < 0.01


def test_a_barrel_lens_draws_points_in_and_can_be_undone():
    camera = Camera(distance_m=5, height_m=1, focal_px=1000, distortion=-0.1)
    xy, _ = camera.project(np.array([[2.5, 0, 1]]))
    assert xy[0] - camera.centre_px == pytest.approx([500 * (1 - 0.1 * 0.5**2), 0])
    assert camera.undistorted(xy)[0] == pytest.approx([0.5, 0], abs=1e-6)


@pytest.mark.parametrize("name", ["simulated-walk", "simulated-short", "simulated-parkinsonian"])
def test_each_sample_agrees_with_its_truth_and_with_the_simulator(name):
    found = sample(name)
    walk, camera = simulate_walk(WalkPlan(**found.truth["plan"])), Camera(**found.truth["camera"])
    assert probe_video(found.path).simulated
    assert found.truth["format"] == 1
    assert found.truth["features"] == pytest.approx(walk.features, abs=1e-4)
    angles = pd.read_csv(true_angles_path(found.path))
    assert angles["left_knee_deg"].to_numpy() == pytest.approx(
        walk.angle_at("left_knee", angles["time_s"]), abs=0.05
    )
    frame = next(islice(read_frames(found.path), 60, None))
    assert shows_skin_at_the_knees(
        frame.rgb(), camera.project(walk.points_at(np.array([frame.time_s])))[0][0]
    )


def test_the_samples_are_small_and_the_demo_is_long_enough():
    demo = demo_sample()
    assert sum(path.stat().st_size for path in demo.path.parent.iterdir()) < 5_000_000
    for side in ("left", "right"):
        assert sum(stride["steady"] and stride["side"] == side for stride in demo.truth["strides"]) >= 25


def test_the_command_makes_video_or_landmarks(tmp_path):
    assert run(tmp_path / "a.mp4", "--treadmill=2", "--size=160x120", "--fps=12") == 0
    info = probe_video(tmp_path / "a.mp4")
    assert (info.width, info.rate_hz, info.simulated) == (160, 12, True)
    assert run(tmp_path / "b.npz", "--freeze=2", "--second-person", "--noise=1") == 0
    assert len(load_tracking(tmp_path / "b.npz").people) == 2
    assert read_truth(tmp_path / "b.npz")["hesitations"][0]["kind"] == "freezing-like"


@pytest.mark.parametrize(
    "arguments", [["a.avi"], ["a.mp4", "--severity=2"], ["a.mp4", "--size=big"], ["real.mp4"]]
)
def test_wrong_usage_writes_nothing(tmp_path, arguments):
    (tmp_path / "real.mp4").write_text("a patient")
    assert run(tmp_path / arguments[0], *arguments[1:]) == 2
    assert [path.read_text() for path in tmp_path.iterdir()] == ["a patient"]
