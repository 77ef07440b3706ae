from dataclasses import replace

import numpy as np
import pytest

from gaitvid.analysis.settings import Settings
from gaitvid.core.body import leg_lengths
from gaitvid.core.landmarks import Point
from gaitvid.repair.clean import repair
from gaitvid.repair.continuity import label_legs
from gaitvid.repair.edits import Edits, MovedPoint, Span, WrongPoint
from gaitvid.repair.gaps import fill_gaps
from gaitvid.repair.rhythm import with_alternating_steps
from gaitvid.repair.settings import RepairSettings
from gaitvid.simulate.landmarks import random_spans, within
from tests.walks import analysed, angle_error, filmed


def repaired(tracking, **edits):
    return repair(tracking, 1, RepairSettings(), Edits(**edits))


@pytest.mark.parametrize(("rate_hz", "severity"), [(24, 0), (60, 0), (30, 0.6)])
def test_runs_of_swaps_are_undone_and_recorded(rate_hz, severity):
    truth, _ = filmed(severity=severity)
    swaps = random_spans(truth, 0.15, (0.05, 0.9))
    _, tracking = filmed(rate_hz=rate_hz, severity=severity, faults={"swaps": swaps})
    raw = tracking.people[0]
    before = raw.xy.copy()
    apart = np.abs(raw.xy[:, Point.LEFT_ANKLE, 0] - raw.xy[:, Point.RIGHT_ANKLE, 0]) > 20
    judged = apart & (truth.pass_at(raw.time_s) > 0)
    assert (repaired(tracking).swapped != within(swaps, raw.time_s))[judged].mean() < 0.01
    assert np.array_equal(raw.xy, before, equal_nan=True)


def _swing(time_s):
    phase = 2 * np.pi * time_s / 1.1
    return np.column_stack([0.8 * np.sin(phase), 0.4 * np.sin(phase + 0.6), -0.1 * np.cos(phase)])


def test_legs_that_seem_to_bounce_apart_have_crossed():
    time_s = np.arange(120) / 30
    difference = _swing(time_s)
    difference[np.abs(time_s - 3.3) < 0.08] = 0
    difference[time_s > 3.3] *= -1
    swapped, _ = label_legs(time_s, difference)
    assert not swapped[time_s < 3.2].any()
    assert swapped[time_s > 3.4].all()


def test_a_foot_that_is_only_drawn_up_to_the_other_is_not_swapped():
    time_s = np.arange(300) / 30
    lead = np.sin(np.pi * time_s / 1.4) ** 2
    swapped, _ = label_legs(
        time_s, np.column_stack([0.4 * lead, 0.2 * lead, 0.03 * np.gradient(lead, time_s)])
    )
    assert not swapped.any()


def test_stray_points_and_collapsed_legs_are_put_back():
    truth, clean = filmed(noise_px=0)
    _, faulty = filmed(noise_px=0, faults={"outliers": 0.01, "collapses": [(2.5, 2.6), (9.0, 9.1)]})
    result = repaired(faulty)
    walking = truth.pass_at(result.landmarks.time_s) > 0
    before, after = (
        np.linalg.norm(landmarks.xy - clean.people[0].xy, axis=2)[walking]
        for landmarks in (faulty.people[0], result.landmarks)
    )
    assert (before > 20).sum() > 20
    assert (after > 20).sum() == 0
    assert result.filled[walking][before > 20].all()


def test_clean_landmarks_are_left_alone():
    truth, tracking = filmed()
    result = repaired(tracking)
    walking = truth.pass_at(result.landmarks.time_s) > 0
    assert not result.swapped[walking].any()
    assert not result.rejected[walking].any()


def test_legs_named_by_markers_are_never_reassigned():
    _, tracking = filmed(faults={"swaps": [(2.0, 2.4)]})
    assert not repaired(replace(tracking, labelled_legs=True)).swapped.any()


def test_only_short_gaps_are_filled():
    time_s = np.arange(60) / 30
    values = 2 * time_s
    values[[0, *range(10, 16), *range(30, 37)]] = np.nan
    filled = fill_gaps(time_s, values, 0.2)
    assert filled[10:16] == pytest.approx(2 * time_s[10:16])
    assert np.isnan(filled[[0, *range(30, 37)]]).all()


def test_edits_outrank_the_automatic_repair():
    _, tracking = filmed()
    raw = tracking.people[0]
    result = repaired(
        tracking,
        swapped_legs=(Span(start_s=2, end_s=2.5),),
        moved_points=(MovedPoint(point="left_knee", time_s=3.0, x=5, y=6),),
        wrong_points=(WrongPoint(point="right_toe", start_s=4, end_s=4.1),),
    )
    xy = result.landmarks.xy
    assert np.array_equal(xy[60:76, Point.LEFT_ANKLE], raw.xy[60:76, Point.RIGHT_ANKLE])
    assert xy[90, Point.LEFT_KNEE].tolist() == [5, 6]
    assert result.placed.sum() == 1
    assert xy[120:124, Point.RIGHT_TOE] == pytest.approx(
        np.linspace(*raw.xy[[119, 124], Point.RIGHT_TOE], 6)[1:5]
    )


def test_a_standing_knee_carried_along_by_the_swinging_one_loses_its_false_peak():
    truth, tracking = filmed(stride_time_s=1.6, step_length_m=0.42, passes=1)
    time_s, xy = tracking.people[0].time_s, tracking.people[0].xy.copy()
    ahead = xy[:, Point.RIGHT_KNEE, 0] - xy[:, Point.LEFT_KNEE, 0]
    passing = (ahead > 0) & (ahead < 0.2 * np.nanmedian(leg_lengths(xy))) & (np.gradient(ahead, time_s) > 30)
    xy[passing, Point.LEFT_KNEE, 0] += ahead[passing] / 2
    xy[passing, Point.RIGHT_KNEE, 0] -= ahead[passing] / 2
    merged = replace(tracking, people=(replace(tracking.people[0], xy=xy),))
    plain = analysed(merged, settings=Settings().changed("repair", separate_knees=False))
    assert angle_error(analysed(merged), truth, "left_knee") < 0.7 * angle_error(plain, truth, "left_knee")
    assert not repaired(tracking).filled[truth.pass_at(time_s) > 0].any()


def test_a_leg_does_not_lead_twice_running():
    time_s = np.arange(240) / 30
    lead = _swing(time_s)[:, 0] * np.where(time_s > 5.5, -1, 1)
    swapped = with_alternating_steps(time_s, lead, np.zeros(240, dtype=bool))
    assert not swapped[time_s < 5.4].any()
    assert swapped[(time_s > 5.6) & (time_s < 7.6)].all()


def test_a_users_swap_does_not_count_against_the_recording():
    analysis = analysed(filmed()[1], Edits(swapped_legs=(Span(start_s=0, end_s=99),)))
    assert analysis.quality.figures["swapped_share"] == 0


def test_a_helpers_foot_taken_at_a_crossing_does_not_hide_a_wrong_step():
    time_s = np.arange(240) / 30
    lead = 0.8 * np.sin(2 * np.pi * time_s / 1.2)
    lead[106:111] = -0.6
    wrong = (time_s > 3.6) & (time_s < 4.2)
    assert not with_alternating_steps(time_s, lead, wrong)[113:123].any()


def test_a_wrong_step_is_mended_though_a_stray_foot_hides_its_crossing():
    time_s = np.arange(240) / 30
    lead = 0.8 * np.sin(2 * np.pi * time_s / 1.2)
    lead[102:114] = np.where(time_s[102:114] < 3.6, -0.7, 0.7)
    wrong = (time_s > 3.59) & (time_s < 4.2)
    assert not with_alternating_steps(time_s, lead, wrong)[116:123].any()
