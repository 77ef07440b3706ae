"""A fault takes what it spoils and no more, and is called by its name."""

from dataclasses import replace

import numpy as np
import pytest

from gaitvid.analysis.gait_remarks import gait_remarks
from gaitvid.analysis.quality import without_symptoms
from gaitvid.analysis.results import Quality, Remark
from gaitvid.analysis.withholding import OF_STRIDES, usable_line
from gaitvid.core.features import FeatureValue, unavailable
from gaitvid.core.records import Event
from gaitvid.kinematics.settings import KinematicsSettings
from gaitvid.kinematics.strides import build_strides
from tests.walks import analysed, filmed


@pytest.fixture(scope="module")
def walk():
    return analysed(filmed(passes=1, walkway_m=6, flying_start=True)[1]).walk


def judged(walk, times_s, running=False):
    strides = [replace(s, end_s=s.start_s + t) for s, t in zip(walk.strides, times_s, strict=False)]
    return Quality(tuple(gait_remarks(replace(walk, strides=tuple(strides), running=running))))


def test_quick_steps_cost_the_stance_but_not_the_distance(walk):
    stance = {"left_stance_percent", "stance_time_asymmetry_percent"}
    assert set(judged(walk, [0.55] * 4).withheld([*stance, "walk_distance_m"])) == stance


def test_time_alone_does_not_make_distance_and_mean_speed_usable():
    values = dict.fromkeys(("walk_distance_m", "mean_speed_m_per_s"), unavailable("A moving camera."))
    assert usable_line(values | {"walk_time_s": FeatureValue(5.0)}, []).startswith("Not measured")


def test_halved_strides_among_whole_ones_are_mixed_legs_and_no_running(walk):
    mixed = judged(walk, [1.1, 0.55, 0.7, 0.55, 1.1], running=True)
    assert "mixed up" in mixed.withheld(["cadence_steps_per_min"])["cadence_steps_per_min"]
    assert "running" in judged(walk, [0.7, 0.72, 0.69, 0.7, 0.73], running=True).gravest_first[0].message


def test_mixed_legs_excuse_a_runners_strides_but_no_fault_of_the_scale_or_clock():
    others = [Remark(code, "", "poor") for code in ("running", "slow_motion", "changing_size")]
    mixed = Remark("mixed_legs", "", "usable", OF_STRIDES)
    assert without_symptoms(others, known=[mixed]) == tuple(others[1:])


def test_a_foot_that_leaves_the_picture_in_mid_swing_has_not_landed(walk):
    (pass_,) = walk.passes
    whole, last = walk.used_strides()[1:3]
    seen = (pass_.time_s > whole.start_s - 0.1) & (pass_.time_s < last.end_s - 0.25)
    time_s = pass_.time_s[seen]
    events = [event for event in pass_.events if time_s[0] < event.time_s < time_s[-1]]
    ending = replace(
        pass_,
        time_s=time_s,
        points=pass_.points[seen],
        steady=np.ones(len(time_s), dtype=bool),
        astray=None,
        events=(*events, Event(float(time_s[-1]), last.side, "heel_strike")),
    )
    assert [stride.used for stride in build_strides([ending], KinematicsSettings())] == [True, False]
