"""What clinic scenes do to the points, imitated on simulated walks: right, or withheld with the cause."""

from dataclasses import replace

import numpy as np
import pytest

from gaitvid.analysis.pipeline import analyze_pooled
from gaitvid.analysis.results import Recording
from gaitvid.analysis.settings import Settings
from gaitvid.core.body import centre, known_median, leg_lengths
from gaitvid.core.errors import InputError
from gaitvid.core.landmarks import BodyFit, Landmarks, point
from gaitvid.core.types import SIDES
from gaitvid.repair.edits import Edits, Span
from gaitvid.report.tables import stride_table
from gaitvid.simulate.landmarks import random_spans, to_tracking
from tests.walks import analysed, filmed, remark_codes

TRUTH, CLEAN = filmed(passes=1, walkway_m=6, flying_start=True)
(WALKER,) = CLEAN.people
TIME_S, LEG = WALKER.time_s, known_median(leg_lengths(WALKER.xy))
SWAY = 0.02 * CLEAN.frame_size[0] * np.sin(1.3 * TIME_S)
BRISK = 0.03  # the share of the picture that a walker changes in a frame


def with_points(xy, **fields):
    time_s = np.arange(len(xy)) / 30
    person = Landmarks(time_s, xy, np.ones(xy.shape[:2]))
    return replace(CLEAN, **{"time_s": time_s, "people": (person,), "background_shift": None, **fields})


def assert_right(analysis, *names, rel=0.03):
    for name in names:
        assert analysis.features[name] == pytest.approx(TRUTH.features[name], rel=rel), name


def squeezed():
    """The skeleton is shortened towards the floor by a changing share, and the picture ends just above it."""
    floor = np.nanmax(WALKER.xy[..., 1])
    scale = 0.75 + 0.16 * np.sin(2 * np.pi * TIME_S / 1.7)
    xy = WALKER.xy.copy()
    xy[..., 1] = floor - (floor - xy[..., 1]) * scale[:, None]
    return xy - (0, np.nanmin(xy[..., 1]))


def test_a_clean_walk_has_no_doubt_and_says_what_can_be_used():
    analysis = analysed(to_tracking(TRUTH, noise_px=1.0, swaps=random_spans(TRUTH, 0.15)))
    assert analysis.repaired.swapped.any()
    assert analysis.quality.doubts == ()
    assert not analysis.quality.withheld(analysis.values)
    assert "cadence, step timing, speed and lengths" in analysis.usable_line.split(".")[0]


def test_a_foot_lost_as_it_lands_is_a_doubt():
    strike = analysed(CLEAN).walk.used_strides("left")[0].end_s
    xy = WALKER.xy.copy()
    lost = np.flatnonzero(np.abs(TIME_S - strike) < 0.2)[:, None]
    xy[lost, [point("left", part) for part in ("heel", "toe")]] = np.nan
    (doubt,) = analysed(with_points(xy)).quality.doubts
    assert doubt.start_s < strike < doubt.end_s


@pytest.mark.parametrize("with_picture", [True, False])
def test_a_cut_ends_the_pass(with_picture):
    xy = np.delete(WALKER.xy, range(70, 82), axis=0)
    change = np.where(np.arange(len(xy)) == 70, 4 * BRISK, BRISK) if with_picture else None
    analysis = analysed(with_points(xy, picture_change=change))
    assert ("cut" if with_picture else "jump") in remark_codes(analysis)
    assert not any(pass_.covers(70 / 30) for pass_ in analysis.walk.passes)
    assert_right(analysis, "cadence_steps_per_min", "speed_m_per_s")


def test_a_cut_that_leaves_two_strides_costs_the_speed():
    analysis = analysed(with_points(np.delete(WALKER.xy, range(70, 82), axis=0)[:90]))
    assert 0 < len(analysis.walk.used_strides()) < 3
    assert "too few strides" in analysis.unavailable["speed_m_per_s"]
    assert_right(analysis, "cadence_steps_per_min")


def test_a_foot_that_lands_while_lost_gives_no_stride():
    strike = analysed(CLEAN).walk.used_strides("left")[0].end_s
    xy = WALKER.xy.copy()
    lost = np.flatnonzero((strike - 0.75 < TIME_S) & (strike - 0.1 > TIME_S))[:, None]
    xy[lost, [point("left", part) for part in ("knee", "ankle", "heel", "toe")]] = np.nan
    strides = analysed(with_points(xy)).walk.used_strides("left")
    assert strides
    assert all(abs(stride.start_s - strike) > 0.3 for stride in strides)


def test_frozen_frames_are_no_hesitation():
    frames = np.insert(np.arange(len(TIME_S)), 70, [69] * 45)
    change = BRISK * (np.diff(frames, prepend=-1) > 0)
    analysis = analysed(with_points(WALKER.xy[frames], picture_change=change))
    assert "frozen" in remark_codes(analysis)
    assert analysis.features["hesitation_count"] == 0
    assert_right(analysis, "cadence_steps_per_min", "speed_m_per_s")


def test_a_walker_who_stands_still_does_not_freeze_the_video():
    _, tracking = filmed(passes=1, walkway_m=3, standing_s=1.5, noise_px=0)
    moves = np.abs(np.diff(tracking.people[0].xy, axis=0, prepend=tracking.people[0].xy[:1])).mean(
        axis=(1, 2)
    )
    assert analysed(replace(tracking, picture_change=BRISK * moves / moves.max())).repaired.breaks == ()


@pytest.mark.parametrize("with_picture", [True, False])
def test_a_body_squeezed_into_the_picture_keeps_only_its_cadence(with_picture):
    xy = squeezed()
    top_change_x = centre(xy, "shoulder")[:, 0] if with_picture else None
    analysis = analysed(with_points(xy, top_change_x=top_change_x))
    for name in ("speed_m_per_s", "left_hip_rom_deg", "right_knee_rom_deg", "trunk_lean_deg"):
        assert ("out of the picture" if with_picture else "changes size") in analysis.unavailable[name]
    assert_right(analysis, "cadence_steps_per_min")
    assert "speed and lengths" in analysis.usable_line.split("Withheld")[1]
    assert stride_table(analysis)["stride_length_m"].isna().all()
    assert stride_table(analysis)["stride_time_s"].notna().all()


@pytest.mark.parametrize("fitted", [True, False])
def test_a_skeleton_that_changes_size_in_full_view_costs_the_angles_unless_a_body_is_fitted(fitted):
    down = (0, np.nanmax(WALKER.xy[..., 1]) - np.nanmax(squeezed()[..., 1]))
    fit = BodyFit(WALKER.xy, np.zeros((3, *WALKER.xy.shape), np.float32)) if fitted else None
    analysis = analysed(replace(CLEAN, people=(replace(WALKER, xy=squeezed() + down, fit=fit),)))
    assert "changing_size" in remark_codes(analysis)
    assert ("left_hip_rom_deg" in analysis.unavailable) != fitted
    assert "speed_m_per_s" not in analysis.unavailable


def test_a_head_out_of_the_picture_costs_the_metres_the_hips_and_the_knees():
    xy = WALKER.xy - (0, known_median(centre(WALKER.xy, "ear")[:, 1]))
    analysis = analysed(with_points(xy))
    assert "head is out" in analysis.unavailable["speed_m_per_s"]
    assert "head is out" in analysed(with_points(xy), height_m=None).unavailable["right_hip_rom_deg"]
    assert analysis.features["speed_leg_lengths_per_s"] > 1
    assert_right(analysis, "cadence_steps_per_min")
    assert analysis.features["right_ankle_rom_deg"] == pytest.approx(
        analysed(CLEAN).features["right_ankle_rom_deg"], abs=1
    )


def test_hair_that_brushes_the_top_edge_costs_nothing():
    xy = WALKER.xy - (0, known_median(centre(WALKER.xy, "ear")[:, 1]) - 0.21 * LEG)
    analysis = analysed(with_points(xy, top_change_x=centre(xy, "shoulder")[:, 0]))
    assert not analysis.quality.withheld(analysis.values)


def test_a_camera_that_follows_along_a_bare_wall_is_no_treadmill():
    path = np.polyval(np.polyfit(TIME_S, centre(WALKER.xy, "hip")[:, 0], 1), TIME_S)
    xy = WALKER.xy - (path - 400)[:, None, None] * (1, 0)
    analysis = analysed(with_points(xy, picture_change=np.full(len(xy), BRISK)))
    assert remark_codes(analysis) & {"camera_unknown", "treadmill"} == {"camera_unknown"}
    assert_right(analysis, "speed_m_per_s", rel=0.07)


def test_a_slight_drift_of_the_scenery_does_not_hide_that_the_body_is_cut_off():
    xy, drift = (
        np.add(squeezed(), (0, 0.2 * LEG)),
        np.outer(TIME_S / TIME_S[-1], [0.03 * CLEAN.frame_size[0], 0]),
    )
    analysis = analysed(with_points(xy, top_change_x=centre(xy, "shoulder")[:, 0], background_shift=drift))
    assert {"moving_camera", "body_cut_off"} <= remark_codes(analysis)


def hand_held(path_x):
    xy, path = WALKER.xy, np.outer(path_x - path_x[0], (1, 0))
    unfitted = BodyFit(xy * np.nan, np.zeros((3, *xy.shape), np.float32))
    person = replace(WALKER, xy=xy - path[:, None], fit=unfitted)
    return analysed(replace(CLEAN, people=(person,), background_shift=-path, engine="litert"))


def test_a_camera_that_follows_keeps_the_cadence_and_gives_no_speed_or_ranges():
    analysis = hand_held(np.polyval(np.polyfit(TIME_S, centre(WALKER.xy, "hip")[:, 0], 1), TIME_S))
    for name in ("left_hip_rom_deg", "speed_m_per_s"):
        assert "moving camera" in analysis.unavailable[name]
    assert_right(analysis, "cadence_steps_per_min")


def test_a_camera_that_sways_keeps_the_pace_and_gives_no_ranges():
    analysis = hand_held(SWAY)
    assert "moving camera" in analysis.unavailable["left_hip_rom_deg"]
    assert_right(analysis, "cadence_steps_per_min", "speed_m_per_s")


def test_points_that_jump_between_walker_and_helper_give_no_strides():
    helper = (
        np.roll(WALKER.xy - centre(WALKER.xy, "hip")[:, None], 9, axis=0) + centre(WALKER.xy, "hip")[:, None]
    )
    on_helper = np.random.default_rng(0).random(len(TIME_S)) < 0.3
    analysis = analysed(with_points(np.where(on_helper[:, None, None], helper - (0.3 * LEG, 0), WALKER.xy)))
    assert "two people" in analysis.unavailable["cadence_steps_per_min"]
    assert analysis.features["mean_speed_m_per_s"] == pytest.approx(TRUTH.features["speed_m_per_s"], rel=0.07)


def test_a_picture_from_the_waist_down_is_refused_for_that_cause():
    xy = WALKER.xy.copy()
    xy[:, point("left", "shoulder"), 0] += 0.6 * LEG  # Hips are taken for a chest seen from the front.
    with pytest.raises(InputError, match="head or chest is out"):
        analysed(with_points(xy, top_change_x=centre(xy, "shoulder")[:, 0]))


def test_a_squeezed_body_whose_steps_are_false_is_not_called_a_runner():
    xy = squeezed()[::2][:32]
    analysis = analysed(with_points(xy, top_change_x=centre(xy, "shoulder")[:, 0]))
    assert "out of the picture" in analysis.quality.gravest_first[0].message
    assert analysis.features["cadence_steps_per_min"] is None
    assert not remark_codes(analysis) & {"running", "fast_motion"}


def test_a_mirror_image_is_not_followed():
    middle = np.array(CLEAN.frame_size) / 2
    image = replace(WALKER, xy=middle + 0.7 * (WALKER.xy - middle))
    analysis = analysed(replace(CLEAN, people=(image, WALKER)))
    assert analysis.repaired.person == 2
    assert_right(analysis, "cadence_steps_per_min", "speed_m_per_s")


def test_a_knee_drawn_to_a_frame_or_cane_is_withheld_and_the_other_leg_kept():
    xy = WALKER.xy.copy()
    xy[:, point("left", "knee"), 0] += 0.11 * LEG * np.sin(np.pi * TIME_S / TRUTH.plan.stride_time_s)
    analysis = analysed(with_points(xy))
    assert "does not repeat" in analysis.unavailable["left_knee_rom_deg"]
    assert_right(analysis, "cadence_steps_per_min", "right_knee_rom_deg", rel=0.05)
    assert "knee angles (in part)" in analysis.usable_line


@pytest.mark.parametrize(("start_s", "end_s"), [(2.0, 2.4), (1.5, 3.1), (2.2, 99), (0, 99)])
def test_a_wrong_swap_by_hand_lowers_the_verdict(start_s, end_s):
    analysis = analysed(CLEAN, Edits(swapped_legs=(Span(start_s=start_s, end_s=end_s),)))
    assert "wrong_swap" in remark_codes(analysis)
    assert analysis.quality.verdict == "poor" or (start_s, end_s) == (0, 99)


def test_a_right_swap_by_hand_does_not():
    tracking = to_tracking(TRUTH, noise_px=0.7, swaps=[(1.99, 2.41)])
    settings = Settings().changed("repair", fix_leg_swaps=False, reject_outliers=False)
    analysis = analysed(tracking, Edits(swapped_legs=(Span(start_s=2, end_s=2.4),)), settings=settings)
    assert "wrong_swap" not in remark_codes(analysis)


def test_the_share_without_a_body_fit_is_named():
    xy = np.where((TIME_S[-1] / 2 > TIME_S)[:, None, None], WALKER.xy, np.nan)
    fit = BodyFit(xy, np.zeros((3, *xy.shape), np.float32))
    analysis = analysed(replace(CLEAN, people=(replace(WALKER, fit=fit),)))
    (remark,) = (remark for remark in analysis.quality.remarks if remark.code == "not_fitted")
    assert 45 <= int(remark.message.split("missing for ")[1][:2]) <= 55


def test_a_person_left_without_a_body_fit_is_told_so():
    fit = BodyFit(WALKER.xy, np.zeros((3, *WALKER.xy.shape), np.float32))
    tracking = replace(CLEAN, people=(replace(WALKER, fit=fit), WALKER))
    assert "not_fitted" in remark_codes(analysed(tracking, Edits(person=2)))


def test_a_visit_takes_what_one_clip_withholds_from_the_other():
    clips = [
        (Recording(name, source, ""), Edits())
        for name, source in (("a", CLEAN), ("b", with_points(squeezed())))
    ]
    pooled, alone = analyze_pooled("visit", clips, Settings(), 1.72), analysed(CLEAN)
    for name in ("speed_m_per_s", *(f"{side}_hip_rom_deg" for side in SIDES)):
        assert pooled.features[name] == pytest.approx(alone.features[name])
    assert pooled.features["stride_count"] > alone.features["stride_count"]
    assert "changes size" in pooled.unavailable["mean_speed_m_per_s"]
