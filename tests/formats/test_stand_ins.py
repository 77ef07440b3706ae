"""Values that other programs write for what they did not see, and angles that cannot be mended."""

import numpy as np
import pytest
from scipy.signal import butter, filtfilt

import gaitvid
from gaitvid.analysis.inputs import load_recording
from gaitvid.analysis.pipeline import analyze_recording
from gaitvid.core.errors import InputError
from gaitvid.core.landmarks import Point
from tests.formats.walker import (
    assert_true_angles,
    body,
    deeplabcut_text,
    mot_text,
    picture,
    read,
    trc_text,
    true_angles,
    written,
)

TIME_S = np.arange(360) / 30
GAP = (TIME_S > 5) & (TIME_S < 6.5)
SIDES = ("left", "right")


def filtered(values):
    return filtfilt(*butter(2, 6 / 15), values, axis=0)


def held(values):
    rows = np.maximum.accumulate(np.where(GAP, 0, np.arange(len(GAP))))
    return filtered(values[rows])


def sports2d_trc(path, joints):
    points = {
        s[0].upper() + part.replace("toe", "BigToe"): xyz * [1, 1, 0] for (s, part), xyz in joints.items()
    }
    return written(path, trc_text(TIME_S, points))


def sports2d_mot(path, change):
    """`change` gets a side and a function from a side to the curve."""
    columns = {"time": TIME_S}
    for side in SIDES:
        columns[f"{side} knee"] = change(side, lambda leg: true_angles(TIME_S, leg)["knee"])
        columns[f"{side} thigh"] = change(side, lambda leg: true_angles(TIME_S, leg)["hip"] - 90)
    return written(path, mot_text(columns))


def features(path):
    settings = gaitvid.Settings()
    return analyze_recording(load_recording(path, settings), settings, dynamics=False).features


@pytest.mark.parametrize("lost", [SIDES, ("left",)], ids=["the person", "one leg"])
def test_points_held_over_a_gap_are_no_halt(tmp_path, lost):
    joints = {key: held(xyz) if key[0] in lost else xyz for key, xyz in body(TIME_S).items()}
    path = sports2d_trc(tmp_path / "w.trc", joints)
    tracking = read(path)
    assert not tracking.people[0].seen[GAP].any()
    assert tracking.people[0].seen[(TIME_S < 4.5) | (TIME_S > 7)].all()
    assert "repeats its last values" in tracking.warnings[-1]
    found = features(path)
    assert found["hesitation_count"] == 0
    assert found["cadence_steps_per_min"] == pytest.approx(120 / 1.1, rel=0.01)


def test_pose2sims_points_in_space_are_held_too(tmp_path):
    sway = np.outer(np.sin(TIME_S), [0, 0, 0.02])
    points = {
        side[0].upper() + part.replace("toe", "BigToe"): held(xyz + sway)
        for (side, part), xyz in body(TIME_S).items()
    }
    assert features(written(tmp_path / "w.trc", trc_text(TIME_S, points)))["hesitation_count"] == 0


def test_a_true_halt_is_kept(tmp_path):
    pace = np.clip(np.abs(TIME_S - 6) - 1, 0, 1)
    (person,) = read(sports2d_trc(tmp_path / "w.trc", body(np.cumsum(pace) / 30))).people
    assert person.seen.all()


@pytest.mark.parametrize(
    "fill", [held, lambda values: filtered(np.where(GAP, 0, values))], ids=["last_value", "zeros"]
)
def test_angles_filled_in_over_a_gap_are_no_halt(tmp_path, fill):
    found = features(sports2d_mot(tmp_path / "w.mot", lambda side, curve: fill(curve(side))))
    assert found["hesitation_count"] == 0
    assert found["cadence_steps_per_min"] == pytest.approx(120 / 1.1, rel=0.01)
    assert found["left_hip_rom_deg"] == pytest.approx(np.ptp(true_angles(TIME_S, "left")["hip"]), abs=1)


def swapped_in(frames):
    other = dict(zip(SIDES, SIDES[::-1], strict=True))
    return lambda side, curve: filtered(np.where(frames, curve(other[side]), curve(side)))


def test_angles_with_swapped_legs_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"uneven.*TRC"):
        read(sports2d_mot(tmp_path / "w.mot", swapped_in((TIME_S > 5.4) & (TIME_S < 5.9))))


def test_angles_lose_only_the_end_at_which_the_walker_enters(tmp_path):
    record = read(sports2d_mot(tmp_path / "w.mot", swapped_in(TIME_S < 0.4)))
    knee = record.angles["left_knee"]
    assert np.isnan(knee[TIME_S < 0.4]).all()
    np.testing.assert_allclose(knee[60:-10], true_angles(TIME_S, "left")["knee"][60:-10], atol=1)


def test_points_pinned_to_the_pictures_edge_are_unknown(tmp_path):
    edge = 3000
    tracks = {
        f"{side}_{part}": np.minimum(xy, [edge, np.inf]) for (side, part), xy in picture(TIME_S).items()
    }
    (person,) = read(written(tmp_path / "w.csv", deeplabcut_text({None: tracks})), rate_hz=30).people
    assert edge - 50 < np.nanmax(person.xy[..., 0]) < edge
    # No edge shows at the other end.
    assert np.isfinite(person.xy[:200, Point.LEFT_HIP :]).all()


def test_a_walk_in_full_view_loses_nothing(tmp_path):
    tracks = {f"{side}_{part}": xy for (side, part), xy in picture(TIME_S).items()}
    (person,) = read(written(tmp_path / "w.csv", deeplabcut_text({None: tracks})), rate_hz=30).people
    assert len(person.time_s) == len(TIME_S)
    assert_true_angles(person, "left")
