"""A helper, a mirror or a walking frame among a simulated walker's legs: what is kept, and what is named."""

from dataclasses import replace

import numpy as np
import pytest

from gaitvid.analysis.company import in_company
from gaitvid.analysis.pipeline import analyze_pooled
from gaitvid.analysis.results import Recording
from gaitvid.analysis.settings import Settings
from gaitvid.core.body import centre, known_median, leg_lengths
from gaitvid.core.landmarks import BodyFit, point
from gaitvid.repair.edits import Edits, Span
from tests.walks import analysed, filmed, remark_codes

TRUTH, ONE_WAY = filmed(passes=1, walkway_m=6, flying_start=True)
LEG = known_median(leg_lengths(ONE_WAY.people[0].xy))
# Square leg lengths behind the pelvis and ahead of it.
HELPER, FRAME, CANE = (0.1, 0.01), (0, 0.1), (0, 0.015)


def seen_with(tracking, areas, frames=True, xy=None):
    (walker,) = tracking.people
    xy = walker.xy if xy is None else xy
    company = np.broadcast_to(frames, len(xy))[:, None] * np.array(areas)
    fit = BodyFit(xy, np.zeros((3, *xy.shape), np.float32), company)
    return replace(tracking, people=(replace(walker, xy=xy, fit=fit),))


def followed(tracking, behind):
    (walker,) = tracking.people
    return replace(tracking, people=(walker, replace(walker, xy=walker.xy - (behind * LEG, 1), fit=None)))


def assert_right(analysis, *names, truth=TRUTH):
    for name in ("cadence_steps_per_min", "speed_m_per_s", *names):
        assert analysis.features[name] == pytest.approx(truth.features[name], rel=0.05), name


def test_a_cane_costs_nothing():
    analysis = analysed(seen_with(ONE_WAY, CANE))
    assert not analysis.quality.withheld(analysis.values)


@pytest.mark.parametrize("tracking", [ONE_WAY, seen_with(ONE_WAY, HELPER)], ids=["points", "picture"])
def test_a_helper_who_keeps_clear_behind_costs_the_far_legs_angles(tracking):
    analysis = analysed(followed(tracking, 0.6))
    assert "second person" in analysis.unavailable["left_knee_rom_deg"]
    assert_right(analysis, "right_knee_rom_deg")


def test_a_helper_a_full_step_behind_costs_nothing():
    analysis = analysed(followed(seen_with(ONE_WAY, HELPER), 1.0))
    assert not analysis.quality.withheld(analysis.values)


def test_a_helper_whom_only_the_picture_shows_costs_all_angles():
    analysis = analysed(seen_with(ONE_WAY, HELPER))
    for name in ("left_hip_rom_deg", "right_knee_rom_deg", "step_time_asymmetry_percent"):
        assert "second person" in analysis.unavailable[name]
    assert_right(analysis)
    assert analysis.features["speed_leg_lengths_per_s"] > 1


def test_a_helpers_steps_taken_for_the_walkers_leave_the_mean_speed_and_name_the_helper():
    (walker,) = ONE_WAY.people
    pelvis, xy = centre(walker.xy, "hip")[:, None], walker.xy.copy()
    far = [point("left", part) for part in ("knee", "ankle", "heel", "toe")]
    xy[:, far] = (np.roll(walker.xy - pelvis, 8, axis=0) + pelvis)[:, far]
    analysis = analysed(seen_with(ONE_WAY, HELPER, xy=xy))
    for name in ("cadence_steps_per_min", "right_knee_rom_deg", "freezing_count"):
        assert "second person" in analysis.unavailable[name]
    assert analysis.features["mean_speed_m_per_s"] == pytest.approx(TRUTH.features["speed_m_per_s"], rel=0.07)
    assert analysis.quality.verdict == "usable"
    assert (analysis.walk.used_strides(), analysis.walk.hesitations) == ([], ())


@pytest.mark.parametrize(("false_strides", "left_out", "codes"), [(1, 1, []), (4, 0, ["mixed_legs"])])
def test_before_a_swaying_camera_a_foot_that_outruns_the_body_is_not_believed(false_strides, left_out, codes):
    clean = analysed(ONE_WAY)
    false = clean.walk.used_strides()[:false_strides]
    strides = [
        replace(s, stride_length=1.4 * s.stride_length) if s in false else s for s in clean.walk.strides
    ]
    swaying = replace(
        ONE_WAY, background_shift=np.outer(np.sin(ONE_WAY.time_s), (0.03 * ONE_WAY.frame_size[0], 0))
    )
    walk, remarks = in_company(swaying, clean.repaired, replace(clean.walk, strides=tuple(strides)))
    assert len(clean.walk.used_strides()) - len(walk.used_strides()) == left_out
    assert [remark.code for remark in remarks] == codes


def test_a_walking_frame_costs_the_ankles_and_the_far_leg():
    analysis = analysed(seen_with(ONE_WAY, FRAME))
    for name in ("right_ankle_rom_deg", "left_knee_rom_deg"):
        assert "walking frame" in analysis.unavailable[name]
    assert_right(analysis, "right_knee_rom_deg", "right_hip_rom_deg")


def test_with_a_frame_both_ways_each_leg_is_measured_where_it_is_near():
    truth, tracking = filmed(passes=2, walkway_m=6)
    analysis = analysed(seen_with(tracking, FRAME))
    assert ["left_knee" in pass_.angles for pass_ in analysis.walk.passes] == [False, True]
    for name in ("left_knee_rom_deg", "right_knee_rom_deg"):
        assert analysis.features[name] == pytest.approx(truth.features[name], abs=3)


def test_two_clips_with_a_frame_one_each_way_compare_the_knees():
    _, tracking = filmed(passes=2, walkway_m=6)
    passes = analysed(tracking).walk.passes
    recording = seen_with(tracking, FRAME)
    clips = [
        (
            Recording(str(p.number), recording, ""),
            Edits(excluded=(Span(start_s=p.time_s[0], end_s=p.time_s[-1]),)),
        )
        for p in passes
    ]
    visit = analyze_pooled("visit", clips, Settings(), 1.72)
    assert visit.features["knee_rom_asymmetry_percent"] < 5
    assert "walking frame" in visit.unavailable["ankle_rom_asymmetry_percent"]


def test_company_in_one_pass_of_four_costs_only_that_pass():
    _, tracking = filmed(passes=4, walkway_m=4)
    second = analysed(tracking).walk.passes[1]
    analysis = analysed(seen_with(tracking, HELPER, second.covers(tracking.people[0].time_s)))
    assert {stride.pass_number for stride in analysis.walk.used_strides()} == {1, 3, 4}
    assert "pass_in_company" in remark_codes(analysis)
    assert not analysis.quality.withheld(analysis.values)
