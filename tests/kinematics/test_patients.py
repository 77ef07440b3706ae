"""Each kind of parkinsonian gait and of what goes with it, against the simulator's truth."""

from dataclasses import replace

import numpy as np
import pytest

from gaitvid.analysis.gait_features import gait_features
from gaitvid.analysis.gait_remarks import amount_remarks
from gaitvid.core.landmarks import Point, point
from gaitvid.core.records import Event
from gaitvid.core.types import SIDES
from gaitvid.kinematics.assemble import pool_walks
from gaitvid.kinematics.progress import never_falling, turning_points
from gaitvid.kinematics.shuffling import shuffling_events
from gaitvid.repair.edits import Edits, Span
from gaitvid.simulate.camera import Camera
from gaitvid.simulate.walker import Halt
from tests.walks import analysed, event_offsets, filmed, remark_codes

CADENCE, SPEED = "cadence_steps_per_min", "speed_m_per_s"
SHUFFLING = {"severity": 0.7, "passes": 1, "walkway_m": 2}


def strikes(events):
    return [event for event in events if event.kind == "heel_strike"]


def of_kind(walk, kind):
    return [item for item in walk.activities if item.kind == kind]


def with_points(tracking, xy):
    return replace(tracking, people=(replace(tracking.people[0], xy=xy),))


def legs_drawn_together(tracking, share):
    xy = tracking.people[0].xy.copy()
    for part in ("knee", "ankle", "heel", "toe"):
        pair = [point(side, part) for side in SIDES]
        xy[:, pair] += share * (xy[:, pair].mean(axis=1, keepdims=True) - xy[:, pair])
    return with_points(tracking, xy)


def test_a_jump_that_returns_does_not_move_the_fit():
    stairs = np.repeat([0.0, 1.0], 50)
    jumpy = stairs.copy()
    jumpy[10:20], jumpy[70:80], jumpy[30] = 1.0, 0.0, np.nan
    assert never_falling(jumpy) == pytest.approx(stairs, abs=0.01)


def test_a_small_swing_counts_among_small_ones_and_not_among_large():
    corners = [0, 8, 0, 4, 3, 8, 0, 4, 2, 3, 2, 3, 2.9, 3.1, 2]
    assert list(turning_points(np.array(corners), least=0.5, share=0.3)) == [
        0,
        1,
        2,
        5,
        6,
        7,
        8,
        9,
        10,
        13,
        14,
    ]


@pytest.mark.parametrize(
    "plan",
    [
        {"stride_time_s": 0.4, "step_length_m": 0.1},
        {"stride_time_s": 0.4, "step_length_m": 0.03, "walkway_m": 0.8},
        {"stride_time_s": 0.445, "step_length_m": 0.35, "walkway_m": 4},
        {"step_length_m": 0.03, "walkway_m": 0.7},
        {"step_to": True, "stride_time_s": 1.6, "step_length_m": 0.18, "walkway_m": 3},
        {"stride_time_s": 3.8, "step_length_m": 0.55, "walkway_m": 5, "severity": 0.3},
        {"stride_time_s": 9, "step_length_m": 0.2, "rate_hz": 25, "walkway_m": 1.6},
    ],
    ids=str,
)
def test_steps_are_found_at_any_pace(plan):
    truth, tracking = filmed(**SHUFFLING | plan)
    analysis = analysed(tracking)
    found, true = strikes(analysis.walk.events), strikes(truth.events)
    assert len(true) - 3 <= len(found) <= len(true)
    assert event_offsets(found, true).max() < 0.2 * truth.plan.stride_time_s
    assert analysis.features[CADENCE] == pytest.approx(truth.features[CADENCE], rel=0.02)
    assert analysis.features[SPEED] == pytest.approx(truth.features[SPEED], rel=0.05)
    assert analysis.quality.verdict != "poor"
    assert (analysis.features["left_stance_percent"] is None) == (truth.features[CADENCE] > 180)
    assert not remark_codes(analysis) & {"treadmill", "hesitations"}


@pytest.mark.parametrize("cadence", [193, 255])
def test_quick_steps_of_legs_that_are_tracked_as_one_give_the_cadence_and_no_more(cadence):
    small = Camera(size=(426, 240))
    truth, tracking = filmed(
        small, noise_px=0.5, stride_time_s=120 / cadence, step_length_m=0.08, **SHUFFLING
    )
    analysis = analysed(legs_drawn_together(tracking, 0.95))
    assert analysis.features[CADENCE] == pytest.approx(truth.features[CADENCE], rel=0.02)
    assert analysis.features[SPEED] == pytest.approx(truth.features[SPEED], rel=0.05)
    assert "cannot be told apart" in analysis.unavailable["left_knee_rom_deg"]


def test_short_steps_under_a_moving_camera_give_no_lengths():
    truth, tracking = filmed(Camera(pan=0.9), stride_time_s=0.47, step_length_m=0.1, **SHUFFLING)
    features = analysed(legs_drawn_together(tracking, 0.5)).features
    assert features[CADENCE] == pytest.approx(truth.features[CADENCE], rel=0.02)
    assert features[SPEED] is None


def test_long_steps_at_the_rate_of_festination_mean_a_wrong_clock():
    _, tracking = filmed(passes=1, rate_hz=20)
    fast = replace(tracking.people[0], time_s=0.4 * tracking.people[0].time_s)
    assert "fast_motion" in remark_codes(
        analysed(replace(tracking, time_s=0.4 * tracking.time_s, people=(fast,)))
    )


def test_the_sequence_effect_is_measured():
    _, tracking = filmed(passes=1, step_length_m=0.4, step_length_trend=-0.06, step_time_trend=-0.04)
    features = analysed(tracking).features
    assert features["step_length_trend_percent"] == pytest.approx(-6, abs=0.7)
    assert features["step_time_trend_percent"] == pytest.approx(-4, abs=0.7)


def test_a_long_standstill_belongs_to_its_pass():
    truth, tracking = filmed(passes=1, rate_hz=25, halts=(Halt(duration_s=30),))
    features, (span,) = analysed(tracking).features, truth.passes
    assert (features["pass_count"], features["hesitation_count"], features["freezing_count"]) == (1, 1, 0)
    assert features["stuck_time_percent"] == pytest.approx(100 * 30 / (span.end_s - span.start_s), abs=3)
    assert features[CADENCE] == pytest.approx(truth.features[CADENCE], rel=0.03)


def test_freezing_before_the_first_step_is_an_episode_and_delays_that_step():
    truth, tracking = filmed(passes=1, halts=(Halt(duration_s=4, kind="freezing-like", at_start=True),))
    features = analysed(tracking).features
    assert features["first_step_time_s"] == pytest.approx(truth.events[0].time_s, abs=0.1)
    assert features["freezing_count"] == 1
    assert features["freezing_duration_s"] == pytest.approx(4, abs=0.6)


def test_feet_that_jump_to_and_fro_leave_distance_time_and_speed():
    swaps = [(start_s, start_s + 0.45) for start_s in np.arange(0, 20, 1.1)]
    truth, tracking = filmed(
        faults={"swaps": swaps},
        passes=1,
        stride_time_s=1.8,
        step_length_m=0.3,
        walkway_m=4,
        flying_start=True,
    )
    analysis = analysed(replace(tracking, labelled_legs=True))
    assert "jump" in analysis.unavailable[CADENCE]
    assert "strides_not_told" in remark_codes(analysis)
    assert analysis.features["mean_speed_m_per_s"] == pytest.approx(truth.features[SPEED], rel=0.07)
    assert analysis.features["walk_time_s"] == pytest.approx(truth.duration_s, abs=1)


@pytest.mark.parametrize("severity", [0.0, 0.7])
def test_a_timed_up_and_go_gives_its_total_and_its_phases(severity):
    truth, tracking = filmed(chair=True, walkway_m=3, standing_s=0.3, severity=severity)
    analysis = analysed(tracking)
    features, (rising,), (sitting,) = (
        analysis.features,
        of_kind(truth, "rising"),
        of_kind(truth, "sitting down"),
    )
    assert features["tug_time_s"] == pytest.approx(sitting.end_s - rising.start_s, rel=0.04)
    phases = ("rising", "tug_walk_out", "tug_turn", "tug_walk_back", "tug_turn_to_sit", "sitting_down")
    assert sum(features[f"{phase}_time_s"] for phase in phases) == pytest.approx(features["tug_time_s"])
    assert [item.kind for item in analysis.walk.activities] == [item.kind for item in truth.activities]
    for found, true in zip(analysis.walk.activities, truth.activities, strict=True):
        assert (found.start_s, found.end_s) == pytest.approx((true.start_s, true.end_s), abs=0.4)
        assert found.steps == (None if true.steps is None else pytest.approx(true.steps, abs=1))
    assert analysis.walk.passes[0].time_s[0] > rising.end_s - 0.3


def test_an_excluded_moment_ends_a_pass_and_voids_the_test():
    _, tracking = filmed(chair=True, walkway_m=5, standing_s=0.3)
    features = analysed(tracking, Edits(excluded=(Span(start_s=4.501, end_s=4.502),))).features
    assert (features["pass_count"], features["tug_time_s"]) == (3, None)


@pytest.mark.parametrize("stairs", [5, -4])
def test_stairs_are_kept_out_of_the_walking(stairs):
    truth, tracking = filmed(passes=1, stairs=stairs)
    analysis = analysed(tracking)
    (found,), (true,) = of_kind(analysis.walk, "stairs"), of_kind(truth, "stairs")
    assert found.start_s == pytest.approx(true.start_s, abs=0.6)
    assert analysis.features[SPEED] == pytest.approx(truth.features[SPEED], rel=0.04)


def test_variability_of_pooled_clips_is_within_passes():
    clips = [filmed(passes=1, walkway_m=9, stride_time_s=time_s, seed=3) for time_s in (1.0, 1.2)]
    walk = pool_walks([analysed(tracking).walk for _, tracking in clips])
    true_s = [s.stride_time_s for s in clips[0][0].strides if s.steady and s.side == "left"]
    found = gait_features(walk, far_arm_hidden=True)["left_stride_time_cv_percent"].value
    assert found == pytest.approx(100 * np.std(true_s, ddof=1) / np.mean(true_s), abs=0.7)
    assert "paces_differ" in {remark.code for remark in amount_remarks(walk, one_camera=True)}


def test_one_shuffling_step_on_the_wrong_leg_does_not_raise_the_cadence():
    time_s = np.arange(0, 16, 0.02)
    points = np.zeros((len(time_s), len(Point), 2))
    points[..., 0] = 0.2 * time_s[:, None]
    for side, turn in zip(SIDES, (0, np.pi), strict=True):
        phase = 2 * np.pi * time_s + turn
        for part in ("ankle", "heel", "toe"):
            points[:, point(side, part), 0] += 0.06 * np.sin(phase) + 0.015 * np.sin(2 * phase)
    joint = shuffling_events(time_s, points, (), None, in_place=False)
    true_s = [event.time_s for event in strikes(joint)]
    assert np.median(np.diff(true_s)) == pytest.approx(0.5, abs=0.01)

    def direct(times_s):
        return tuple(
            Event(at_s, SIDES[index % 2], "heel_strike") for index, at_s in enumerate(sorted(times_s))
        )

    assert shuffling_events(time_s, points, direct(true_s), None, in_place=False) is None
    doubled = direct([*true_s, true_s[15] + 0.25, true_s[16] + 0.25])
    assert shuffling_events(time_s, points, doubled, None, in_place=False) == joint
