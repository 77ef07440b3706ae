import numpy as np
import pytest

from gaitvid.core.errors import InputError
from gaitvid.core.landmarks import Landmarks, Point, Tracking
from gaitvid.core.records import ForceRecord, PressureRecord, StrideRecord
from gaitvid.core.remedies import Remedy
from gaitvid.pose.store import save_tracking
from tests.formats.walker import lines, read, true_angles, written

TIME_S = np.arange(90) / 30
HIP, KNEE, ANKLE = true_angles(TIME_S, "left").values()
STRIDES_S = np.random.default_rng(0).normal(1.1, 0.03, 80).round(4)


@pytest.fixture
def record(tmp_path):
    def read_columns(header, *columns, **settings):
        text = lines([header.split(","), *zip(*columns, strict=True)], "\t").replace("nan", "")
        return read(written(tmp_path / "recording.mp4", text), **settings)

    return read_columns


def test_any_subset_of_angles_with_gaps_and_passes(record):
    knee, passes = np.where(TIME_S < 0.5, np.nan, KNEE), 1 + (TIME_S > 2)
    found = record(
        "time_s,pass,left_knee_deg,right_hip_deg,notes", TIME_S + 7, passes, knee, HIP * np.nan, passes
    )
    assert list(found.angles) == ["left_knee"]
    np.testing.assert_array_equal(found.angles["left_knee"], knee)
    np.testing.assert_array_equal(found.pass_number, passes)
    np.testing.assert_array_equal(found.time_s, TIME_S + 7)


def test_units_and_other_spellings_of_angle_columns(record):
    found = record(
        "Time [ms],Knee flexion L (rad),thigh_lt_deg", (TIME_S * 1000).round(), np.radians(KNEE), HIP
    )
    np.testing.assert_allclose(found.angles["left_knee"], KNEE)
    np.testing.assert_allclose(found.angles["left_hip"], HIP)
    np.testing.assert_allclose(found.time_s, TIME_S, atol=1e-9)


def test_an_irregular_clock_is_kept(record):
    time_s = np.delete(TIME_S, 40).round(3)
    np.testing.assert_array_equal(record("time_s,left_knee_deg", time_s, KNEE[1:]).time_s, time_s)


def test_passes_with_their_own_clocks_are_laid_end_to_end(record):
    found = record("time_s,pass,left_knee_deg", np.tile(TIME_S[:45], 2), np.repeat(["out", "back"], 45), KNEE)
    assert (np.diff(found.time_s) > 0).all()
    assert list(found.pass_number[44:46]) == [1, 2]


def test_frame_numbers_need_a_rate(record):
    with pytest.raises(InputError, match=Remedy.RATE):
        record("frame,left_knee_deg", range(90), KNEE)
    np.testing.assert_allclose(record("frame,left_knee_deg", range(90), KNEE, rate_hz=30).time_s, TIME_S)


@pytest.mark.parametrize(
    ("header", "time", "values", "cause"),
    [
        ("time_s,left_knee_deg", TIME_S, np.radians(KNEE), "radians"),
        ("time_s,left_knee_deg", TIME_S, -KNEE, "positive in flexion"),
        ("time_s,left_knee_deg", TIME_S, 180 - KNEE, "0 in upright standing"),
        ("time,left_knee_deg", TIME_S * 1000, KNEE, "milliseconds"),
        ("time_s,left_knee_deg", TIME_S[::-1], KNEE, "line 3 does not come after"),
        ("time_s,left_knee_deg", TIME_S, np.where(TIME_S == 1, -999, KNEE), "-999 .line 32"),
        ("time_s,knee_deg", TIME_S, KNEE, "which leg"),
        ("time_s,pulse", TIME_S, KNEE, "time_s, pulse"),
    ],
)
def test_angles_that_would_be_misread_are_refused(record, header, time, values, cause):
    with pytest.raises(InputError, match=cause):
        record(header, time, values)


def test_forces_get_an_even_clock_and_keep_dropped_samples_unknown(record):
    kept = np.delete(np.arange(3000), [500, 501])
    sensors = np.random.default_rng(0).uniform(0, 100, (16, len(kept))).round(2)
    totals = sensors.reshape(2, 8, -1).sum(axis=1).round(2)
    found = record("", (kept * 0.0099993).round(4), *sensors, *totals)
    np.testing.assert_allclose(found.time_s, np.arange(3000) / 100)
    np.testing.assert_array_equal(found.force_n["right"][kept], totals[1])
    np.testing.assert_array_equal(found.sensor_n["left"][kept], sensors[:8].T)
    assert np.isnan(found.force_n["left"][500:502]).all()


def test_nineteen_other_columns_are_not_forces(record):
    with pytest.raises(InputError, match="19 unnamed"):
        record("", TIME_S, *np.random.default_rng(0).uniform(0, 100, (18, 90)))


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("", [STRIDES_S]),
        ("stride_time_s", [STRIDES_S]),
        ("Stride interval (ms)", [STRIDES_S * 1000]),
        ("", [STRIDES_S.cumsum(), STRIDES_S]),
        ("", [range(80), STRIDES_S]),
        ("stride,stride_time_s", [range(80), STRIDES_S]),
    ],
)
def test_stride_series(record, header, columns):
    found = record(header, *columns)
    np.testing.assert_allclose(found.columns["stride_time_s"], STRIDES_S)
    np.testing.assert_allclose(found.time_s, STRIDES_S.cumsum())


def test_thirteen_columns_of_stride_phases(record):
    found = record(
        "", STRIDES_S.cumsum(), STRIDES_S, *(np.full(80, float(number)) for number in range(3, 14))
    )
    places = {name: values[0] for name, values in found.columns.items() if name != "left_stride_time_s"}
    assert places == {
        **{"right_stride_time_s": 3, "left_swing_time_s": 4, "right_swing_time_s": 5},
        **{"left_stance_time_s": 8, "right_stance_time_s": 9, "double_support_time_s": 12},
    }


@pytest.mark.parametrize(
    ("header", "values"),
    [("", 1 + 0.2 * np.sin(np.arange(300) / 20)), ("", STRIDES_S * 1000), ("height", STRIDES_S)],
)
def test_other_lone_columns_are_not_strides(record, header, values):
    with pytest.raises(InputError, match=Remedy.SERIES):
        record(header, values)


def test_centre_of_pressure_is_in_centimetres_and_needs_a_unit(record):
    found = record("Time[s],COPx[mm],COPy[mm]", TIME_S, HIP, ANKLE)
    np.testing.assert_allclose(found.position_cm, np.column_stack([HIP, ANKLE]) / 10)
    with pytest.raises(InputError, match="no unit"):
        record("Time[s],COPx,COPy", TIME_S, HIP, ANKLE)


def test_saved_landmarks_are_known_by_content(tmp_path):
    xy = np.random.default_rng(0).random((90, len(Point), 2))
    save_tracking(Tracking(TIME_S, (Landmarks(TIME_S, xy, xy[..., 0]),), "test"), tmp_path / "walk.dat")
    np.testing.assert_array_equal(read(tmp_path / "walk.dat").people[0].xy, xy)


@pytest.mark.parametrize(
    "content",
    [b"\0\0\0\x20ftypisom" + np.random.default_rng(0).bytes(5000), (b"GA\xff\x10" + b"\xff" * 184) * 100],
    ids=["mp4", "padded transport stream"],
)
def test_other_binary_files_are_left_to_the_video_reader(tmp_path, content):
    (tmp_path / "walk.csv").write_bytes(content)
    assert read(tmp_path / "walk.csv") is None


@pytest.mark.parametrize("text", ["#EXTM3U\npart.ts\n", "ffconcat version 1.0\nfile part.mp4\n"])
def test_playlists_never_reach_the_video_reader(tmp_path, text):
    with pytest.raises(InputError, match="playlist"):
        read(written(tmp_path / "walk.mp4", text))


@pytest.mark.parametrize(
    ("name", "kind", "rows", "last_s"),
    [
        ("gaitpdb/GaPt31_01.txt", ForceRecord, 12119, 121.18),
        ("gaitndd/park8.ts", StrideRecord, 203, 299.6),
        ("gaitdb/o4-77-si.txt", StrideRecord, 877, 869.11),
        ("balance/BDS00046.txt", PressureRecord, 6000, 60),
    ],
)
def test_public_records(shared_data, name, kind, rows, last_s):
    found = read(shared_data / name)
    assert (type(found), len(found.time_s), found.warnings) == (kind, rows, ())
    assert found.time_s[-1] == pytest.approx(last_s)
