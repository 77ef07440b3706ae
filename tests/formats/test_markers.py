import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from gaitvid.analysis.inputs import load_recording
from gaitvid.analysis.pipeline import analyze_recording
from gaitvid.analysis.settings import Settings
from gaitvid.core.errors import InputError
from gaitvid.core.landmarks import Point
from gaitvid.core.records import Event
from gaitvid.core.remedies import Remedy
from gaitvid.formats.body_points import Site, find_site
from gaitvid.formats.mocap import c3d_worker
from gaitvid.formats.mocap.c3d import read_capture
from tests.formats.walker import (
    assert_true_angles,
    body,
    hanging,
    mot_text,
    plug_in_gait,
    read,
    seen_angles,
    trc_text,
    true_angles,
    write_c3d,
    written,
)

TIME_S = np.arange(330) / 150
MARKERS = plug_in_gait(TIME_S)


@pytest.fixture
def trc(tmp_path):
    def read_markers(positions, unit="mm", scale=1000, **settings):
        return read(written(tmp_path / "walk.txt", trc_text(TIME_S, positions, unit, scale)), **settings)

    return read_markers


def facing_of(person):
    return np.sign(np.nanmean(person.xy[:, Point.LEFT_TOE, 0] - person.xy[:, Point.LEFT_HEEL, 0]))


@pytest.mark.parametrize(
    ("labels", "site"),
    [
        (
            "LKNE L.Knee left_knee KneeLeft l_knee_1 P001:LKNE genou_gauche L_FLE LKnee_study",
            Site("left", "knee"),
        ),
        ("RHEE R.Heel heel_r RHeel r_calc talón_derecho", Site("right", "heel")),
        ("heel Ferse", Site(None, "heel")),
        ("rodilla Knie", Site(None, "knee")),
        ("V.Sacral SACR", Site(None, "sacrum")),
        ("LKneeAngles BeamLeft RFHD C7 LHipPower", None),
    ],
)
def test_names(labels, site):
    assert {find_site(label, {}) for label in labels.split()} == {site}


@pytest.mark.parametrize("speed", [1.2, 0])
@pytest.mark.parametrize("turns", [(0, 0), (180, 0), (90, 90), (-90, 90), (35, 90), (0, 180)])
def test_any_lab_axes_give_the_true_angles_and_a_real_view(trc, turns, speed):
    lab = Rotation.from_euler("yx", turns, degrees=True)
    tracking = trc({name: lab.apply(xyz) for name, xyz in plug_in_gait(TIME_S, speed).items()})
    person = tracking.people[0]
    for side in ("left", "right"):
        assert_true_angles(person, side, facing_of(person))
    right_is_nearer_mm = (person.depth[:, Point.LEFT_HIP] - person.depth[:, Point.RIGHT_HIP]).mean()
    assert right_is_nearer_mm == pytest.approx(173 * facing_of(person), abs=1)
    assert np.ptp(person.xy[:, Point.LEFT_HIP, 0]) * tracking.metres_per_unit == pytest.approx(
        speed * TIME_S[-1], abs=1e-3
    )
    assert tracking.labelled_legs
    assert np.isnan(person.xy[:, Point.LEFT_WRIST]).all()
    np.testing.assert_allclose(tracking.time_s, TIME_S, atol=1e-9)


def test_walking_across_the_main_line_is_left_out(tmp_path):
    time_s = np.arange(500) / 50
    corner = Rotation.from_euler("y", 70, degrees=True)
    markers = plug_in_gait(time_s)
    for xyz in markers.values():
        xyz[350:] = corner.apply(xyz[350:] - [8.9, 0, 0]) + np.array([8.9, 0, 0])
    tracking = read(written(tmp_path / "w.trc", trc_text(time_s, markers)))
    assert 6.4 < tracking.people[0].time_s[-1] < 7.3
    assert "off the main line" in tracking.warnings[0]


@pytest.mark.parametrize(("unit", "scale", "warns"), [("m", 1, False), ("cm", 100, False), ("mm", 1, True)])
def test_units(trc, unit, scale, warns):
    tracking = trc(MARKERS, unit, scale)
    np.testing.assert_allclose(tracking.people[0].xy, trc(MARKERS).people[0].xy, atol=0.1)
    assert any("read as m" in warning for warning in tracking.warnings) == warns


@pytest.mark.parametrize("lost", [np.nan, 0])
def test_a_lost_marker_is_unknown(trc, lost):
    markers = {**MARKERS, "LKNE": np.where((np.arange(330) // 10 == 5)[:, None], lost, MARKERS["LKNE"])}
    person = trc(markers).people[0]
    assert list(np.flatnonzero(person.confidence[:, Point.LEFT_KNEE] == 0)) == list(range(50, 60))
    assert np.isnan(person.xy[50:60, Point.LEFT_KNEE]).all()


def test_unknown_names_are_listed_and_can_be_mapped(trc):
    markers = {f"M{number}": xyz for number, xyz in enumerate(body(TIME_S).values(), 1)}
    with pytest.raises(InputError, match=f"M1, M2, M3.*{Remedy.MARKER}: NAME=left_hip"):
        trc(markers)
    person = trc(markers, markers={"m1": "Left hip", "M2": "left_knee", "M3": "left_ankle"}).people[0]
    assert_true_angles(person, "left", joints=("hip", "knee"))


def test_two_subjects_are_two_people(trc):
    both = {
        f"{who}:{name}": xyz + shift for who, shift in (("A", 0), ("B", 1)) for name, xyz in MARKERS.items()
    }
    first, second = trc(both).people
    np.testing.assert_allclose(
        second.xy[:, Point.LEFT_HIP, 0] - first.xy[:, Point.LEFT_HIP, 0], 1000, atol=0.1
    )


def test_a_flat_file_in_pixels_has_no_scale(trc):
    flat = {f"{side}_{part}": xyz * [300, -300, 0] for (side, part), xyz in body(TIME_S).items()}
    tracking = trc(flat, "m", 1)
    assert tracking.metres_per_unit is None
    assert_true_angles(tracking.people[0], "left")


def test_a_knee_is_found_between_clusters(trc):
    joints, (hip, knee, _) = body(TIME_S), np.radians(list(true_angles(TIME_S, "left").values()))
    markers = {name: xyz for name, xyz in MARKERS.items() if name != "LKNE"}
    for segment, top, angle in (("Thigh", "hip", hip), ("Shank", "knee", hip - knee)):
        for place, length, turn, out in (
            ("Upper", 0.15, 0, 0.1),
            ("Front", 0.3, 0.2, 0),
            ("Rear", 0.3, -0.2, 0),
        ):
            markers[f"L.{segment}.{place}"] = (
                joints["left", top] + length * hanging(angle + turn) - [0, 0, out]
            )
    tracking = trc(markers)
    assert_true_angles(tracking.people[0], "left")
    assert "no knee marker" in tracking.warnings[0]


def test_a_misplaced_marker_is_pointed_out(trc):
    warnings = trc({**MARKERS, "RKNE": MARKERS["RKNE"] + [0.25, 0, 0]}).warnings
    assert "the left leg measures 0.86 m" in warnings[0]


def test_a_trc_file_that_is_cut_off_loses_only_its_broken_row(tmp_path):
    text = trc_text(TIME_S, MARKERS)
    tracking = read(written(tmp_path / "w.trc", text[: text.index("\n301\t") - 6]))
    assert len(tracking.time_s) == 299
    assert "fewer rows" in tracking.warnings[0]


def test_c3d_is_on_the_captures_clock_with_its_events(tmp_path):
    time_s = (480 + np.arange(200)) / 100
    events = [(5.5, "Left", "Foot Strike"), (5.0, "", "RTO"), (5.2, "General", "Event")]
    path = write_c3d(tmp_path / "w.c3d", plug_in_gait(time_s), 100, 480, events).rename(
        tmp_path / "pas à pas"
    )
    person = read(path).people[0]
    np.testing.assert_allclose(person.time_s, time_s)
    assert_true_angles(person, "right")
    assert read_capture(path).events == (Event(5.0, "right", "toe_off"), Event(5.5, "left", "heel_strike"))


def test_a_c3d_file_that_is_cut_off_gives_its_whole_frames(tmp_path):
    path = write_c3d(tmp_path / "w.c3d", MARKERS, 150)
    path.write_bytes(path.read_bytes()[:-20_000])
    tracking = read(path)
    assert_true_angles(tracking.people[0], "left")
    assert "cut short" in tracking.warnings[0]


def test_a_c3d_file_with_more_frames_than_its_header_can_count(tmp_path):
    ramp = np.arange(1, 66_001)[:, None] * np.ones(3)
    capture = read_capture(write_c3d(tmp_path / "w.c3d", {"LKNE": ramp / 1000}))
    np.testing.assert_allclose(capture.markers[0].values[:66_000], ramp)
    assert capture.warnings == ()


def test_a_crash_of_the_c3d_library_becomes_a_message(tmp_path, monkeypatch):
    crash = written(
        tmp_path / "crash.py", f"import os; print({c3d_worker.LOADED!r}, flush=True); os._exit(9)"
    )
    monkeypatch.setattr(c3d_worker, "__file__", str(crash))
    with pytest.raises(InputError, match="damaged C3D file"):
        read(write_c3d(tmp_path / "w.c3d", MARKERS))


@pytest.mark.parametrize("knee_sign", [1, -1])
@pytest.mark.parametrize(
    ("header", "scale"), [("inDegrees=yes", 1), ("inDegrees=no", np.pi / 180), ("", np.pi / 180)]
)
@pytest.mark.parametrize(("tilt", "rotation"), [(-12, 0), (12, 180)])
def test_mot_gives_the_thigh_from_the_vertical_in_any_model(
    tmp_path, knee_sign, header, scale, tilt, rotation
):
    true = true_angles(TIME_S, "right")
    columns = {"pelvis_tilt": tilt + 0 * TIME_S, "pelvis_rotation": rotation + 0 * TIME_S}
    columns |= {"hip_flexion_r": true["hip"] + 12, "knee_angle_r": knee_sign * true["knee"]}
    columns |= {"ankle_angle_r": true["ankle"]}
    text = mot_text(
        {"time": TIME_S + 0.5, **{name: scale * values for name, values in columns.items()}}, header
    )
    record = read(written(tmp_path / "w.sto", text))
    for joint, values in true.items():
        np.testing.assert_allclose(record.angles[f"right_{joint}"], values, atol=1e-3)
    assert (record.time_s[0], bool(record.warnings)) == (0.5, not header)


@pytest.mark.parametrize(
    ("name", "header", "cause"),
    [("knee_angle_r", "inDegrees=no", "size of degrees"), ("ground_force_vy", "", "time, ground_force_vy")],
)
def test_mot_refusals(tmp_path, name, header, cause):
    text = mot_text({"time": TIME_S, name: true_angles(TIME_S, "right")["knee"]}, header)
    with pytest.raises(InputError, match=cause):
        read(written(tmp_path / "w.mot", text))


def test_knee_angles_agree_with_those_that_vicon_stored(shared_data):
    import ezc3d

    path = shared_data / "formats" / "c3d" / "FunctionalWalk.c3d"
    file, person = ezc3d.c3d(str(path)), read(path).people[0]
    stored = file["data"]["points"][0, file["parameters"]["POINT"]["LABELS"]["value"].index("LKneeAngles")]
    assert np.nanmean(np.abs(seen_angles(person, "left")["knee"] - stored)) < 2
    assert person.time_s[0] == pytest.approx(479 / 120)


def test_joints_from_clusters_agree_with_opensims_inverse_kinematics(shared_data):
    folder = shared_data / "formats" / "opensim"
    person, model = read(folder / "subject01_walk1.trc").people[0], read(folder / "subject01_walk1_ik.mot")
    for joint in ("hip", "knee"):
        difference = seen_angles(person, "left")[joint][30:] - model.angles[f"left_{joint}"][:121]
        # The reader warns of an offset; the shape of the curve must agree closely.
        assert abs(difference.mean()) < 8
        assert difference.std() < 2.5


def test_the_malformed_c3d_sample_is_refused(shared_data):
    with pytest.raises(InputError, match="parameter section"):
        read(shared_data / "formats" / "c3d" / "bad_parameter_section.c3d")


def test_analog_words_that_only_the_header_counts_are_skipped(tmp_path):
    content = bytearray(write_c3d(tmp_path / "w.c3d", MARKERS, 150).read_bytes())
    start, width = (int.from_bytes(content[16:18], "little") - 1) * 512, 16 * len(MARKERS)
    frames = np.frombuffer(bytes(content), np.uint8, len(TIME_S) * width, start).reshape(-1, width)
    content[4:6], content[18:20] = (6).to_bytes(2, "little"), (1).to_bytes(2, "little")
    (tmp_path / "w.c3d").write_bytes(content[:start] + np.pad(frames, ((0, 0), (0, 24))).tobytes())
    assert_true_angles(read(tmp_path / "w.c3d").people[0], "left")


@pytest.mark.parametrize(
    ("side", "every", "fault"), [("Right", 1, "sides or times"), ("Left", 2, "not labelled")]
)
def test_labelled_events_that_belie_the_markers_are_refused(tmp_path, side, every, fault):
    left_strikes_s = 1.1 * np.arange(1, 6, every)
    labelled = [(at_s, side, "Foot Strike") for at_s in left_strikes_s]
    path = write_c3d(tmp_path / "w.c3d", plug_in_gait(np.arange(600) / 100), events=labelled)
    with pytest.raises(InputError, match=fault):
        read(path, labelled_events=True)


def test_labelled_events_are_used_only_when_asked_for(tmp_path):
    labelled = [
        (0.15, "Left", "Foot Strike"),
        (0.16, "", "LON"),
        (0.8, "LTO", ""),
        (1.3, "Left", "Foot Strike"),
    ]
    path = write_c3d(tmp_path / "w.c3d", MARKERS, 150, events=labelled)
    assert read(path).events == ()
    settings = Settings().changed("imports", labelled_events=True)
    walk = analyze_recording(load_recording(path, settings), settings, dynamics=False).walk
    assert [event.kind for event in walk.events] == ["heel_strike", "toe_off", "heel_strike"]
    assert [event.time_s for event in walk.events] == pytest.approx([0.15, 0.8, 1.3])
    with pytest.raises(InputError, match="no labelled heel strike"):
        read(write_c3d(path, MARKERS, 150), labelled_events=True)
