"""OpenPose, DeepLabCut and Kinovea."""

import json

import numpy as np
import openpyxl
import pytest

from gaitvid.core.errors import InputError
from gaitvid.core.landmarks import Point
from gaitvid.core.remedies import Remedy
from tests.formats.walker import (
    assert_true_angles,
    deeplabcut_text,
    kinovea_text,
    lines,
    openpose_text,
    picture,
    read,
    true_angles,
    written,
)

TIME_S = np.arange(90) / 30
WALKER = picture(TIME_S)
NAMED = {f"{side}_{part}": xy for (side, part), xy in WALKER.items()}
RIGHT_LEG_Y_UP = {part: xy * [1, -1] for (side, part), xy in WALKER.items() if side == "right"}


def openpose_folder(folder, people, rows=range(90), name="walk"):
    rng = np.random.default_rng(0)
    for row in rows:
        shuffled = [people[at] for at in rng.permutation(len(people))]
        written(folder / f"{name}_{row:012}_keypoints.json", openpose_text(shuffled, row))
    return folder


def test_openpose_people_keep_their_identity_as_they_cross(tmp_path):
    other = {key: xy + np.array([900, 5]) for key, xy in picture(TIME_S, facing=-1).items()}
    tracking = read(openpose_folder(tmp_path, [WALKER, other]), rate_hz=30)
    leftmost_first = sorted(tracking.people, key=lambda person: person.xy[0, Point.LEFT_HIP, 0])
    for person, facing in zip(leftmost_first, (1, -1), strict=True):
        assert len(person.time_s) == 90
        assert_true_angles(person, "left", facing)
        assert_true_angles(person, "right", facing)
    assert np.isnan(tracking.people[0].xy[:, Point.NOSE]).all()
    assert not tracking.labelled_legs


def test_openpose_kept_to_one_person_is_not_split_by_a_wild_pose_but_by_someone_far_off(tmp_path):
    height = np.ptp([xy[0, 1] for xy in WALKER.values()])
    openpose_folder(tmp_path, [WALKER], range(60))
    openpose_folder(
        tmp_path, [{key: xy + np.array([0, height]) for key, xy in WALKER.items()}], range(20, 30)
    )
    openpose_folder(
        tmp_path, [{key: xy + np.array([3 * height, 0]) for key, xy in WALKER.items()}], range(60, 90)
    )
    assert [person.seen.sum() for person in read(tmp_path, rate_hz=30).people] == [60, 30]


def test_openpose_frames_that_are_missing_or_damaged_are_gaps_in_time(tmp_path):
    openpose_folder(tmp_path, [WALKER], [*range(10, 40), *range(55, 90)])
    written(tmp_path / "walk_000000000020_keypoints.json", '{"people": [{"pose')
    written(tmp_path / "._walk_000000000020_keypoints.json", "\0")
    tracking = read(tmp_path, rate_hz=30)
    (person,) = tracking.people
    np.testing.assert_allclose(person.time_s, TIME_S[10:])
    assert list(10 + np.flatnonzero(~person.seen)) == [20, *range(40, 55)]
    assert "no file for 15" in tracking.warnings[0]
    assert "000020" in tracking.warnings[1]


def test_openpose_refusals(tmp_path):
    with pytest.raises(InputError, match="without OpenPose's files"):
        read(tmp_path)
    openpose_folder(tmp_path, [{key: xy / 2000 for key, xy in WALKER.items()}], range(20))
    with pytest.raises(InputError, match=Remedy.RATE):
        read(tmp_path)
    with pytest.raises(InputError, match="keypoint_scale"):
        read(tmp_path, rate_hz=30)
    with pytest.raises(InputError, match="name the folder"):
        read(next(tmp_path.iterdir()), rate_hz=30)
    with pytest.raises(InputError, match=r"several videos \(other, walk\)"):
        read(openpose_folder(tmp_path, [WALKER], range(2), "other"), rate_hz=30)


def test_deeplabcut_with_one_individual(tmp_path):
    path = written(tmp_path / "w.csv", deeplabcut_text({None: NAMED}, first_frame=33))
    with pytest.raises(InputError, match=Remedy.RATE):
        read(path)
    (person,) = read(path, rate_hz=30).people
    assert person.time_s[0] == 1.1
    assert person.confidence[0, Point.LEFT_KNEE] == 0.9
    assert_true_angles(person, "left")


def test_deeplabcuts_unlikely_points_are_unknown(tmp_path):
    path = written(tmp_path / "w.csv", deeplabcut_text({None: NAMED}).replace(",0.9,", ",0.2,", 1))
    assert np.isnan(read(path, rate_hz=30).people[0].xy[0, Point.LEFT_HIP]).all()
    with pytest.raises(InputError, match="never shows a hip, knee and ankle"):
        read(path, rate_hz=30, least_likelihood=0.95)


def test_deeplabcut_with_several_individuals_resaved_by_excel(tmp_path):
    late = {name: np.where(TIME_S[:, None] < 1, np.nan, xy + 50) for name, xy in NAMED.items()}
    text = deeplabcut_text({"a": NAMED, "b": late, "single": {"cone": NAMED["left_hip"]}})
    first, second = read(
        written(tmp_path / "w.csv", text.replace(",", ";").replace(".", ",")), rate_hz=30
    ).people
    assert (first.time_s[0], second.time_s[0]) == (0, 1)
    assert_true_angles(second, "right")


@pytest.mark.parametrize(
    "times",
    [
        [f"0:00:{int(time):02}:{frame % 30 * 100 // 30:02}" for frame, time in enumerate(TIME_S)],
        [f"0:{time:06.3f}" for time in TIME_S],
        [f"{time:.3f}" for time in TIME_S],
        [round(time * 1000) for time in TIME_S],
        range(90),
    ],
)
@pytest.mark.parametrize("mark", ".,")
def test_kinovea_text_with_each_time_format(tmp_path, times, mark):
    text = kinovea_text(times, RIGHT_LEG_Y_UP).replace(".", mark)
    tracking = read(written(tmp_path / "w.txt", text), rate_hz=30 if times == range(90) else None)
    np.testing.assert_allclose(tracking.time_s, TIME_S, atol=1e-9)
    assert_true_angles(tracking.people[0], "right")
    assert "taken as the right leg" in tracking.warnings[-1]


def test_kinovea_points_without_a_side_go_to_the_near_leg_or_the_given_one(tmp_path):
    tracks = {part: xy for (side, part), xy in picture(TIME_S, facing=-1).items() if side == "left"}
    path = written(tmp_path / "w.txt", kinovea_text(TIME_S, tracks))
    assert_true_angles(read(path).people[0], "left", facing=-1)
    assert np.isnan(read(path, side="right").people[0].xy[:, Point.LEFT_KNEE]).all()
    both_ways = {part: xy * np.where(TIME_S[:, None] < 1.5, 1, [-1, 1]) for part, xy in tracks.items()}
    with pytest.raises(InputError, match=Remedy.SIDE):
        read(written(path, kinovea_text(TIME_S, both_ways)))


def test_kinovea_tracks_without_names_are_numbered(tmp_path):
    tracks = {" " * at: xy for at, xy in enumerate(RIGHT_LEG_Y_UP.values())}
    path = written(tmp_path / "w.txt", kinovea_text(TIME_S, tracks))
    with pytest.raises(InputError, match="it has: 1, 2, 3, 4, 5"):
        read(path)
    person = read(path, markers={"1": "right_hip", "2": "right_knee", "3": "right_ankle"}).people[0]
    assert_true_angles(person, "right", joints=("hip", "knee"))


def test_kinovea_tracks_that_each_start_at_the_origin_are_refused(tmp_path):
    text = kinovea_text(TIME_S, {part: xy - xy[0] for part, xy in RIGHT_LEG_Y_UP.items()})
    with pytest.raises(InputError, match="Set the origin"):
        read(written(tmp_path / "w.txt", text))


def as_xlsx(path, drawings):
    book = openpyxl.Workbook()
    for name, points in drawings.items():
        header = [[name], [None, *(cell for key in points for cell in (key, None))]]
        header.append(["Time (ms)", *["X (cm)", "Y (cm)"] * len(points)])
        for row in [*header, *np.column_stack([TIME_S * 1000, *points.values()]).tolist(), []]:
            book.active.append(row)
    book.save(path)


def as_csv(path, drawings):
    columns = {f"{name}/{key}": xy for name, points in drawings.items() for key, xy in points.items()}
    header = ["Time", *(f'"{name}/{axis}"' for name in columns for axis in "XY")]
    written(path, lines([header, *np.column_stack([TIME_S, *columns.values()])], ";").replace(".", ","))


def as_json(path, drawings):
    common = {"timeUnit": "s", "dataUnit": "cm", "time": TIME_S.tolist()}
    series = [{"name": name, **common, "data": points} for name, points in drawings.items()]
    written(path, json.dumps({"metadata": {}, "data": {"timeseries": series}}, default=np.ndarray.tolist))


def as_pasted_xlsx(path, drawings):
    as_xlsx(path.with_suffix(".xlsx"), drawings)
    book = openpyxl.load_workbook(path.with_suffix(".xlsx"))
    book.active.insert_cols(1, 2)
    book.save(path)


@pytest.mark.parametrize(
    ("write", "metres"), [(as_xlsx, 0.01), (as_pasted_xlsx, 0.01), (as_csv, None), (as_json, 0.01)]
)
def test_kinovea_trajectories_in_newer_layouts(tmp_path, write, metres):
    write(tmp_path / "w", {f"{part} D": {"0": xy / 2} for part, xy in RIGHT_LEG_Y_UP.items()})
    tracking = read(tmp_path / "w")
    assert (tracking.metres_per_unit, tracking.warnings) == (metres, ())
    assert_true_angles(tracking.people[0], "right")


@pytest.mark.parametrize("write", [as_xlsx, as_csv, as_json])
@pytest.mark.parametrize("arms", ["ab", "ba"])
def test_kinovea_angle_drawings(tmp_path, write, arms):
    hip, knee, ankle = (RIGHT_LEG_Y_UP[part] for part in ("hip", "knee", "ankle"))
    drawings = {"Right hip": (hip, hip + np.array([0, 100]), knee), "Right knee angle": (knee, hip, ankle)}
    write(tmp_path / "w", {name: dict(zip("o" + arms, xy, strict=True)) for name, xy in drawings.items()})
    angles = read(tmp_path / "w").angles
    for joint in ("hip", "knee"):
        np.testing.assert_allclose(angles[f"right_{joint}"], true_angles(TIME_S, "right")[joint], atol=1e-6)


@pytest.mark.parametrize(
    ("joint", "zero", "sign"),
    [
        ("knee", 180, -1),
        ("knee", -180, 1),
        ("knee", 0, -1),
        ("hip", 180, -1),
        ("hip", 0, 1),
        ("ankle", 90, -1),
        ("ankle", 270, 1),
    ],
)
def test_kinovea_angle_plots_however_the_angle_was_drawn(tmp_path, joint, zero, sign):
    true = true_angles(TIME_S, "left")[joint]
    rows = [("Time (ms)", "Angle 1"), *zip((TIME_S * 1000).round(), zero + sign * true, strict=True)]
    path = written(tmp_path / "w.csv", lines(rows, ";"))
    with pytest.raises(InputError, match="it has: Angle 1"):
        read(path)
    record = read(path, markers={"Angle 1": f"left_{joint}_angle"})
    np.testing.assert_allclose(record.angles[f"left_{joint}"], true, atol=1e-6)
    assert f"is read as the left {joint}" in record.warnings[0]


def test_a_plot_of_positions_is_not_taken_for_angles(tmp_path):
    rows = [("Time (ms)", "left knee"), *zip(TIME_S * 1000, NAMED["left_knee"][:, 0], strict=True)]
    with pytest.raises(InputError, match="would be a knee angle"):
        read(written(tmp_path / "w.csv", lines(rows)))


def test_kinoveas_old_spreadsheet_with_french_names(shared_data):
    tracking = read(shared_data / "formats" / "kinovea" / "box_jump.xml")
    assert tracking.metres_per_unit == 0.01
    np.testing.assert_array_equal(tracking.people[0].xy[1, Point.RIGHT_KNEE], [212.15, -31.53])


@pytest.mark.parametrize(
    ("name", "found"),
    [
        ("kinovea/01_01_G1_C.xlsx", "C7, AD, AI, ID, II"),
        ("kinovea/MCinta.txt", "1, 2, 3, 4"),
        ("kinovea/pas_camera_01.txt", "métatarses, tarse, jarret, hanche"),
        ("deeplabcut/mouse.csv", "BeamLeft, BeamMiddle, BeamRight"),
    ],
)
def test_samples_without_a_named_leg_list_what_they_have(shared_data, name, found):
    with pytest.raises(InputError, match=found):
        read(shared_data / "formats" / name)


def test_notes_in_a_kinovea_text_do_not_cost_a_track_its_name(tmp_path):
    text = kinovea_text(TIME_S, RIGHT_LEG_Y_UP).replace("# toe\n", "# toe\n# Filmed: 2024-01-31\n")
    assert_true_angles(read(written(tmp_path / "w.txt", text)).people[0], "right")
    with pytest.raises(InputError, match="more values in line"):
        read(written(tmp_path / "w.txt", text.replace("31\n0.0 ", "31\n0.0 7 7 ")))
