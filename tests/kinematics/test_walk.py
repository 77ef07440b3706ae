from dataclasses import replace

import numpy as np
import pytest

from gaitvid.core.landmarks import Point, point
from gaitvid.core.records import AngleRecord
from gaitvid.core.types import JOINTS, SIDES, other_side
from gaitvid.kinematics.angles import sagittal_angles
from gaitvid.kinematics.cycles import mean_cycle
from gaitvid.kinematics.normative import normative_band
from gaitvid.repair.edits import Edits, EventEdit, Span
from gaitvid.repair.legs import ARM_PARTS, LEG_PARTS, exchanged
from gaitvid.simulate.walker import Halt
from tests.walks import analysed, angle_error, event_offsets, filmed


def test_angles_of_a_pose_worked_out_by_hand():
    points = np.full((1, len(Point), 2), np.nan)
    pose = {
        "hip": (0, 0),
        "knee": (1, -np.sqrt(3)),
        "ankle": (1, -4),
        "heel": (1, -4),
        "toe": (2, -3),
        "shoulder": (1, 1),
    }
    for part, place in pose.items():
        points[0, point("left", part)] = place
    angles = {name: values[0] for name, values in sagittal_angles(points).items()}
    expected = {
        "left_hip": 30,
        "left_knee": 30,
        "left_ankle": 45,
        "left_shank": 0,
        "left_foot": 45,
        "trunk": 45,
    }
    assert angles == pytest.approx(expected)


@pytest.mark.parametrize(
    "walk",
    [
        {"rate_hz": 24},
        {"rate_hz": 60, "facing": -1},
        {"severity": 1.0, "walkway_m": 1.5},
        {"stride_time_s": 0.62, "step_length_m": 0.2, "walkway_m": 3},
        {"stride_time_s": 2.9, "step_length_m": 0.3, "walkway_m": 3},
        {"treadmill": True, "duration_s": 15},
    ],
    ids=str,
)
def test_passes_events_and_parameters_match_the_truth(walk):
    truth, tracking = filmed(**walk)
    analysis = analysed(tracking)
    assert len(analysis.walk.passes) == len(truth.passes)
    assert not analysis.walk.hesitations
    assert not analysis.walk.running
    offsets = event_offsets(analysis.walk.events, [*truth.events, *truth.turn_events])
    assert offsets.max() < 0.1 * truth.plan.stride_time_s
    assert offsets.mean() < 0.03 * truth.plan.stride_time_s
    assert analysis.features["stride_count"] >= 0.85 * sum(stride.steady for stride in truth.strides)
    assert analysis.features["cadence_steps_per_min"] == pytest.approx(
        truth.features["cadence_steps_per_min"], rel=0.02
    )
    assert analysis.features["speed_m_per_s"] == pytest.approx(truth.features["speed_m_per_s"], rel=0.05)
    assert max(angle_error(analysis, truth, f"{side}_{joint}") for side in SIDES for joint in JOINTS) < 3


def test_step_lengths_of_one_pass_show_the_true_asymmetry():
    truth, tracking = filmed(passes=1, asymmetry=0.15)
    features = analysed(tracking).features
    for name in ("left_step_length_m", "right_step_length_m", "left_stance_time_s"):
        assert features[name] == pytest.approx(truth.features[name], rel=0.07)


def test_mirrored_landmarks_give_the_same_angles_with_the_sides_exchanged():
    _, tracking = filmed(asymmetry=0.2)
    person = tracking.people[0]
    flipped = person.xy * [-1, 1] + [tracking.frame_size[0], 0]
    flipped = exchanged(flipped, np.ones(len(flipped), dtype=bool), (*LEG_PARTS, *ARM_PARTS, "ear"))
    plain, mirrored = analysed(tracking), analysed(replace(tracking, people=(replace(person, xy=flipped),)))
    for pass_, other in zip(plain.walk.passes, mirrored.walk.passes, strict=True):
        for side, joint in ((side, joint) for side in SIDES for joint in JOINTS):
            assert pass_.angles[f"{side}_{joint}"] == pytest.approx(
                other.angles[f"{other_side(side)}_{joint}"], abs=0.01
            )


@pytest.mark.parametrize("kind", ["hesitation", "freezing-like"])
def test_a_halt_is_listed_and_kept_out_of_the_averages(kind):
    truth, tracking = filmed(walkway_m=7, halts=(Halt(duration_s=2.5, kind=kind),))
    analysis = analysed(tracking)
    (found,), (true,) = analysis.walk.hesitations, truth.hesitations
    assert (found.kind, len(analysis.walk.passes)) == (kind, 2)
    assert (found.start_s, found.end_s) == pytest.approx((true.start_s, true.end_s), abs=0.8)
    assert analysis.features["cadence_steps_per_min"] == pytest.approx(
        truth.features["cadence_steps_per_min"], rel=0.02
    )


def test_a_long_loss_of_tracking_ends_a_segment_and_makes_no_stride():
    truth, tracking = filmed(passes=1, walkway_m=9, faults={"gaps": [(4.0, 4.8)]})
    walk = analysed(tracking).walk
    assert len(walk.segments("left_knee")) == 2
    assert max(stride.stride_time_s for stride in walk.strides) < 1.2 * truth.plan.stride_time_s


def test_without_a_height_lengths_are_unavailable():
    analysis = analysed(filmed()[1], height_m=None)
    assert "height" in analysis.unavailable["speed_m_per_s"]
    assert "height" in analysis.unavailable["left_step_length_m"]
    assert analysis.features["stride_length_leg_lengths"] > 1


def test_the_hidden_arm_of_a_single_pass_is_not_reported():
    analysis = analysed(filmed(passes=1, arm_swing_deg=30)[1])
    assert analysis.features["right_arm_swing_deg"] == pytest.approx(30, abs=4)
    assert "both directions" in analysis.unavailable["left_arm_swing_deg"]
    assert "both directions" in analysis.unavailable["knee_rom_asymmetry_percent"]


def test_events_can_be_moved_and_time_excluded():
    _, tracking = filmed()
    strike = [event for event in analysed(tracking).walk.events if event.kind == "heel_strike"][3]
    old, new = (
        EventEdit(time_s=strike.time_s + shift, side=strike.side, kind=strike.kind) for shift in (0, 0.2)
    )
    walk = analysed(
        tracking, Edits(deleted_events=(old,), added_events=(new,), excluded=(Span(start_s=6, end_s=99),))
    ).walk
    assert len(walk.passes) == 1
    assert strike not in walk.events
    assert new.time_s in [stride.start_s for stride in walk.strides]


@pytest.mark.parametrize("joints", [JOINTS, ("hip", "knee"), ("knee",), ("hip",), ("ankle",)], ids="+".join)
def test_any_subset_of_angles_gives_the_strides(joints):
    truth, _ = filmed(treadmill=True, duration_s=20)
    analysis = analysed(
        AngleRecord(truth.time_s, {f"left_{joint}": truth.angles[f"left_{joint}"] for joint in joints})
    )
    assert analysis.features["left_stride_time_s"] == pytest.approx(
        truth.features["left_stride_time_s"], rel=0.01
    )
    assert event_offsets(analysis.walk.events, truth.events).mean() < (0.04 if len(joints) > 1 else 0.1)
    assert (analysis.features["left_stance_time_s"] is None) == (len(joints) == 1)
    assert analysis.features["right_stride_time_s"] is None
    assert analysis.features["speed_m_per_s"] is None


def test_the_mean_cycle_follows_the_true_one():
    truth, tracking = filmed()
    cycle = mean_cycle(analysed(tracking).walk, "left", "knee")
    steady = [stride for stride in truth.strides if stride.steady and stride.side == "left"]
    true = np.mean(
        [truth.angle_at("left_knee", np.linspace(s.start_s, s.end_s, 101)) for s in steady], axis=0
    )
    assert np.argmax(cycle.mean) == pytest.approx(np.argmax(true), abs=3)
    assert np.ptp(cycle.mean) == pytest.approx(np.ptp(true), abs=2)


def test_the_reference_band_is_the_published_one(shared_data):
    published = np.genfromtxt(
        shared_data / "normative" / "sagittal_young_treadmill.csv", delimiter=",", names=True
    )
    for joint, offset in (("hip", 10), ("knee", 0), ("ankle", 0)):
        assert normative_band(joint).mean[:100] + offset == pytest.approx(published[f"{joint}_mean"], abs=0.3)


def test_shuffling_steps_are_timed_even_when_both_feet_are_tracked_as_one():
    truth, tracking = filmed(severity=1.0, walkway_m=1.5, passes=1, noise_px=0.3)
    xy = tracking.people[0].xy.copy()
    for part in ("ankle", "heel", "toe"):
        pair = [point(side, part) for side in SIDES]
        xy[:, pair] = 0.05 * xy[:, pair] + 0.95 * xy[:, pair].mean(axis=1, keepdims=True)
    analysis = analysed(replace(tracking, people=(replace(tracking.people[0], xy=xy),), labelled_legs=True))
    assert analysis.walk.passes[0].merged_feet
    assert event_offsets(analysis.walk.events, truth.events).mean() < 0.06
    assert analysis.features["cadence_steps_per_min"] == pytest.approx(
        truth.features["cadence_steps_per_min"], rel=0.02
    )
