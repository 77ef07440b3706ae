import numpy as np
import pytest

from gaitvid.core.landmarks import Point
from gaitvid.simulate.camera import Camera, framed
from gaitvid.simulate.landmarks import random_spans, to_tracking, within
from gaitvid.simulate.walker import WalkPlan, companion_of, simulate_walk


@pytest.fixture(scope="module")
def walk():
    return simulate_walk(WalkPlan(passes=2))


def offset_px(place, **settings):
    camera = Camera(distance_m=5, height_m=1, focal_px=1000, **settings)
    return camera.project(np.array([place], dtype=float))[0][0] - camera.centre_px


def test_projection_by_hand():
    assert offset_px([1, 0, 0]) == pytest.approx([200, 200])
    assert offset_px([1, 5, 2]) == pytest.approx([100, -100])
    assert offset_px([0, 0, 0], tilt_deg=np.degrees(np.arctan(1 / 5))) == pytest.approx([0, 0], abs=1e-9)
    assert offset_px([1, 0, 1], roll_deg=30) == pytest.approx([200 * np.sqrt(3) / 2, -100])
    assert offset_px([1, 1, 1], yaw_deg=90) == pytest.approx([250, 0], abs=1e-9)
    assert np.isnan(offset_px([0, -6, 1])).all()


def test_walking_to_the_right_shows_the_right_side(walk):
    person = to_tracking(walk).people[0]
    first_pass = walk.pass_at(person.time_s) == 1
    assert np.diff(person.xy[first_pass, Point.NOSE, 0]).min() > 0
    assert (person.depth[first_pass, Point.RIGHT_KNEE] < person.depth[first_pass, Point.LEFT_KNEE]).all()


def test_a_distant_camera_sees_the_true_angles(walk):
    person = to_tracking(walk, framed(walk, Camera(distance_m=200)), 60).people[0]
    rows = walk.pass_at(person.time_s) == 2
    thigh = person.xy[rows, Point.LEFT_KNEE] - person.xy[rows, Point.LEFT_HIP]
    seen = np.degrees(np.arctan2(-thigh[:, 0], thigh[:, 1]))
    assert seen == pytest.approx(walk.angle_at("left_hip", person.time_s[rows]), abs=0.3)


def test_a_panning_camera_keeps_the_walker_centred_and_the_scenery_moves(walk):
    tracking = to_tracking(walk, Camera(pan=1))
    assert np.ptp(tracking.people[0].xy[:, Point.LEFT_HIP, 0]) < 60
    assert tracking.background_shift[:, 0].min() < -600


def test_faults_are_where_their_truth_says(walk):
    swaps = random_spans(walk, 0.1)
    clean = to_tracking(walk).people[0]
    swapped = to_tracking(walk, swaps=swaps).people[0]
    truth = within(swaps, clean.time_s)
    assert 0.05 < truth.mean() < 0.15
    assert np.array_equal((swapped.xy != clean.xy).any(axis=(1, 2)), truth)
    assert np.array_equal(swapped.xy[truth, Point.LEFT_TOE], clean.xy[truth, Point.RIGHT_TOE])

    faulty = to_tracking(walk, collapses=[(2, 2.5)], gaps=[(3, 3.5)]).people[0]
    assert np.array_equal(faulty.xy[65, Point.LEFT_ANKLE], clean.xy[65, Point.RIGHT_ANKLE])
    assert np.flatnonzero(~faulty.seen).tolist() == list(range(90, 105))
    assert np.std(to_tracking(walk, noise_px=2).people[0].xy - clean.xy) == pytest.approx(2, rel=0.05)
    thrown = np.abs(to_tracking(walk, outliers=0.1).people[0].xy - clean.xy).max(axis=2) > 20
    assert thrown[:, Point.LEFT_KNEE :].mean() == pytest.approx(0.1, abs=0.02)


def test_people_are_listed_only_while_in_the_picture():
    plan = WalkPlan(passes=1, walkway_m=9, flying_start=True)
    tracking = to_tracking(simulate_walk(plan), others=[simulate_walk(companion_of(plan))])
    assert len(tracking.people) == 2
    walker = tracking.people[0]
    assert walker.time_s[0] > 0 and walker.seen[[0, -1]].all()
