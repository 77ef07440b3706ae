"""The fit's geometry and priors, against values worked out by hand."""

import numpy as np
import pytest

from gaitvid.core.landmarks import Point
from gaitvid.fit import priors
from gaitvid.fit.sides import misnamed_frames
from gaitvid.fit.skeleton import Build, Joint, Pose, joints
from gaitvid.fit.stage import Stage, plan_take, stage_for
from gaitvid.pose.tracker import _named_like
from gaitvid.repair.camera import View
from gaitvid.repair.legs import exchanged
from gaitvid.simulate.camera import Camera
from gaitvid.simulate.walker import WalkPlan, simulate_walk

BUILD = np.array([40, 40, 20, 4, 6, 50, 26, 24, 0.2, 19, 0, 1, 0.0])


def test_the_stage_leads_back_to_the_same_pixels():
    view = View((960, 540), 1400, tilt_deg=12, obliquity_deg=-8, roll_deg=3, barrel_percent=15)
    pixels = np.random.default_rng(0).uniform(0, (1920, 1080), (50, 2))
    stage = Stage(view, facing=-1, zoom=0.3)
    assert stage.pixels(stage.places(pixels)) == pytest.approx(pixels, abs=1e-6)


def test_a_flattened_leg_shows_its_sagittal_angles_at_the_edge_of_the_picture():
    pose = np.zeros(len(Pose))
    pose[[Pose.X, Pose.Y, Pose.NEAR_THIGH, Pose.NEAR_FOOT]] = 200, 30, 0.4, 0.3
    stage = Stage(View((0, 0), 400), 1, 1.0)
    angles = {}
    for flat in (True, False):
        at = joints(pose, BUILD, stage, flat)
        thigh, foot = at[Joint.NEAR_KNEE] - at[Joint.NEAR_HIP], at[Joint.NEAR_TOE] - at[Joint.NEAR_HEEL]
        angles[flat] = np.arctan2(thigh.real, thigh.imag), -np.angle(foot)
    assert angles[True] == pytest.approx((0.4, 0.3))
    assert np.abs(np.subtract(angles[False], angles[True])).min() > np.radians(0.5)


def test_smoothness_costs_jerk_alone_on_uneven_frames():
    time_s = np.cumsum(np.random.default_rng(1).uniform(0.02, 0.05, 60))
    bands, _ = priors.smoothness(time_s)
    matrix = sum(np.diag(band[: len(band) - lag], lag) for lag, band in enumerate(bands))
    matrix = matrix + np.triu(matrix, 1).T
    parabola, cubic = (time_s - 1) ** 2, 100 * (time_s - 1) ** 3 / 6
    assert parabola @ matrix @ parabola == pytest.approx(0, abs=1)
    assert cubic @ matrix @ cubic == pytest.approx(100**2 * 30 * np.ptp(time_s), rel=0.06)


def sorted_by_the_floor(wrong_after_crossing):
    """A shuffle's true points, with the legs exchanged from one crossing to the next."""
    walk = simulate_walk(WalkPlan(passes=1, walkway_m=1.5, severity=0.7, flying_start=True, seed=2))
    camera, time_s = Camera(size=(1280, 720), focal_px=967), np.arange(0.2, 3.6, 1 / 30)
    xy = camera.project(walk.points_at(time_s))[0]
    crossings = np.flatnonzero(np.diff(np.sign(xy[:, Point.LEFT_ANKLE, 0] - xy[:, Point.RIGHT_ANKLE, 0])))
    wrong = np.zeros(len(time_s), dtype=bool)
    if wrong_after_crossing:
        wrong[crossings[1] + 1 : crossings[2] + 1] = True
    take = plan_take(stage_for(View((640, 360), 967), 1, xy), time_s, exchanged(xy, wrong))
    at = priors.network_joints(take)[0]
    at[:, [Joint.NEAR_BALL, Joint.FAR_BALL]] = at[:, [Joint.NEAR_TOE, Joint.FAR_TOE]]
    return wrong, misnamed_frames(at, time_s, drop=2.5)


def test_the_floor_tells_which_shuffling_leg_is_near():
    wrong, found = sorted_by_the_floor(wrong_after_crossing=True)
    assert wrong.sum() > 8
    assert (wrong != found).sum() <= 3


def test_legs_that_are_named_rightly_are_left_alone():
    assert not sorted_by_the_floor(wrong_after_crossing=False)[1].any()


def test_a_skipped_frame_is_not_filled_across_a_swap_of_the_legs():
    before = np.zeros((len(Point), 4))
    before[Point.LEFT_HIP :, 0] = np.tile([30, -30], 5)
    after = exchanged((before + 2)[None], np.array([True]))[0]
    assert _named_like(after, before) == pytest.approx(before + 2)


def test_every_entry_of_the_build_has_a_prior():
    assert len(priors.BUILD_SD) == len(Build) == len(BUILD)
