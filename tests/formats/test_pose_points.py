"""Points and angles that other programs took from video, and files that only look like them."""

import json

import numpy as np
import pytest

import gaitvid
from gaitvid.analysis.inputs import load_recording
from gaitvid.analysis.pipeline import analyze_recording
from gaitvid.core.errors import InputError
from gaitvid.core.landmarks import Point
from gaitvid.core.remedies import Remedy
from tests.formats.walker import (
    assert_true_angles,
    body,
    deeplabcut_text,
    lines,
    mot_text,
    picture,
    plug_in_gait,
    read,
    trc_text,
    true_angles,
    written,
)

TIME_S = np.arange(150) / 30
WALKER = picture(TIME_S)
PARTS = {"hip": 23, "knee": 25, "ankle": 27, "heel": 29, "toe": 31}
MEDIAPIPE = {(side, part): n + (side == "right") for part, n in PARTS.items() for side in ("left", "right")}
SHARES = {key: xy / [2400, 1080] for key, xy in WALKER.items()}


def table(path, columns, separator=","):
    return written(path, lines([columns, *zip(*columns.values(), strict=True)], separator))


@pytest.mark.parametrize("axes", [[1, 1, 0], [1, 1, 1]], ids=["Sports2D", "Pose2Sim"])
def test_a_swapped_step_in_a_trc_of_pose_points_is_mended(tmp_path, axes):
    time_s = np.arange(270) / 30
    joints, swapped = body(time_s), (time_s[:, None] > 4.1) & (time_s[:, None] < 4.65)
    other = {"left": "right", "right": "left"}
    points = {
        side[0].upper() + part.replace("toe", "BigToe"): axes
        * np.where(swapped, joints[other[side], part], xyz)
        for (side, part), xyz in joints.items()
    }
    settings = gaitvid.Settings()
    recording = load_recording(written(tmp_path / "w.trc", trc_text(time_s, points)), settings)
    strides = analyze_recording(recording, settings, dynamics=False).walk.used_strides()
    assert len(strides) >= 12
    np.testing.assert_allclose([stride.stride_time_s for stride in strides], 1.1, atol=0.04)


def test_markers_keep_their_legs(tmp_path):
    assert read(written(tmp_path / "w.trc", trc_text(TIME_S, plug_in_gait(TIME_S)))).labelled_legs


def with_row_ends(text, end):
    head, _, rows = text.partition("\n\n")
    return f"{head}\n\n" + rows.replace("\n", f"{end}\n")


@pytest.mark.parametrize(
    "changed",
    [
        lambda text: text.replace("\t", "\t\t"),
        lambda text: text.replace("30\t30\t150", "30\t\t30\t\t150\t"),
        lambda text: with_row_ends(text, "\t1\t2\t3\t4\t5\t6"),
    ],
    ids=["all tabs doubled", "the header's tabs doubled", "unnamed last markers"],
)
def test_trc_files_as_other_programs_lay_them_out(tmp_path, changed):
    markers = plug_in_gait(TIME_S)
    markers["LTOE"][5] = np.nan
    tracking = read(written(tmp_path / "w.trc", changed(trc_text(TIME_S, markers))))
    assert_true_angles(tracking.people[0], "right")
    assert not any("unit" in warning for warning in tracking.warnings)
    assert np.isnan(tracking.people[0].xy[5, Point.LEFT_TOE]).all()


def test_a_trc_row_with_a_stray_value_is_still_refused(tmp_path):
    text = trc_text(TIME_S, plug_in_gait(TIME_S)).replace("\n9\t0.267\t", "\n9\t0.267\t7\t")
    with pytest.raises(InputError, match="more values in line 15"):
        read(written(tmp_path / "w.trc", text))


@pytest.mark.parametrize(
    ("count", "left", "right"),
    [
        (25, (11, 13, 15, 21, 19), (12, 14, 16, 24, 22)),
        (26, (11, 13, 15, 24, 20), (12, 14, 16, 25, 21)),
        (133, (11, 13, 15, 19, 17), (12, 14, 16, 22, 20)),
    ],
    ids=["BODY_25B", "Halpe", "WholeBody"],
)
def test_other_models_in_openposes_files(tmp_path, count, left, right):
    keypoints = np.zeros((40, count, 3))
    for side, numbers in (("left", left), ("right", right)):
        for part, number in zip(PARTS, numbers, strict=True):
            keypoints[:, number] = np.column_stack([WALKER[side, part][:40], np.full(40, 0.8)])
    keypoints[:, [9, 10]] = keypoints[:, [11, 12]] - [10, 15, 0]  # Wrists, which are BODY_25's hip and knee.
    for frame, values in enumerate(keypoints):
        content = {"people": [{"pose_keypoints_2d": values.ravel().tolist()}]}
        written(tmp_path / f"w_{frame:06}_keypoints.json", json.dumps(content))
    (person,) = read(tmp_path, rate_hz=30).people
    assert_true_angles(person, "left")
    assert_true_angles(person, "right")


def test_side_1_of_deeplabcuts_full_human_is_the_right(tmp_path):
    tracks = {f"{part}{1 + (side == 'left')}": xy for (side, part), xy in WALKER.items()}
    above = WALKER["left", "hip"] - [0, 100]
    tracks |= {f"{part}{n}": above for part in ("wrist", "elbow", "shoulder") for n in (1, 2)}
    with pytest.raises(InputError, match="no point known"):
        read(written(tmp_path / "w.csv", deeplabcut_text({None: tracks})), rate_hz=30)
    text = deeplabcut_text({None: tracks | {"chin": above, "forehead": above}})
    (person,) = read(written(tmp_path / "w.csv", text), rate_hz=30).people
    assert_true_angles(person, "right", joints=("hip", "knee"))


def mediapipe_points(points):
    """All 33 by number, each with x, y, z and visibility."""
    numbered = {number: points["left", "hip"] * [1, 0.5] for number in range(33)}
    numbered |= {MEDIAPIPE[key]: xy for key, xy in points.items()}
    return {n: np.column_stack([xy, np.sin(TIME_S) / 9, 0 * TIME_S + 0.9]) for n, xy in numbered.items()}


def wide(form, points=SHARES):
    names = {n: f"{side}_{part}".replace("toe", "foot_index") for (side, part), n in MEDIAPIPE.items()}
    columns = {"frame": range(len(TIME_S))}
    for number, values in mediapipe_points(points).items():
        name = names.get(number, f"other{number}")
        for channel, column in zip(("x", "y", "z", "visibility"), values.T, strict=True):
            heading = form.format(
                name=name, NAME=name.upper(), n=number, m=number + 1, c=channel, C=channel[0]
            )
            columns[heading] = column
    return columns


@pytest.mark.parametrize(
    "form",
    [
        "{NAME}_{c}",
        "landmark_{name}_{c}",
        "PoseLandmark.{NAME}.{c}",
        "{c}_{name}",
        "{C}{m}",
        "lm{n}_{c}",
        "L{n}_{c}",
    ],
)
def test_wide_tables_of_mediapipes_points(tmp_path, form):
    path = table(tmp_path / "w.csv", wide(form))
    with pytest.raises(InputError, match=Remedy.PICTURE_SIZE):
        read(path, rate_hz=30)
    tracking = read(path, rate_hz=30, picture_size="2400 x 1080")
    assert_true_angles(tracking.people[0], "left")
    assert tracking.people[0].confidence[0, Point.LEFT_KNEE] == 0.9
    assert (tracking.labelled_legs, tracking.metres_per_unit) == (False, None)


def test_pixels_and_world_landmarks_need_no_picture_size(tmp_path):
    world = {key: (xy - WALKER["left", "hip"]) / 200 + 0.01 for key, xy in WALKER.items()}
    for points in (WALKER, world):
        tracking = read(table(tmp_path / "w.csv", wide("{NAME}_{c}", points)), rate_hz=30)
        assert_true_angles(tracking.people[0], "right")


@pytest.mark.parametrize("code", [0, -1, -10])
def test_a_scripts_code_for_nobody_is_no_position(tmp_path, code):
    columns = wide("{NAME}_{c}")
    columns |= {name: np.where(TIME_S < 3, code, v) for name, v in columns.items() if name != "frame"}
    (person,) = read(table(tmp_path / "w.csv", columns), rate_hz=30, picture_size="2400x1080").people
    assert person.time_s[0] == 3
    assert_true_angles(person, "left")


def test_shares_that_a_script_has_centred_or_shrunk_are_not_metres(tmp_path):
    centred = {key: xy - SHARES["left", "hip"] + 0.001 for key, xy in SHARES.items()}
    path = table(tmp_path / "w.csv", wide("{NAME}_{c}", centred))
    with pytest.raises(InputError, match=Remedy.PICTURE_SIZE):
        read(path, rate_hz=30)
    assert_true_angles(read(path, rate_hz=30, picture_size="2400x1080").people[0], "left")
    shrunk = {key: xy / 1000 for key, xy in SHARES.items()}
    with pytest.raises(InputError, match="neither pixels"):
        read(table(path, wide("{NAME}_{c}", shrunk)), rate_hz=30, picture_size="2400x1080")


@pytest.mark.parametrize("left_out", ["visibility", "nothing"])
def test_shares_with_y_turned_up_are_no_laboratorys_metres(tmp_path, left_out):
    flipped = {key: [0, 1] + (xy - [0.3, 0.3]) * [1, -2] for key, xy in SHARES.items()}
    columns = {name: v for name, v in wide("{NAME}_{c}", flipped).items() if left_out not in name}
    tracking = read(table(tmp_path / "w.csv", columns), rate_hz=30, picture_size="2400x540")
    assert tracking.metres_per_unit is None
    assert_true_angles(tracking.people[0], "left")


def test_exchanged_width_and_height_are_refused(tmp_path):
    with pytest.raises(InputError, match="They fit 2400x1080"):
        read(table(tmp_path / "w.csv", wide("{NAME}_{c}")), rate_hz=30, picture_size="1080x2400")


def test_a_long_table_with_its_own_picture_size_and_skipped_frames(tmp_path):
    rows = [("timestamp_ms", "landmark_id", "x", "y", "z", "visibility", "image_width", "image_height")]
    points = mediapipe_points(SHARES)
    rows += [
        (f * 100 / 3, n, *points[n][f], 2400, 1080) for f in (*range(20), *range(25, 60)) for n in points
    ]
    (person,) = read(written(tmp_path / "w.csv", lines(rows))).people
    assert len(person.time_s) == 55
    assert_true_angles(person, "left")
    with pytest.raises(InputError, match="twice at one time"):
        read(written(tmp_path / "w.csv", lines(rows + rows[1:])))


def test_a_table_of_a_laboratorys_markers_keeps_its_three_axes(tmp_path):
    columns = {"time": TIME_S}
    for name, xyz in plug_in_gait(TIME_S).items():
        columns |= {
            f"{name}_{axis} (mm)": 1000 * xyz[:, at] for axis, at in zip("XYZ", (2, 0, 1), strict=True)
        }
    tracking = read(table(tmp_path / "w.csv", columns))
    assert_true_angles(tracking.people[0], "left")
    assert tracking.labelled_legs and tracking.metres_per_unit == 0.001


@pytest.mark.parametrize("knee_sign", [1, -1])
def test_sports2ds_angles(tmp_path, knee_sign):
    true = true_angles(TIME_S, "right")
    columns = {"time": TIME_S, "right ankle": true["ankle"], "right knee": knee_sign * true["knee"]}
    columns |= {"right hip": true["hip"] + 8, "right thigh": true["hip"] - 90}
    angles = read(written(tmp_path / "w.mot", mot_text(columns))).angles
    for joint, values in true.items():
        np.testing.assert_allclose(angles[f"right_{joint}"], values, atol=1e-5)
    with pytest.raises(InputError, match="swings backwards"):
        read(written(tmp_path / "w.mot", mot_text(columns | {"right thigh": -true["hip"] - 90})))


def kinovea_plot(path, curves, heading="Time (ms)"):
    return table(
        path, {heading: (TIME_S * 1000).round(), **{f"Right {j}": v for j, v in curves.items()}}, ";"
    )


@pytest.mark.parametrize(
    "heading", ["Tijd (ms)", "Čas (ms)", "Время (мс)", "时间(毫秒)", "الزمن بالملي ثانية"]
)
@pytest.mark.parametrize("zero", [0, 180])
def test_kinoveas_angles_under_its_translated_headings(tmp_path, heading, zero):
    true = true_angles(TIME_S, "right")
    record = read(
        kinovea_plot(tmp_path / "w.csv", {"hip": true["hip"], "knee": zero - true["knee"]}, heading)
    )
    np.testing.assert_allclose(record.angles["right_knee"], true["knee"], atol=1e-6)
    np.testing.assert_allclose(record.time_s, TIME_S, atol=1e-9)


def test_kinoveas_positions_are_not_angles_unless_the_user_says_so(tmp_path):
    knee_cm = 100 * body(TIME_S, speed=0)["right", "knee"][:, 0] - 40
    drift = np.linspace(0, 60, len(TIME_S)) + knee_cm / 4
    cases = {"brief, high peak": knee_cm, "displacement": knee_cm - knee_cm[0], "throughout": drift}
    for reason, curve in cases.items():
        with pytest.raises(InputError, match=reason):
            read(kinovea_plot(tmp_path / "w.csv", {"knee": curve}))
    with pytest.raises(InputError, match="with the hip"):
        read(kinovea_plot(tmp_path / "w.csv", {"knee": knee_cm, "hip": knee_cm / 2}))
    assert read(tmp_path / "w.csv", markers={"Right knee": "right_knee_angle"}).angles


def test_heights_that_lie_where_angles_do_are_not_angles(tmp_path):
    knee_px, ankle_px = (-WALKER["right", part][:, 1] for part in ("knee", "ankle"))
    knee = true_angles(TIME_S, "right")["knee"]
    cases = {
        "beyond the angles": {"knee": 4 * (knee_px - knee_px.min()) - 190},
        "without a knee": {"ankle": ankle_px - ankle_px.mean() - 90},
        "hip swings forward": {"knee": 180 - knee, "hip": 8 * np.sin(6 * np.pi * TIME_S / 1.1 + 1)},
    }
    for reason, curves in cases.items():
        with pytest.raises(InputError, match=reason):
            read(kinovea_plot(tmp_path / "w.csv", curves))


def test_a_clock_of_unclear_unit_is_not_passed_over_for_the_rate(tmp_path):
    columns = {"time(in ms)": TIME_S * 2000, "left_knee_deg": true_angles(TIME_S, "left")["knee"]}
    with pytest.raises(InputError, match="may be its clock"):
        read(table(tmp_path / "w.csv", columns), rate_hz=30)


def test_a_rate_that_a_files_own_clock_overrules_is_reported(tmp_path):
    knee = true_angles(TIME_S, "left")["knee"]
    timed = table(tmp_path / "a.csv", {"time_s": TIME_S, "left_knee_deg": knee})
    assert "own clock" in read(timed, rate_hz=60).warnings[0]
    assert not read(timed, rate_hz=30).warnings
    every_other = table(tmp_path / "b.csv", {"frame": range(0, 300, 2), "left_knee_deg": knee})
    assert not read(every_other, rate_hz=60).warnings


def test_another_programs_archive_is_not_called_damaged(tmp_path):
    np.savez(tmp_path / "w.npz", keypoints=np.zeros((9, 25, 3)))
    with pytest.raises(InputError, match="archive that gaitvid did not write"):
        read(tmp_path / "w.npz")
