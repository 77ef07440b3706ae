from itertools import islice

import numpy as np
import pandas as pd
import pytest

from gaitvid.cli.main import main
from gaitvid.core.landmarks import Point
from gaitvid.pose.store import load_tracking
from gaitvid.simulate.anatomy import OUTFITS
from gaitvid.simulate.camera import Camera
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
    skin = np.array(OUTFITS[0].skin)
    return np.allclose(colours / colours.sum(axis=1, keepdims=True), skin / skin.sum(), atol=0.04)


@pytest.mark.parametrize(
    "view", [{}, {"tilt_deg": 12, "roll_deg": 5, "yaw_deg": 25, "height_m": 1.8, "pan": 0.8}]
)
def test_the_figure_is_drawn_where_the_camera_projects_it(view):
    walk, camera = simulate_walk(WalkPlan(passes=2)), Camera(size=(480, 270), focal_px=450, **view)
    frames = list(render_frames(walk, camera, 2))
    time_s = np.arange(len(frames)) / 2
    xy, _ = camera.project(walk.points_at(time_s), camera.pan_angles(walk, time_s))
    assert all(shows_skin_at_the_knees(*pair) for pair in zip(frames, xy, strict=True))
    assert np.array_equal(frames[0][-10:], frames[8][-10:]) == (not view)
    assert frames[0][-10:].std() > 2


@pytest.mark.parametrize("name", ["simulated-walk", "simulated-short", "simulated-parkinsonian"])
def test_each_sample_agrees_with_its_truth_and_with_the_simulator(name):
    found = sample(name)
    walk, camera = simulate_walk(WalkPlan(**found.truth["plan"])), Camera(**found.truth["camera"])
    assert probe_video(found.path).simulated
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
