from dataclasses import replace

import numpy as np
import pytest

from gaitvid.core.landmarks import Point, midpoint, point
from gaitvid.core.types import JOINTS, SIDES
from gaitvid.simulate.replay import RecordedGait, replay_walk
from gaitvid.simulate.walker import WalkPlan, simulate_walk


@pytest.fixture(scope="module")
def source():
    return simulate_walk(WalkPlan(treadmill=True, duration_s=22, stride_time_cv=0.04, seed=3))


def replayed(source, start_s=0.0, **plan):
    gait = RecordedGait(source.time_s, source.angles, source.events)
    return replay_walk(gait, WalkPlan(duration_s=20, **plan), start_s)


@pytest.mark.parametrize("plan", [{"treadmill": True}, {"facing": -1, "height_m": 1.5}])
def test_the_passes_have_the_recorded_angles_and_events(source, plan):
    walk = replayed(source, start_s=1.0, **plan)
    time_s = walk.time_s[walk.pass_at(walk.time_s) > 0]
    for name in (f"{side}_{joint}" for side in SIDES for joint in JOINTS):
        assert walk.angle_at(name, time_s) == pytest.approx(source.angle_at(name, time_s + 1), abs=0.01)
    assert set(walk.events) <= {replace(event, time_s=event.time_s - 1) for event in source.events}


def test_the_angles_alone_give_back_the_stride_length(source):
    walk = replayed(source, treadmill=True)
    assert walk.features["speed_m_per_s"] == pytest.approx(source.features["speed_m_per_s"], rel=0.05)
    assert np.ptp(midpoint(walk.points, "hip")[:, 0]) < 0.3


def test_a_standing_foot_stays_put_and_none_goes_through_the_floor(source):
    walk = replayed(source)
    assert walk.points[..., 2].min() > -0.006
    assert len(walk.strides) > 10
    for stride in walk.strides:
        mid_stance_s = stride.start_s + np.linspace(0.15, 0.45, 10) * stride.stride_time_s
        ball = walk.points_at(mid_stance_s)[:, point(stride.side, "toe")]
        assert np.ptp(ball, axis=0).max() < 0.006
        assert ball[:, 2].max() < 0.006


def test_the_walker_turns_at_each_end_of_the_walkway_on_a_rigid_pelvis_that_turns_and_lists(source):
    walk = replayed(source, walkway_m=4)
    assert [span.facing for span in walk.passes] == [1, -1, 1, -1]
    for span in walk.passes[:-1]:
        start, end = midpoint(walk.points_at(np.array([span.start_s, span.end_s])), "hip")
        assert span.facing * (end - start)[0] == pytest.approx(4, abs=0.05)
    across = (walk.points[:, Point.LEFT_HIP] - walk.points[:, Point.RIGHT_HIP])[
        walk.pass_at(walk.time_s) == 1
    ]
    assert np.ptp(np.linalg.norm(across, axis=1)) < 1e-9
    turn_deg, list_deg = np.degrees(np.ptp(np.arctan(across[:, [0, 2]] / across[:, 1:2]), axis=0))
    assert 4 < turn_deg < 30
    assert 2 < list_deg < 20
