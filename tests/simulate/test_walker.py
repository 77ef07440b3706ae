import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from gaitvid.core.landmarks import Point, point
from gaitvid.core.types import JOINTS, SIDES
from gaitvid.simulate.walker import Halt, WalkPlan, simulate_walk

PLANS = {
    "healthy": WalkPlan(),
    "shuffling": WalkPlan(severity=1, walkway_m=1.5, passes=2),
    "slow": WalkPlan(stride_time_s=3, severity=0.5, passes=2),
    "fast": WalkPlan(stride_time_s=0.6, step_length_m=0.78),
    "erratic": WalkPlan(stride_time_cv=0.12, asymmetry=0.4),
    "backward": WalkPlan(backward=True, severity=0.4, passes=2, facing=-1),
    "freezing": WalkPlan(severity=0.6, passes=2, halts=(Halt(kind="freezing-like"),)),
    "child": WalkPlan(height_m=1.1, flying_start=True),
}
every_plan = pytest.mark.parametrize("plan", PLANS.values(), ids=PLANS)


def mean_cycle(walk, joint):
    strides = [stride for stride in walk.strides if stride.side == "left"]
    curves = [
        walk.angle_at(f"left_{joint}", np.linspace(stride.start_s, stride.end_s, 101)) for stride in strides
    ]
    return np.mean(curves, axis=0)


@every_plan
def test_segments_keep_winters_lengths_and_nothing_sinks_into_the_floor(plan):
    points = simulate_walk(plan).points
    for side in SIDES:
        for start, end, share in (
            ("hip", "knee", 0.245),
            ("knee", "ankle", 0.246),
            ("elbow", "wrist", 0.146),
        ):
            length = np.linalg.norm(points[:, point(side, start)] - points[:, point(side, end)], axis=1)
            assert length == pytest.approx(share * plan.height_m, abs=1e-6)
    assert points[..., 2].min() > -1e-9


@every_plan
def test_the_part_of_a_standing_foot_that_touches_the_floor_does_not_slide(plan):
    walk = simulate_walk(plan)
    for stride in walk.strides:
        stance = walk.points[(walk.time_s > stride.start_s) & (walk.time_s < stride.toe_off_s)]
        heel, toe = (stance[:, point(stride.side, part)] for part in ("heel", "toe"))
        assert np.minimum(heel[:, 2], toe[:, 2]).max() < 1e-9
        for part in (heel, toe):
            assert np.ptp(part[part[:, 2] < 1e-9], axis=0).max() < 1e-6


@pytest.mark.parametrize("name", ["healthy", "shuffling", "slow", "fast"])
def test_events_lie_near_the_extremes_of_heel_and_toe(name):
    walk = simulate_walk(PLANS[name])
    facing = np.cos(walk.heading_rad)
    pelvis = walk.points[:, [Point.LEFT_HIP, Point.RIGHT_HIP], 0].mean(axis=1)
    for stride in (stride for stride in walk.strides if stride.steady):
        for part, sign, time_s in (("heel", 1, stride.end_s), ("toe", -1, stride.toe_off_s)):
            near = np.abs(walk.time_s - time_s) < 0.2
            ahead = sign * facing * (walk.points[:, point(stride.side, part), 0] - pelvis)
            assert walk.time_s[near][ahead[near].argmax()] == pytest.approx(time_s, abs=0.03)


def test_healthy_curves_have_the_marks_of_human_gait():
    walk = simulate_walk(WalkPlan(treadmill=True))
    knee, ankle = mean_cycle(walk, "knee"), mean_cycle(walk, "ankle")
    assert 12 < knee[:30].max() < 22 and knee[40] < 8
    assert 57 < knee.max() < 65 and 69 <= knee.argmax() <= 76
    assert ankle[5:12].min() < ankle[0] - 3 and ankle[58:70].min() < -10
    assert walk.features["left_stance_time_s"] / walk.features["left_stride_time_s"] == pytest.approx(
        0.61, abs=0.01
    )


@pytest.mark.parametrize("joint", JOINTS)
def test_healthy_curves_follow_the_published_means(shared_data, joint):
    published = pd.read_csv(shared_data / "normative" / "sagittal_young_treadmill.csv")[f"{joint}_mean"]
    pelvic_tilt_deg = 10 if joint == "hip" else 0
    error = mean_cycle(simulate_walk(WalkPlan(treadmill=True)), joint)[:100] - (published - pelvic_tilt_deg)
    assert np.abs(error).mean() < 3.5


def test_the_plan_is_what_comes_out():
    plan = WalkPlan(treadmill=True, duration_s=300, stride_time_s=1.3, step_length_m=0.5, stride_time_cv=0.04)
    walk = simulate_walk(plan)
    times_s = [stride.stride_time_s for stride in walk.strides if stride.side == "left"]
    assert walk.duration_s == 300
    assert np.mean(times_s) == pytest.approx(1.3, rel=0.01)
    assert np.std(times_s) / np.mean(times_s) == pytest.approx(0.04, rel=0.15)
    assert walk.features["speed_m_per_s"] == pytest.approx(1 / 1.3, rel=0.01)
    assert np.ptp(walk.points[:, Point.LEFT_HIP, 0]) < 0.25


def test_severity_shortens_stoops_and_stills():
    well, ill = (simulate_walk(WalkPlan(treadmill=True, severity=severity)) for severity in (0, 1))
    assert ill.features["left_stride_length_m"] == pytest.approx(0.2, abs=0.01)
    assert ill.features["left_step_length_m"] < 0.9 * ill.features["right_step_length_m"]
    assert ill.features["left_knee_rom_deg"] < 0.5 * well.features["left_knee_rom_deg"]
    assert ill.angles["trunk"].mean() > well.angles["trunk"].mean() + 15
    assert np.ptp(ill.angles["left_shoulder"]) < 0.25 * np.ptp(well.angles["left_shoulder"])


@pytest.mark.parametrize("backward", [False, True])
def test_strides_passes_and_halts_describe_the_points(backward):
    walk = simulate_walk(WalkPlan(passes=2, backward=backward, halts=(Halt(pass_number=2, duration_s=3),)))
    assert [span.facing for span in walk.passes] == [1, -1]
    for stride in walk.strides:
        part = point(stride.side, "toe" if backward else "heel")
        start, end = walk.points_at(np.array([stride.start_s, stride.end_s]) + 0.03)[:, part, 0]
        direction = walk.passes[stride.pass_number - 1].facing * (-1 if backward else 1)
        assert (end - start) * direction == pytest.approx(stride.stride_length_m, abs=0.005)
    (halt,) = walk.hesitations
    assert halt.pass_number == 2 and halt.end_s - halt.start_s == pytest.approx(3.1, abs=0.1)


def test_the_seed_decides_the_walk():
    first, again, other = (simulate_walk(WalkPlan(seed=seed, passes=1)) for seed in (1, 1, 2))
    assert np.array_equal(first.points, again.points)
    assert first.events != other.events


@pytest.mark.parametrize(
    "values",
    [
        {"step_length_m": 1.2},
        {"passes": 500, "walkway_m": 200},
        {"treadmill": True, "halts": [{}]},
        {"halts": [{"pass_number": 9}]},
    ],
)
def test_impossible_plans_are_refused(values):
    with pytest.raises(ValidationError):
        WalkPlan(**values)


@pytest.mark.parametrize("person", ["young", "middle", "old"])
def test_the_healthy_walker_moves_like_people_that_it_was_not_shaped_on(shared_data, person):
    """NONAN GaitPrint (Wiles et al. 2023). Its sensors have offsets, so only the curves' shapes count."""
    table = pd.read_csv(shared_data / "joint-angles" / f"healthy_{person}.csv")
    strikes = np.flatnonzero(np.diff(table["contact_lt"]) > 0) + 1
    rows = np.linspace(strikes[:-1], strikes[1:], 101)
    walk = simulate_walk(WalkPlan(treadmill=True, duration_s=10))
    columns = {"hip": "thigh_pitch", "knee": "knee_flexion", "ankle": "ankle_dorsiflexion"}
    for joint, column in columns.items():
        theirs = np.interp(rows, table.index, table[f"{column}_lt_deg"]).mean(axis=1)
        ours = mean_cycle(walk, joint)
        assert np.std(ours - theirs) < 0.2 * np.ptp(theirs)
        if joint == "knee":
            assert np.argmax(ours) == pytest.approx(np.argmax(theirs), abs=5)
