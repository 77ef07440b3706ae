from dataclasses import replace

import numpy as np
import pytest

from gaitvid.analysis.catalogue import CATALOGUE
from gaitvid.analysis.pipeline import analyze_pooled, analyze_recording
from gaitvid.analysis.results import Recording
from gaitvid.analysis.settings import Settings
from gaitvid.core.errors import InputError
from gaitvid.core.landmarks import Point
from gaitvid.core.records import AngleRecord
from gaitvid.core.remedies import Remedy
from gaitvid.repair.edits import Edits
from gaitvid.simulate.camera import Camera
from tests.walks import analysed, filmed, remark_codes


def with_person(tracking, **changes):
    return replace(tracking, people=(replace(tracking.people[0], **changes),))


def slowed(tracking, factor):
    stretched = with_person(tracking, time_s=factor * tracking.people[0].time_s)
    return replace(stretched, time_s=factor * tracking.time_s)


def test_a_clean_walk_is_good():
    analysis = analysed(filmed()[1])
    assert (analysis.quality.verdict, analysis.warnings) == ("good", [])
    assert analysis.quality.figures["view_angle_deg"] < 8
    assert list(analysis.values) == [name for name in CATALOGUE if name in analysis.values]


@pytest.mark.parametrize("yaw_deg", [90, -75])
def test_a_frontal_view_is_refused(yaw_deg):
    with pytest.raises(InputError, match="from the side"):
        analysed(filmed(Camera(yaw_deg=yaw_deg, distance_m=7), passes=4)[1])


def test_a_diagonal_view_is_named():
    assert "view_angle_deg" in remark_codes(analysed(filmed(Camera(yaw_deg=30, distance_m=7))[1]))


def test_standing_is_no_walk():
    _, tracking = filmed()
    xy = tracking.people[0].xy
    with pytest.raises(InputError, match="No straight walking"):
        analysed(with_person(tracking, xy=xy[:1] + np.random.default_rng(0).normal(0, 2, xy.shape)))


@pytest.mark.parametrize("plan", [{"passes": 1}, {"treadmill": True, "duration_s": 10}], ids=str)
def test_backward_walking_is_named(plan):
    analysis = analysed(filmed(backward=True, **plan)[1])
    assert "backward" in remark_codes(analysis)
    assert analysis.quality.verdict == "poor"


def test_a_panning_camera_is_named():
    truth, tracking = filmed(Camera(pan=0.9, distance_m=7))
    analysis = analysed(tracking)
    assert "moving_camera" in remark_codes(analysis)
    assert analysis.features["speed_m_per_s"] == pytest.approx(truth.features["speed_m_per_s"], rel=0.1)


def test_a_runners_bounce_is_named_and_gives_no_stance_times():
    _, tracking = filmed(treadmill=True, duration_s=10, stride_time_s=0.75, step_length_m=0.5)
    xy = tracking.people[0].xy
    apart = np.abs(xy[:, Point.LEFT_ANKLE, 0] - xy[:, Point.RIGHT_ANKLE, 0])
    assert "running" not in remark_codes(analysed(tracking))
    analysis = analysed(with_person(tracking, xy=xy - 0.25 * apart[:, None, None] * [0, 1]))
    assert "running" in remark_codes(analysis)
    assert "running" in analysis.unavailable["left_stance_time_s"]


@pytest.mark.parametrize("factor", [2, 4, 8])
def test_slow_motion_is_noticed(factor):
    analysis = analysed(slowed(filmed(rate_hz=30 * factor, passes=1)[1], factor))
    assert any(Remedy.CAPTURE_FPS in warning for warning in analysis.warnings)
    assert analysis.quality.verdict == "poor"


def test_a_very_slow_walker_is_not_slow_motion():
    assert "slow_motion" not in remark_codes(
        analysed(filmed(stride_time_s=2.6, step_length_m=0.3, walkway_m=3)[1])
    )


def test_feet_below_the_picture_are_named():
    _, tracking = filmed()
    floor = np.nanmedian(tracking.people[0].xy[:, Point.LEFT_HEEL, 1])
    assert "feet_cut_share" in remark_codes(analysed(replace(tracking, frame_size=(1280, int(floor)))))


@pytest.mark.parametrize("angles", [np.full(500, 20.0), np.full(500, np.nan), np.array([1.0, 2.0])], ids=len)
def test_empty_angles_give_a_reason_and_no_cadence(angles):
    try:
        analysis = analysed(AngleRecord(np.arange(len(angles)) / 50, {"left_knee": angles}))
    except InputError as error:
        assert "walk" in str(error)
    else:
        assert analysis.quality.verdict == "poor"
        assert "stride" in analysis.unavailable["cadence_steps_per_min"]


def test_a_visits_clips_pool_without_the_spoiled_one():
    clips = [filmed(passes=1, facing=facing, seed=seed)[1] for seed, facing in enumerate((1, -1))]
    sources = [*clips, slowed(clips[0], 2)]
    pooled = analyze_pooled(
        "visit",
        [(Recording(f"clip{n}", source, ""), Edits()) for n, source in enumerate(sources)],
        Settings(),
    )
    assert [(pass_.number, pass_.clip) for pass_ in pooled.walk.passes] == [(1, 0), (2, 1)]
    assert pooled.features["stride_count"] == sum(analysed(clip).features["stride_count"] for clip in clips)
    assert any(warning.startswith("clip2 is left out") for warning in pooled.warnings)


@pytest.mark.parametrize(("hip", "knee", "named"), [(1, 1, False), (-1, 1, True), (1, -1, True)])
def test_angles_with_another_sign_are_named(hip, knee, named):
    truth, _ = filmed(treadmill=True, duration_s=10)
    angles = {"left_hip": hip * truth.angles["left_hip"], "left_knee": knee * truth.angles["left_knee"]}
    assert ("angle_signs" in remark_codes(analysed(AngleRecord(truth.time_s, angles)))) == named


def _table_of(truth):
    return {f"left_{joint}": truth.angles[f"left_{joint}"][300:-300] for joint in ("hip", "knee")}


def test_standing_at_the_ends_of_a_table_is_trimmed():
    walking = _table_of(filmed(treadmill=True, duration_s=20)[0])
    angles = {name: np.pad(values, 1000, mode="edge") for name, values in walking.items()}
    (pass_,) = analysed(AngleRecord(np.arange(len(angles["left_knee"])) / 100, angles)).walk.passes
    assert pass_.time_s[[0, -1]] == pytest.approx([10, 10 + len(walking["left_knee"]) / 100], abs=0.3)


def test_spikes_and_rows_of_zeros_in_a_table_are_counted_and_bridged():
    clean = _table_of(filmed(treadmill=True, duration_s=20)[0])
    time_s, faulty = (
        np.arange(len(clean["left_knee"])) / 100,
        {name: angle.copy() for name, angle in clean.items()},
    )
    faulty["left_knee"][[200, 555]] = 140
    faulty["left_knee"][700:706] = faulty["left_hip"][700:706] = 0
    expected, found = (analysed(AngleRecord(time_s, angles)) for angles in (clean, faulty))
    assert found.walk.segments("left_knee")[0] == pytest.approx(expected.walk.segments("left_knee")[0], abs=1)
    assert (expected.warnings, found.warnings[0][:9]) == ([], "14 angle ")


def test_a_copied_side_is_named():
    truth, _ = filmed(treadmill=True, duration_s=10)
    angles = dict.fromkeys(("left_knee", "right_knee"), truth.angles["left_knee"])
    assert "copied_side" in remark_codes(analysed(AngleRecord(truth.time_s, angles)))


def test_strides_that_repeat_exactly_give_no_exponent():
    time_s = np.arange(900) / 30
    knee = 30 + 25 * np.sin(2 * np.pi * time_s / 1.1) + 8 * np.sin(4 * np.pi * time_s / 1.1)
    analysis = analyze_recording(Recording("loop", AngleRecord(time_s, {"left_knee": knee}), ""), Settings())
    assert "repeat exactly" in analysis.unavailable["left_knee_delay_lle"]
    assert analysis.features["left_knee_delay_cordim"] == pytest.approx(1, abs=0.15)
